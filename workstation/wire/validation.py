"""Checks a message against its XSDs with lxml, and says in a clerk's words what failed."""

import copy
from collections.abc import Iterator
from itertools import islice

from lxml import etree

from workstation.phrases import phrase
from workstation.problems import Problem
from workstation.wire.explain import explain
from workstation.wire.limits import PROBLEMS_LISTED
from workstation.wire.message import SUPPLEMENT
from workstation.wire.pack import SchemaPack
from workstation.wire.parsing import child, local_name, namespace
from workstation.wire.reader import Parsed
from workstation.wire.tables import HEADER, PAYLOAD, definitions


def has_schema(type_id: str) -> bool:
    definition = definitions().get(type_id)
    return definition is not None and definition.part == "message"


def is_valid(parsed: Parsed, pack: SchemaPack) -> bool | None:
    """None when we have no schema for the type."""
    if not has_schema(parsed.message.type):
        return None
    return next(_failures(parsed, pack), None) is None


def schema_problems(parsed: Parsed, pack: SchemaPack) -> list[Problem]:
    if not has_schema(parsed.message.type):
        return [Problem(phrase("wire.unknown_type", type=parsed.message.type), line=1)]
    problems: list[Problem] = []
    for type_id, element, prefix in _failures(parsed, pack):
        # The whole envelope fails with its header; only then is the header looked at alone.
        if type_id == PAYLOAD and parsed.header is not None:
            type_id, element, prefix = _narrowed(parsed.header, element, pack)
        problems += problems_of(type_id, element, prefix, pack)
    return problems


def problems_of(
    type_id: str, element: etree._Element, prefix: str, pack: SchemaPack
) -> list[Problem]:
    """Why `element` failed the last validation by that schema."""
    errors = pack.validator(type_id).error_log
    root = element[0] if definitions()[type_id].root and len(element) else element
    explained = list(islice(explain(root, pack.model(type_id), prefix), PROBLEMS_LISTED))
    return explained or [
        Problem(phrase("wire.schema_says", cause=error.message), prefix or None, error.line)
        for error in islice(errors, PROBLEMS_LISTED)  # type: ignore[call-overload]
    ]


def _narrowed(
    header: etree._Element, envelope: etree._Element, pack: SchemaPack
) -> tuple[str, etree._Element, str]:
    if pack.validator(HEADER).validate(header):
        return PAYLOAD, envelope, ""
    return HEADER, header, "AppHdr"


def _failures(parsed: Parsed, pack: SchemaPack) -> Iterator[tuple[str, etree._Element, str]]:
    if parsed.envelope is not None and not pack.validator(PAYLOAD).validate(parsed.envelope):
        yield PAYLOAD, parsed.envelope, ""

    type_id = parsed.message.type
    if not _in_shape(parsed.document, type_id, pack) or not _wrapped(parsed.supplements):
        document = _reshaped(parsed.document, type_id, pack)
        if parsed.supplements:
            _empty_the_slots(document)
    else:
        document = parsed.document
    if not pack.validator(type_id).validate(document):
        yield type_id, document, ""

    supplement_id = definitions()[type_id].supplement
    for supplement in parsed.supplements:
        document = supplement.getparent()  # type: ignore[assignment]
        if not _in_shape(document, supplement_id, pack):
            document = etree.Element("Document")
            document.append(copy.deepcopy(supplement))
            document = _reshaped(document, supplement_id, pack)
        if not pack.validator(supplement_id).validate(document):
            yield supplement_id, document, SUPPLEMENT


def _in_shape(document: etree._Element, type_id: str, pack: SchemaPack) -> bool:
    return (
        len(document) > 0
        and document[0].tag == pack.root_tag(type_id)
        and document.tag == f"{{{definitions()[type_id].namespace}}}Document"
    )


def _wrapped(supplements: list[etree._Element]) -> bool:
    return all(
        [local_name(each) for each in islice(supplement.iterancestors(), 1, 3)] == ["Cnts", "Envlp"]
        for supplement in supplements
    )


def _reshaped(document: etree._Element, type_id: str, pack: SchemaPack) -> etree._Element:
    """A copy under the namespace and root tag that the schema expects, which are our guesses."""
    shaped = copy.deepcopy(document)
    wanted = definitions()[type_id].namespace
    for element in shaped.iter():
        element.tag = f"{{{wanted}}}{local_name(element)}"
    if len(shaped):
        shaped[0].tag = pack.root_tag(type_id)
    return shaped


def _empty_the_slots(document: etree._Element) -> None:
    """Gives each supplement the usual wrappers; its content is checked apart."""
    for slot in document.iterfind("*/{*}SplmtryData"):
        place = child(slot, "PlcAndNm")
        slot[:] = [] if place is None else [place]
        envelope = etree.SubElement(slot, f"{{{namespace(slot)}}}Envlp")
        etree.SubElement(envelope, f"{{{namespace(slot)}}}Cnts")
