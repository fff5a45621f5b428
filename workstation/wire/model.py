"""A schema as a tree of fields: what the writer walks and what explanations are made from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from workstation.phrases import Phrase, phrase
from workstation.wire.tables import Definition, TableRow, rows_by_path

_XS = "{http://www.w3.org/2001/XMLSchema}"
_MOST_FIELDS = 20_000
_BOUNDS = ("length", "minInclusive", "minExclusive", "maxInclusive", "maxExclusive")


class Shapeless(Exception):
    """A valid schema that describes no message of ours. Its argument is the phrase for why."""


@dataclass(frozen=True)
class ValueType:
    accepts: Callable[[str], bool]
    expected: Phrase
    limits: tuple[str, ...] = ()
    """The facets that `expected` leaves unsaid, as the XSD spells them."""


@dataclass(frozen=True)
class Field:
    tag: str
    path: str
    label: str
    min: int
    max: int | None
    choice: int | None
    """Siblings with the same number are alternatives."""
    default: str
    value: ValueType | None
    attributes: dict[str, ValueType]
    children: tuple["Field", ...]
    is_open: bool
    """Whether it may hold elements that this schema does not describe."""


def load_model(xsd: Path, definition: Definition) -> Field:
    """The schema's root field. Order and cardinality are the XSD's; names are the table's."""
    import xmlschema  # A third of a second, so only drafts and explanations pay for it.

    schema = xmlschema.XMLSchema(str(xsd), allow="sandbox", defuse="always")
    element: Any = schema.maps.elements.get(
        f"{{{schema.target_namespace}}}{definition.element}".removeprefix("{}")
    )
    if element is not None and definition.root:
        element = next(iter(element), None)
    if element is None or not element.local_name:
        raise Shapeless(phrase("official.no_root", element=definition.element))
    try:
        return _field(element, "", None, rows_by_path(definition.id), count())
    except RecursionError as error:
        raise Shapeless(phrase("official.endless", most=_MOST_FIELDS)) from error


def _field(
    element: Any, path: str, choice: int | None, rows: dict[str, TableRow], made: Iterator[int]
) -> Field:
    if next(made) > _MOST_FIELDS:  # Named types that hold each other twice double at each level.
        raise RecursionError
    kind, row = element.type, rows.get(path)
    simple = kind if kind.is_simple() else kind.content if kind.has_simple_content() else None
    members = [] if simple is not None else list(_members(kind.content, None))
    named = [(member, group) for member, group in members if member.local_name]
    attributes = {} if kind.is_simple() else kind.attributes
    return Field(
        tag=element.local_name,
        path=path,
        label=row.label_pt if row else element.local_name,
        min=element.min_occurs,
        max=element.max_occurs,
        choice=choice,
        default=element.fixed or (row.default if row else ""),
        value=None if simple is None else _value_type(simple),
        attributes={
            name: _value_type(attribute.type)
            for name, attribute in attributes.items()
            if name and attribute.use == "required"
        },
        children=tuple(
            _in_groups(
                _field(member, f"{path}/{member.local_name}".lstrip("/"), group, rows, made), member
            )
            for member, group in named
        ),
        is_open=len(named) < len(members),
    )


def _in_groups(field: Field, member: Any) -> Field:
    """A sequence that is optional, or repeats, makes its members so."""
    group = member.parent
    while getattr(group, "model", None) == "sequence":
        most = None if None in (field.max, group.max_occurs) else field.max * group.max_occurs
        field, group = replace(field, min=field.min * group.min_occurs, max=most), group.parent
    return field


def _members(group: Any, choice: int | None) -> Iterator[tuple[Any, int | None]]:
    if group.model == "choice":
        choice = id(group)
    for member in group:
        if hasattr(member, "model"):
            yield from _members(member, choice)
        else:
            yield member, choice


def _value_type(simple: Any) -> ValueType:
    def accepts(text: str) -> bool:
        try:
            return bool(simple.text_is_valid(text))
        except (ArithmeticError, ValueError):  # Such as a year of thirty digits.
            return False

    if not hasattr(getattr(simple, "primitive_type", None), "primitive_type"):  # A list or union.
        return ValueType(accepts, phrase("wire.expected_any_text"))
    names = (*_BOUNDS, "minLength", "maxLength") if simple.patterns else _BOUNDS
    facets = ((name, simple.get_facet(_XS + name)) for name in names)
    limits = [f"{name} {facet.value}" for name, facet in facets if facet is not None]
    if simple.primitive_type.local_name not in ("string", "decimal", "date", "dateTime", "boolean"):
        limits.append(f"xs:{simple.primitive_type.local_name}")
    unsaid = tuple(each for each in limits if each != "minInclusive 0")
    return ValueType(accepts, _expected(simple), unsaid)


def _expected(simple: Any) -> Phrase:
    def facet(name: str) -> Any:
        found = simple.get_facet(_XS + name)
        return None if found is None else found.value

    primitive = simple.primitive_type.local_name
    if simple.enumeration:
        return phrase("wire.expected_one_of", codes=[str(code) for code in simple.enumeration])
    if primitive == "date":
        return phrase("wire.expected_date")
    if primitive == "dateTime":
        return phrase("wire.expected_date_time")
    if primitive == "boolean":
        return phrase("wire.expected_one_of", codes=["true", "false"])
    if primitive == "decimal":
        digits, decimals = facet("totalDigits"), facet("fractionDigits")
        whole = decimals == 0 or simple.is_derived(simple.maps.types[f"{_XS}integer"])
        parts = [phrase("wire.expected_whole") if whole else phrase("wire.expected_number")]
        if digits:
            parts.append(phrase("wire.expected_digits", digits=digits))
        if decimals:
            parts.append(phrase("wire.expected_decimals", decimals=decimals))
        if facet("minInclusive") == 0:
            parts.append(phrase("wire.expected_not_negative"))
        return phrase("wire.expected_all", parts=parts)
    if simple.patterns:
        return phrase("wire.expected_pattern", pattern=list(simple.patterns.regexps))
    if simple.max_length:
        return phrase("wire.expected_text", least=simple.min_length or 0, most=simple.max_length)
    return phrase("wire.expected_any_text")
