"""What a give-up asks of us now, and what became of our answers."""

from msgspec.structs import replace

from workstation.business.events import Action
from workstation.business.facts import Code, Notice, Status
from workstation.business.give_up.history import GiveUp
from workstation.business.rows import LegResult, Outcome, Question, QuestionKind

_SETTLED_BY = {
    (Action.ANSWER_GIVE_UP, True): ({"4"}, {"5"}),
    (Action.ANSWER_GIVE_UP, False): ({"5"}, {"4"}),
    (Action.ANSWER_CANCELLATION, True): ({"9"}, {"10"}),
    (Action.ANSWER_CANCELLATION, False): ({"10"}, {"9"}),
    (Action.REJECT_APPROVED, False): ({"5", "9"}, {"10"}),
}


def open_question(give_up: GiveUp) -> Question | None:
    waits_for_us = Code.GIVE_UP_PENDING if give_up.incoming else Code.CANCELLATION_PENDING
    run = give_up.current_run
    notices = [turn.said for turn in run if isinstance(turn.said, Notice)]
    if give_up.state != waits_for_us or not notices:
        return None
    notice = notices[-1]
    return Question(
        allocation_id=give_up.ids[-1],
        kind=QuestionKind.GIVE_UP if give_up.incoming else QuestionKind.GIVE_UP_CANCELLATION,
        trade=notice.trade,
        quantity=notice.quantity,
        account=notice.account,
        seq=notice.seq,
        since=notices[0].time,
        asked_at=notice.time,
        stated_at=give_up.stated_at,
        counterparty=notice.counterparty,
        custody=notice.custody,
        off_hour=notice.off_hour,
        delay_party=notice.delay_party,
    )


def settled(result: LegResult, give_ups: list[GiveUp]) -> LegResult:
    """Our answer's result, given what B3 said of the give-up after asking."""
    leg = result.leg
    outcomes = _SETTLED_BY.get((leg.action, bool(leg.approve)))
    if outcomes is None or result.outcome in (Outcome.REFUSED, Outcome.DROPPED, Outcome.CONFLICT):
        return result
    as_asked, otherwise = outcomes
    for give_up in give_ups:
        asked = [
            n
            for n, turn in enumerate(give_up.turns)
            if turn.said.time == leg.asked_at and turn.said.seq < leg.seq
        ]
        if not asked or leg.allocation_id not in give_up.ids:
            continue
        words = [t for t in give_up.turns[asked[-1] + 1 :] if t.code in as_asked | otherwise]
        if leg.action is Action.ANSWER_GIVE_UP:
            # A rejection that crossed the approval by silence may still be taken (016 R3).
            taken = [
                t
                for t in words
                if t.code in as_asked
                and isinstance(t.said, Status)
                and t.said.leg_id in (None, leg.id)
            ]
            words = taken or words
        if words:
            outcome = Outcome.CONFIRMED if words[0].code in as_asked else Outcome.OVERTAKEN
            said = words[0].said
            code, new_id = str(words[0].code), said.allocation_id
            return replace(result, outcome=outcome, code=code, new_id=new_id, seq=said.seq)
    return replace(result, outcome=Outcome.PENDING) if result.code else result
