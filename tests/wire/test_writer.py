import re
from datetime import UTC, date, datetime
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from tests.wire.support import ANSWER, PACK, ROOT, SAMPLES, in_portuguese, problems, swap
from workstation.problems import Refused, Trouble
from workstation.wire.ids import message_id
from workstation.wire.message import Header
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse
from workstation.wire.values import to_text
from workstation.wire.writer import write

EVERY_FIELD = sorted((SAMPLES / "every-field").iterdir())
NOW = datetime(2026, 12, 22, 13, 15, tzinfo=UTC)
HEADER = Header("00000120202612220000000000000000001", None, NOW, "3-120", "BVMF")
VALUES = {
    "Sts/AffirmSts/Cd": "AFFI",
    "Refs": {"IndvAllcnId": "R1", "AllcnId": "T-1-1766408700003-1"},
    "TradLegDtls/Sd": "SELL",
    "TradLegDtls/TradId": 20,
    "TradLegDtls/TradDt/Dt": date(2026, 12, 22),
    "SctyId/TckrSymb": "VALE3",
    "FinInstrmId/OthrId/Id": "200000103514",
    "PtyInf/PtyId/PrtryId/Id": "3-120",
    "OffHrsInf": None,
}

CONSTRUCTED_OFFICIAL = """<?xml version="1.0"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:bvmf.016.01.xsd"
    targetNamespace="urn:bvmf.016.01.xsd" elementFormDefault="qualified">
  <xs:element name="Document" type="Document"/>
  <xs:complexType name="Document"><xs:sequence>
    <xs:element name="GvUpRspn" type="Response"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="Response"><xs:sequence>
    <xs:element name="Refs" type="References"/>
    <xs:element name="SctyId" type="Security"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="References"><xs:sequence>
    <xs:element name="IndvAllcnId" type="Max8Text"/>
    <xs:element name="AllcnId" type="xs:string"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="Security"><xs:sequence>
    <xs:element name="TckrSymb" type="Max8Text"/>
  </xs:sequence></xs:complexType>
  <xs:simpleType name="Max8Text"><xs:restriction base="xs:string">
    <xs:minLength value="1"/><xs:maxLength value="8"/>
  </xs:restriction></xs:simpleType>
</xs:schema>"""


def leaves(data):
    """Every value with its path and attributes, in order, by a parser that is not ours."""

    def walk(node, path):
        if not len(node):
            yield (*path, node.tag), (node.text or "").strip(), node.attrib
        for child in node:
            yield from walk(child, (*path, node.tag))

    return list(walk(ElementTree.fromstring(data), ()))


def rewritten(data, pack=PACK):
    message = parse(data).message
    return write(message.type, message.header, message.body.fields, pack)


def refusal(values, pack=PACK):
    with pytest.raises(Refused) as caught:
        write("bvmf.016.01", HEADER, values, pack)
    return caught.value.problems


def test_there_is_a_sample_of_every_type():
    assert len(EVERY_FIELD) == 49


@pytest.mark.parametrize("path", EVERY_FIELD, ids=lambda path: path.stem)
def test_every_field_is_valid_and_survives_read_write_read(path):
    original = path.read_bytes()
    assert problems(original) == []
    written = rewritten(original)
    assert parse(written).message == parse(original).message
    assert leaves(written) == leaves(original)


def test_values_in_any_order_come_out_in_the_schemas_with_its_fixed_values():
    assert leaves(write("bvmf.016.01", HEADER, VALUES, PACK)) == leaves(ANSWER.encode())


def test_the_header_of_the_message_answered_is_carried():
    related = Header("BV1", "bvmf.019.02", NOW, "BVMF", "3-120")
    header = Header(HEADER.id, None, NOW, "3-120", "BVMF", related)
    assert parse(write("bvmf.016.01", header, VALUES, PACK)).message.header.related == related


def test_markup_in_a_value_stays_a_value():
    written = write("bvmf.016.01", HEADER, VALUES | {"SctyId/TckrSymb": "<Ç&]]>"}, PACK)
    assert "<Ç&]]>" in [text for _, text, _ in leaves(written)]


def test_a_draft_that_fails_is_refused_with_every_problem():
    found = refusal(VALUES | {"TradLegDtls/Sd": "V", "TradLegDtls/TradId": None})
    assert {each.path for each in found} == {"TradLegDtls/Sd", "TradLegDtls/TradId"}


