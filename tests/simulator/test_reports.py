"""The simulator's files, read as a bare desk would. Expected values come from the catalogue."""

import hashlib
from base64 import b64encode
from datetime import timedelta

import pytest
from lxml import etree

from tests.simulator.desk import JUSTIFIED, PACK, REASON, START, Desk, leg, new_id
from workstation.wire.documents import DocumentReader
from workstation.wire.validation import schema_problems

ACCOUNTS = ["9000", "115", "116", "6001", "7001", "4410", "8000", "8001"]
ROWS = {
    "4": ("TradDtls/TradInf/Allcn", "AllcnId", "PtyInf/AcctId/Prtry/Id"),
    "1": ("GvUpDtls/GvUp/TradAndGvUpDtls/GvUpInf", "Allcn/AllcnId", "GvUpAcctId/Prtry/Id"),
    "2": (
        "TakeUpDtls/TakeUp/TradAndTakeUpDtls/TakeUpInf",
        "Allcn/AllcnId",
        "TakeUpAcctId/Prtry/Id",
    ),
}
KINDS = {"allocations": "4", "sent": "1", "received": "2"}


class File:
    def __init__(self, data):
        root = etree.fromstring(data)
        PACK.validator("bvmf.052.01").assertValid(root)
        self.type, self.time = root.findtext(".//{*}BizGrpTp"), root.findtext(".//{*}CreDtAndTm")
        reader = DocumentReader(iter([data]))
        parsed = [piece.parsed for piece in reader.pieces() if piece.parsed]
        assert (reader.is_file, reader.fault) == (True, None)
        assert [schema_problems(each, PACK) for each in parsed] == [[]] * len(parsed)
        self.messages = [each.message for each in parsed]
        self.families = [each.family for each in self.messages]

    def texts(self, path):
        return [text for each in self.messages for text in each.body.texts(path)]

    def blocks(self, path):
        return [block for each in self.messages for block in each.body.blocks(path)]


def ask(desk, kind, accounts=ACCOUNTS, sender="3-120", days=0, filters=None):
    values = {
        "RptTpInf/RptTp": kind,
        "PtyInf": {"PtyId/PrtryId/Id": sender, "AcctId": [{"Prtry/Id": a} for a in accounts]},
        "TradDt/Dt": START.date() + timedelta(days),
    }
    desk.b3.receive(desk.message("bvmf.018.02", values | (filters or {}), sender))


def report(desk, kind, **terms):
    ask(desk, kind, **terms)
    (data,) = desk.b3.take_outgoing()
    return File(data)


def hashes(desk, days=0, segment=None):
    values = {"PtyId/PrtryId/Id": "3-120", "TradDt/Dt": START.date() + timedelta(days)}
    desk.b3.receive(desk.message("bvmf.186.01", values | {"FinInstrmAttrbts/Sgmt": segment}))
    return File(*desk.b3.take_outgoing())


def rows(desk, kind, **terms):
    """Id to account, quantity, status and custody account."""
    block, allocation, account = ROWS[kind]
    paths = (account, "Qty/Unit", "AllcnSts/StsCd", "CtdnInf/AcctId/Prtry/Id")
    return {
        row.text(allocation): tuple(row.get(path) for path in paths)
        for row in report(desk, kind, **terms).blocks(block)
    }


def statuses_by_file(desk, allocation):
    return tuple(rows(desk, kind).get(allocation, [None] * 3)[2] for kind in "412")


@pytest.fixture
def busy():
    """A trade split three ways and off-hour, and a give-up approved in each direction."""
    desk = Desk()
    trade = desk.given("capture")
    desk.allocate(trade, leg(300), leg(200, "116", custodian="1-120"))
    for late in (leg(50, off_hour=REASON), leg(100, "7001", off_hour=JUSTIFIED)):
        desk.decided(new_id(*desk.allocate(trade, late)), True)
    desk.answer(desk.given("give_up_to_us"), "AFFI")
    return desk


def test_each_state_shows_in_the_files_as_the_catalogue_tabulates():
    desk = Desk()
    ours = desk.given("capture", account="7001")
    assert statuses_by_file(desk, ours) == (None, "3", None)
    desk.decided(ours, True)
    assert statuses_by_file(desk, ours) == (None, "4", None)
    for answer, shown in (("NAFI", (None, "10", None)), ("AFFI", ("1", "9", None))):
        desk.b3.ask_cancellation(ours)
        desk.read()
        assert statuses_by_file(desk, ours) == (None, "8", None)
        desk.answer(ours, answer, off_hour={"OffHrsInd": True})
        assert statuses_by_file(desk, ours) == shown

    theirs = desk.given("give_up_to_us")
    assert statuses_by_file(desk, theirs) == (None, None, "3")
    desk.answer(theirs, "AFFI")
    assert statuses_by_file(desk, theirs) == ("1", None, "4")
    desk.answer(theirs, "NAFI", "4410")
    assert statuses_by_file(desk, theirs) == (None, None, "5")

    late = new_id(*desk.allocate(desk.given("capture"), leg(400, off_hour=REASON)))
    assert rows(desk, "4")[late] == ("115", "400", "7", None)
    desk.decided(late, False)
    assert rows(desk, "4")[late] == ("115", "400", "12", None)


