"""Reads one message leniently: any prefix, any root tag, and unknown elements kept."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from xml.sax.saxutils import quoteattr

from lxml import etree

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.encoding import (
    declaration_problem,
    encoding_repairs,
    to_utf8,
    wide_codec,
    without_declaration,
)
from workstation.wire.fragments import enveloped, in_document, parse_fragment
from workstation.wire.message import PARTY_ID, Block, Fields, Header, Message
from workstation.wire.parsing import child, line_of, local_name, namespace
from workstation.wire.sniff import sniff
from workstation.wire.tables import definitions, table

_TYPE = re.compile(r"[a-z]{3,4}(?:\.[0-9]{2,3}){2,3}", re.IGNORECASE)


@dataclass(frozen=True)
class Scope:
    """What a message that was cut out of a file inherits from that file."""

    encoding: str | None = None
    prefixes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Parsed:
    """A message with the elements that it was read from."""

    message: Message
    envelope: etree._Element | None
    header: etree._Element | None
    document: etree._Element
    supplements: list[etree._Element]
    """The element whose children are the supplement's blocks, for each supplement."""
    flaw: Problem | None = None
    """Why its encoding or type had to be guessed. Such a message is read, and counts as invalid."""
    repairs: tuple[Phrase, ...] = ()
    """What was put right in order to read it. Only `flaw` makes it invalid."""

    def words(self) -> str:
        """Every value of the body, for search."""
        return " ".join(self.document.itertext())  # type: ignore[arg-type]

    def line_of(self, path: str) -> int | None:
        """The line of the body's field at that path, or of the nearest block around it."""
        element = self.document[0] if len(self.document) else self.document
        for step in filter(None, path.split("/")):
            found = element.find(f"{{*}}{step}")
            if found is None:
                break
            element = found
        return line_of(element)

    def first(self, tag: str) -> str | None:
        """The first value with that tag, at any depth."""
        found = next(self.document.iter(f"{{*}}{tag}"), None)
        return None if found is None else (found.text or "").strip() or None


def parse(data: bytes, scope: Scope | None = None) -> Parsed:
    """Reads an online message, or with `scope` a header and document cut out of a file."""
    return _read(*_decoded(data, scope), scope)


def parse_plain(text: bytes) -> Parsed:
    """For UTF-8 that starts with its envelope."""
    return _read(text, None, [], None)


def _read(text: bytes, flaw: Problem | None, repairs: list[Phrase], scope: Scope | None) -> Parsed:
    top, dropped = parse_fragment(text)
    repairs += dropped
    if child(top, "Document") is None and _is_body(top):
        top = in_document(top)
        repairs.append(phrase("opening.no_document"))
    envelope = None if local_name(top) == "Document" else top
    document = top if envelope is None else child(top, "Document")
    if document is None:
        raise Refused(Problem(phrase("wire.no_document", root=local_name(top)), line=1))
    if envelope is not None and len(top.findall("{*}Document")) > 1:
        raise Refused(Problem(phrase("wire.several_documents"), line=1))

    header_element = child(envelope, "AppHdr")
    header = Header() if header_element is None else _header(to_block(header_element))
    root = document[0] if len(document) else document
    declared = header.type
    if header_element is None and scope is None:
        repairs.append(phrase("opening.no_header"))
        # Most root tags are guesses, so one counts only where the message can be no live work.
        tag = local_name(root)
        if not _own_type(namespace(document)) and (types := _by_root().get(tag)):
            declared = types[0]
            repairs.append(phrase("opening.type_from_root", type=declared, root=tag))
            if len(types) > 1 and flaw is None:
                flaw = Problem(phrase("opening.type_guessed", root=tag, types=types), line=1)
    type_id = _identify(namespace(document), declared)
    body = to_block(root)
    supplements = []
    definition = definitions().get(type_id)
    if definition and definition.supplement:
        slots = root.iterchildren("{*}SplmtryData")
        for slot, block in zip(slots, body.all("SplmtryData"), strict=True):
            found = _find_supplement(slot, block, _top_tags(definition.supplement))
            found = found or _hollow_supplement(slot)
            if found:
                supplements.append(found[0])
                for wrapper in [tag for tag in block if tag != "PlcAndNm"]:
                    del block[wrapper]
                block["Envlp"] = {"Cnts": found[1]}
    message = Message(type_id, header, body)
    return Parsed(message, envelope, header_element, document, supplements, flaw, tuple(repairs))


