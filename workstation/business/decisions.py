"""Accepts or refuses a clerk's decision, from the records before it and nothing else."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from workstation.business import events
from workstation.business.allocation import rules as allocation_rules
from workstation.business.books import Books
from workstation.business.events import Action
from workstation.business.give_up import rules as give_up_rules
from workstation.business.rows import ANSWERED_BY, LegResult, Outcome, PositionState
from workstation.business.trade import Trade
from workstation.journal.outbox import Outbox, Step, original_id
from workstation.phrases import phrase
from workstation.problems import Problem, Refused

STEPS: dict[type[events.SendEvent], tuple[tuple[Step, ...], Step]] = {
    events.SendStarted: ((Step.QUEUED,), Step.SENDING),
    events.SendFinished: ((Step.SENDING,), Step.SENT),
    events.SendAborted: ((Step.SENDING,), Step.QUEUED),
    events.SendLostTrack: ((Step.SENDING,), Step.UNKNOWN),
    events.SendWithdrawn: ((Step.QUEUED, Step.HELD), Step.WITHDRAWN),
    events.SendReleased: ((Step.HELD,), Step.QUEUED),
    events.SendWrittenOff: ((Step.SENT, Step.UNKNOWN), Step.WRITTEN_OFF),
}
"""For each record of a send: the steps that it may follow, and the step that it leads to."""


def check_queued(event: events.MessageQueued, now: datetime, books: Books, outbox: Outbox) -> None:
    if outbox.get(event.message_id) or any(books.leg(leg.id) for leg in event.legs):
        raise Refused(phrase("rules.id_used", id=event.message_id))
    if event.resends:
        _check_resend(event.resends, books, outbox)
    elif event.repairs and any(r.outcome.is_open for r in books.legs_of_message(event.repairs)):
        # Otherwise B3 could apply the original and its repair.
        raise Refused(phrase("repair.original_open", id=event.repairs))
    elif problems := list(_queued_problems(event, now, books)):
        raise Refused(*problems)


def _check_resend(message_id: str, books: Books, outbox: Outbox) -> None:
    first = outbox.get(message_id)
    if first is None:
        raise Refused(phrase("rules.unknown_send", id=message_id))
    unheard = all(each.outcome is Outcome.WAITING for each in books.legs_of_message(message_id))
    if first.step not in (Step.SENT, Step.UNKNOWN) or not unheard:
        raise Refused(phrase("repair.not_resendable", id=message_id))
    if any(
        copy.step in (Step.QUEUED, Step.HELD, Step.SENDING) for copy in outbox.copies(message_id)
    ):
        raise Refused(phrase("repair.already_resending", id=message_id))


def check_step(event: events.SendEvent, books: Books, outbox: Outbox) -> None:
    attempt = outbox.get(event.message_id)
    if attempt is None:
        raise Refused(phrase("rules.unknown_send", id=event.message_id))
    if (
        isinstance(event, events.SendWrittenOff)
        and original_id(event.message_id) != event.message_id
    ):
        raise Refused(phrase("repair.write_off_the_first", id=original_id(event.message_id)))
    unheard = any(leg.outcome is Outcome.WAITING for leg in books.legs_of_message(event.message_id))
    if attempt.step not in STEPS[type(event)][0] or (
        isinstance(event, events.SendWrittenOff) and not unheard
    ):
        step = phrase(f"states.step_{attempt.shown_step}")
        raise Refused(phrase("rules.wrong_step", id=event.message_id, step=step))


def check_ticker(event: events.TickerTyped, books: Books) -> Trade:
    """Returns the trade whose ticker it is."""
    allocation_id = event.allocation_id
    trades = [question.trade for question in books.questions_of(allocation_id)]
    trades += [position.trade for position in books.positions_of(allocation_id)]
    if not trades:
        raise Refused(phrase("rules.unknown_allocation", id=allocation_id))
    trade = trades[0]
    if books.ticker_is_from_b3(trade):
        raise Refused(phrase("rules.ticker_known", id=allocation_id, ticker=books.ticker(trade)))
    ticker = event.ticker
    if not (0 < len(ticker) <= 35 and ticker.isprintable() and " " not in ticker):
        raise Refused(Problem(phrase("rules.bad_ticker", value=ticker), field="ticker"))
    return trade


def check_account(event: events.AccountTyped, books: Books) -> None:
    allocation_id = event.allocation_id
    _check_account_number(event.account)
    positions = books.positions_of(allocation_id)
    if not positions:
        raise Refused(phrase("rules.unknown_allocation", id=allocation_id))
    in_use = {
        result.leg.account
        for result in books.legs_in_story(allocation_id)
        if result.leg.allocation_id == allocation_id
        and result.outcome not in (Outcome.REFUSED, Outcome.DROPPED)
    }
    if not any(not p.account or (p.account_typed and p.account not in in_use) for p in positions):
        raise Refused(phrase("rules.account_known", id=allocation_id, account=positions[0].account))


def check_adoption(event: events.PositionAdopted, books: Books) -> None:
    allocation_id = event.allocation_id
    if not event.note.strip():
        raise Refused(Problem(phrase("rules.note_needed"), field="note"))
    if not event.quantity.is_finite() or event.quantity < 0:
        what = phrase("rules.quantity_negative", value=str(event.quantity))
        raise Refused(Problem(what, field="quantity"))
    relatives = books.positions_in_story(allocation_id)
    if not relatives:
        raise Refused(phrase("rules.unknown_allocation", id=allocation_id))
    there = [p for p in relatives if (p.allocation_id, p.account) == (allocation_id, event.account)]
    if not there:
        _check_account_number(event.account)
    elif not (there[0].state.is_movable or there[0].state in _ADOPTABLE):
        state = phrase(f"states.position_{there[0].state}")
        raise Refused(phrase("rules.not_movable", id=allocation_id, state=state))
    if event.was != sum((position.quantity for position in there), Decimal(0)):
        raise Refused(phrase("rules.changed_meanwhile", id=allocation_id))


_ADOPTABLE = (PositionState.UNCONFIRMED, PositionState.CONFLICT, PositionState.MOVED)


def _check_account_number(account: str) -> None:
    if not allocation_rules.is_account(account):
        what = phrase("rules.bad_account", field="Conta atual", value=account)
        raise Refused(Problem(what, field="account"))


def _queued_problems(event: events.MessageQueued, now: datetime, books: Books) -> Iterator[Problem]:
    allocation_id = event.allocation_id
    if not event.action.is_of_an_allocation:
        return
    if event.action in ANSWERED_BY.values():
        asked = [
            q for q in books.questions_of(allocation_id) if ANSWERED_BY[q.kind] is event.action
        ]
        if not asked or event.asked_at is None or event.asked_at < asked[0].since:
            yield Problem(phrase("rules.nothing_pending", id=allocation_id))
        elif asked[0].answer:
            yield Problem(phrase("rules.already_answered", id=allocation_id))
        return
    position = allocation_rules.find_position(books, allocation_id, event.account)
    if event.action is Action.REJECT_APPROVED:
        yield from give_up_rules.rejection_problems(position, event.off_hour, books.terms(), now)
    else:
        total = sum((leg.quantity for leg in event.legs), Decimal(0))
        yield from allocation_rules.move_problems(position, total)
        corrected = {leg.replaces for leg in event.legs if leg.replaces}
        if corrected and not corrected <= _correctable(books.legs_in_story(allocation_id)):
            yield Problem(phrase("rules.changed_meanwhile", id=allocation_id))


def _correctable(results: list[LegResult]) -> set[str]:
    """A refused leg is sent again once. If that is refused too, it is the one to correct."""
    failed = {each.leg.id for each in results if each.outcome in (Outcome.REFUSED, Outcome.DROPPED)}
    return failed - {each.leg.replaces for each in results}