def test_a_give_up_keeps_its_quantity_when_allocated_and_loses_what_is_cancelled():
    desk = Desk()
    theirs = desk.given("give_up_to_us", quantity=500)
    desk.answer(theirs, "AFFI")
    desk.allocate(theirs, leg(500, origin="4410"))
    assert rows(desk, "2")[theirs][1] == "500"
    desk.given("cancel_trade", allocation_id=theirs, quantity=200)
    assert rows(desk, "2")[theirs][1] == "300"


def test_accounts_and_filters_narrow_a_report(busy):
    def quantities(kind="4", **terms):
        return sorted(int(row[1]) for row in rows(busy, kind, **terms).values())

    assert quantities() == [50, 200, 300, 350, 500]
    assert quantities(accounts=["115"]) == [50, 300]
    assert quantities(accounts=["142"], sender="1-120") == [200]
    assert quantities(filters={"AllcnInf/SctyAcctTp": 7}) == [350]
    assert quantities(filters={"AllcnInf/ReqSrc": 2}) == [50, 200, 300]
    assert quantities(filters={"TradDtls/TradId": busy.trade["TradLegDtls/TradId"]}) == [500]
    assert quantities("1", filters={"GvUpSts/StsCd": 4}) == [100]
    assert quantities("1", filters={"GvUpSts/StsCd": 3}) == []
    assert quantities(filters={"FinInstrmAttrbts/Mkt": 70}) == quantities(days=-1) == []


def test_every_kind_of_trade_is_reported_in_as_many_messages_as_it_takes():
    desk = Desk(rows_per_message=2, files_quote_request=False)
    for account in ("9000", "7001"):
        desk.b3.capture(lending=True, account=account)
        desk.b3.etf_operation(trades=2, account=account)
    desk.b3.capture(with_account=False)
    desk.b3.etf_given_up_to_us(trades=2)
    desk.b3.give_up_to_us(lending=True)
    desk.read()
    captured = report(desk, "3")
    assert sorted(captured.families) == ["bvmf.012", *["bvmf.145"] * 2, *["bvmf.170"] * 2]
    assert report(desk, "3", accounts=["142"], sender="1-120").families == ["bvmf.012"]
    for kind, count in (("4", 4), ("1", 3), ("2", 3)):
        file = report(desk, kind)
        assert (len(file.messages), len(file.blocks(ROWS[kind][0]))) == (2, count)
        assert [each.header.related for each in file.messages] == [None, None]


def test_each_fault_comes_in_the_file_that_was_asked_for_or_alone():
    desk = Desk()
    for kind, terms, file_type, code in [
        ("3", {"days": -1}, "BVBG.012.02", "SIM-DATE"),
        ("3", {}, "BVBG.012.02", "SIM-EMPTY"),
        ("4", {"days": -4}, "BVBG.013.02", "SIM-DATE"),
        ("4", {"filters": {"GvUpSts/StsCd": 3}}, "BVBG.013.02", "SIM-FILTER"),
        ("4", {"days": -1, "filters": {"AllcnInf/ReqSrc": 2}}, "BVBG.013.02", "SIM-FILTER"),
        ("1", {"filters": {"AllcnInf/SctyAcctTp": 1}}, "BVBG.014.03", "SIM-FILTER"),
        ("2", {"accounts": ["9999"]}, "BVBG.015.03", "SIM-ACCT"),
    ]:
        file = report(desk, kind, **terms)
        assert (file.type, file.texts("Rsn/RjctgPtyRsn")) == (file_type, [code])
        assert file.texts("RltdRef/Ref") == [file.messages[0].header.related.id] == [desk.last_id]
    assert hashes(desk, days=-4).texts("Rsn/RjctgPtyRsn") == ["SIM-DATE"]
    for kind, sender in (("9", "3-120"), ("1", "1-120")):
        ask(desk, kind, sender=sender)
        assert [each.body.text("Rsn/RjctgPtyRsn") for each in desk.read()] == ["SIM-REPORT"]


@pytest.mark.parametrize(
    ("form", "captured", "allocated", "hashed"),
    [
        ("as_in_flows", ["admi.002"], ["bvmf.020"], []),
        ("no_message", [], [], []),
        ("parameters", [], ["bvmf.020"], ["bvmf.187"]),
        ("error", ["admi.002"], ["admi.002"], ["admi.002"]),
    ],
)
def test_an_empty_result_takes_each_form(form, captured, allocated, hashed):
    desk = Desk(empty_report=form)
    files = report(desk, "3"), report(desk, "4"), hashes(desk)
    assert [file.families for file in files] == [captured, allocated, hashed]


