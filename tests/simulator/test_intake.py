from pathlib import Path

import pytest

from tests.simulator.desk import leg, statuses
from workstation.simulator.codes import Error

SAMPLES = Path(__file__).parents[1] / "samples"


def code(message):
    return message.family, message.body.get("ErrDesc/RuleId") or message.body.get("Rsn/RjctgPtyRsn")


@pytest.mark.parametrize("data", [b"", b"\x00\xff", b"<PayloadBVMF>", b"<a/>"])
def test_garbage_gets_a_technical_error(desk, data):
    assert code(*desk.send(data)) == ("tsmt.016", "SIM-XML")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b">BUYI<", b">BUY<", ("tsmt.016", "SIM-SCHEMA")),
        (b">L1<", b"> <", ("tsmt.016", "SIM-SCHEMA")),
        (b"<Ref>", b"<Ref>" + b" " * 32768, ("tsmt.016", "SIM-SIZE")),
        (b"bvmf.013.01", b"bvmf.999.01", ("admi.002", "SIM-TYPE")),
        (b"3-120", b"3-308", ("admi.002", "SIM-SENDER")),
    ],
    ids=["schema", "blank", "size", "type", "sender"],
)
def test_a_faulty_message_is_refused_by_reference_and_changes_nothing(desk, old, new, expected):
    [error] = desk.send(desk.instruction(desk.given("capture"), leg(1)).replace(old, new))
    assert (code(error), error.header.related.id) == (expected, desk.last_id)
    assert desk.held() == [("9000", 1000)]


def test_a_header_that_cannot_be_quoted_still_gets_its_error(desk):
    data = desk.instruction(desk.given("capture"), leg(1)).replace(b">M1<", b">" + b"M" * 50 + b"<")
    assert code(*desk.send(data)) == ("tsmt.016", "SIM-SCHEMA")


@pytest.mark.parametrize(
    ("kind", "family"),
    [("status", "bvmf.014"), ("business", "admi.002"), ("technical", "tsmt.016")],
)
def test_a_forced_failure_refuses_one_message(desk, kind, family):
    trade = desk.given("capture")
    desk.b3.fail_next(kind)
    assert [each.family for each in desk.allocate(trade, leg(1000))] == [family]
    assert statuses(*desk.allocate(trade, leg(1000))) == ["1"]


def test_a_message_of_any_type_gets_one_answer(desk):
    for path in [*SAMPLES.glob("every-field/*.xml"), *SAMPLES.glob("answers/*.xml")]:
        assert len(desk.send(path.read_bytes())) == 1, path.name


def test_every_error_code_fits_a_status_advice():
    assert all(error.startswith("SIM") and len(error) <= 10 for error in Error)
