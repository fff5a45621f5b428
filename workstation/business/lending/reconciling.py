"""What the lending files share when they are compared with what we heard online."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from workstation.business.reconciliation.findings import Asked, Kind, Reason
from workstation.business.snapshots import Snapshot

_SECOND = timedelta(seconds=1)


class Difference(NamedTuple):
    kind: Kind
    ours: str | None
    theirs: str | None


Verdict = Difference | Reason | None
"""None is an agreement."""


def last_records(files: Sequence[tuple[date, Snapshot]]) -> dict[date, int]:
    return {day: file.seq for day, file in sorted(files, key=lambda each: each[1].seq)}


def newest(files: Sequence[tuple[date, Snapshot]], asked: Asked) -> Snapshot | None:
    """`files` are whole, and newest first."""
    file = next((file for day, file in files if day == asked.day), None)
    if file:
        asked.tally.files[file.type] = file.created
    return file


def in_time(verdict: Verdict, times: Sequence[datetime], file: Snapshot, *, known: bool) -> Verdict:
    """B3's times are in whole seconds, so what changed in the file's second may be in it or not.

    `known` is whether we had heard of the line by the file's time.
    """
    if verdict is not None and any(abs(time - file.created) < _SECOND for time in times):
        return Reason.SAME_SECOND
    return Reason.LATER if times and not known else verdict


def counted(verdict: Verdict, report: str, number: str, asked: Asked) -> Difference | None:
    """Tallies what is no break. No account is named, since no request brings these files."""
    if verdict is None:
        asked.tally.agreed[report] += 1
    elif isinstance(verdict, Reason):
        asked.tally.leave(report, verdict, number, "")
    else:
        return verdict
    return None


def differ(kind: Kind, ours: object, theirs: object) -> Iterator[Difference]:
    if ours is not None and theirs is not None and ours != theirs:
        yield Difference(kind, _text(ours), _text(theirs))


def advice(subject: str, kind: Kind) -> str:
    ending = kind if kind in (Kind.ONLY_B3, Kind.ONLY_OURS) else "differs"
    return f"contracts.advice_{subject}_{ending}"


def _text(value: object) -> str:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else str(value)
