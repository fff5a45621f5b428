"""The 018: its rules by number, its dates, its batches, and how each request ends."""

from datetime import date, datetime

import pytest

from tests.business.bench import refusal
from workstation.phrases import BRASILIA
from workstation.service import Outcome, Refused, Step

MANY = [str(number) for number in range(8940, 9060)]


def test_each_rule_of_018_refuses_and_queues_nothing(floor):
    ask = floor.reports.ask
    for report in (1, 2, 3):
        assert refusal(ask, report, None, MANY, account_types="1") == ["r2_account_type"]
    for report in (3, 4):
        assert refusal(ask, report, None, MANY, give_up_status="4") == ["r3_give_up_status"]
    for report in (0, 5):
        assert refusal(ask, report, None, MANY) == ["r4_report_type"]
    for report in (1, 2):
        assert refusal(ask, report, None, MANY, as_custodian=True) == ["custodian_report"]
    assert refusal(ask, 1, None, MANY, give_up_status="1") == ["reports.bad_status"]
    assert refusal(ask, 4, date(2026, 12, 21), MANY, request_source="1") == [
        "reports.source_intraday"
    ]
    assert refusal(ask, 4) == ["reports.no_accounts"]
    assert refusal(ask, 4, None, [*MANY, "11x"]) == ["bad_account"]
    with pytest.raises(Refused, match="Mkt"):
        ask(4, None, MANY, market="vista")
    assert floor.desk.sends.count() == 0


def test_r1_a_message_has_one_type_and_carries_every_filter(floor):
    common = {"segments": "1, 2", "market": "10", "trade_id": "77", "payment_type": "0"}
    (send,) = floor.reports.ask(
        4,
        None,
        "115",
        automated_session=False,
        account_types=["1", "2"],
        request_source="3",
        **common,
    ).sends
    assert {
        path: floor.body(send).texts(path)
        for path in ("RptTpInf/RptTp", "FinInstrmAttrbts/Sgmt", "FinInstrmAttrbts/Mkt")
    } == {
        "RptTpInf/RptTp": ["4"],
        "FinInstrmAttrbts/Sgmt": ["1", "2"],
        "FinInstrmAttrbts/Mkt": ["10"],
    }
    fields = floor.body(send).fields
    assert fields["TradDtls"] == {"TradId": "77", "AutomtdSsnInd": "false", "PmtTp": "0"}
    assert fields["AllcnInf"] == {"SctyAcctTp": ["1", "2"], "ReqSrc": "3"}
    (send,) = floor.reports.ask(2, None, "115", give_up_status="4").sends
    assert floor.body(send).get("GvUpSts/StsCd") == "4"


def test_dates_go_by_b3s_calendar_and_the_firms_own_days(floor):
    floor.now = datetime(2026, 12, 28, 10, tzinfo=BRASILIA)  # 24 and 25 December are closed.
    assert [day.day for day in floor.reports.days(4)] == [23, 28, 29]
    assert floor.reports.ask(1, date(2026, 12, 23), "115").sends
    for report, day in (4, 22), (4, 24), (4, 26), (4, 30), (3, 23), (3, 29):
        assert refusal(floor.reports.ask, report, date(2026, 12, day), "1") == ["reports.wrong_day"]
    floor.desk.configure({"calendar.closed": [date(2026, 12, 23)]})
    assert floor.reports.ask(4, date(2026, 12, 22), "115").sends


def test_a_batch_is_followed_until_its_last_file_and_rings_meanwhile(floor):
    floor.b3.capture(account="9000")
    floor.talk()
    sends = floor.reports.ask(4, None, "\r\n".join([*MANY, "9000"])).sends
    named = [floor.body(each).texts("PtyInf/AcctId/Prtry/Id") for each in sends]
    assert named == [MANY[:50], MANY[50:100], MANY[100:]]
    assert floor.reports.batches()[0].state == "queued"
    first, second, third = floor.post()
    floor.receive(third, second, third)
    (batch,) = floor.reports.batches()
    assert [each.state for each in batch.requests] == ["waiting", "received", "empty"]
    assert (batch.state, batch.answered) == ("waiting", 2)
    assert [floor.step(each) for each in sends] == [Step.SENT, Step.ANSWERED, Step.ANSWERED]
    assert batch.requests[1].file.scope.accounts == tuple(MANY[50:100])
    floor.wait(6)
    assert "unanswered" in floor.alarms()
    floor.receive(first)
    assert "unanswered" not in floor.alarms()
    assert (floor.reports.batches()[0].state, len(floor.reports.files())) == ("received", 3)


def test_by_default_it_asks_for_the_accounts_of_the_book_and_of_the_day(floor, tmp_path):
    book = tmp_path / "book.csv"
    book.write_text("Conta;Custodiante;Conta de custódia\n115;;\n201;1-120;901\n202;1-500;77\n")
    floor.desk.accounts.import_book(book)
    floor.b3.capture(account="9000")
    floor.b3.direct_custody()
    floor.talk()
    assert floor.fetch(4).request.scope.accounts == ("115", "201", "202", "9000")
    scope = floor.fetch(4, as_custodian=True).request.scope
    assert (scope.party, scope.accounts) == ("1-120", ("142", "901"))


@pytest.mark.parametrize("quotes", [True, False])
def test_an_empty_result_is_taken_in_all_three_forms(floor, quotes):
    floor.desk.configure({"codes.report_empty": ["SIM-EMPTY"]})
    for form in ("no_message", "parameters", "error"):
        floor.b3.change_rules(empty_report=form, files_quote_request=quotes)
        for report in (1, 2, 3, 4):
            asked = floor.fetch(report, None, "115")
            assert (asked.state, asked.file.scope.accounts) == ("empty", ("115",)), (form, report)
    assert floor.alarms() <= {"no_link", "unreconciled"}


def test_f50_and_f51_differ_only_by_the_setting_and_errors_cover_nothing(floor):
    nothing, bad = floor.fetch(3, None, "115"), floor.fetch(3, None, "9999")
    assert (nothing.state, bad.state) == ("error_or_empty", "error_or_empty")
    assert (nothing.file.scope, bad.file.scope) == (None, None)
    floor.desk.configure({"codes.report_empty": ["SIM-EMPTY"]})
    nothing, bad = floor.asked(nothing.request), floor.asked(bad.request)
    assert (nothing.state, bad.state) == ("empty", "error")
    assert floor.outcomes(nothing.request) == [Outcome.CONFIRMED]
    assert (floor.outcomes(bad.request), bad.errors[0][:8]) == ([Outcome.REFUSED], "SIM-ACCT")
    assert floor.fetch(4, None, "9999").state == "error"  # F53
    floor.b3.fail_next("business")
    refused = floor.fetch(4, None, "115")  # F59
    assert (refused.state, refused.file) == ("error", None)


def test_a_request_from_the_repair_form_is_followed_too(floor):
    floor.b3.capture(account="9000")
    repairs, wrong = floor.desk.repairs, floor.fetch(4, None, "9999")
    form = repairs.changed(repairs.of(wrong.seq), {"PtyInf/AcctId/Prtry/Id": "9000"})
    (send,) = repairs.send(form, "wrong account").sends
    (file,) = floor.post()
    floor.wait(6)
    assert "unanswered" in floor.alarms()
    floor.receive(file)
    assert (floor.step(send), floor.asked(send).file.scope.accounts) == (Step.ANSWERED, ("9000",))
