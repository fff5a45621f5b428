from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from tests.business.constructed import US, edited
from tests.cli.running import invoke, rows
from tests.lending.loans import LoanFloor
from tests.reconciliation.floor import DAY
from workstation.service import Refused


@pytest.fixture
def floor(tmp_path):
    with closing(LoanFloor(tmp_path / "home")) as opened:
        yield opened


def files(floor):
    floor.market.send_files()
    made = floor.post()
    floor.wait()
    return made


def lines(floor):
    found = floor.desk.closing.checklist(DAY).summary.lines
    return {each.key: each.state for each in found}


def test_each_planted_break_is_found_and_no_other(floor):
    market = floor.market
    offers = [floor.our_offer() for _ in range(6)]
    deals = [floor.our_deal() for _ in range(4)]
    deals.append(market.close(offers[0], 400))
    market.direct(party=US, days=None)
    market.compel(market.offer(days=0))
    private, _ = market.offer(days=None), market.offer(days=None)
    floor.talk()
    assert lines(floor)["lending_files"] == "open"
    floor.receive(*files(floor))
    assert floor.found() == set()
    assert floor.done.agreed == {"BVBG.067": 2, "BVBG.068": 6, "BVBG.069": 7}
    assert {gap.report for gap in floor.done.not_covered} == {"BVBG.013"}  # The electronic trades.
    assert lines(floor)["lending_files"] == "done"

    for kind, offer, deal in zip(
        ("only_ours", "quantity", "status"), offers[1:], deals, strict=False
    ):
        market.plant(kind, "offers", offer), market.plant(kind, "deals", deal)
    market.plant("only_b3", "offers"), market.plant("only_b3", "deals")
    floor.talk()
    dearer, longer = market.books.offers[offers[4]], market.books.deals[deals[3]]
    dearer.terms = replace(dearer.terms, rate=Decimal("1.26"))
    longer.terms = replace(longer.terms, expiry=date(2027, 3, 1))
    market.cancel(private)
    floor.post()  # That 125 is lost.
    floor.wait()
    floor.receive(*files(floor))
    planted = {(each.number, each.kind) for each in market.planted}
    others = {(offers[4], "rate"), (deals[3], "expiry"), (private, "only_ours")}
    assert floor.found() == planted | others
    assert floor.deals()[deals[1]].deal.terms.quantity == 1000  # The file says 1,100.
    assert lines(floor)["breaks"] == "open"

    assert floor.desk.lending.offers.count(ticker=floor.breaks.find(DAY, offers[1]).id) == 1

    found = floor.breaks.find(DAY, deals[1])
    assert (found.ours, found.theirs, found.fixes) == ("1000", "1100", ("place", "message"))
    assert b"bvmf.128.02" in b"".join(floor.desk.inbox.raw(found.message))
    with pytest.raises(Refused):
        floor.breaks.ask_again(DAY, [found])
    words = "reconcile", "--date", DAY, "--explain", deals[1], "--note", "confirmed by phone"
    listed = rows(invoke("--home", floor.desk.home, "--json", *words), 1)
    assert {(each["id"], each["kind"]) for each in listed} == (planted | others) - {
        (deals[1], "quantity")
    }


def test_a_file_that_differs_in_one_item_of_a_deal_names_it(floor):
    deal = floor.our_deal(days=None, to="3-772")
    floor.talk()
    security = floor.deals()[deal].deal.terms.security_id
    for kind, changes in {
        "account": {">115<": ">116<"},
        "custody": {">21016<": ">23019<"},
        "instrument": {f">{security}<": ">77<"},
        "side": {"Lndr": "Brrwr"},
        None: {">115<": ">0115<", ">1.25<": ">1.250<", f">{deal}<": f">0{deal}<"},
    }.items():
        floor.market.send_files("069")
        (data,) = floor.post()
        for old, new in changes.items():
            assert old.encode() in data
            data = data.replace(old.encode(), new.encode())
        floor.receive(data)
        floor.wait()
        assert floor.found() == ({(deal, kind)} if kind else set())
    assert (floor.done.agreed, list(floor.deals())) == ({"BVBG.069": 1}, [deal])


def test_an_offer_and_a_deal_that_we_only_carry_agree_with_the_files(floor):
    offer = floor.market.offer(carrying=US, days=None, to="3-772")
    floor.talk()
    rows(invoke("--home", floor.desk.home, "--json", "approve", offer, "--sub-account", "21016"))
    floor.talk()
    deal = floor.market.create(floor.market.close(offer, 300))
    floor.talk()
    floor.receive(*files(floor))
    assert (floor.found(), floor.done.agreed) == (set(), {"BVBG.068": 1, "BVBG.069": 1})
    assert floor.deals()[deal].deal.roles == ("lender_carrying",)
    assert "carrying" in floor.contracts()[deal].contract.roles


def test_later_work_a_cut_off_file_and_unknown_codes_are_not_covered(floor):
    market = floor.market
    cancelled, early = floor.our_offer(), floor.our_deal()
    pending = market.close(floor.our_offer(days=None, to="3-772"), carrying="3-308")
    floor.talk()
    made = files(floor)
    market.cancel(cancelled)
    late_offer, late_deal = floor.our_offer(), floor.our_deal()
    floor.talk()

    (floor.desk.home / "cut.xml").write_bytes(edited(made[-1], TtlNbOfMsg=9))
    floor.desk.inbox.import_file(floor.desk.home / "cut.xml")
    assert floor.found() == set()
    assert ("no_file", early) in floor.gaps()
    assert pending not in floor.deals()

    floor.receive(*made)
    assert floor.found() == set()
    assert floor.gaps() >= {("later", late_offer), ("later", late_deal), ("no_notice_due", pending)}
    assert not {cancelled, early} & {number for _, number in floor.gaps()}
    assert (floor.deals()[pending].state, floor.loans.deal_totals().left_out) == ("pending", 1)
    floor.desk.configure({"lending.request_statuses": {}})
    assert floor.found() == set()
    assert ("unknown_code", early) in floor.gaps()


def test_an_offer_that_one_days_file_dropped_or_brought_is_no_break_the_next_day(floor):
    floor.our_offer(), floor.our_offer()
    floor.talk()
    dropped, brought = (floor.market.plant(k, "offers").number for k in ("only_ours", "only_b3"))
    floor.wait()
    floor.receive(*files(floor))
    floor.wait(24 * 3600)
    floor.receive(*files(floor))
    assert floor.found() == {(dropped, "only_ours"), (brought, "only_b3")}
    done = floor.breaks.of_day(DAY + timedelta(days=1))
    assert (done.open, done.agreed) == (0, {"BVBG.068": 1})
    assert [(gap.reason, gap.ids) for gap in done.not_covered] == [("earlier_file", (brought,))]
