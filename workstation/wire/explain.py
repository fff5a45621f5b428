"""Walks an element beside its schema and names every field that is wrong, missing or misplaced."""

from collections import Counter
from collections.abc import Iterator

from lxml import etree

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.wire.model import Field, ValueType
from workstation.wire.parsing import line_of, local_name

_VALUE_SHOWN = 60


def explain(element: etree._Element, field: Field, path: str) -> Iterator[Problem]:
    if field.value is not None:
        yield from _value_problems(element, field, field.value, path)
        return

    known = {child.tag: (place, child) for place, child in enumerate(field.children)}
    totals = Counter(local_name(node) for node in element)
    seen: Counter[str] = Counter()
    furthest = 0
    for node in element:
        tag = local_name(node)
        seen[tag] += 1
        here = _below(path, f"{tag}[{seen[tag]}]" if totals[tag] > 1 else tag)
        if tag not in known:
            if not field.is_open:
                yield Problem(phrase("wire.unknown_tag", tag=tag), here, line_of(node))
            continue
        place, child = known[tag]
        if place < furthest:
            later = _name(field.children[furthest])
            what = phrase("wire.out_of_order", field=_name(child), later=later)
            yield Problem(what, here, line_of(node))
        furthest = max(furthest, place)
        if child.max is not None and seen[tag] == child.max + 1:
            what = phrase("wire.too_many", field=_name(child), found=totals[tag], most=child.max)
            yield Problem(what, here, line_of(node))
        yield from explain(node, child, here)

    choices: dict[int, list[Field]] = {}
    for child in field.children:
        if child.choice is not None:
            choices.setdefault(child.choice, []).append(child)
        elif totals[child.tag] < child.min:
            what = phrase("wire.missing", field=_name(child))
            yield Problem(what, _below(path, child.tag), line_of(element))
    for options in choices.values():
        present = sum(option.tag in totals for option in options)
        if present > 1 or (present == 0 and all(option.min for option in options)):
            what = phrase(
                "wire.choose_one", fields=[_name(each) for each in options], found=present
            )
            yield Problem(what, path or None, line_of(element))


def _value_problems(
    element: etree._Element, field: Field, value: ValueType, path: str
) -> Iterator[Problem]:
    line = line_of(element)
    if len(element):
        tag = local_name(element[0])
        yield Problem(phrase("wire.unknown_tag", tag=tag), _below(path, tag), line)
    if not value.accepts(text := element.text or ""):
        yield Problem(_bad_value(_name(field), text, value), path, line)
    for name, attribute in field.attributes.items():
        if not attribute.accepts(text := element.get(name, "")):
            what = _bad_value(f"{field.label} ({field.tag}/@{name})", text, attribute)
            yield Problem(what, f"{path}/@{name}", line)


def _bad_value(name: str, text: str, value: ValueType) -> Phrase:
    shown = text if len(text) <= _VALUE_SHOWN else text[:_VALUE_SHOWN] + "…"
    return phrase("wire.bad_value", field=name, value=shown, expected=value.expected)


def _name(field: Field) -> str:
    return f"{field.label} ({field.tag})"


def _below(path: str, tag: str) -> str:
    return f"{path}/{tag}" if path else tag
