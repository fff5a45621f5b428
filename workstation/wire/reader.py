"""Reads one message leniently: any prefix, any root tag, and unknown elements kept."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from xml.sax.saxutils import quoteattr

from lxml import etree

from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import PARTY_ID, Block, Fields, Header, Message
from workstation.wire.parsing import child, line_of, local_name, namespace, new_parser
from workstation.wire.sniff import sniff
from workstation.wire.tables import PAYLOAD, definitions, table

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
    top = _parse_xml(data, scope)
    envelope = None if local_name(top) == "Document" else top
    document = top if envelope is None else child(top, "Document")
    if document is None:
        raise Refused(Problem(phrase("wire.no_document", root=local_name(top)), line=1))
    if envelope is not None and len(top.findall("{*}Document")) > 1:
        raise Refused(Problem(phrase("wire.several_documents"), line=1))

    header_element = child(envelope, "AppHdr")
    header = Header() if header_element is None else _header(to_block(header_element))
    type_id = _identify(namespace(document), header.type)
    root = document[0] if len(document) else document
    body = to_block(root)
    supplements = []
    definition = definitions().get(type_id)
    if definition and definition.supplement:
        slots = root.iterchildren("{*}SplmtryData")
        for slot, block in zip(slots, body.all("SplmtryData"), strict=True):
            found = _find_supplement(slot, block, _top_tags(definition.supplement))
            if found:
                supplements.append(found[0])
                for wrapper in [tag for tag in block if tag != "PlcAndNm"]:
                    del block[wrapper]
                block["Envlp"] = {"Cnts": found[1]}
    return Parsed(Message(type_id, header, body), envelope, header_element, document, supplements)


def to_block(element: etree._Element) -> Block:
    return Block(_fields(element))


def _parse_xml(data: bytes, scope: Scope | None) -> etree._Element:
    if scope is not None:
        declared = "".join(f" xmlns:{p}={quoteattr(uri)}" for p, uri in scope.prefixes.items())
        opening = f"<{PAYLOAD}{declared}>".encode("ascii", "xmlcharrefreplace")
        data = opening + data + f"</{PAYLOAD}>".encode()
    elif sniff(data).has_doctype:
        raise Refused(Problem(phrase("wire.doctype"), line=1))
    try:
        top = etree.fromstring(data, new_parser(scope.encoding if scope else None))
    except etree.XMLSyntaxError as error:
        raise Refused(
            Problem(phrase("wire.malformed", cause=error.msg), line=error.lineno)
        ) from error
    except LookupError as error:
        raise Refused(Problem(phrase("wire.malformed", cause=str(error)), line=1)) from error
    if top.getroottree().docinfo.internalDTD is not None:
        raise Refused(Problem(phrase("wire.doctype"), line=1))
    return top


def _fields(element: etree._Element) -> Fields:
    fields: Fields = {}
    for node in element:
        tag = node.tag.rpartition("}")[2]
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


def _identify(document_namespace: str, declared: str | None) -> str:
    # A document with no namespace of its own inherits the file's, which says nothing about it.
    own = "" if "bvmf.052." in document_namespace else document_namespace
    found = _TYPE.search(own) or _TYPE.search(declared or "")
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


def _search_children(
    element: etree._Element, fields: Fields, tags: frozenset[str]
) -> Iterator[tuple[etree._Element, Fields]]:
    for node in element:
        if found := _find_supplement(node, fields[local_name(node)], tags):
            yield found
