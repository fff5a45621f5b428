"""How an official schema differs from the one that we rebuilt."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from workstation.phrases import Phrase, phrase
from workstation.wire.model import Field
from workstation.wire.pack import SchemaPack


class Change(StrEnum):
    NAMESPACE = "namespace"
    ROOT = "root"
    ORDER = "order"
    ADDED = "added"
    MISSING = "missing"
    CARDINALITY = "cardinality"
    TYPE = "type"


@dataclass(frozen=True)
class Difference:
    kind: Change
    path: str
    what: Phrase


def differences(type_id: str, ours: SchemaPack, theirs: SchemaPack) -> Iterator[Difference]:
    old, new = ours.model(type_id), theirs.model(type_id)
    if ours.namespace(type_id) != theirs.namespace(type_id):
        yield _found(Change.NAMESPACE, new, ours.namespace(type_id), theirs.namespace(type_id))
    if old.tag != new.tag:
        yield _found(Change.ROOT, new, old.tag, new.tag)
    yield from _within(old, new)


def _within(old: Field, new: Field) -> Iterator[Difference]:
    if _holds(old) != _holds(new):
        yield _found(Change.TYPE, new, _holds(old), _holds(new))
    before, after = ({child.tag: child for child in each.children} for each in (old, new))
    was, now = [tag for tag in before if tag in after], [tag for tag in after if tag in before]
    if was != now:
        yield _found(Change.ORDER, new, was, now)
    for tag, child in before.items():
        if tag not in after:
            yield _found(Change.MISSING, child, _occurs(child), None)
    for tag, child in after.items():
        if tag not in before:
            yield _found(Change.ADDED, child, None, _occurs(child))
            continue
        if _occurs(before[tag]) != _occurs(child):
            yield _found(Change.CARDINALITY, child, _occurs(before[tag]), _occurs(child))
        yield from _within(before[tag], child)


def _found(kind: Change, field: Field, ours: object, theirs: object) -> Difference:
    what = phrase(f"official.{kind}", path=field.path or field.tag, ours=ours, theirs=theirs)
    return Difference(kind, field.path, what)


def _occurs(field: Field) -> Phrase | str:
    span = f"{field.min}..{'*' if field.max is None else field.max}"
    return span if field.choice is None else phrase("official.alternative", span=span)


def _holds(field: Field) -> list[Phrase]:
    if field.value is None:
        return [phrase("official.block")]
    attributes = [
        phrase("official.attribute", name=name, expected=value.expected)
        for name, value in sorted(field.attributes.items())
    ]
    limits = [phrase("official.limits", limits=field.value.limits)] if field.value.limits else []
    return [field.value.expected, *limits, *attributes]
