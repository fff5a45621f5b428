"""The catalogue's rules for the 013, 015, 018 and 148. The 016's are in `test_answers.py`."""

import re
from decimal import Decimal

import pytest

from tests.business.bench import refusal
from tests.business.constructed import (
    DIRECTION,
    GIVE_UP,
    SAMPLES,
    TRADE,
    direction,
    edited,
    give_up,
    status,
    trade,
)
from workstation.service import AllocationLeg, OffHour, validate
from workstation.wire.reader import parse

REQUEST = (SAMPLES / "every-field" / "bvmf.018.02.xml").read_bytes()


@pytest.fixture
def broken(tmp_path):
    """The rules that `validate` finds broken. Any fault against the schema is "schema"."""

    def check(data):
        (tmp_path / "message.xml").write_bytes(data)
        (checked,) = validate([tmp_path / "message.xml"])
        keys = (problem.what.key.partition(".") for problem in checked.problems)
        return {name if file == "rules" else "schema" for file, _, name in keys}

    return check


def repeated(data, tag, times):
    return re.sub(f"<{tag}>.*?</{tag}>".encode(), lambda m: m[0] * times, data, count=1, flags=re.S)


def test_013_r1_the_trade_must_be_captured_and_ours(bench):
    assert refusal(bench.queue, {"101": 1}) == ["unknown_allocation"]
    bench.receive(give_up())
    assert refusal(bench.queue, {"101": 1}, GIVE_UP) == ["not_movable"]


def test_013_is_incremental_and_quotes_the_id_and_account_of_the_last_014(bench):
    bench.receive(trade())
    bench.receive(status("B", 1, bench.allocate({"8000": 600}).legs[0].id, TRADE))
    paths = "Ref/AllcnId", "Allcn/OrgnAcct/Prtry/Id", "Allcn/DstnAcct/Prtry/Id", "Allcn/Qty/Unit"
    onward, rest = bench.allocate({"8001": 250}, "B"), bench.allocate({"101": 400})
    assert [bench.body(onward).get(path) for path in paths] == ["B", "8000", "8001", "250"]
    assert [bench.body(rest).get(path) for path in paths] == [TRADE, "9000", "101", "400"]


def test_013_custody_goes_whole_on_each_leg(bench):
    bench.receive(trade())
    allocate, one = bench.desk.allocations.allocate, Decimal(1)
    assert refusal(allocate, TRADE, [AllocationLeg("1", one, "500")]) == ["custody_account_needed"]
    assert refusal(allocate, TRADE, [AllocationLeg("1", one, None, "7")]) == ["custodian_needed"]
    legs = [AllocationLeg("1", one, "500", "7", "21016"), AllocationLeg("2", one)]
    paths = "CtdnIdAndAcct/PtyId/PrtryId/Id", "CtdnIdAndAcct/AcctId/Prtry/Id", "SubAcct"
    written = bench.body(allocate(TRADE, legs).sends[0]).blocks("Allcn")
    assert [[leg.get(p) for p in paths] for leg in written] == [["1-500", "7", "21016"], [None] * 3]


def test_013_a_file_is_checked_for_legs_size_ids_ticker_and_reason(bench, broken):
    bench.receive(trade())
    data = bench.bytes_of(bench.queue({"101": 1}, off_hour=OffHour(reason="3")))
    assert broken(data) == set()
    assert broken(repeated(data, "Allcn", 0)) == {"schema"}
    assert broken(repeated(data, "Allcn", 2)) == {"leg_id_twice"}
    assert "schema" in broken(repeated(data, "Allcn", 61))
    assert broken(data.replace(b"<Allcn>", b" " * 32_000 + b"<Allcn>")) == {"message_too_large"}
    assert broken(edited(data, Unit=0)) == {"quantity_not_positive"}
    assert broken(edited(data, TckrSymb=None)) == {"schema"}
    assert "reason_needed" in broken(edited(data, OffHrsRsn=None))


@pytest.mark.parametrize(("code", "outcome", "free"), [(6, "pending", 600), (15, "refused", 1000)])
def test_015_r1_a_removal_may_wait_for_risk_or_be_refused_by_it(bench, code, outcome, free):
    bench.receive(trade())
    bench.receive(status("B", 1, bench.allocate({"101": 1000}).legs[0].id, TRADE))
    (removal,) = bench.desk.allocations.deallocate("B", Decimal(400)).sends
    bench.send()
    bench.receive(status("B", code, removal.legs[0].id, time="10:31"))
    assert (bench.outcomes(removal), bench.position("B").free) == ([outcome], free)