@pytest.mark.parametrize(
    ("extra", "key"),
    [
        ({"SctyId/Ticker": "VALE3"}, "wire.unknown_tag"),
        ({"SctyId/TckrSymb": "VALE\x003"}, "wire.control_character"),
        ({"Refs/AllcnId": "another"}, "wire.too_many"),
    ],
)
def test_no_value_is_dropped_or_overwritten_in_silence(extra, key):
    assert [each.what.key for each in refusal(VALUES | extra)] == [key]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Decimal("1E+3"), "1000"),
        (Decimal("1E-8"), "0.00000001"),
        (True, "true"),
        (datetime.fromisoformat("2026-12-22T22:00:00-03:00"), "2026-12-23T01:00:00Z"),
        (datetime.fromisoformat("2026-12-22T10:00:00"), "2026-12-22T13:00:00Z"),
    ],
)
def test_values_are_spelt_as_the_wire_wants(value, text):
    assert to_text(value) == text


def test_a_message_id_is_the_participant_the_day_in_brasilia_and_19_fresh_digits():
    ids = {message_id("3-120", datetime(2026, 12, 23, 1, tzinfo=UTC)) for _ in range(1000)}
    assert len(ids) == 1000
    assert all(re.fullmatch(r"0000012020261222[0-9]{19}", each) for each in ids)


def pack_with(folder, name, text):
    (folder / "as delivered").mkdir()
    (folder / "as delivered" / name).write_text(text, "utf-8")
    return SchemaPack(folder)


def ours(type_id):
    return (ROOT / "schemas" / "xsd" / f"{type_id}.xsd").read_text("utf-8")


def test_an_official_schema_changes_the_root_the_order_and_the_limits(tmp_path):
    pack = pack_with(tmp_path, "BVMF.016.01.XSD", CONSTRUCTED_OFFICIAL)
    values = {"SctyId/TckrSymb": "VALE3", "Refs/AllcnId": "T-1", "Refs/IndvAllcnId": "R1"}
    body = [
        "/".join(tag.partition("}")[2] for tag in path[2:])
        for path, _, _ in leaves(write("bvmf.016.01", HEADER, values, pack))
        if path[1] == "{urn:bvmf.016.01.xsd}Document"
    ]
    assert body == [
        "GvUpRspn/Refs/IndvAllcnId",
        "GvUpRspn/Refs/AllcnId",
        "GvUpRspn/SctyId/TckrSymb",
    ]
    [(_, _, said)] = in_portuguese(refusal(values | {"SctyId/TckrSymb": "123456789"}, pack))
    assert said.startswith("Código de negociação (TckrSymb)")
    assert said.endswith("texto de 1 a 8 caracteres.")


def test_an_official_supplement_may_have_another_namespace(tmp_path):
    official = ours("SUPL.012.02").replace("urn:SUPL.012.02.xsd", "urn:supl.bvmf.012")
    pack = pack_with(tmp_path, "SUPL.012.02.xsd", official)
    trade = (SAMPLES / "morning" / "01-trade.xml").read_bytes()
    assert problems(trade, pack) == []
    assert b'<Document xmlns="urn:supl.bvmf.012">' in rewritten(trade, pack)


def test_an_official_header_is_used_without_an_official_envelope(tmp_path):
    official = ours("head.001.001.01")
    first, second = (re.search(f'<[^<]*"{t}".*?>', official)[0] for t in ("BizMsgIdr", "MsgDefIdr"))
    official = swap(swap(official, first, ""), second, second + first)
    pack = pack_with(tmp_path, "head.001.001.01.xsd", official)
    written = rewritten(ANSWER.encode(), pack)
    assert written.index(b"<MsgDefIdr>") < written.index(b"<BizMsgIdr>")
    assert [each.path for each in problems(ANSWER, pack)] == ["AppHdr/MsgDefIdr"]


@pytest.mark.parametrize(
    "text",
    [
        "not XML",
        "<html/>",
        swap(CONSTRUCTED_OFFICIAL, 'element name="Document"', 'element name="Doc"'),
        swap(CONSTRUCTED_OFFICIAL, '<xs:element name="GvUpRspn" type="Response"/>', ""),
    ],
    ids=["garbage", "no schema", "no Document", "no root"],
)
def test_an_unusable_official_schema_is_named(tmp_path, text):
    with pytest.raises(Trouble, match=r"bvmf\.016\.01\.xsd"):
        write("bvmf.016.01", HEADER, VALUES, pack_with(tmp_path, "bvmf.016.01.xsd", text))
