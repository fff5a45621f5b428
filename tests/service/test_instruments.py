"""The instrument master, on constructed files."""

import io
import random
import zipfile
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from tests.service.support import OTHER_GIVE_UP, TRADE, approve, legs, query, sample, take
from workstation.business.instruments.instrument import read_version
from workstation.service import Desk, Query, Share
from workstation.service import instrument_intake as intake
from workstation.service.instruments import Change
from workstation.simulator import master
from workstation.simulator.master import INDICATORS, INSTRUMENTS, Entry, share
from workstation.wire import master_file
from workstation.wire.documents import DocumentReader
from workstation.wire.reader import Scope, parse

MONDAY = datetime(2026, 12, 21, 3, 20, tzinfo=UTC)
TUESDAY = MONDAY + timedelta(days=1)
KINDS = """EqtyInf OptnOnEqtsInf ExrcEqtsInf EqtyFwdInf FutrCtrctsInf OptnOnSpotAndFutrsInf
    DrvsOptnExrcInf StrtgyInf SpotGoldInf FwdGoldInf OTCInf PureGoldInf CshInf NtlBdInf IntlBdInf
    FICInf BTCInf FxdIncmInf ADRInf FxdIncmNonTrdblInf EcncIndsInf"""


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(master_file, "BLOCK_BYTES", 5000)


def file(created, *listed):
    listed = [share(each) if isinstance(each, str) else each for each in listed]
    return master.whole(INSTRUMENTS, listed, created)


def imported(desk, data, progress=None, **options):
    path = desk.home / f"given-{len(data)}"
    path.write_bytes(data)
    return desk.inbox.import_file(path, progress, **options)


def tickers(desk, text="", change=None):
    return [each.instrument.ticker for each in desk.instruments.find(text, change)]


def fields(desk, text, change=None):
    found = desk.instruments.find(text, change)[0]
    return {field.tag: field for field in desk.instruments.fields(found.instrument)}


def zipped(*files):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, data in enumerate(files):
            archive.writestr(str(number), data)
    return held.getvalue()


def test_every_kind_is_found_and_the_next_day_reads_only_what_changed(desk, home, monkeypatch):
    usual = master.entries(["PETR4"])
    first = file(MONDAY, *usual, "VELH3", share("TROC3", AllcnRndLot=1000))
    for data in (first, master.whole(INDICATORS, master.indicators(), MONDAY)):
        (result,) = imported(desk, data)
        assert (result.complete, result.invalid) == (True, 0)
    assert {each.instrument.kind for each in desk.instruments.find("")} == set(KINDS.split())
    assert tickers(desk, "petr4") == ["PETR4", "PETR4T", "PETR4X", "PETRL400"]
    for text in ("brpetracnor0", "200000008402", "PETROLEO fict", "petróleo"):
        assert tickers(desk, text) == ["PETR4"]
    assert tickers(desk, "\"%*' OR _") == tickers(desk, "or")
    assert fields(desk, "DI1Z35")["UndrlygInstrmId"].target.name == "Taxa DI"
    (listed,) = desk.inbox.search(Query(text="type:bvbg.028"))
    assert b"".join(desk.inbox.raw(listed.seq)) == first
    assert [hint.key for hint in desk.inbox.hints(Query(text="PETR4"))] == ["instruments.elsewhere"]

    read = []
    monkeypatch.setattr(intake, "parse", lambda *given: read.append(1) or parse(*given))
    indexed = query(home, "SELECT count(*) FROM instruments")[0][0]
    imported(desk, file(TUESDAY, *usual, "NOVA3", share("TROC3", Mkt=20)))
    assert len(read) == query(home, "SELECT count(*) FROM instruments")[0][0] - indexed == 2
    assert [tickers(desk, "", each) for each in Change] == [["NOVA3"], ["TROC3"], ["VELH3"]]
    changed = {f.tag: (f.was, f.value) for f in fields(desk, "TROC3").values() if f.is_changed}
    assert changed == {"AllcnRndLot": ("1000", "100"), "Mkt": ("10", "20")}
    future, days = fields(desk, "DI1Z35"), (date(2035, 12, 21) - date(2026, 12, 22)).days
    assert (future["Dt"].value, future["ClnrDays"].value) == ("2026-12-22", str(days))
    assert fields(desk, "VELH3", Change.GONE)["Dt"].value == "2026-12-21"
    assert desk.instruments.by_ticker("velh3") == []
    assert desk.verify().fault is None


