"""Which request a 120 answers when it names none: the only one that fits, or none at all."""

from datetime import datetime, timedelta

import msgspec

from workstation.business.lending.offers_market import encode
from workstation.business.lending.offers_own import Asked, Own
from workstation.business.lending.offers_reading import Advice
from workstation.business.lending.offers_states import Kind, State
from workstation.journal.records import time_text

_REACH = timedelta(days=1)
_CLOCK_SLACK = timedelta(minutes=15)


def tie_loose(own: Own) -> set[str]:
    """Judges the last day's loose 120s anew, and returns the requests that gained or lost one."""
    db = own.db
    (latest,) = db.execute("SELECT max(time) FROM offer_advices WHERE loose = 1").fetchone()
    if latest is None:
        return set()
    since = _moved(latest, -_REACH)
    recent = "loose = 1 AND time >= ?"
    query = f"SELECT seq, message_id FROM offer_advices WHERE {recent} AND message_id NOT NULL"
    before: dict[int, str] = dict(db.execute(query, (since,)))
    # Only one that had left when the 120 came can be its cause.
    query = """SELECT r.message_id, started FROM offer_requests r JOIN outbox USING (message_id)
        WHERE firm = 0 AND time >= ?1 AND step != 'written_off'
        AND started < (SELECT max(seq) FROM offer_advices WHERE loose = 1 AND time >= ?2)
        AND NOT EXISTS
        (SELECT 1 FROM offer_advices WHERE message_id = r.message_id AND time < ?2)"""
    started: dict[str, int] = dict(db.execute(query, (_moved(since, -_REACH), since)))
    waiting = [asked for each in started if (asked := own.request(each))]
    advices = own.advices(f"{recent} AND seq > ?", since, min(started.values())) if started else []
    after: dict[int, str] = {}
    told: set[tuple[int | None, str | None]] = set()
    # The same words in the same second are one answer, whatever their ids. The first counts.
    distinct = {_in_order(each): each for each in sorted(advices, key=lambda each: -each.seq)}
    for _, advice in sorted(distinct.items()):
        first, last = _moved(advice.time, -_REACH), _moved(advice.time, _CLOCK_SLACK)
        is_known = (advice.number, advice.deal) in told or _is_named(own, advice)
        fitting = [
            each
            for each in waiting
            if started[each.message_id] < advice.seq and first <= each.time <= last
            if _fits(own, advice, each, is_known)
        ]
        if len(fitting) == 1:
            after[advice.seq] = fitting[0].message_id
            waiting.remove(fitting[0])
            if advice.number:
                told.add((advice.number, advice.deal))
    changed = {seq for seq in {*before, *after} if before.get(seq) != after.get(seq)}
    query = "UPDATE offer_advices SET message_id = ? WHERE seq = ?"
    db.executemany(query, [(after.get(seq), seq) for seq in changed])
    return {each[seq] for each in (before, after) for seq in changed if seq in each}


def _moved(time: str, by: timedelta) -> str:
    try:
        return time_text(datetime.fromisoformat(time) + by)
    except OverflowError:
        return time


def _in_order(advice: Advice) -> tuple[str, bool, bytes]:
    """One with a number fits fewer requests, so it chooses first."""
    return advice.time, not advice.number, encode(msgspec.structs.replace(advice, seq=0))


def _is_named(own: Own, advice: Advice) -> bool:
    """Whether a 120 that names its request has the same offer or deal."""
    same = "number = ? AND +deal IS ? AND +loose = 0"
    return bool(advice.number and own.advices(same, advice.number, advice.deal))


def _fits(own: Own, advice: Advice, asked: Asked, is_known: bool) -> bool:
    sent = asked.sent
    if not advice.number:
        return own.verdict(advice) is State.ERROR
    if sent.kind is Kind.CANCELLATION:
        approvals = advice.approved or advice.refused or advice.pending
        return advice.number == sent.target and not (advice.deal or approvals)
    if is_known:
        return False
    if sent.kind is not Kind.OFFER:
        if advice.deal is None:
            return own.verdict(advice) is State.ERROR and advice.number == sent.target
        # R1: we also get one when another firm closes against an offer of ours.
        if any(each.sent.kind is Kind.OFFER for each in own.requests("number = ?", advice.number)):
            return False
    elif advice.deal or own.aimed_at(advice.number, Kind.CANCELLATION):
        return False
    offer = own.market.get(advice.number)
    return offer is None or (
        (offer.party is None or own.terms.is_ours(offer.party))
        and (offer.word.security_id, offer.word.rate) == (sent.security_id, sent.rate)
        and offer.side in (None, sent.side)
        and offer.initial <= sent.quantity
    )
