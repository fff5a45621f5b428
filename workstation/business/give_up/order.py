"""Puts a give-up's statuses in order: by B3's time, then by which change is legal."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, pairwise, permutations

from workstation.business.facts import Capture, Leg, Notice, Status

_NEXT: dict[str | None, set[str]] = {
    None: {"3", "4", "8"},
    "3": {"3", "4", "5"},
    "4": {"4", "5", "8"},
    "5": {"5", "3"},
    "8": {"8", "9", "10"},
    "9": {"9", "3"},
    "10": {"10", "8"},
}


@dataclass(frozen=True)
class Turn:
    """One thing that B3 said of a give-up. `leg` is set on the status that started ours."""

    time: datetime
    code: str
    said: Capture | Notice | Status
    leg: Leg | None = None


def in_order(turns: Iterable[Turn]) -> tuple[list[Turn], bool]:
    """The turns in order, and whether the last word is a true tie between different states."""
    ordered: list[Turn] = []
    tied = False
    # Of turns with one time and code, the one that starts a give-up goes first.
    by_time = sorted(turns, key=lambda t: (t.time, t.leg is None and isinstance(t.said, Status)))
    for _, group in groupby(by_time, key=lambda turn: turn.time):
        together = list(group)
        state = ordered[-1].code if ordered else None
        scores = {
            codes: sum(b not in _NEXT[a] for a, b in pairwise((state, *codes)))
            for codes in permutations(sorted({turn.code for turn in together}))
        }
        fewest = min(scores.values())
        best = [codes for codes, illegal in scores.items() if illegal == fewest]
        tied = len({codes[-1] for codes in best}) > 1
        ordered += sorted(together, key=lambda turn: best[0].index(turn.code))
    return ordered, tied
