"""Says of each account that it agrees, that it differs, or why neither can be said."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from workstation.business.hashes.book import Group
from workstation.business.hashes.recipe import (
    CANDIDATES,
    OF_THE_TEXT,
    Entry,
    Possible,
    Recipe,
    bearing_on,
    digest_of,
    first_of,
    input_of,
    is_same,
)
from workstation.phrases import Phrase, phrase


class HashVerdict(StrEnum):
    DIFFERS = "differs"
    NOT_COMPARABLE = "not_comparable"
    AGREES = "agrees"


@dataclass
class Sides:
    """One account, segment and market at the file's time."""

    entries: list[Entry] = field(default_factory=list)
    theirs: list[str] = field(default_factory=list)
    doubt: Phrase | None = None
    """Why B3's side may have stood either way."""
    excuse: Phrase | None = None
    """Why another hash would prove nothing, though the same one does."""
    time: datetime | None = None


@dataclass(frozen=True)
class AccountHash:
    group: Group
    verdict: HashVerdict
    why: Phrase | None
    allocations: int
    ours: str | None
    theirs: str | None
    time: datetime | None
    """Of B3's file."""


@dataclass(frozen=True)
class Judged:
    accounts: list[AccountHash]
    proven: Possible | None
    """What the evidence leaves possible. None until a recipe has reproduced a hash of B3's."""


def judge(sides: Mapping[Group, Sides], typed: Recipe, accepted: Possible | None) -> Judged:
    """`accepted` is what an earlier search proved. A typed value proves itself only by a match."""
    accepted = standing_proof(typed, accepted)
    working = in_force(typed, accepted)
    recipe, proven = first_of(working), accepted
    unset = {group: open_settings(each.entries, recipe, working) for group, each in sides.items()}
    ours, agreeing = {}, set()
    for group, each in sides.items():
        ours[group] = None if unset[group] else digest_of(input_of(each.entries, recipe), recipe)
        if (
            not each.doubt
            and len(each.theirs) == 1
            and is_same(ours[group], each.theirs[0], recipe)
        ):
            agreeing.add(group)
    for group in sorted(agreeing, key=lambda group: len(sides[group].entries)):
        if proven == working:  # No match can narrow it further.
            break
        proven = {**(proven or CANDIDATES)}
        proven |= _alike(sides[group].entries, recipe, proven)

    accounts = []
    for group, each in sides.items():
        if not (each.theirs or ours[group] or unset[group] or each.doubt):
            continue  # None of its allocations counts, and B3 lists none.
        verdict, why = HashVerdict.NOT_COMPARABLE, None
        if proven is None:
            why = phrase("hashes.why_unproven" if typed else "hashes.why_no_recipe")
        elif each.doubt or len(each.theirs) > 1:
            why = each.doubt or phrase("hashes.why_twice")
        elif group in agreeing:
            verdict = HashVerdict.AGREES
        elif each.excuse and not unset[group]:
            why = each.excuse
        elif undecided := unset[group] or open_settings(each.entries, recipe, proven):
            why = phrase("hashes.why_undecided", settings=[setting_name(n) for n in undecided])
        else:
            verdict = HashVerdict.DIFFERS
            if not (each.theirs and ours[group]):
                why = phrase("hashes.why_only_theirs" if each.theirs else "hashes.why_only_ours")
        theirs = " ".join(each.theirs) or None
        found = len(each.entries), ours[group], theirs, each.time
        accounts.append(AccountHash(group, verdict, why, *found))
    rank = list(HashVerdict).index
    accounts.sort(key=lambda each: (rank(each.verdict), each.group.account.zfill(35), each.group))
    return Judged(accounts, proven)


def standing_proof(typed: Recipe, accepted: Possible | None) -> Possible | None:
    """A proof is of no other recipe, so a setting changed against it voids it."""
    if not accepted:
        return None
    known = {name: tuple(accepted.get(name, values)) for name, values in CANDIDATES.items()}
    return known if all(value in known[name] for name, value in typed.items()) else None


def in_force(typed: Recipe, proof: Possible | None) -> Possible:
    return {**(proof or CANDIDATES), **{name: (value,) for name, value in typed.items()}}


def open_settings(entries: Sequence[Entry], recipe: Recipe, possible: Possible) -> list[str]:
    """Those whose possible values do not all give these allocations the same hash."""
    if entries and (unknown := [n for n in ("algorithm", "digest") if len(possible[n]) > 1]):
        return unknown
    alike = _alike(entries, recipe, possible)
    return [name for name, values in alike.items() if values != possible[name]]


def setting_name(name: str) -> Phrase:
    kind, _, code = name.partition("_")
    return phrase(f"hashes.setting_{kind}", code=code)


def _alike(entries: Sequence[Entry], recipe: Recipe, possible: Possible) -> Possible:
    """For each setting in question, the values that give the same hash as the recipe's own."""
    names = [name for name in bearing_on(entries) if len(possible[name]) > 1]
    text = input_of(entries, recipe) if names else ""

    def same(name: str, value: str) -> bool:
        other = {**recipe, name: value}
        if name in OF_THE_TEXT:
            return digest_of(text, other) == digest_of(text, recipe)
        return input_of(entries, other) == text

    return {
        name: tuple(v for v in possible[name] if v == recipe[name] or same(name, v))
        for name in names
    }
