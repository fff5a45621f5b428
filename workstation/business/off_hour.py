"""The justification of a late entry (quebra de regra)."""

from collections.abc import Iterator

from workstation.business.events import OffHour
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.wire import codes


def problems_with(off_hour: OffHour | None) -> Iterator[Problem]:
    if off_hour is None:
        return
    if off_hour.reason is None:
        yield Problem(phrase("rules.reason_needed"), field="reason")


def unlisted_codes(off_hour: OffHour | None) -> Iterator[Phrase]:
    """Code lists are open, since B3 adds to them: an unlisted code is a warning."""
    if off_hour is None:
        return
    if off_hour.reason and codes.meaning(codes.OFF_HOUR_REASON, off_hour.reason) is None:
        yield phrase("rules.unlisted_reason", code=off_hour.reason)
    if off_hour.delay_party and codes.meaning(codes.DELAY_PARTY, off_hour.delay_party) is None:
        yield phrase("rules.unlisted_delay_party", code=off_hour.delay_party)
