"""A message laid out for reading: every field with its name and meaning, and its XML indented."""

from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from workstation.phrases import Phrase
from workstation.wire.codes import meaning
from workstation.wire.message import SUPPLEMENT
from workstation.wire.parsing import line_of, local_name, new_parser
from workstation.wire.reader import Parsed
from workstation.wire.tables import HEADER, definitions, rows_by_path


@dataclass(frozen=True)
class ShownField:
    """A block (`value` is None) or a value. `depth` counts from 0; children follow their block."""

    path: str
    depth: int
    tag: str
    label: str | None
    """The Portuguese name. None for a tag that the catalogue lacks."""
    index: str | None
    value: str | None
    meaning: Phrase | None
    line: int | None
    is_filler: bool = False
    """Whether it holds the catalogue's fixed value, and so says nothing."""


def shown_fields(parsed: Parsed) -> list[ShownField]:
    type_id = parsed.message.type
    fields = [
        field for root in parsed.document for field in _walk(root, type_id, "", "", 0, parsed)
    ]
    if parsed.header is not None:
        label, line = definitions()[HEADER].title_pt, line_of(parsed.header)
        fields.append(ShownField("AppHdr", 0, "AppHdr", label, None, None, None, line))
        fields += _walk(parsed.header, HEADER, "", "AppHdr/", 1, parsed)
    return fields


def indented(data: bytes) -> str:
    """Well-formed XML with one element a line."""
    top = etree.fromstring(data, new_parser())
    etree.indent(top)
    return etree.tostring(top, encoding="unicode")


def _walk(
    element: etree._Element, type_id: str, inside: str, prefix: str, depth: int, parsed: Parsed
) -> Iterator[ShownField]:
    definition = definitions().get(type_id)
    rows = rows_by_path(type_id) if definition else {}
    for node in element:
        tag = local_name(node)
        row = rows.get(inside + tag)
        value = None if len(node) else (node.text or "").strip()
        currency = node.get("Ccy")
        yield ShownField(
            path=prefix + inside + tag,
            depth=depth,
            tag=tag,
            label=row.label_pt if row else None,
            index=row.index if row else None,
            value=f"{value} {currency}" if value and currency else value,
            meaning=meaning(row.codelist or row.type, value) if row and value else None,
            line=line_of(node),
            is_filler=bool(row and row.default and row.default == value),
        )
        held = [s for s in parsed.supplements if s is node or node in s.iterancestors()]
        if definition and held:
            yield from _walk(
                held[0], definition.supplement, "", f"{SUPPLEMENT}/", depth + 1, parsed
            )
        else:
            yield from _walk(node, type_id, f"{inside}{tag}/", prefix, depth + 1, parsed)
