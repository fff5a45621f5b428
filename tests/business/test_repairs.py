"""Messages filled in by hand, and the same bytes sent again."""

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    DIRECTION,
    GIVE_UP,
    GIVEN_UP,
    SAMPLES,
    TRADE,
    business_error,
    cancellation_request,
    direction,
    give_up,
    status,
    trade,
)
from workstation.service import Outcome, PositionState, Refused, Step
from workstation.transport.protocol import Fate
from workstation.wire import form
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse
from workstation.wire.writer import write

TO_B3 = [
    "013.01",
    "015.01",
    "016.01",
    "018.02",
    "119.02",
    "122.01",
    "124.01",
    "126.01",
    "127.02",
    "148.01",
    "186.01",
]
HASH_REQUEST = {"PtyId/PrtryId/Id": "3-120", "TradDt/Dt": "2026-12-22"}


def repaired(bench, send, changes, reason="B3 refused the account"):
    repairs = bench.desk.repairs
    (again,) = repairs.send(repairs.changed(repairs.of(send.seq), changes), reason).sends
    return again


def refused_allocation(bench):
    bench.receive(trade())
    send = bench.allocate({"115": 600, "999": 300})
    good, bad = send.legs
    bench.receive(status("N1", 1, good.id, TRADE), status(TRADE, 2, bad.id, error="E7"))
    return send


def resent(bench, send):
    (copy,) = bench.desk.repairs.resend(send.message_id, "no answer").sends
    bench.send()
    return copy


@pytest.mark.parametrize("number", TO_B3)
def test_every_type_that_we_send_goes_through_its_form_unchanged(number):
    message = parse((SAMPLES / "every-field" / f"bvmf.{number}.xml").read_bytes()).message
    pack = SchemaPack()
    model = pack.model(message.type)
    values = form.flattened(model, message.body.fields)
    assert set(values) <= {line.path for line in form.lines(model, values)}
    written = write(message.type, message.header, form.nested(model, values)[0], pack)
    assert parse(written).message == message


def test_the_sendable_types_are_those_addressed_to_b3(bench):
    assert list(bench.desk.repairs.sendable()) == [f"bvmf.{number}" for number in TO_B3]
    assert refusal(bench.desk.repairs.blank, "bvmf.014") == ["repair.not_sendable"]


def test_a_repair_holds_only_the_refused_legs_under_new_ids_and_reserves_them(bench):
    original = refused_allocation(bench)
    again = repaired(bench, original, {"Allcn/DstnAcct/Prtry/Id": "116"})
    body = bench.body(again)
    assert (body.texts("Allcn/DstnAcct/Prtry/Id"), body.texts("Allcn/Qty/Unit")) == (
        ["116"],
        ["300"],
    )
    assert body.text("Allcn/IndvAllcnId") not in [leg.id for leg in original.legs]
    assert again.message_id != original.message_id
    assert (again.repairs, again.note) == (original.message_id, "B3 refused the account")
    assert bench.position().reserved == 300
    assert "refused" not in bench.alarms()
    bench.send()
    bench.receive(status("N2", 1, again.legs[0].id, TRADE))
    assert bench.holdings() == {(TRADE, "9000"): 100, ("N1", "115"): 600, ("N2", "116"): 300}


def test_a_refused_leg_is_repaired_once(bench):
    original = refused_allocation(bench)
    repaired(bench, original, {"Allcn/Qty/Unit": "100"})
    assert refusal(repaired, bench, original, {"Allcn/Qty/Unit": "100"}) == ["changed_meanwhile"]


def test_a_repair_is_held_to_the_free_quantity_and_needs_a_reason(bench):
    original = refused_allocation(bench)
    assert refusal(repaired, bench, original, {"Allcn/Qty/Unit": "401"}) == ["beyond_free"]
    assert refusal(repaired, bench, original, {}, " ") == ["note_needed"]
    assert bench.position().reserved == 0


def test_a_send_that_b3_may_yet_apply_is_not_repaired(bench):
    bench.receive(trade())
    original = bench.allocate({"115": 100})
    assert refusal(repaired, bench, original, {}) == ["repair.original_open"]


def test_a_problem_is_placed_on_its_line_even_after_a_blank_leg(bench):
    repairs = bench.desk.repairs
    first = repairs.of(refused_allocation(bench).seq)
    third = {
        f"Allcn[3]/{p}": v
        for p, v in [("OrgnAcct/Prtry/Id", "9000"), ("DstnAcct/Prtry/Id", "1"), ("Qty/Unit", "1,5")]
    }
    (problem,) = repairs.check(repairs.changed(first, third)).problems
    assert problem.field == "Allcn[3]/Qty/Unit"
    assert "Quantidade a alocar" in problem.text() and '"1,5"' in problem.text()


def test_a_trade_described_otherwise_than_b3_did_is_a_warning(bench):
    repairs = bench.desk.repairs
    changed = repairs.changed(
        repairs.of(refused_allocation(bench).seq), {"sctyid/tckrsymb": "PETR3"}
    )
    found = repairs.check(changed)
    assert found.problems == ()
    assert ["PETR3" in w.text() and "PETR4" in w.text() for w in found.warnings] == [True]
    assert len(bench.desk.sends.recent()) == 1


