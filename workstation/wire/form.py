"""A message as a flat form made from its schema: one line a value, named by its path.

A tag that may repeat has its number in the path, as in `Allcn[2]/Qty/Unit`. A block whose lines
are all blank is left out.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from workstation.phrases import Phrase
from workstation.wire.message import Fields
from workstation.wire.model import Field

_MOST_REPEATS = 1000


@dataclass(frozen=True)
class FormLine:
    path: str
    section: str
    """The name of its top block, with its number if that repeats."""
    label: str
    expected: Phrase
    required: bool
    """Whether the message needs it, and not just the optional block that it is in."""
    default: str
    """What a blank stands for, if its block is sent."""
    value: str


def flattened(model: Field, fields: Fields, prefix: str = "") -> dict[str, str]:
    """A message's values, less the fixed ones, which are filled in again."""
    values: dict[str, str] = {}
    for child in model.children:
        found = fields.get(child.tag, [])
        for number, each in enumerate(found if isinstance(found, list) else [found], 1):
            path = prefix + _step(child, number)
            if child.value is None:
                values |= flattened(child, each if isinstance(each, dict) else {}, f"{path}/")
                continue
            text = each.get("#", "") if isinstance(each, dict) else each
            if text and not (child.min and text == child.default):
                values[path] = text
    return values


def lines(model: Field, values: Mapping[str, str]) -> list[FormLine]:
    """Every line, with one blank repetition more of each tag that can take one."""
    return [
        line
        for child in model.children
        for number in _numbers(child, "", values)
        for line in _lines(
            child, _step(child, number), _section(child, number), _needed(child, number), values
        )
    ]


def nested(
    model: Field, values: Mapping[str, str], prefix: str = "", written: str = ""
) -> tuple[Fields, dict[str, str]]:
    """The values for the writer, and for each path as it will be written, its path in the form."""
    fields: Fields = {}
    places: dict[str, str] = {}
    for child in model.children:
        found: list[Any] = []
        for number in _numbers(child, prefix, values):
            path, there = prefix + _step(child, number), written + _step(child, len(found) + 1)
            places.setdefault(there, path)
            value: Any = values.get(path, "").strip()
            if child.value is None:
                value, below = nested(child, values, f"{path}/", f"{there}/")
                places = places | below if value else below | places
            if value:
                found.append(value)
                places[there] = path
        if found:
            fields[child.tag] = found
    return fields, places


def form_path(model: Field, typed: str) -> str | None:
    """The path as the form spells it, whatever its case and whether or not it says [1]."""
    field, steps = model, []
    for step in typed.strip().strip("/").split("/"):
        found = re.fullmatch(r"(\w+)(?:\[([1-9][0-9]{0,3})\])?", step)
        tags = {child.tag.lower(): child for child in field.children}
        if found is None or found[1].lower() not in tags:
            return None
        field, number = tags[found[1].lower()], int(found[2] or 1)
        if number > min(field.max or _MOST_REPEATS, _MOST_REPEATS):
            return None
        steps.append(_step(field, number))
    return "/".join(steps)


def _lines(
    field: Field, path: str, section: str, required: bool, values: Mapping[str, str]
) -> Iterator[FormLine]:
    if field.value is not None:
        default = field.default if field.min else ""
        label, value = field.label, values.get(path, "")
        yield FormLine(
            path, section, label, field.value.expected, required and not default, default, value
        )
    for child in field.children:
        for number in _numbers(child, f"{path}/", values):
            needed = required and _needed(child, number)
            yield from _lines(child, f"{path}/{_step(child, number)}", section, needed, values)


def _numbers(field: Field, prefix: str, values: Mapping[str, str]) -> range:
    if field.max == 1:
        return range(1, 2)
    start = f"{prefix}{field.tag}["
    used = [
        int(p[len(start) :].partition("]")[0])
        for p, v in values.items()
        if v and p.startswith(start)
    ]
    return range(1, min(max(used, default=0) + 1, field.max or _MOST_REPEATS) + 1)


def _needed(field: Field, number: int) -> bool:
    return number <= field.min and field.choice is None


def _step(field: Field, number: int) -> str:
    return field.tag if field.max == 1 else f"{field.tag}[{number}]"


def _section(field: Field, number: int) -> str:
    return field.label if field.max == 1 else f"{field.label} {number}"
