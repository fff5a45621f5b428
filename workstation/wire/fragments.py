"""Parses XML that was copied out of something larger, and so lacks its root or its prefixes."""

import re
import threading

from lxml import etree

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.parsing import local_name, namespace, new_parser
from workstation.wire.tables import PAYLOAD

UNDECLARED = "opening.undeclared_prefix"
_HEADER_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:head.001.001.01"
_INSTANCE_NAMESPACE = b"http://www.w3.org/2001/XMLSchema-instance"
_STAND_IN = "urn:undeclared:"
_PREFIX = re.compile(rb"[<\s]([A-Za-z_][\w.-]{0,63}+):[A-Za-z_]")
_MOST_PREFIXES = 64
_PLACE = re.compile(r",? line [0-9]+(?:, column [0-9]+)?")


class _Parsers(threading.local):
    def __init__(self) -> None:
        self.utf8 = new_parser("utf-8")


_PARSERS = _Parsers()


def parse_fragment(text: bytes) -> tuple[etree._Element, list[Phrase]]:
    """The top element of UTF-8 text with no declaration, and the prefixes that had to go."""
    try:
        try:
            return _parse(text), []
        except etree.XMLSyntaxError as error:
            if error.code != etree.ErrorTypes.NS_ERR_UNDEFINED_NAMESPACE:  # type: ignore[attr-defined]
                raise
            holder = _parse(b"<Fragment%b>%b</Fragment>" % (_stand_ins(text), text))
            if len(holder) != 1 or (holder[0].tail or "").strip():
                raise
    except etree.XMLSyntaxError as error:
        # The line is left out of the words, since it counts from the message and not its file.
        cause = _PLACE.sub("", error.msg).strip()
        raise Refused(Problem(phrase("wire.malformed", cause=cause), line=error.lineno)) from error
    return holder[0], [phrase(UNDECLARED, prefixes=_drop_stand_ins(holder[0]) or ("xsi",))]


def enveloped(text: bytes, declarations: str = "") -> bytes:
    return f"<{PAYLOAD}{declarations}>".encode() + text + f"</{PAYLOAD}>".encode()


def in_document(root: etree._Element) -> etree._Element:
    document = etree.Element(etree.QName(namespace(root) or None, "Document"))
    document.append(root)
    return document


def _parse(text: bytes) -> etree._Element:
    top = etree.fromstring(text, _PARSERS.utf8)
    if top.getroottree().docinfo.internalDTD is not None:
        raise Refused(Problem(phrase("wire.doctype"), line=1))
    return top


def _stand_ins(text: bytes) -> bytes:
    """Declares whatever looks like a prefix. The text's own declarations then take precedence."""
    prefixes = [p for p in dict.fromkeys(_PREFIX.findall(text)) if p not in (b"xml", b"xmlns")]
    return b"".join(
        b' xmlns:%b="%b"' % (p, _INSTANCE_NAMESPACE if p == b"xsi" else _STAND_IN.encode() + p)
        for p in prefixes[:_MOST_PREFIXES]
    )


def _drop_stand_ins(top: etree._Element) -> tuple[str, ...]:
    dropped: set[str] = set()
    for element in top.iter(etree.Element):
        for name in [str(each) for each in element.attrib if str(each)[1:].startswith(_STAND_IN)]:
            dropped.add(name[1:].partition("}")[0].removeprefix(_STAND_IN))
            element.set(name.rpartition("}")[2], element.attrib.pop(name, ""))
        if namespace(element).startswith(_STAND_IN):
            dropped.add(namespace(element).removeprefix(_STAND_IN))
            element.tag = etree.QName(_meant(element) or None, local_name(element)).text
    return tuple(sorted(dropped))


def _meant(element: etree._Element) -> str | None:
    parent = element.getparent()
    if local_name(element) == "AppHdr":
        return _HEADER_NAMESPACE
    if local_name(element) == "Document" or parent is None:
        return element.nsmap.get(None)
    return namespace(parent)
