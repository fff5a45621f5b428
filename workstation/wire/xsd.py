"""Generates `schemas/xsd/` from the field tables: `python -m workstation.wire.xsd`."""

from itertools import groupby

from lxml import etree

from workstation.data import SCHEMAS
from workstation.wire.tables import Definition, TableRow, definitions, read_tsv, table

_XS = "http://www.w3.org/2001/XMLSchema"
_NOTICE = " Generated from schemas/messages/{}.tsv. Rebuilt from B3's catalogue; not B3's own XSD. "


def generate(definition: Definition) -> bytes:
    prefixes = {"xs": _XS} | ({None: definition.namespace} if definition.namespace else {})
    schema = etree.Element(f"{{{_XS}}}schema", nsmap=prefixes)  # type: ignore[arg-type]
    schema.set("elementFormDefault", "qualified")
    if definition.namespace:
        schema.set("targetNamespace", definition.namespace)
    schema.append(etree.Comment(_NOTICE.format(definition.id)))

    holder = _add(schema, "element", name=definition.element)
    if definition.root:
        holder = _add(_sequence(holder), "element", name=definition.root)
    used: set[str] = set()
    _add_fields(schema, _sequence(holder), table(definition.id), used)

    types = {row["type"]: row for row in read_tsv(f"types/{definition.types}.tsv")}
    for name in sorted(used):
        _add_type(schema, name, types[name]["base"], types[name]["facets"])
    return etree.tostring(schema, pretty_print=True, xml_declaration=True, encoding="UTF-8")


def _add(parent: etree._Element, tag: str, **attributes: str) -> etree._Element:
    return etree.SubElement(parent, f"{{{_XS}}}{tag}", attributes)


def _sequence(element: etree._Element) -> etree._Element:
    return _add(_add(element, "complexType"), "sequence")


def _add_fields(
    schema: etree._Element, sequence: etree._Element, rows: list[TableRow], used: set[str]
) -> None:
    for choice, members in groupby(rows, key=lambda row: row.choice):
        group = _add(sequence, "choice") if choice else sequence
        for row in members:
            element = _add_field(schema, group, row, used)
            if row.min != "1":
                element.set("minOccurs", row.min)
            if row.max != "1":
                element.set("maxOccurs", "unbounded" if row.max == "*" else row.max)


def _add_field(
    schema: etree._Element, group: etree._Element, row: TableRow, used: set[str]
) -> etree._Element:
    if row.type == "any":
        return _add(group, "any", processContents="skip")
    if row.type.startswith("ref:"):
        other = definitions()[row.type.removeprefix("ref:")]
        location = f"{other.id}.xsd"
        schema.insert(1, _add(schema, "import", namespace=other.namespace, schemaLocation=location))
        return _add(group, "any", namespace=other.namespace)
    if row.type != "+":
        used.add(row.type)
        return _add(group, "element", name=row.tag, type=row.type)
    element = _add(group, "element", name=row.tag)
    sequence = _sequence(element)
    if row.children:
        _add_fields(schema, sequence, row.children, used)
    else:
        # An open slot, such as a supplement's. What it holds is checked by its own schema.
        _add(sequence, "any", processContents="skip", minOccurs="0", maxOccurs="unbounded")
    return element


def _add_type(schema: etree._Element, name: str, base: str, facet_text: str) -> None:
    facets = dict(facet.split("=", 1) for facet in facet_text.split(";") if facet)
    attribute = facets.pop("attribute", None)
    if base == "int":
        # XML Schema has no length for numbers, and 18 digits do not fit xs:int.
        facets.pop("minLength", None)
        if digits := facets.pop("maxLength", None):
            facets |= {"totalDigits": digits, "minInclusive": "0"}
        if int(facets.get("totalDigits", "0")) > 9:
            base = "long"

    simple_name = f"{name}_SimpleType" if attribute else name
    restriction = _add(_add(schema, "simpleType", name=simple_name), "restriction")
    restriction.set("base", f"xs:{base}")
    for facet, value in facets.items():
        if facet == "enum":
            for code in value.split(","):
                _add(restriction, "enumeration", value=code)
        else:
            _add(restriction, facet, value=value)

    if attribute:
        attribute_name, pattern = attribute.split(":", 1)
        content = _add(_add(schema, "complexType", name=name), "simpleContent")
        extension = _add(content, "extension", base=simple_name)
        declared = _add(extension, "attribute", name=attribute_name, use="required")
        allowed = _add(_add(declared, "simpleType"), "restriction", base="xs:string")
        _add(allowed, "pattern", value=pattern)


if __name__ == "__main__":
    for each in definitions().values():
        (SCHEMAS / "xsd" / f"{each.id}.xsd").write_bytes(generate(each))