def to_block(element: etree._Element) -> Block:
    return Block(_fields(element))


def _decoded(data: bytes, scope: Scope | None) -> tuple[bytes, Problem | None, list[Phrase]]:
    """One element in UTF-8 with no declaration, what was wrong with its encoding, and repairs."""
    if scope is not None:
        text, flaw = to_utf8(data, scope.encoding)
        declared = "".join(f" xmlns:{p}={quoteattr(uri)}" for p, uri in scope.prefixes.items())
        return enveloped(text, declared), flaw, encoding_repairs(b"", flaw) if flaw else []
    opening = sniff(data)
    if opening.has_doctype:
        raise Refused(Problem(phrase("wire.doctype"), line=1))
    text, flaw = to_utf8(data, opening.encoding)
    if not wide_codec(data):
        flaw = declaration_problem(opening.encoding) or flaw
    text, repairs = without_declaration(text), encoding_repairs(data, flaw)
    if opening.name == "AppHdr":
        return enveloped(text), flaw, [*repairs, phrase("opening.no_wrapper")]
    return text, flaw, repairs


@cache
def _by_root() -> dict[str, tuple[str, ...]]:
    """The types that each root tag stands for. iMercado shares some, and comes second."""
    found: dict[str, tuple[str, ...]] = {}
    for each in definitions().values():
        if each.part == "message":
            found[each.root] = (*found.get(each.root, ()), each.id)
    return found


def _is_body(top: etree._Element) -> bool:
    definition = definitions().get(_own_type(namespace(top)) or "")
    named = definition is not None and definition.part == "message"
    return local_name(top) != "Document" and (named or local_name(top) in _by_root())


@lru_cache(maxsize=4096)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _fields(element: etree._Element) -> Fields:
    fields: Fields = {}
    for node in element:
        tag = _local(node.tag)
        value: Fields | str
        if len(node):
            value = _fields(node)
        else:
            value = (node.text or "").strip()
            if attributes := node.items():
                value = {"#": value} | {f"@{name!s}": text for name, text in attributes}
        if tag not in fields:
            fields[tag] = value
        elif type(fields[tag]) is list:
            fields[tag].append(value)
        else:
            fields[tag] = [fields[tag], value]
    return fields


def _header(block: Block) -> Header:
    related = block.blocks("Rltd")
    return Header(
        id=block.maybe(block.text, "BizMsgIdr"),
        type=block.maybe(block.text, "MsgDefIdr"),
        created=block.maybe(block.instant, "CreDt"),
        sender=block.maybe(block.text, f"Fr/{PARTY_ID}"),
        addressee=block.maybe(block.text, f"To/{PARTY_ID}"),
        related=_header(related[0]) if related else None,
    )


def _own_type(document_namespace: str) -> str | None:
    # A document with no namespace of its own inherits the file's, which says nothing about it.
    found = None if "bvmf.052." in document_namespace else _TYPE.search(document_namespace)
    return found[0].lower() if found else None


def _identify(document_namespace: str, declared: str | None) -> str:
    if own := _own_type(document_namespace):
        return own
    found = _TYPE.search(declared or "")
    if not found:
        raise Refused(Problem(phrase("wire.no_type"), line=1))
    return found[0].lower()


@cache
def _top_tags(supplement: str) -> frozenset[str]:
    return frozenset(row.tag for row in table(supplement))


def _find_supplement(
    element: etree._Element, fields: object, tags: frozenset[str]
) -> tuple[etree._Element, Fields] | None:
    """Goes down through whatever wrappers there are to the supplement's own blocks."""
    if type(fields) is not dict:
        return None
    if not tags.isdisjoint(fields):
        return element, dict(fields)
    return next(_search_children(element, fields, tags), None)


def _hollow_supplement(slot: etree._Element) -> tuple[etree._Element, Fields] | None:
    """A supplement with none of its blocks, which must fail its schema and not go unchecked."""
    root = slot.find("{*}Envlp/{*}Cnts/{*}Document/*")
    return None if root is None else (root, _fields(root))


def _search_children(
    element: etree._Element, fields: Fields, tags: frozenset[str]
) -> Iterator[tuple[etree._Element, Fields]]:
    for node in element:
        if found := _find_supplement(node, fields[local_name(node)], tags):
            yield found