def test_a_delayed_file_says_what_was_true_at_its_own_time():
    desk = Desk(file_delay=timedelta(minutes=5))
    trade = desk.given("capture")
    ask(desk, "4")
    assert [each.family for each in desk.allocate(trade, leg(300))] == ["bvmf.014"]
    desk.b3.hold_files()
    assert desk.after(minutes=5) == []
    desk.b3.release_files()
    file = File(*desk.b3.take_outgoing())
    assert (file.time, file.texts(f"{ROWS['4'][0]}/Qty/Unit")) == ("2026-12-22T10:00:00", ["1000"])


def test_the_day_ends_with_the_off_hour_report_and_the_custodians_allocations(busy):
    planted = busy.b3.plant("off_hour")
    busy.b3.end_of_day()
    late, directed = map(File, busy.b3.take_outgoing())
    paths = ("Qty", "OffHrsInf/OffHrsRsn", "OffHrsInf/OffHrsDelyRspnsblty")
    assert late.type == "BVBG.045.02"
    assert [[row.get(p) for p in paths] for row in late.blocks("TradLegDtls/Allcn")] == [
        ["50", "3", None],
        ["100", planted.b3s, "2"],
    ]
    assert planted.ours == "3" != planted.b3s
    (row,) = directed.blocks(ROWS["4"][0])
    assert (directed.type, directed.messages[0].header.addressee) == ("BVBG.013.02", "1-120")
    assert [row.get(p) for p in ("Qty/Unit", "AllcnSts/StsCd", "ReqSrcInf/ReqSrc")] == [
        "200",
        None,
        None,
    ]


@pytest.mark.parametrize(
    ("rules", "spell"),
    [
        ({}, lambda records: hashlib.sha256("".join(records).encode()).hexdigest()),
        (
            {"hash_algorithm": "md5", "hash_spelling": "base64", "hash_separator": "\n"},
            lambda records: b64encode(hashlib.md5("\n".join(records).encode()).digest()).decode(),
        ),
    ],
)
def test_a_hash_is_of_records_written_as_in_the_catalogues_example(rules, spell):
    desk = Desk(**rules)
    directed = leg(600, custodian="1-1511") | {"SubAcct": "21016"}
    (advice,) = desk.allocate(desk.given("capture"), directed, leg(400))
    first, second = advice.body.texts("AllcnDtls/AllcnId")
    records = [
        f"[{first}|1|200000008402|BVMF|8|1511|142|21016|600]",
        f"[{second}|1|200000008402|BVMF|8||||400]",
    ]
    file = hashes(desk, segment=1)
    assert file.texts("TradInf/Allcn/AcctId/Prtry/Id") == ["115"]
    assert file.texts("TradInf/Allcn/HASHCd64") == [spell(records)]
    assert hashes(desk, segment=5).messages == []


@pytest.mark.parametrize("among", KINDS)
@pytest.mark.parametrize(
    ("kind", "field"),
    [("only_ours", None), ("only_b3", None), ("account", 0), ("quantity", 1), ("status", 2)],
)
def test_a_planted_break_changes_one_row_of_one_file_in_silence(busy, among, kind, field):
    before = {name: rows(busy, number) for name, number in KINDS.items()}
    planted = busy.b3.plant(kind, among)
    assert busy.read() == []
    after = {name: rows(busy, number) for name, number in KINDS.items()}
    was, now = (each[among].pop(planted.allocation_id, None) for each in (before, after))
    assert before == after
    if field is None:
        assert (was is None, now is None) == (kind == "only_b3", kind == "only_ours")
    else:
        assert [(a, b) for a, b in zip(was, now, strict=True) if a != b] == [
            (planted.ours, planted.b3s)
        ]
        assert was[field] == planted.ours


def test_custody_and_a_missed_trade_are_planted_and_the_impossible_is_refused(busy):
    planted = [busy.b3.plant("custody").allocation_id for _ in range(2)]
    assert [rows(busy, "4")[each][3] for each in planted] == ["1421", "77"]
    missed = busy.b3.plant("missed_trade")
    assert busy.read() == []
    ids = [m.supplement.text("AllcnInf/Allcn/AllcnId") for m in report(busy, "3").messages]
    assert (len(ids), ids[-1]) == (2, missed.allocation_id)
    with pytest.raises(ValueError, match="cannot show"):
        busy.b3.plant("custody", "sent")
    with pytest.raises(ValueError, match="nothing among"):
        Desk().b3.plant("quantity")
