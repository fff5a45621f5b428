"""Writes a message in its schema's order. Nothing that fails its schema is returned."""

from collections.abc import Mapping
from typing import Any

from lxml import etree

from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import PARTY_ID, SUPPLEMENT, Fields, Header
from workstation.wire.model import Field
from workstation.wire.pack import SchemaPack
from workstation.wire.parsing import namespace
from workstation.wire.reader import parse
from workstation.wire.tables import HEADER, PAYLOAD, definitions
from workstation.wire.validation import schema_problems
from workstation.wire.values import to_text

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
_CURRENCY = "BRL"


def write(type_id: str, header: Header, values: Mapping[str, Any], pack: SchemaPack) -> bytes:
    """An online message, or `Refused` with every problem.

    `values` maps paths to text, numbers, dates, flags, mappings, or lists of those for a tag that
    repeats. None is left out. Fixed and filler values that the schema requires are filled in, and
    an amount is in BRL unless it says otherwise.
    """
    envelope = etree.Element(PAYLOAD)
    _add_part(envelope, HEADER, _header_values(header, type_id), pack)
    _add_part(envelope, type_id, values, pack)
    etree.indent(envelope, space="")
    data = _DECLARATION + etree.tostring(envelope, encoding="UTF-8", xml_declaration=False) + b"\n"
    if problems := schema_problems(parse(data), pack):
        raise Refused(*problems)
    return data


def _header_values(header: Header, type_id: str | None) -> Fields:
    related = header.related
    return {
        "BizMsgIdr": header.id,
        "MsgDefIdr": type_id,
        "CreDt": header.created,
        f"Fr/{PARTY_ID}": header.sender,
        f"To/{PARTY_ID}": header.addressee,
        "Rltd": _header_values(related, related.type) if related else None,
    }


def _add_part(
    parent: etree._Element, type_id: str, values: Mapping[str, Any], pack: SchemaPack
) -> None:
    definition, model = definitions()[type_id], pack.model(type_id)
    space = pack.namespace(type_id)
    element = etree.SubElement(
        parent,
        f"{{{space}}}{definition.element}",
        nsmap={None: space},  # type: ignore[dict-item]
    )
    if definition.root:
        element = etree.SubElement(element, f"{{{space}}}{model.tag}")
    _fill(element, model, values, definition.supplement, pack)


def _fill(
    element: etree._Element, field: Field, value: Any, supplement: str, pack: SchemaPack
) -> None:
    if field.value is not None:
        _set_value(element, field, value)
        return
    given = _by_first_tag(value or {})
    if supplement and field.path == SUPPLEMENT:
        _add_part(element, supplement, given, pack)
        return
    for child in field.children:
        found = given.pop(child.tag, None)
        if found is None and child.min and child.choice is None and _is_fixed(child):
            found = child.default or {}
        for each in found if isinstance(found, list) else [] if found is None else [found]:
            node = etree.SubElement(element, f"{{{namespace(element)}}}{child.tag}")
            _fill(node, child, each, supplement, pack)
    if given:
        # Dropping it in silence could change the meaning of what is sent.
        raise Refused(*(Problem(phrase("wire.unknown_tag", tag=t), field.path) for t in given))


def _set_value(element: etree._Element, field: Field, value: Any) -> None:
    parts = value if isinstance(value, Mapping) else {"#": value}
    text = to_text(parts.get("#", ""))
    try:
        element.text = text
        for name in field.attributes:
            element.set(name, parts.get(f"@{name}", _CURRENCY))
    except ValueError as error:
        what = phrase("wire.control_character", field=field.label, value=ascii(text))
        raise Refused(Problem(what, field.path)) from error


def _is_fixed(field: Field) -> bool:
    """Whether the table's fixed values are all that the field needs."""
    if field.value is not None:
        return bool(field.default)
    required = [child for child in field.children if child.min]
    return bool(required) and all(child.choice is None and _is_fixed(child) for child in required)


def _by_first_tag(values: Mapping[str, Any]) -> Fields:
    grouped: Fields = {}
    for path, value in values.items():
        if value is None or value == []:
            continue
        tag, _, rest = path.partition("/")
        if rest:
            value = {rest: value}
        grouped[tag] = _merged(tag, grouped[tag], value) if tag in grouped else value
    return grouped


def _merged(tag: str, first: Any, second: Any) -> Any:
    """One block from two spellings of its path. Neither may overwrite the other."""
    if first is None or second is None:
        return second if first is None else first
    if not (isinstance(first, Mapping) and isinstance(second, Mapping)):
        raise Refused(Problem(phrase("wire.too_many", field=tag, found=2, most=1)))
    return {key: _merged(key, first.get(key), second.get(key)) for key in {**first, **second}}
