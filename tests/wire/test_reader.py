import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from tests.wire.support import PACK, TRADE, element, problems, read, swap
from workstation.wire.fields import shown_fields
from workstation.wire.message import Block, FieldUnusable
from workstation.wire.reader import parse
from workstation.wire.validation import is_valid

CLEAN = parse(TRADE.encode()).message
ROOT = element(TRADE, "TradLegNtfctnSD")
BLOCKS = ROOT.removeprefix("<TradLegNtfctnSD>").removesuffix("</TradLegNtfctnSD>")
ENVELOPE = element(TRADE, "Envlp")


def prefixed(text):
    text = re.sub(r"<(/?)(?!PayloadBVMF)(?=\w)", r"<\1ns0:", text)
    return text.replace("xmlns=", "xmlns:ns0=")


def test_a_trade_gives_its_header_body_and_supplement():
    assert CLEAN.type == "bvmf.012.02"
    assert (CLEAN.header.sender, CLEAN.header.addressee) == ("BVMF", "3-120")
    assert CLEAN.header.created == datetime(2026, 12, 22, 13, 5, tzinfo=UTC)
    assert CLEAN.body.number("TradLegDtls/DealPric/Val/Amt") == Decimal("38.42")
    assert CLEAN.supplement.text("AllcnInf/Allcn/AllcnId") == "T-1-1766408700001-1"


def test_a_time_without_an_offset_is_brasilia_time():
    traded = CLEAN.supplement.instant("TradLegDtlsXtnsn/TxDtTm")
    assert traded == datetime(2026, 12, 22, 13, 5, tzinfo=UTC)


SPELLINGS = {
    "root tag": re.sub(r"(</?)TradLegNtfctn>", r"\1Qualquer>", TRADE),
    "prefixes": prefixed(TRADE),
    "case of the type": swap(TRADE, ">bvmf.012.02<", ">BVMF.012.02<"),
    "type only in the header": swap(TRADE, ' xmlns="urn:bvmf.012.02.xsd"', ""),
    "namespace against header": swap(TRADE, ">bvmf.012.02<", ">bvmf.017.02<"),
    "supplement's namespace": swap(TRADE, "urn:SUPL.012.02.xsd", "urn:outro"),
    "supplement's root": TRADE.replace("TradLegNtfctnSD", "Outro"),
    "no inner Document": swap(TRADE, ENVELOPE, f"<Envlp><Cnts>{ROOT}</Cnts></Envlp>"),
    "no inner root": swap(TRADE, ENVELOPE, f"<Envlp><Cnts>{BLOCKS}</Cnts></Envlp>"),
    "no Cnts": swap(swap(TRADE, "<Cnts>", ""), "</Cnts>", ""),
    "no wrappers": swap(TRADE, ENVELOPE, ROOT),
    "blocks in the slot": swap(TRADE, ENVELOPE, BLOCKS),
    "no envelope": TRADE[TRADE.index("<Document") : TRADE.index("</PayloadBVMF>")],
    "comment inside a value": swap(TRADE, ">1000<", ">10<!-- x -->0<?x?><![CDATA[0]]><"),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_any_spelling_reads_the_same_and_is_valid(text):
    [message] = read(text).messages
    assert (message.type, message.body) == (CLEAN.type, CLEAN.body)
    assert problems(text) == []
    shown = {field.label: field.value for field in shown_fields(parse(text.encode()))}
    assert shown["Código de negociação"] == "PETR4"


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_the_supplement_is_checked_in_any_spelling(text):
    assert is_valid(parse(swap(text, "Mkt>10<", "Mkt>x<").encode()), PACK) is False


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"conta;quantidade", "not_xml"),
        (b"\0" * 100, "not_xml"),
        (b"<html><body/></html>", "no_document"),
        (b"<Document><A/></Document>", "no_type"),
        (b"<PayloadBVMF><Document/><Document/></PayloadBVMF>", "several_documents"),
        (TRADE[:900], "malformed"),
        (TRADE + "and so on", "malformed"),
        (swap(TRADE, "PETR4", "PE\0TR4"), "malformed"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_is_no_message_is_refused_with_its_cause(data, fault):
    found = read(data)
    assert (found.messages, found.fault) == ([], f"wire.{fault}")


@pytest.mark.parametrize("text", ["NaN", "1e3", "1_000", "1,5", "٣", "9" * 40])
def test_only_plain_decimals_are_numbers(text):
    with pytest.raises(FieldUnusable):
        Block({"Unit": text}).number("Unit")


def test_a_field_repeated_with_two_values_is_not_guessed():
    with pytest.raises(FieldUnusable):
        Block({"Unit": ["100", "200"]}).number("Unit")
