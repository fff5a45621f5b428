"""States as a word and a shape, then a colour."""

from collections.abc import Callable
from datetime import date, datetime

from workstation.gui.bridge import Bridge
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell, Column, R
from workstation.service import Outcome, PositionState, SentLeg, Step, Trade

_STEPS = {
    Step.QUEUED: ("○", Tone.WARNING),
    Step.HELD: ("■", Tone.BAD),
    Step.SENDING: ("◔", Tone.ACCENT),
    Step.SENT: ("◐", Tone.ACCENT),
    Step.ANSWERED: ("●", Tone.PLAIN),
    Step.UNKNOWN: ("?", Tone.BAD),
    Step.WITHDRAWN: ("-", Tone.QUIET),
    Step.WRITTEN_OFF: ("-", Tone.QUIET),
}
_OUTCOMES = {
    Outcome.WAITING: ("◐", Tone.ACCENT),
    Outcome.PENDING: ("◕", Tone.WARNING),
    Outcome.CONFIRMED: ("✓", Tone.GOOD),
    Outcome.REFUSED: ("✕", Tone.BAD),
    Outcome.OVERTAKEN: ("≠", Tone.BAD),
    Outcome.CONFLICT: ("!", Tone.BAD),
    Outcome.DROPPED: ("-", Tone.QUIET),
}
_POSITIONS = {
    PositionState.CAPTURED: ("○", Tone.PLAIN),
    PositionState.TAKEN_UP: ("○", Tone.PLAIN),
    PositionState.RETURNED: ("↩", Tone.WARNING),
    PositionState.ALLOCATED: ("✓", Tone.GOOD),
    PositionState.GIVE_UP_PENDING: ("◐", Tone.ACCENT),
    PositionState.CANCELLATION_PENDING: ("◐", Tone.ACCENT),
    PositionState.UNCONFIRMED: ("?", Tone.BAD),
    PositionState.CONFLICT: ("!", Tone.BAD),
}


def step(value: Step, look: Look) -> Cell:
    return _marked(_STEPS[value], look.say(f"states.step_{value}"))


def outcome(value: Outcome, look: Look) -> Cell:
    return _marked(_OUTCOMES[value], look.say(f"states.outcome_{value}"))


def position(value: PositionState, look: Look) -> Cell:
    return _marked(_POSITIONS.get(value, ("-", Tone.QUIET)), look.say(f"states.position_{value}"))


def leg_state(leg: SentLeg, look: Look) -> Cell:
    """How far it has gone until B3 speaks, and then what B3 said."""
    return step(leg.step, look) if leg.answer_seq is None else outcome(leg.outcome, look)


def b3_word(leg: SentLeg, look: Look) -> str:
    return " · ".join(look.spell(part) for part in (leg.status, *leg.errors) if part)


def side(trade: Trade, look: Look) -> str:
    if trade.loan:
        return look.say("window.lending_side", code=trade.loan.side_code)
    return ("▲ " if trade.side == "BUYI" else "▼ ") + look.say(f"states.side_{trade.side}")


def custody(*parts: str | None) -> str:
    return " / ".join(filter(None, parts))


def time_column(time: Callable[[R], datetime | date], bridge: Bridge, look: Look) -> Column[R]:
    def shown(row: R) -> object:
        value = time(row)
        return look.moment(value, bridge.now()) if isinstance(value, datetime) else value

    return Column("columns.time", shown, exported=time)


def _marked(mark: tuple[str, Tone], word: str) -> Cell:
    return Cell(f"{mark[0]} {word}", mark[1])