@pytest.mark.parametrize(
    ("asked", "allocation_id"),
    [(give_up, GIVE_UP), (cancellation_request, GIVEN_UP), (direction, DIRECTION)],
)
def test_a_repaired_answer_answers_the_reopened_item_once(bench, asked, allocation_id):
    bench.receive(asked())
    original = bench.answer(allocation_id)
    bench.receive(business_error(original.message_id))
    repaired(bench, original, {})
    assert bench.pending()[allocation_id].answered
    assert refusal(repaired, bench, original, {}) == ["already_answered"]


def test_016_r4_holds_for_a_repair(bench):
    bench.receive(give_up())
    original = bench.answer(GIVE_UP)
    bench.receive(business_error(original.message_id))
    assert refusal(repaired, bench, original, {"OffHrsInf/OffHrsInd": "true"}) == [
        "repair.r4_no_block"
    ]


def test_a_blank_message_of_another_type_is_checked_sent_and_tied_to_its_error(bench):
    repairs = bench.desk.repairs
    blank = repairs.blank("bvmf.186")
    assert {problem.field for problem in repairs.check(blank).problems} >= {"PtyId", "TradDt"}
    (send,) = repairs.send(repairs.changed(blank, HASH_REQUEST), "B3 asked for it").sends
    bench.send()
    assert bench.body(send).text("PtyId/PrtryId/Issr") == "40"
    assert (bench.step(send), bench.desk.overview().awaiting_b3) == (Step.SENT, 0)
    bench.receive(business_error(send.message_id))
    assert bench.outcomes(send) == [Outcome.REFUSED]


def test_an_unknown_path_is_refused(bench):
    blank = bench.desk.repairs.blank("bvmf.013")
    for path in ("Nothing", "Allcn[61]/Qty/Unit", "Allcn/Qty"):
        with pytest.raises(Refused, match="has no field"):
            bench.desk.repairs.changed(blank, {path: "1"})


def test_a_resend_is_the_same_bytes_and_reserves_nothing_more(bench):
    bench.receive(trade())
    original = bench.allocate({"115": 400})
    copy = resent(bench, original)
    assert bench.bytes_of(copy) == bench.bytes_of(original)
    assert (copy.resends, bench.position().reserved) == (original.message_id, 400)
    bench.receive(status("N1", 1, original.legs[0].id, TRADE))
    assert (bench.step(original), bench.step(copy)) == (Step.ANSWERED, Step.ANSWERED)


@pytest.mark.parametrize("error", ["admi.002", "014"])
def test_an_error_on_a_resend_leaves_the_outcome_unknown(bench, error):
    bench.receive(trade())
    original = bench.allocate({"115": 400})
    resent(bench, original)
    leg = original.legs[0].id
    bench.receive(status(TRADE, 2, leg) if error == "014" else business_error(original.message_id))
    assert (bench.step(original), bench.position().reserved) == (Step.UNKNOWN, 400)
    assert "outcome_unknown" in bench.alarms()
    bench.receive(status("N1", 1, leg, TRADE, time="10:25"))
    assert bench.holdings() == {(TRADE, "9000"): 600, ("N1", "115"): 400}
    assert bench.alarms() == set()


def test_when_b3_applies_both_the_books_follow_and_say_so(bench):
    bench.receive(trade())
    original = bench.allocate({"115": 400})
    resent(bench, original)
    leg = original.legs[0].id
    bench.receive(status("N1", 1, leg, TRADE), status("N2", 1, leg, TRADE, time="10:31"))
    assert bench.holdings() == {(TRADE, "9000"): 200, ("N1", "115"): 400, ("N2", "115"): 400}
    assert "applied_twice" in bench.alarms()


def test_two_confirmations_under_one_id_leave_the_position_unconfirmed(bench):
    bench.receive(trade())
    original = bench.allocate({"115": 400})
    resent(bench, original)
    leg = original.legs[0].id
    bench.receive(status("N1", 1, leg, TRADE), status("N1", 1, leg, TRADE, time="10:31"))
    assert bench.position().status is PositionState.UNCONFIRMED


def test_a_queued_resend_is_held_when_b3_answers_first(bench):
    bench.receive(trade())
    original = bench.queue({"115": 400})
    assert refusal(bench.desk.repairs.resend, original.message_id, "x") == ["repair.not_resendable"]
    bench.send(Fate.UNKNOWN)
    (copy,) = bench.desk.repairs.resend(original.message_id, "unknown outcome").sends
    assert refusal(bench.desk.repairs.resend, original.message_id, "x") == [
        "repair.already_resending"
    ]
    bench.receive(status("N1", 1, original.legs[0].id, TRADE))
    assert bench.step(copy) is Step.HELD
    assert refusal(bench.desk.sends.release, copy.message_id) == ["still_overtaken"]
    assert refusal(bench.desk.repairs.resend, original.message_id, "x") == ["repair.not_resendable"]
