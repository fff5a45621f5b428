from decimal import Decimal

import pytest

from tests.simulator.desk import REASON, errors, leg, statuses

REMAINING = "TradLegInfCxl/TradLegDtlsCxl/TradRmngQty"


def test_a_public_offer_names_no_account_or_clearing_member(desk):
    trade = desk.given("capture", with_account=False)
    assert {"ClrMmb", "ClrAcct"}.isdisjoint(desk.notice.body.fields)
    assert statuses(*desk.allocate(trade, leg(1))) == ["1"]


def test_a_trade_is_cancelled_in_part(desk):
    desk.given("cancel_trade", allocation_id=desk.given("capture"), quantity=300)
    assert desk.notice.body.number("TradLegDtls/TradQty/Unit") == 300
    assert (desk.notice.supplement.number(REMAINING), desk.held()) == (700, [("9000", 700)])


def test_cancelling_a_trade_ends_all_that_came_of_it(desk):
    trade = desk.given("capture")
    desk.allocate(trade, leg(100), leg(200, off_hour=REASON), leg(300, "7001"))
    desk.given("cancel_trade", allocation_id=trade)
    assert desk.notice.body.number("TradLegDtls/TradQty/Unit") == 1000
    assert (desk.held(), desk.b3.waiting(), desk.after(hours=2)) == ([], [], [])
    assert errors(*desk.allocate(trade, leg(1))) == ["SIM-GONE"]
    with pytest.raises(ValueError, match="cannot cancel"):
        desk.b3.cancel_trade(trade)


@pytest.mark.parametrize("scenario", ["give_up_to_us", "direct_custody"])
def test_a_cancellation_goes_to_whoever_owed_the_answer(desk, scenario):
    allocation_id = desk.given(scenario)
    asked = desk.notice.header.addressee
    desk.given("cancel_trade", allocation_id=allocation_id)
    assert (desk.notice.header.addressee, desk.after(hours=2)) == (asked, [])


def test_an_etf_operation_comes_in_pages(desk):
    ids = desk.b3.etf_operation(trades=5, per_page=2)
    pages = [page.body for page in desk.read()]
    assert [page.flag("PgntnInf/Pgntn/LastPgInd") for page in pages] == [False, False, True]
    assert len({page.text("PgntnInf/Id/PgntnId") for page in pages}) == 1
    assert [i for page in pages for i in page.texts("ETFTradDtls/Allcn/AllcnId")] == ids
    desk.b3.reprice_etf(desk.b3.lot_code(ids[0]), Decimal("10"), final=False)
    assert {message.family for message in desk.read()} == {"bvmf.170"}


def test_repricing_is_advised_for_what_was_given_up(desk):
    [trade] = desk.given(
        "etf_operation", trades=[("PETR4", 100, "BUYI", "38.42")], account="7001", lot_code="77"
    )
    desk.decided(trade, True)
    desk.b3.reprice_etf(lot_code="77", price=Decimal("38.50"), final=True)
    notice, advice = desk.read()
    assert notice.body.number("ETFTradInf/AdjstmntVal") == 8
    assert advice.body.text("AllcnDtls/ETFTradInf/DealPric/Val/Amt") == "38.50"
    assert statuses(advice) == ["4"]


def test_cancelling_an_etf_operation_cancels_every_trade(desk):
    desk.given("etf_operation", trades=3, lot_code="77")
    desk.b3.cancel_etf("77")
    assert [each.supplement.text("TradLegDtlsXtnsn/LotCd") for each in desk.read()] == ["77"] * 3
    assert desk.held() == []


def test_the_destination_of_an_etf_trade_gets_its_terms_in_a_019_and_its_price_in_a_014(desk):
    (offered,) = desk.b3.etf_given_up_to_us(trades=1)
    lot_code = desk.b3.lot_code(offered)
    (notice,) = desk.read()
    assert (notice.family, notice.body.text("ETFTradInf/LotCd")) == ("bvmf.019", lot_code)
    desk.b3.reprice_etf(lot_code, "39.5")
    (advice,) = desk.read()
    assert advice.body.number("AllcnDtls/ETFTradInf/DealPric/Val/Amt") == 39.5
