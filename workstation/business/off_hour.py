"""When an allocation is late (quebra de regra), and which legs carry the justification.

This is advice from our clock, which a clerk may overrule, so the fold does not ask it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from workstation.business.events import OffHour
from workstation.business.terms import Terms, Window
from workstation.business.trade import Trade
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.wire import codes


@dataclass(frozen=True)
class Timing:
    """One leg against the clock."""

    gives_up: bool
    deadline: datetime | None
    late: bool


@dataclass(frozen=True)
class Justified:
    codes: list[OffHour | None]
    """For each leg."""
    problems: list[Problem]
    warnings: list[Problem]


def timing(trade: Trade, gives_up: bool, terms: Terms, now: datetime) -> Timing:
    windows = (Window.ALLOCATE, Window.GIVE_UP) if gives_up else (Window.ALLOCATE,)
    known = [end for each in windows if (end := terms.deadline(each, trade, trade.traded_at))]
    deadline = min(known, default=None)
    return Timing(gives_up, deadline, late=deadline is not None and now >= deadline)


def justify(
    timings: Sequence[Timing], off_hour: OffHour | None, overrule: bool, imported: codes.Imported
) -> Justified:
    """The codes go on the late legs. With none late, or the clock overruled, they go on all."""
    late = [] if overrule else [each for each in timings if each.late]
    on_legs = [off_hour if each.late or not late else None for each in timings]
    problems, warnings = [], [Problem(what) for what in unlisted_codes(off_hour, imported)]
    if late and not (off_hour and off_hour.reason):
        since = min(each.deadline for each in late if each.deadline)
        key = "rules.late_give_up" if all(each.gives_up for each in late) else "rules.late"
        problems.append(Problem(phrase(key, count=len(late), since=since), field="reason"))
    elif off_hour and not off_hour.reason:
        problems.append(Problem(phrase("rules.reason_needed"), field="reason"))
    # F26: an off-hour give-up also names who caused the delay.
    coded = late or (timings if off_hour else ())
    if any(each.gives_up for each in coded) and not (off_hour and off_hour.delay_party):
        problems.append(Problem(phrase("rules.delay_party_needed"), field="party"))
    if off_hour and late and len(late) < len(timings):
        warnings.append(Problem(phrase("rules.only_late_legs", late=len(late), all=len(timings))))
    elif off_hour and not late and not overrule and timings and all(t.deadline for t in timings):
        warnings.append(Problem(phrase("rules.not_late")))
    return Justified(on_legs, problems, warnings)


def unlisted_codes(off_hour: OffHour | None, imported: codes.Imported) -> Iterator[Phrase]:
    """Code lists are open, since B3 adds to them: an unlisted code is a warning."""
    if off_hour is None:
        return
    if off_hour.reason and not codes.meaning(codes.OFF_HOUR_REASON, off_hour.reason, imported):
        yield phrase("rules.unlisted_reason", code=off_hour.reason)
    if off_hour.delay_party and not codes.meaning(
        codes.DELAY_PARTY, off_hour.delay_party, imported
    ):
        yield phrase("rules.unlisted_delay_party", code=off_hour.delay_party)
