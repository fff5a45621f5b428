"""Writes a message again from the fields that the tables know, each value through a mask.

Nothing else is carried over: an unknown element, an attribute or a namespace could hold anything.
"""

import re
from collections.abc import Callable
from functools import cache

from lxml import etree

from workstation.wire.parsing import local_name
from workstation.wire.reader import Parsed
from workstation.wire.tables import (
    HEADER,
    PAYLOAD,
    Definition,
    TableRow,
    definitions,
    read_tsv,
    rows_by_path,
)

Mask = Callable[[str, str], str]
"""From a field's kind and value to what stands in for it."""

_NOTICE = " Masked copy. These are not the original bytes. "
_LEFT_OUT = " An element that the tables do not list was left out. "
_CODE = re.compile(r"[-A-Z0-9]{1,9}")
_FIGURE = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?|[0-9]{4}-[0-9]{2}-[0-9]{2}[-+0-9T:.Z]*")


def can_mask(parsed: Parsed) -> bool:
    return parsed.message.type in definitions()


def masked(parsed: Parsed, mask: Mask) -> bytes:
    definition, header = definitions()[parsed.message.type], definitions()[HEADER]
    top, copier = etree.Element(PAYLOAD), _Copier(parsed, mask)
    top.append(etree.Comment(_NOTICE))
    if parsed.header is not None:
        copier.copy(parsed.header, _opened(top, header, "AppHdr"), header)
    document = _opened(top, definition, "Document")
    for root in parsed.document:
        copier.copy(root, _added(document, _root_tag(root, definition)), definition)
    etree.indent(top)
    return etree.tostring(top, encoding="UTF-8", xml_declaration=True)


def kind_of(path: str, row: TableRow) -> str:
    """A kind of `schemas/masks.tsv`; `label` for other text, and `figure` for all else."""
    for ending, kind in _kinds():
        if f"/{path}".endswith(f"/{ending}"):
            return kind
    return "label" if row.type.endswith("Text") and not row.codelist else "figure"


@cache
def _kinds() -> list[tuple[str, str]]:
    return [(row["path"], row["kind"]) for row in read_tsv("masks.tsv")]


class _Copier:
    def __init__(self, parsed: Parsed, mask: Mask) -> None:
        self._supplements = parsed.supplements
        self._mask = mask

    def copy(
        self, source: etree._Element, target: etree._Element, table: Definition, inside: str = ""
    ) -> None:
        rows = rows_by_path(table.id)
        for node in source:
            path = inside + local_name(node)
            row = rows.get(path)
            held = [
                s for s in self._supplements if table.supplement and node in (s, *s.iterancestors())
            ]
            if held and path == "SplmtryData":
                inner = definitions()[table.supplement]
                slot = _added(_added(_added(target, path), "Envlp"), "Cnts")
                self.copy(held[0], _added(_opened(slot, inner, "Document"), inner.root), inner)
            elif row is None:
                self._learn(node)
                target.append(etree.Comment(_LEFT_OUT))
            elif len(node) or row.children:
                self.copy(node, _added(target, row.tag), table, f"{path}/")
            else:
                self._value(node, _added(target, row.tag), path, row)

    def _value(self, node: etree._Element, copy: etree._Element, path: str, row: TableRow) -> None:
        value, kind = (node.text or "").strip(), kind_of(path, row)
        if row.type in ("+", "any"):
            kind = "text"
        elif kind == "figure" and not _FIGURE.fullmatch(value):
            kind = "figure" if row.codelist and _CODE.fullmatch(value) else "label"
        is_filler = not value or value == row.default
        copy.text = value if is_filler else self._mask(kind, value)
        if re.fullmatch("[A-Z]{3}", currency := node.get("Ccy", "")):
            copy.set("Ccy", currency)

    def _learn(self, node: etree._Element) -> None:
        """A value that is left out here may still be quoted in an error's text."""
        for leaf in node.iter():
            tags = "/".join(map(local_name, [*reversed(list(leaf.iterancestors())), leaf]))
            value = (leaf.text or "").strip()
            if value and re.search(r"(Nm|Name|Nome)$", tags) and not tags.endswith("SchmeNm"):
                self._mask("name", value)
            elif value and re.search(r"Acct(Id)?(/Prtry)?(/Id)?$", tags):
                self._mask("account", value)


def _root_tag(root: etree._Element, definition: Definition) -> str:
    return local_name(root) if local_name(root).isalpha() else definition.root


def _opened(parent: etree._Element, definition: Definition, tag: str) -> etree._Element:
    space = definition.namespace
    return etree.SubElement(parent, f"{{{space}}}{tag}", nsmap={None: space})  # type: ignore[dict-item]


def _added(parent: etree._Element, tag: str) -> etree._Element:
    return etree.SubElement(parent, f"{parent.tag.rpartition('}')[0]}}}{tag}")
