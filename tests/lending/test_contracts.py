import random
from contextlib import closing
from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import astuple, replace

from tests.business.constructed import OUR_CUSTODIAN, US, again, at, edited
from tests.cli.running import invoke, rows
from tests.lending.loans import THEM, LoanFloor, notice, update, without
from workstation.service import Refused
from workstation.service.lending import Side
from workstation.service.lending.contracts import LoanFilter

BORROWERS = {"BrrwrRate": "1.3", "BrrwrBrkrComssn": "0.1", "BrrwrFnlRate": "1.4"}


@pytest.fixture
def floor(tmp_path):
    with closing(LoanFloor(tmp_path / "home")) as opened:
        yield opened


def test_a_deal_in_each_role_is_one_deal_online_and_in_the_file(floor):
    market = floor.market
    lent = floor.our_deal(quantity=100)
    borrowed = market.close(market.offer(quantity=200, ticker="VALE3"), party=US, account="116")
    direct = market.direct(party=US, quantity=400, days=None)
    compulsory = market.compel(market.offer(quantity=800, days=0))
    floor.talk()
    online = floor.deals()
    assert {number: each.deal.sides for number, each in online.items()} == {
        lent: ("lender",),
        borrowed: ("borrower",),
        direct: ("lender", "borrower"),
        compulsory: ("borrower",),
    }
    assert (online[borrowed].counterparty, online[direct].modality) == (THEM, "registro")
    assert online[direct].deal.accounts == ("7002", "7004")

    market.send_files("069")
    floor.talk()
    totals = floor.loans.deal_totals()
    assert (totals.count, totals.lent, totals.borrowed) == (4, 500, 1400)
    assert str(floor.deals()[compulsory].origin).lower().startswith("compulsory")
    for wanted, numbers in (
        (LoanFilter("vale 0116"), [borrowed]),
        (LoanFilter(account="11"), []),
        (LoanFilter(number=online[lent].deal.offers[0]), [lent]),
        (LoanFilter(side=Side.LENDER), [direct, lent]),
        (LoanFilter("%"), []),
    ):
        assert [each.deal.number for each in floor.loans.deals(wanted)] == numbers


def test_a_128_may_lack_mandatory_items_and_pad_its_number(floor):
    lacking = without(notice("0042"), "OfferngCertInd", "BuySdInd")
    floor.receive(lacking, notice("42"), edited(notice("A-7"), SctiesFincgTradSts=88))
    deals = floor.deals()
    assert {n: each.state for n, each in deals.items()} == {"42": "confirmed", "A-7": "unknown"}
    assert "88" in str(deals["A-7"].status)

    floor.receive(notice("42", quantity=900))
    assert floor.deals()["42"].deal.conflict == ("quantity",)
    floor.receive(notice("42", "10:01", quantity=800))
    assert (floor.deals()["42"].state, floor.deals()["42"].deal.terms.quantity) == (
        "confirmed",
        800,
    )

    floor.receive(without(notice("43"), "InitlQty"))
    assert "43" not in floor.deals()
    assert "unusable" in floor.alarms()


def life():
    """Contract 5 is changed, settled in part within that second, and renewed as 6."""
    return [
        notice("5"),
        update("5"),
        update("5", to=OUR_CUSTODIAN, rates={"LndrRate": "1.1"}),
        update("5", "10:00", 2, "R1", ReqdSttldQty=300),
        update("5", "10:00", 4, "R2", SttldQty=300, CurQty=700),
        update("5", "10:05", 3, "R3", SttldQty=300, RenwQty=700, CurQty=0),
        update("6", "10:05", 3, "R3", SctiesFincgTradPrvsId="5", InitlQty=700, CurQty=700),
        update("7", "10:06", 2, "R4", CurQty=10),
        update("7", "10:06", 2, "R5", CurQty=20),
    ]


