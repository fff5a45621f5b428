"""The 016: each row of the catalogue's table, and its rules R1 to R5."""

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    GIVE_UP,
    GIVEN_UP,
    OFF_HOUR,
    TRADE,
    at,
    cancellation_request,
    edited,
    give_up,
    morning,
    status,
    trade,
)
from workstation.service import OffHour, validate

CODES = OffHour(reason="2", delay_party="2")
FULL_BLOCK = [{"OffHrsInd": "true", "OffHrsDelyRspnsblty": "2", "OffHrsRsn": "2"}]


def told(bench, send):
    body = bench.body(send)
    return body.get("Sts/AffirmSts/Cd"), body.get("PtyInf/AcctId/Prtry/Id"), body.all("OffHrsInf")


def taken_up(bench, now):
    bench.receive(give_up(), status(GIVE_UP, 4, time="10:15"))
    bench.now = at(now)


@pytest.mark.parametrize("allocation_id", [GIVE_UP, OFF_HOUR])
@pytest.mark.parametrize(("approve", "code"), [(True, "AFFI"), (False, "NAFI")])
def test_row_1_a_pending_give_up_is_answered_with_no_account_or_block_7(
    bench, allocation_id, approve, code
):
    bench.receive(give_up(), morning(9))
    assert told(bench, bench.answer(allocation_id, approve)) == (code, None, [])


def test_row_2_an_approved_give_up_is_rejected_in_the_window_with_its_account(bench):
    taken_up(bench, "10:47:59")
    send = bench.answer(GIVE_UP, False)
    assert told(bench, send) == ("NAFI", "4410", [])
    assert bench.position(GIVE_UP).free == 0
    bench.receive(status(GIVE_UP, 5, time="10:48"))
    assert (bench.holdings(), bench.outcomes(send)) == ({}, ["confirmed"])


def test_row_3_after_the_window_it_asks_for_a_cancellation(bench):
    taken_up(bench, "10:48")
    send = bench.answer(GIVE_UP, False, CODES)
    assert told(bench, send) == ("NAFI", "4410", FULL_BLOCK)
    bench.receive(status(GIVE_UP, 8, send.legs[0].id, time="10:49"))
    assert bench.position(GIVE_UP).status == "cancellation_pending"
    assert (bench.pending(), bench.outcomes(send)) == ({}, ["pending"])


@pytest.mark.parametrize(("approve", "code"), [(True, "AFFI"), (False, "NAFI")])
def test_row_4_the_origin_answers_a_cancellation_with_the_flag_alone(bench, approve, code):
    bench.receive(cancellation_request())
    assert told(bench, bench.answer(GIVEN_UP, approve)) == (code, None, [{"OffHrsInd": "true"}])


def test_r1_an_approved_give_up_with_no_known_account_needs_one_typed(bench):
    notice = give_up().replace(b"<Id>4410</Id>", b"<Id></Id>")
    bench.receive(notice, status(GIVE_UP, 4))
    assert refusal(bench.answer, GIVE_UP, False) == ["lacks_account"]
    bench.desk.allocations.type_account(GIVE_UP, "4411")
    assert told(bench, bench.answer(GIVE_UP, False)) == ("NAFI", "4411", [])


def test_r2_nothing_is_answered_unless_it_is_pending(bench):
    bench.receive(trade(), give_up(), status(GIVE_UP, 5))
    assert refusal(bench.answer, "unheard of") == ["nothing_pending"]
    assert refusal(bench.answer, GIVE_UP) == ["settled_already"]
    assert refusal(bench.answer, GIVE_UP, False) == ["not_rejectable"]
    assert refusal(bench.answer, TRADE, False) == ["not_rejectable"]


def test_r3_an_approved_give_up_is_rejected_whole_or_not_at_all(bench):
    taken_up(bench, "10:20")
    send = bench.allocate({"115": 100}, GIVE_UP)
    assert refusal(bench.answer, GIVE_UP, False) == ["take_up_in_use"]
    bench.receive(status("B", 1, send.legs[0].id))
    assert refusal(bench.answer, GIVE_UP, False) == ["take_up_in_use"]


def test_r3_an_item_picked_while_pending_is_not_rejected_once_approved(bench):
    bench.receive(give_up())
    key = bench.pending()[GIVE_UP].key
    bench.receive(status(GIVE_UP, 4))
    assert refusal(bench.desk.approvals.reject, [key]) == ["settled_already"]


def test_r4_codes_given_with_an_answer_are_left_out_with_a_warning(bench):
    bench.receive(morning(9))
    queued = bench.desk.approvals.reject([OFF_HOUR], CODES)
    assert told(bench, queued.sends[0]) == ("NAFI", None, [])
    assert [each.what.key for each in queued.warnings] == ["rules.codes_left_out"]


@pytest.mark.parametrize("codes", [None, OffHour(reason="2"), OffHour(delay_party="2")])
def test_r5_a_request_for_cancellation_needs_both_codes(bench, codes):
    taken_up(bench, "10:48")
    assert refusal(bench.answer, GIVE_UP, False, codes) == ["late_rejection_needs_codes"]


@pytest.mark.parametrize(
    ("changes", "rules"),
    [
        ({}, []),
        ({"AcctId": None}, ["rules.r1_account"]),
        ({"OffHrsInd": "false"}, ["rules.r4_flag"]),
        ({"OffHrsRsn": None}, ["rules.r5_both"]),
        ({"Cd": "AFFI"}, ["rules.r5_forbidden"]),
    ],
)
def test_validating_a_file_names_the_rule_that_it_breaks(bench, tmp_path, changes, rules):
    taken_up(bench, "11:00")
    path = tmp_path / "answer.xml"
    path.write_bytes(edited(bench.bytes_of(bench.answer(GIVE_UP, False, CODES)), **changes))
    (checked,) = validate([path])
    assert [problem.what.key for problem in checked.problems] == rules


def test_several_answers_are_queued_together_or_not_at_all(bench):
    bench.receive(give_up())
    assert refusal(bench.desk.approvals.approve, [GIVE_UP, "unheard of"]) == ["nothing_pending"]
    bench.desk.approvals.approve([GIVE_UP], dry_run=True)
    assert bench.desk.sends.recent() == []