def test_015_names_one_allocation_its_account_and_no_more_than_it_holds(bench, broken):
    bench.receive(trade())
    remove = bench.desk.allocations.deallocate
    assert refusal(remove, TRADE, Decimal(1001)) == ["beyond_free"]
    (removal,) = remove(TRADE, Decimal(400)).sends
    paths = "Refs/AllcnId", "Refs/IndvAllcnId", "AcctId/Prtry/Id", "Qty/Unit", "OffHrsInf"
    told = [bench.body(removal).get(path) for path in paths]
    assert told == [TRADE, removal.legs[0].id, "9000", "400", None]
    assert broken(edited(bench.bytes_of(removal), Unit=0)) == {"quantity_not_positive"}


def request(kind, *filters, **values):
    dropped = dict.fromkeys({"SctyAcctTp", "GvUpSts"} - set(filters))
    return edited(REQUEST, RptTp=kind, **dropped, **values)


def test_018_r1_one_report_type_a_message(broken):
    assert broken(repeated(request(1), "RptTp", 2)) == {"schema"}
    assert broken(repeated(request(1), "RptTpInf", 2)) == {"schema"}


def test_018_r2_the_account_type_filter_is_for_type_4(broken):
    found = [broken(request(kind, "SctyAcctTp")) for kind in (1, 2, 3, 4)]
    assert found == [{"r2_account_type"}] * 3 + [set()]


def test_018_r3_the_give_up_status_filter_is_for_types_1_and_2(broken):
    found = [broken(request(kind, "GvUpSts")) for kind in (1, 2, 3, 4)]
    assert found == [set()] * 2 + [{"r3_give_up_status"}] * 2


def test_018_r4_the_types_are_1_to_4(broken):
    assert [broken(request(kind)) for kind in (0, 5)] == [{"r4_report_type"}] * 2


def test_018_names_1_to_50_accounts(broken):
    found = [broken(repeated(request(4), "AcctId", count)) for count in (0, 50, 51)]
    assert found == [{"schema"}, set(), {"schema"}]


@pytest.mark.parametrize(
    ("kind", "day", "asked", "fits"),
    [(3, 22, 22, True), (3, 21, 22, False), (4, 23, 28, True), (4, 18, 22, False)],
)
def test_018_the_trade_date_lies_in_the_files_range(broken, kind, day, asked, fits):
    data = request(kind, Dt=f"2026-12-{day}", CreDt=f"2026-12-{asked}T13:00:00Z")
    assert broken(edited(data, ReqSrc=None)) == (set() if fits else {"report_date"})


def test_018_a_custodian_asks_only_for_types_3_and_4(broken):
    found = [broken(request(kind).replace(b"3-120", b"1-120")) for kind in (1, 2, 3, 4)]
    assert found == [{"custodian_report"}] * 2 + [set()] * 2


@pytest.mark.parametrize(("approve", "code"), [(True, "AFFI"), (False, "NAFI")])
def test_148_repeats_its_147_and_adds_only_the_answer(bench, approve, code):
    bench.receive(direction())
    asked, sent = parse(direction()).message.body, bench.answer(DIRECTION, approve)
    paths = ["CtdnInf/AcctId/Prtry/Id", "TradInf/TradDt", "TradInf/TradId", "TradInf/SdLndrBrrwr"]
    paths += ["FinInstrmId/OthrId/Id", "AllcnInf/AllcnId"]
    body = bench.body(sent)
    assert [body.text(path) for path in paths] == [asked.text(path) for path in paths]
    assert body.get("CtdnInf/PtyId/PrtryId/Id") == "1-120"
    assert (body.get("FinInstrmInf/TckrSymb"), body.get("ApprvlSts/AffirmSts/Cd")) == (
        "ITUB4T",
        code,
    )
    assert not re.search(b"IndvAllcnId|Qty", bench.bytes_of(sent))
    assert refusal(bench.answer, DIRECTION, approve) == ["already_answered"]
