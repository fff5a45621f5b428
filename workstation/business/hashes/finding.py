"""Tries the candidates against B3's own hashes. Each account that matches narrows them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from workstation.business.hashes.book import Group
from workstation.business.hashes.comparing import Sides
from workstation.business.hashes.recipe import (
    CANDIDATES,
    OF_THE_TEXT,
    STATUS,
    Possible,
    Recipe,
    bearing_on,
    digest_of,
    first_of,
    input_of,
    is_same,
)

MOST_TRIES = 1_000_000
MOST_RECORDS = 3_000_000
"""Written out, over all tries."""


@dataclass(frozen=True)
class Search:
    possible: Possible | None
    """None when no candidate reproduced any account."""
    usable: int
    """Accounts that both sides have, and of which we are sure."""
    tried: int
    reproduced: int
    tries: int

    @property
    def stopped(self) -> bool:
        """The bound ended it."""
        return self.tried < self.usable


class _BoundReached(Exception):
    pass


@dataclass
class _Effort:
    most_tries: int
    tries: int = 0
    records: int = 0

    def spend(self, tries: int, records: int) -> None:
        if self.tries + tries > self.most_tries or self.records + records > MOST_RECORDS:
            raise _BoundReached
        self.tries += tries
        self.records += records


def find(
    sides: Mapping[Group, Sides],
    earlier: Possible | None = None,
    progress: Callable[[int, int], None] | None = None,
    most_tries: int = MOST_TRIES,
) -> Search:
    """Smallest account first. What `earlier` proved is kept, unless this file contradicts it."""
    usable = [s for s in sides.values() if s.entries and len(s.theirs) == 1 and not s.doubt]
    usable.sort(key=lambda each: len(each.entries))
    possible, effort = dict(CANDIDATES), _Effort(most_tries)
    votes: dict[str, list[set[str]]] = {}
    tried = reproduced = 0
    for each in usable:
        try:
            matches = list(_matches(each, possible, effort))
        except _BoundReached:
            break
        tried, reproduced = tried + 1, reproduced + bool(matches)
        for name in bearing_on(each.entries) if matches else ():
            values = {match[name] for match in matches}
            if name == "order" or name.startswith(STATUS):
                # One account can mislead: two records are always in some order, and an
                # allocation that B3 lacks looks like a status left out.
                votes.setdefault(name, []).append(values)
            else:
                possible[name] = tuple(value for value in possible[name] if value in values)
        if progress:
            progress(tried, len(usable))
    for name, cast in votes.items():
        agreed = set.intersection(*cast) or set.union(*cast)
        possible[name] = tuple(value for value in possible[name] if value in agreed)
    if earlier:
        both = {n: tuple(v for v in possible[n] if v in earlier[n]) for n in possible}
        possible = both if all(both.values()) else possible
    return Search(possible if reproduced else None, len(usable), tried, reproduced, effort.tries)


def _matches(sides: Sides, possible: Possible, effort: _Effort) -> Iterator[Recipe]:
    (theirs,), base = sides.theirs, first_of(possible)
    endings = [
        ending
        for ending in _choices(possible, list(OF_THE_TEXT))
        if len((digest_of("x", ending) or "").rstrip("=")) == len(theirs.rstrip("="))
    ]
    names = [name for name in bearing_on(sides.entries) if name not in OF_THE_TEXT]
    seen: dict[int, list[Recipe]] = {}
    for choice in _choices(possible, names) if endings else ():
        effort.spend(0, len(sides.entries))
        text = input_of(sides.entries, base | choice)
        if (key := hash(text)) not in seen:
            effort.spend(len(endings), 0)
            seen[key] = [each for each in endings if is_same(digest_of(text, each), theirs, each)]
        yield from ({**choice, **ending} for ending in seen[key])


def _choices(possible: Possible, names: list[str]) -> Iterator[dict[str, str]]:
    for values in product(*(possible[name] for name in names)):
        yield dict(zip(names, values, strict=True))
