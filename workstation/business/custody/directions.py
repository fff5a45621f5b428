"""Reads a 147, and says whether it is still open and what became of our answer."""

from collections.abc import Iterator

from msgspec.structs import replace

from workstation.business.events import Action
from workstation.business.facts import AnyFact, Code, Direction, Heard, Leg, Status, Story
from workstation.business.rows import LegResult, Outcome, Question, QuestionKind
from workstation.business.terms import Terms
from workstation.business.trade import (
    PARTY,
    read_custody,
    read_lending_trade,
    read_quantity,
    shown,
)
from workstation.wire.message import Message


def read_direction(message: Message, heard: Heard) -> Iterator[AnyFact]:
    body = message.body
    yield Direction(
        seq=heard.seq,
        time=heard.time,
        allocation_id=body.text("AllcnInf/AllcnId"),
        code=shown(body, "AllcnInf/StsCd"),
        trade=read_lending_trade(body),
        quantity=read_quantity(body, "TradInf/TradQty"),
        custody=read_custody(body, "CtdnInf", "AllcnInf/SubAcct"),
        counterparty=shown(body, f"PtcptInf/{PARTY}"),
    )


def open_questions(story: Story, terms: Terms) -> Iterator[Question]:
    directions = sorted(story.of(Direction), key=lambda direction: direction.time)
    for allocation_id in dict.fromkeys(direction.allocation_id for direction in directions):
        asked = [each for each in directions if each.allocation_id == allocation_id]
        run = [each for each in asked if _verdict(each, story, terms) is None]
        if not run:
            continue
        last = run[-1]
        unknown = [status.code for status in _later_words(last, story, terms)]
        yield Question(
            allocation_id=allocation_id,
            kind=QuestionKind.CUSTODY_DIRECTION,
            trade=last.trade,
            quantity=last.quantity,
            account=last.custody.account or "",
            seq=last.seq,
            since=run[0].time,
            asked_at=last.time,
            counterparty=last.counterparty,
            custody=last.custody,
            unknown_code=unknown[-1] if unknown else None,
        )


def settled(result: LegResult, story: Story, terms: Terms) -> LegResult:
    leg = result.leg
    if leg.action is not Action.ANSWER_CUSTODY or result.outcome is Outcome.DROPPED:
        return result
    if result.code == Code.ERROR or (result.code is None and result.outcome is Outcome.REFUSED):
        return result
    for direction in story.of(Direction):
        if _answers(leg, direction) and (verdict := _verdict(direction, story, terms)):
            as_asked = (verdict.code == Code.PROCESSED) == leg.approve
            outcome = Outcome.CONFIRMED if as_asked else Outcome.OVERTAKEN
            return replace(result, outcome=outcome, code=verdict.code, seq=verdict.seq)
    return result


def explains(status: Status, story: Story) -> bool:
    """Whether the status is B3's word to us as custodian, and so moves nothing of ours."""
    ids = (status.allocation_id, status.previous_id)
    directed = any(direction.allocation_id in ids for direction in story.of(Direction))
    return directed and status.code != Code.ERROR and (status.to_custodian or not status.leg_id)


def _answers(leg: Leg, direction: Direction) -> bool:
    return (leg.action, leg.allocation_id, leg.asked_at) == (
        Action.ANSWER_CUSTODY,
        direction.allocation_id,
        direction.time,
    )


def _is_about(status: Status, direction: Direction) -> bool:
    """A leg that the participant splits off the directed id says nothing of the direction."""
    renames = status.to_custodian or not status.leg_id
    return direction.allocation_id in (status.allocation_id, renames and status.previous_id)


def _later_words(direction: Direction, story: Story, terms: Terms) -> list[Status]:
    """What B3 has said of it since asking, other than errors and that it is pending."""
    undecided = {direction.code, str(terms.codes.custodian_pending)} | set(Code) - {Code.PROCESSED}
    words = [
        status
        for status in story.of(Status)
        if _is_about(status, direction)
        and status.time >= direction.time
        and status.code not in undecided
    ]
    return sorted(words, key=lambda status: (status.time, status.code))


def _verdict(direction: Direction, story: Story, terms: Terms) -> Status | None:
    # "Refused by custodian" has no public number. Until it is set, an unlisted status counts as
    # that only when it follows our own refusal.
    refusals = [
        story.attempts[leg.message_id].started
        for leg in story.of(Leg)
        if leg.action is Action.ANSWER_CUSTODY
        and leg.allocation_id == direction.allocation_id
        and not leg.approve
    ]
    for status in _later_words(direction, story, terms):
        if status.code in (Code.PROCESSED, str(terms.codes.custodian_refused)):
            return status
        if terms.codes.custodian_refused is None and any(at and at < status.seq for at in refusals):
            return status
    return None
