"""A message laid out for reading: every field with its name and meaning, and its XML indented."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from lxml import etree

from workstation.phrases import Phrase
from workstation.wire.codes import Imported, meaning
from workstation.wire.message import SUPPLEMENT
from workstation.wire.parsing import line_of, local_name, new_parser
from workstation.wire.reader import Parsed
from workstation.wire.tables import HEADER, definitions, rows_by_path

_SMALL_BLOCK = 30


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
    place: str = ""
    """The path with the number of each repeated block, as in `Allcn[2]/Qty/Unit`."""
    occurrence: int = 0
    """How many elements with its tag come before it. A line alone can hold them all."""


def shown_fields(
    parsed: Parsed,
    most: int | None = None,
    wanted: Sequence[str] = (),
    imported: Imported | None = None,
) -> list[ShownField]:
    """The body, then the header. Past `most` fields, only what surrounds the `wanted` places."""
    walk = _Walk(parsed, most, wanted, imported)
    for root in parsed.document:
        walk.through(root, parsed.message.type, "", "", "", 0)
    if parsed.header is not None:
        label, line = definitions()[HEADER].title_pt, line_of(parsed.header)
        top = ShownField("AppHdr", 0, "AppHdr", label, None, None, None, line, place="AppHdr")
        walk.fields.append(top)
        walk.most = most and len(walk.fields) + most
        walk.through(parsed.header, HEADER, "", "AppHdr/", "AppHdr/", 1)
    return walk.fields


def tagged_values(parsed: Parsed, vague: frozenset[str]) -> Iterator[tuple[str, str, str]]:
    """Each value of the body, its tag, and for a `vague` tag the block that gives it meaning."""
    for node in parsed.document.iter():
        if (text := node.text) and not text.isspace():
            tag, owner = node.tag.rpartition("}")[2], ""
            if tag in vague:
                above = node.getparent()
                while above is not None and (owner := local_name(above)) in vague:
                    above = above.getparent()
                if currency := tag == "Amt" and node.get("Ccy"):
                    yield currency, "Ccy", ""
            elif tag == "StsCd" and next(node.iterancestors("{*}AllcnInstrSts"), None) is not None:
                owner = "AllcnInstrSts"  # The overall status has codes of its own.
            yield text, tag, owner
        if (tail := node.tail) and not tail.isspace():
            yield tail, "", ""


@cache
def catalogue_tags() -> frozenset[str]:
    """In lower case."""
    rows = (row for type_id in definitions() for row in rows_by_path(type_id).values())
    return frozenset(row.tag.lower() for row in rows) | {"ccy"}


def indented(data: bytes) -> str:
    """Well-formed XML with one element a line."""
    top = etree.fromstring(data, new_parser())
    etree.indent(top)
    return etree.tostring(top, encoding="unicode")


class _Walk:
    def __init__(
        self, parsed: Parsed, most: int | None, wanted: Sequence[str], imported: Imported | None
    ) -> None:
        self._imported = imported
        self.fields: list[ShownField] = []
        self.most = most
        self._top = parsed.document.getroottree().getroot()
        self._slots = {
            node: each for each in parsed.supplements for node in (each, *each.iterancestors())
        }
        self._numbers: dict[str, tuple[Iterator[etree._Element], int]] = {}
        self._wanted = {each for place in wanted for each in places_around(place)}

    def through(
        self, block: etree._Element, type_id: str, inside: str, prefix: str, at: str, depth: int
    ) -> None:
        definition = definitions().get(type_id)
        rows = rows_by_path(type_id) if definition else {}
        tags = [local_name(node) for node in block]
        totals, seen = Counter(tags), Counter[str]()
        for node, tag in zip(block, tags, strict=True):
            seen[tag] += 1
            place = f"{at}{tag}[{seen[tag]}]" if totals[tag] > 1 else at + tag
            full = self.most is not None and len(self.fields) >= self.most
            if full and place not in self._wanted and (not depth or len(tags) > _SMALL_BLOCK):
                continue
            row = rows.get(inside + tag)
            value = None if len(node) else (node.text or "").strip()
            currency = node.get("Ccy")
            self.fields.append(
                ShownField(
                    path=prefix + inside + tag,
                    depth=depth,
                    tag=tag,
                    label=row.label_pt if row else None,
                    index=row.index if row else None,
                    value=f"{value} {currency}" if value and currency else value,
                    meaning=meaning(row.codelist or row.type, value, self._imported)
                    if row and value
                    else None,
                    line=line_of(node),
                    is_filler=bool(row and row.default and row.default == value),
                    place=place,
                    occurrence=self._occurrence(node, tag),
                )
            )
            if definition and node in self._slots:
                within = place + SUPPLEMENT.removeprefix("SplmtryData") + "/"
                held = self._slots[node]
                self.through(held, definition.supplement, "", f"{SUPPLEMENT}/", within, depth + 1)
            elif len(node):
                self.through(node, type_id, f"{inside}{tag}/", prefix, f"{place}/", depth + 1)

    def _occurrence(self, node: etree._Element, tag: str) -> int:
        """Counts on from the last one asked for, and starts again for the header."""
        fresh = (self._top.iter(f"{{*}}{tag}"), 0)
        for others, start in (self._numbers.get(tag, fresh), fresh):
            for number, other in enumerate(others, start):
                if other is node:
                    self._numbers[tag] = others, number + 1
                    return number
        return 0


def places_around(place: str) -> list[str]:
    """The place itself, then each block that holds it, going outward."""
    steps = place.split("/")
    return ["/".join(steps[:count]) for count in range(len(steps), 0, -1)]
