"""When an approved give-up may still be rejected, and with what (016 R1, R3, R5)."""

from collections.abc import Iterator
from datetime import datetime

from workstation.business.events import OffHour
from workstation.business.rows import Position
from workstation.business.terms import Terms, Window
from workstation.phrases import phrase
from workstation.problems import Problem


def rejection_is_late(position: Position, terms: Terms, now: datetime) -> bool | None:
    """None when no limit is known, so the clerk must say."""
    if position.take_up and position.take_up.off_hour:
        return True
    deadline = terms.deadline(Window.ANSWER_GIVE_UP, position.trade, position.trade.traded_at)
    return None if deadline is None else now >= deadline


def rejection_problems(
    position: Position, off_hour: OffHour | None, terms: Terms, now: datetime
) -> Iterator[Problem]:
    allocation_id, take_up = position.allocation_id, position.take_up
    if take_up is None or not position.state.is_movable:
        state = phrase(f"states.position_{position.state}")
        yield Problem(phrase("rules.not_rejectable", id=allocation_id, state=state))
    elif position.free != position.quantity or position.quantity < take_up.quantity:
        # A 016 has no quantity: it gives the whole back.
        figures = {"free": position.free, "quantity": take_up.quantity}
        yield Problem(phrase("rules.take_up_in_use", id=allocation_id, **figures))
    elif not position.account:
        yield Problem(phrase("rules.lacks_account", id=allocation_id))
    elif (off_hour or rejection_is_late(position, terms, now)) and not (
        off_hour and off_hour.reason and off_hour.delay_party
    ):
        yield Problem(phrase("rules.late_rejection_needs_codes", id=allocation_id), field="reason")
