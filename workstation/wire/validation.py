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
    return parsed.flaw is None and next(_failures(parsed, pack), None) is None


def schema_problems(parsed: Parsed, pack: SchemaPack) -> list[Problem]:
    problems = [parsed.flaw] if parsed.flaw else []
    if not has_schema(parsed.message.type):
        return [*problems, Problem(phrase("wire.unknown_type", type=parsed.message.type), line=1)]
    for type_id, element, prefix in _failures(parsed, pack):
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


def _envelope_failure(parsed: Parsed, pack: SchemaPack) -> tuple[str, etree._Element, str] | None:
    envelope, header = parsed.envelope, parsed.header
    # Our envelope's schema imports our header's, so it cannot judge under an official header.
    header_alone = header is not None and pack.is_official(HEADER) and not pack.is_official(PAYLOAD)
    if envelope is None or (not header_alone and pack.validator(PAYLOAD).validate(envelope)):
        return None
    if header is not None and not pack.validator(HEADER).validate(header):
        return HEADER, header, "AppHdr"
    return None if header_alone else (PAYLOAD, envelope, "")


def _failures(parsed: Parsed, pack: SchemaPack) -> Iterator[tuple[str, etree._Element, str]]:
    if failure := _envelope_failure(parsed, pack):
        yield failure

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
        and document.tag == f"{{{pack.namespace(type_id)}}}Document"
    )


def _wrapped(supplements: list[etree._Element]) -> bool:
    return all(
        [local_name(each) for each in islice(supplement.iterancestors(), 1, 3)] == ["Cnts", "Envlp"]
        for supplement in supplements
    )


def _reshaped(document: etree._Element, type_id: str, pack: SchemaPack) -> etree._Element:
    """A copy under the namespace and root tag that the schema expects, which are our guesses."""
    shaped = copy.deepcopy(document)
    wanted = pack.namespace(type_id)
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