def test_any_order_and_any_repeat_end_in_the_same_contracts(tmp_path):
    states = []
    for seed in range(5):
        dice, messages = random.Random(seed), life()
        if seed:
            late = [edited(again(m), CreDt=at("10:09").isoformat()) for m in messages[:7]]
            messages += [*dice.sample(messages, 3), *map(again, dice.sample(messages, 3))]
            messages += dice.sample(late, 5)
            dice.shuffle(messages)
        with closing(LoanFloor(tmp_path / str(seed))) as floor:
            floor.receive(*messages)
            found, history = floor.contracts(), floor.loans.history("6")
            assert {n: each.state for n, each in found.items()} == {
                "5": "renewed",
                "6": "open",
                "7": "conflict",
            }
            assert [(e.update, e.step.terms.quantities.current) for e in history] == [
                ("created", 1000),
                ("changed", 1000),
                ("settled_early", 700),
                ("renewed", 0),
                ("renewed", 700),
            ]
            assert astuple(found["5"].contract.terms.quantities) == (1000, 700, 0, 300, 0, 0)
            assert (found["5"].renewed_as, found["6"].contract.terms.previous) == (("6",), "5")
            assert history[0].step.terms.custody_account == "9115"
            kept = [each.contract for each in found.values()] + [floor.deals()["5"].deal]
            states.append([replace(each, seq=0) for each in kept])
    assert all(each == states[0] for each in states)


def test_rates_that_do_not_add_up_are_flagged_and_unknown_codes_stay_unknown(tmp_path):
    wrong = BORROWERS | {"BrrwrFnlRate": "1.4000000001"}
    with closing(LoanFloor(tmp_path / "home", {})) as floor:
        floor.receive(
            update("1", CurQty=Decimal("0.1"), InitlQty=5),
            update("2", CurQty=Decimal("0.2")),
            update("2", SdLndrBrrwr=2, rates=wrong),
            update("3", SdLndrBrrwr=9, kind=77, rates={}, CurQty=7),
        )
        (doubtful,) = floor.loans.find(LoanFilter(only_doubtful=True))
        assert (doubtful.contract.number, doubtful.side) == ("2", Side.BORROWER)
        assert "make 1.4, but B3 gives the final rate as 1.4000000001" in str(doubtful.notes[0])
        totals = floor.loans.totals()
        assert (totals.lent, totals.borrowed, totals.side_unknown) == (Decimal("0.3"), 1000, 7)
        (step,) = floor.loans.history("3")
        assert step.update is None and "77" in str(step.what) and "9" in str(step.side_words)
        floor.desk.configure({"lending.side_codes": {"borrower": 9}})
        assert floor.loans.totals(LoanFilter(side=Side.BORROWER)).borrowed == 1007
        with pytest.raises(Refused, match="no lending deal or contract 99"):
            floor.loans.history("99")


def test_maturities_count_b3s_business_days_and_reach_the_close_and_the_commands(floor):
    past = {"MinDtForCallBck": date(2026, 12, 1)}
    floor.receive(
        update("1", XpryDt=date(2026, 12, 18), CurQty=50, **past),
        update("2", XpryDt=date(2026, 12, 18), CurQty=0, **past),
        update("3", XpryDt=date(2026, 12, 22), CurQty=60, **past),
        update("4", XpryDt=date(2027, 1, 4)),
        update("5", XpryDt=date(2027, 1, 4), SdLndrBrrwr=2, rates=BORROWERS, CurQty=70),
        update("6", XpryDt=date(9999, 12, 31), **past),
    )
    # B3 is closed on 24, 25 and 31 December and on 1 January.
    assert [
        (str(m.day), m.business_days, m.overdue, m.maturing.lent, m.leaving_grace.count)
        for m in floor.loans.maturities()
    ] == [
        ("2026-12-18", -2, True, 50, 0),
        ("2026-12-22", 0, False, 60, 0),
        ("2026-12-23", 1, False, 0, 2),
        ("2027-01-04", 5, False, 1000, 0),
        ("9999-12-31", None, False, 1000, 0),
    ]

    def line():
        lines = floor.desk.closing.checklist(date(2026, 12, 22)).summary.lines
        (found,) = [each for each in lines if each.key == "lending_contracts"]
        return found.state, [item.id for item in found.items]

    assert line() == ("noted", ["3"])
    floor.receive(update("4", XpryDt=date(2027, 1, 4), CurQty=1), notice("4"))
    assert line() == ("open", ["4", "3"])

    def command(*words):
        return rows(invoke("--home", floor.desk.home, "--json", "lending", *words))

    (borrowed,) = command("contracts", "--side", "borrower", "--ticker", "petr", "--open")
    assert (borrowed["number"], borrowed["current"], borrowed["rate_final"]) == ("5", "70", "1.4")
    assert [each["update"] for each in command("contracts", "--history", "05")] == ["created"]
    assert [each["quantity"] for each in command("deals", "--date", "22/12/2026")] == ["1000"]
    assert command("maturities", "--number", "5")[-1]["borrowed"] == "70"
