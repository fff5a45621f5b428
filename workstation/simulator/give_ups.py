"""Give-ups and their cancellations, from either end (F9 to F39)."""

from datetime import datetime

from workstation.simulator import custody
from workstation.simulator.books import WITH_DESTINATION, Allocation, GiveUp, PartyAccount, Wait
from workstation.simulator.codes import (
    OFF_HOUR_REASONS,
    PARTIES_AT_FAULT,
    Error,
    Refusal,
    Status,
)
from workstation.simulator.house import House
from workstation.simulator.post import Advice
from workstation.wire.message import Block, Message

_ACCOUNT_AT_DESTINATION = "4410"
_OUTCOMES = {
    (Status.GIVE_UP_PENDING, True): Status.GIVE_UP_APPROVED,
    (Status.GIVE_UP_PENDING, False): Status.GIVE_UP_REJECTED,
    (Status.CANCELLATION_PENDING, True): Status.CANCELLATION_APPROVED,
    (Status.CANCELLATION_PENDING, False): Status.CANCELLATION_REJECTED,
}


def start(house: House, allocation: Allocation, give_up: GiveUp) -> None:
    party, now = give_up.destination.party, house.post.now()
    if give_up.party_at_fault is None:  # F18
        wait = Wait(party, now, _window_end(house, allocation), silence_approves=True)
    else:  # F27
        wait = Wait(party, now, give_up.time + house.rules.off_hour_answer_within)
    allocation.give_up, allocation.given = give_up, allocation.quantity
    house.books.mark(allocation, Status.GIVE_UP_PENDING, wait)


def follow_link(house: House, allocation: Allocation, party_at_fault: int | None = None) -> None:
    """No field asks for a give-up: it follows from the account's link (F9, F10)."""
    destination = house.rules.give_up_links.get(allocation.account)
    if destination is None:
        return
    on_capture = allocation.source is None
    give_up = GiveUp(
        origin=PartyAccount(house.participant, allocation.account),
        destination=PartyAccount(destination, _ACCOUNT_AT_DESTINATION),
        time=allocation.trade.time if on_capture else house.post.now(),
        party_at_fault=party_at_fault,
        on_capture=on_capture,
    )
    start(house, allocation, give_up)


def start_cancellation(house: House, allocation: Allocation, give_up: GiveUp) -> None:
    now = house.post.now()
    wait = Wait(give_up.origin.party, now, now + house.rules.cancellation_answer_within)  # F34
    house.books.mark(allocation, Status.CANCELLATION_PENDING, wait)


def settle(house: House, allocation: Allocation, approve: bool) -> None:
    """The other end, or silence, has decided."""
    house.books.mark(allocation, _OUTCOMES[allocation.status, approve])
    house.post.advise(house.participant, allocation.trade, [Advice.of(allocation)])
    _direct_if_taken_up(house, allocation)


def take_answer(house: House, message: Message) -> None:
    """A 016, by the rows of its table."""
    body = message.body
    allocation = house.quoted(body.text("Refs/AllcnId"), body)
    give_up, wait = allocation.give_up, allocation.wait
    approve = body.text("Sts/AffirmSts/Cd") == "AFFI"
    off_hour = next(iter(body.blocks("OffHrsInf")), None)
    if give_up is None:
        raise Refusal(Error.NOTHING_PENDING)  # R2

    if wait and wait.party == house.participant:
        if allocation.status is Status.CANCELLATION_PENDING:
            _check_flag_alone(off_hour)
        elif off_hour:
            raise Refusal(Error.OFF_HOUR_FORBIDDEN)  # R4
        house.books.mark(allocation, _OUTCOMES[allocation.status, approve])
    elif allocation.status in WITH_DESTINATION and allocation.is_held and not approve:  # R3
        _check_taken_up_whole(allocation, body.get("PtyInf/AcctId/Prtry/Id"))
        made_off_hour = give_up.party_at_fault is not None
        if made_off_hour or house.post.now() >= _window_end(house, allocation):
            _check_justified(off_hour)
            start_cancellation(house, allocation, give_up)
            return  # F35 shows no 014[8] to the destination.
        if off_hour:
            raise Refusal(Error.OFF_HOUR_FORBIDDEN)
        house.books.mark(allocation, Status.GIVE_UP_REJECTED)
    else:
        raise Refusal(Error.NOTHING_PENDING)  # R2
    advice = Advice.of(allocation, body.text("Refs/IndvAllcnId"))
    house.post.advise(house.participant, allocation.trade, [advice], message.header)
    _direct_if_taken_up(house, allocation)


def party_at_fault(off_hour: Block) -> int:
    party = off_hour.maybe(off_hour.number, "OffHrsDelyRspnsblty")
    if party is None or party not in PARTIES_AT_FAULT:
        raise Refusal(Error.PARTY_AT_FAULT)
    return int(party)


def check_reason(off_hour: Block) -> None:
    if off_hour.maybe(off_hour.number, "OffHrsRsn") not in OFF_HOUR_REASONS:
        raise Refusal(Error.REASON)


def _direct_if_taken_up(house: House, allocation: Allocation) -> None:
    if allocation.status is Status.GIVE_UP_APPROVED and allocation.is_held:
        custody.follow_link(house, allocation)


def _window_end(house: House, allocation: Allocation) -> datetime:
    return allocation.trade.time + house.rules.answer_within


def _check_flag_alone(off_hour: Block | None) -> None:
    if off_hour is None or not off_hour.flag("OffHrsInd"):
        raise Refusal(Error.OFF_HOUR_FLAG_NEEDED)  # R4
    if off_hour.get("OffHrsDelyRspnsblty") or off_hour.get("OffHrsRsn"):
        raise Refusal(Error.OFF_HOUR_FORBIDDEN)  # R5


def _check_justified(off_hour: Block | None) -> None:
    if off_hour is None or not off_hour.flag("OffHrsInd"):
        raise Refusal(Error.OFF_HOUR_FLAG_NEEDED)  # R4
    party_at_fault(off_hour)  # R5
    check_reason(off_hour)


def _check_taken_up_whole(allocation: Allocation, account: str | None) -> None:
    if account is None:
        raise Refusal(Error.ACCOUNT_NEEDED)  # R1
    if account != allocation.account:
        raise Refusal(Error.WRONG_ACCOUNT)
    # A 016 has no quantity, so it cannot send back a give-up that is partly elsewhere.
    if allocation.quantity != allocation.trade.quantity:
        raise Refusal(Error.ALREADY_ALLOCATED)