NEXT = file(TUESDAY, "AAAA3", "CCCC3", "DDDD3", "EEEE3", "FFFF3")
SPOILT = {
    "cut off": NEXT[: len(NEXT) * 2 // 3],
    "cut before its last tags": NEXT[:-20],
    "miscounted": NEXT.replace(b"Msg>5<", b"Msg>6<"),
    "miscounted by type": NEXT.replace(b"<NbOfMsg>5<", b"<NbOfMsg>6<"),
    "garbled": NEXT.replace(b"DDDD3</TckrSymb>", b"DDDD3"),
    "with no id": NEXT.replace(b"<Id>%b<" % share("DDDD3").id.encode(), b"<Id><"),
    "with a stranger": NEXT.replace(b"urn:bvmf.100.02", b"urn:bvmf.019.02", 1),
    "with no root": NEXT[NEXT.index(b"<BizGrp>") : NEXT.index(b"</Xchg>")],
    "empty": file(TUESDAY),
}


def test_only_a_whole_live_file_of_ours_takes_effect(desk):
    imported(desk, file(MONDAY, "AAAA3", "BBBB3"))
    for name, data in SPOILT.items():
        (result,) = imported(desk, data)
        assert not result.complete, name
        assert b"".join(desk.inbox.raw(desk.inbox.search(Query(), 1)[0].seq)) == data
    imported(desk, NEXT, evidence=True)
    imported(desk, NEXT.replace(b"PUBLIC", b"3-999"))
    assert imported(desk, zipped()) == []
    assert tickers(desk) == ["AAAA3", "BBBB3"]
    assert desk.instruments.by_id(share("CCCC3").id) is None
    imported(desk, NEXT)
    assert tickers(desk, "", Change.GONE) == ["BBBB3"]
    assert desk.verify().fault is None


def test_a_stopped_import_is_finished_by_another_and_twice_is_once(desk, home):
    def stop(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        imported(desk, NEXT, stop)
    assert tickers(desk) == []
    assert [imported(desk, NEXT)[0].new for _ in range(2)] == [3, 0]  # Two fit a block.
    assert len(tickers(desk)) == 5
    assert desk.instruments.summary().previous is None


def test_the_latest_file_counts_however_they_overlap_or_are_packed(desk, home, clock):
    older, seen = file(MONDAY, "AAAA3", "BBBB3", "CCCC3", "DDDD3"), []
    with Desk(home, clock) as other:

        def meanwhile(*_):
            seen.append(tickers(other))
            imported(other, NEXT)

        (result,) = imported(desk, older, meanwhile)
    assert seen[0] == []
    assert [note.key for note in result.repairs] == ["instruments.older"]
    assert tickers(desk, "", Change.NEW) == ["EEEE3", "FFFF3"]
    evening, noon = (file(TUESDAY + timedelta(hours=n), f"HORA{n}") for n in (18, 12))
    assert len(imported(desk, zipped(zipped(evening, noon)))) == 2
    assert tickers(desk) == ["HORA18"]
    assert desk.verify().fault is None


@pytest.mark.parametrize("order", [1, -1])
def test_a_lone_instrument_adds_to_its_days_file_in_either_order(desk, order):
    noon = TUESDAY + timedelta(hours=12)
    lone = [master.lone(each, noon) for each in (share("NOVA3"), share("AAAA3", AllcnRndLot=1))]
    stale = master.lone(share("VELH3"), noon - timedelta(days=1))
    for data in [file(TUESDAY, "AAAA3"), *lone, stale][::order]:
        imported(desk, data)
    found = [
        (f.instrument.ticker, f.instrument.round_lot, f.change) for f in desk.instruments.find("")
    ]
    assert found == [("AAAA3", 1, "changed"), ("NOVA3", 100, "new")]
    assert fields(desk, "AAAA3")["AllcnRndLot"].was == "100"
    imported(desk, file(TUESDAY + timedelta(days=1), "AAAA3"))
    assert [each.round_lot for each in desk.instruments.by_ticker("AAAA3")] == [100]
    assert tickers(desk) == ["AAAA3"]


def test_an_excerpt_adds_only_what_no_whole_file_has_known(desk, monkeypatch):
    monkeypatch.undo()
    imported(desk, file(MONDAY, "AAAA3", "BBBB3"))
    imported(desk, file(TUESDAY, "AAAA3"))
    data = file(TUESDAY + timedelta(hours=1), share("AAAA3", AllcnRndLot=1), "BBBB3", "CCCC3")
    imported(desk, data[data.index(b"<BizGrp>") : data.index(b"</Xchg>")])
    found = [each.instrument for each in desk.instruments.find("")]
    assert [(each.ticker, each.round_lot, each.source) for each in found] == [
        ("AAAA3", 100, "file"),
        ("CCCC3", 100, "excerpt"),
    ]


def prefixed(data):
    start = data.index(b"<BizGrp>")
    head = data[:start].replace(b"<Document ", b'<Document xmlns:i="urn:bvmf.100.02.xsd" ')
    rest = data[start:]
    for tag in (b"Desc", b"ClnrDays", b"Dt", b"RptDtAndTm"):
        rest = rest.replace(b"<%b>" % tag, b"<i:%b>" % tag).replace(
            b"</%b>" % tag, b"</i:%b>" % tag
        )
    return head + rest


SPELLINGS = {
    "prefixes": prefixed,
    "comments": lambda d: d.replace(b"<Desc>", b"<!-- </Document><Desc>x</Desc> --><Desc>"),
    "latin-1": lambda d: d.decode().replace("utf-8", "ISO-8859-1").encode("latin-1"),
    "utf-16": lambda d: d.decode().replace("utf-8", "utf-16").encode("utf-16"),
    "bom and crlf": lambda d: b"\xef\xbb\xbf" + d.replace(b"\n", b"\r\n"),
    "entities": lambda d: d.replace("ó".encode(), b"&#243;").replace(b"  ", b""),
}


def test_another_spelling_is_no_change_and_reads_as_the_plain_reader_has_it(desk):
    listed = [
        each for each in master.entries(["PETR4"]) if each.kind in ("EqtyInf", "FutrCtrctsInf")
    ]
    pieces = DocumentReader(iter([file(MONDAY, *listed)])).pieces()
    plain = [piece.parsed.first("Desc") for piece in pieces if piece.parsed]
    imported(desk, file(MONDAY, *listed))
    for day, (name, respell) in enumerate(SPELLINGS.items(), 1):
        created = MONDAY + timedelta(days=day)
        (result,) = imported(desk, respell(file(created, *listed)))
        summary = desk.instruments.summary()
        assert (result.messages, result.invalid, summary.created) == (3, 0, created), name
        assert not any(summary.changes.values()), name
        assert [fields(desk, each.id)["Desc"].value for each in listed] == plain, name
    assert desk.verify().fault is None


def test_messages_with_one_fingerprint_never_differ_to_the_plain_reader():
    future = next(each for each in master.entries([]) if each.kind == "FutrCtrctsInf")
    disguises = [
        "<![CDATA[<ClnrDays>{}</ClnrDays>]]>",
        "<!-- <ClnrDays>1</ClnrDays> -->{}",
        "ClnrDays>{}",
        "<Dt>2026-01-0{}</Dt>",
        "<CreDt>2026-01-0{}T00:00:00Z</CreDt>",
        "<BizMsgIdr>{}</BizMsgIdr>",
        "<OtherDays>{}</OtherDays>",
    ]
    chance, contents = random.Random(1), {}
    for _ in range(200):
        text = master.message("bvmf.100.02", future, MONDAY + timedelta(days=chance.randrange(300)))
        name = chance.choice(disguises).format(chance.randint(1, 2))
        data = text.replace("<Desc>DI de 1 dia", f"<Desc>{name}").encode()
        (found,) = master_file.fingerprints([data], Scope())
        content = read_version(parse(data, Scope()).message).content
        assert contents.setdefault(found, content) == content, name
    assert len(contents) < 100
    accented = "ç".encode("latin-1")
    assert len({master_file.fingerprints([accented], Scope(e))[0] for e in (None, "cp850")}) == 2


def test_the_master_names_a_give_up_and_gives_lot_and_price_factor(desk):
    take(desk, sample(4))
    (item,) = desk.approvals.pending()
    assert item.ticker is None
    values = share("PETR4", AllcnRndLot=100, PricFctr=1000).values
    imported(desk, file(TUESDAY, Entry(item.trade.security_id, "EqtyInf", values)))
    assert [(i.ticker, i.can_type_ticker) for i in desk.approvals.pending()] == [("PETR4", False)]
    assert [each.id for each in desk.allocations.find("petr", everything=True)] == [OTHER_GIVE_UP]
    approve(desk, OTHER_GIVE_UP)

    take(desk, sample(1))
    (held,) = desk.allocations.find(TRADE)
    assert (
        held.amount == desk.lots.find()[0].amount == held.trade.price
    )  # 1,000 at a price per 1,000
    warnings = desk.allocations.preview(TRADE, legs(150, 200)).warnings
    assert [each.leg for each in warnings if each.what.key == "instruments.off_lot"] == [0]
    shares = [Share(account=a, percent=Decimal(p)) for a, p in (("101", 33), ("102", 67))]
    assert [each.quantity for each in desk.lots.plan(held.lot, shares).accounts] == [300, 700]
    in_units = desk.lots.plan(held.lot, shares, 1)
    assert [each.what.key for each in in_units.warnings] == ["instruments.off_lot"] * 2
    imported(desk, file(TUESDAY + timedelta(days=1), "VALE3"))
    assert desk.approvals.pending()[0].ticker == "PETR4"
    assert desk.verify().fault is None
