"""Two messages side by side, field by field. Repeated blocks are paired by their position."""

import re
from dataclasses import dataclass
from enum import StrEnum

from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.shown import Shown
from workstation.wire.fields import ShownField

_NUMBER = re.compile(r"\[(\d+)]")


class Difference(StrEnum):
    SAME = "same"
    CHANGED = "changed"
    ONLY_LEFT = "only_left"
    ONLY_RIGHT = "only_right"


@dataclass(frozen=True)
class ComparedField:
    place: str
    label: str
    """The field's name after that of the block around it, with the number of a repeated one."""
    left: ShownField | None
    right: ShownField | None

    @property
    def difference(self) -> Difference:
        if self.left and self.right:
            return Difference.SAME if self.left.value == self.right.value else Difference.CHANGED
        return Difference.ONLY_LEFT if self.left else Difference.ONLY_RIGHT


@dataclass(frozen=True)
class Comparison:
    left: Shown
    right: Shown
    different: list[ComparedField]
    same: list[ComparedField]


def compare(left: Shown, right: Shown) -> Comparison:
    for each in (left, right):
        if not each.fields:
            raise Refused(phrase("compare.no_fields", seq=str(each.entry.seq)))
    ours, theirs = _values(left), _values(right)
    rows = []
    for key in sorted(ours | theirs, key=lambda key: key.startswith("AppHdr")):
        pair = [side[key] for side in (ours, theirs) if key in side]
        label, field = max(pair, key=lambda each: len(each[1].place))
        one, other = (side[key][1] if key in side else None for side in (ours, theirs))
        rows.append(ComparedField(field.place, label, one, other))
    different = [row for row in rows if row.difference is not Difference.SAME]
    same = [row for row in rows if row.difference is Difference.SAME]
    return Comparison(left, right, different, same)


def _values(shown: Shown) -> dict[str, tuple[str, ShownField]]:
    """A block that stands alone is the first of its kind, so it meets the other's first."""
    values = {}
    above: list[ShownField] = []
    for field in shown.fields:
        above[field.depth :] = [field]
        if field.value is not None:
            named = [each for each in above[:-1] if each.tag != "SplmtryData"][:1]
            label = " / ".join(dict.fromkeys(map(_name, [*named, field])))
            values[field.place.replace("[1]", "")] = (label, field)
    return values


def _name(field: ShownField) -> str:
    number = _NUMBER.search(field.place.rpartition("/")[2])
    return (field.label or field.tag) + (f" {number[1]}" if number else "")
