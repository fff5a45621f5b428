"""What the flow scripts cannot reach: requests that our desk never sends, and hidden fields."""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from workstation.simulator.lending.day import LendingDay

INFO, OTHER = "SctiesLndgInf/", "CtrPtySctiesLndgInf/"
US = {"PtyId/PrtryId/Id": "3-120", "AcctId/Prtry/Id": "115"}
CUSTODY = {"PtyId/PrtryId/Id": "1-500", "AcctId/Prtry/Id": "77"}
SHARE = {"UndrlygFinInstrmId/OthrId/Id": "200000008402"}
FLAGS = {"EarlyClsgInd": True, "TndrOfferEarlySttlmInd": True}
LATER = date(2027, 1, 29)
TERMS = {
    "OfferngCertInd": True,
    "PmtTp": 0,
    "DaysToSttlm": 1,
    "InitlQty": 1000,
    "OfferRate/Rate": Decimal("1.25"),
    "SubAcctId/SubAcct": "21016",
}


def under(prefix, values):
    return {prefix + path: value for path, value in values.items()}


OFFER = {"Id/TxId": "T1", "PtyId/LndrExctn": US} | under(
    INFO, TERMS | SHARE | FLAGS | {"XpryDt": LATER, "AnmtyInd": False, "NonStdInd": False}
)
DIRECT = {"Id/TxId": "T1", "PtyInf/LndrExctn": US, INFO + "ClsdOfferngTp": 3}
DIRECT |= under(INFO, TERMS) | under(OTHER, SHARE | FLAGS | {"AcctId/Prtry/Id": "116"})
AGAINST = {path: value for path, value in DIRECT.items() if not path.startswith(OTHER)}
AGAINST |= {"PtyInf/LndrExctn": None, "PtyInf/BrrwrExctn": US}
AGAINST |= under(INFO, {"ClsdOfferngTp": 1, "OfferngCertInd": False})


def errors(desk, type_id, values):
    advice, *rest = desk.send(desk.message(type_id, values))
    codes = advice.body.texts("OfferngInstrSts/ErrId/RuleId")
    if codes:
        assert (advice.body.text("SctiesLndgId/OfferngNb"), rest) == ("0", [])
    return codes


def test_each_rule_of_a_119_is_checked_by_its_number(desk):
    faults = [
        ("SIM-119R1", {INFO + "SubAcctId/SubAcct": None}),
        ("SIM-119R2", {INFO + "OfferngCertInd": False, "CtdnInf": CUSTODY}),
        ("SIM-119R3", {INFO + "ClsPtyId/PrtryId/Id": "3-772"}),
        ("SIM-119R3", {INFO + "DaysToSttlm": None}),
        ("SIM-119R4", {INFO + "TndrOfferEarlySttlmInd": False}),
        ("SIM-119R5", {INFO + "AnmtyInd": True}),
        ("SIM-119R6", {INFO + "NonStdInd": True}),
        ("SIM-119R8", {"PtyId/LndrExctn": None, "PtyId/BrrwrExctn": US}),
        ("SIM-119R9", {INFO + "MinDtForCallBck": LATER}),
        ("SIM-SHARE", {INFO + "UndrlygFinInstrmId/OthrId/Id": "1"}),
        ("SIM-EXPIRY", {INFO + "XpryDt": date(2026, 12, 21)}),
        ("SIM-QTY", {INFO + "InitlQty": Decimal("0.5")}),
    ]
    for code, changes in faults:
        assert errors(desk, "bvmf.119.02", OFFER | changes) == [code]
    assert not desk.b3.lending.books.offers
    assert errors(desk, "bvmf.119.02", OFFER) == errors(desk, "bvmf.119.02", OFFER) == []
    assert len(desk.b3.lending.books.offers) == 2  # A repeat is applied again.


def test_each_rule_of_a_127_is_checked_by_its_number(desk):
    against = AGAINST | {INFO + "OfferngNb": desk.given_loan("offer")}
    faults = [
        ("SIM-127R1", AGAINST),
        ("SIM-127R1", DIRECT | {INFO + "OfferngNb": 1}),
        ("SIM-127R2", AGAINST | {INFO + "ClsdOfferngTp": 3}),
        ("SIM-127R3", DIRECT | {OTHER + "EarlyClsgInd": False}),
        ("SIM-127R5", DIRECT | {INFO + "DaysToSttlm": None}),
        ("SIM-127R6", DIRECT | {OTHER + "MinDtForCallBck": LATER}),
        ("SIM-127R7", against | {INFO + "DaysToSttlm": None}),
        ("SIM-127R8", against | {INFO + "OfferngCertInd": True}),
        ("SIM-127R9", against | {INFO + "XpryDt": LATER}),
        ("SIM-SIDE", against | {INFO + "ClsdOfferngTp": 2}),
        ("SIM-RATE", against | {INFO + "OfferRate/Rate": 2}),
        ("SIM-OFFER", against | {INFO + "OfferngNb": 1}),
    ]
    for code, values in faults:
        assert errors(desk, "bvmf.127.02", values) == [code]
    assert not desk.b3.lending.books.deals
    assert errors(desk, "bvmf.127.02", against) == []
    assert errors(desk, "bvmf.127.02", against) == ["SIM-SHUT"]


def test_only_its_executor_cancels_an_offer_or_closes_a_private_one(desk):
    theirs = desk.given_loan("offer", days=None, to="3-772")
    cancellation = {"PtyId/PrtryId/Id": "3-120", "SctiesLndgId/OfferngNb": theirs}
    assert errors(desk, "bvmf.126.01", cancellation) == ["SIM-OWNER"]
    closing = AGAINST | {INFO + "OfferngNb": theirs, INFO + "DaysToSttlm": None}
    assert errors(desk, "bvmf.127.02", closing) == ["SIM-OWNER"]


def test_a_faulty_answer_earns_an_admi_002_and_leaves_the_question_open(desk):
    number = desk.given_loan("offer", carrying="3-120", custodian="1-120")

    def reasons(type_id, sender, values):
        values = {INFO + "OfferngNb": number, "ApprvlSts/AffirmSts/Cd": "AFFI"} | values
        heard = desk.send(desk.message(type_id, values, sender))
        return [reason for each in heard for reason in each.body.texts("Rsn/RjctgPtyRsn")]

    carrying = {"CrygPtcptId/PrtryId/Id": "3-120", INFO + "SdLndrBrrwr": 1}
    custodian, named = {"CtdnId/PrtryId/Id": "1-120"}, {INFO + "SubAcctId/SubAcct": "21016"}
    assert reasons("bvmf.122.01", "1-120", custodian | named) == ["SIM-NOWAIT"]  # Not asked yet.
    assert reasons("bvmf.124.01", "3-120", carrying) == ["SIM-124R1"]
    assert reasons("bvmf.124.01", "3-120", carrying | {INFO + "SdLndrBrrwr": 2}) == ["SIM-NOWAIT"]
    assert reasons("bvmf.124.01", "3-120", carrying | named) == []
    assert reasons("bvmf.122.01", "3-120", custodian | named) == ["SIM-SENDER"]
    assert reasons("bvmf.122.01", "1-120", custodian) == ["SIM-122R1"]
    assert reasons("bvmf.122.01", "1-120", custodian | named) == []
    assert desk.b3.lending.books.offers[number].is_open


def test_the_borrower_is_shown_nothing_of_the_lenders_side(desk):
    lending = desk.b3.lending
    offer = lending.offer(carrying="3-308", custodian="1-500")
    lending.decide(offer)
    lending.decide(offer)
    deal = lending.create(lending.close(offer, party="3-120", account="115"))
    heard = {each.family[5:]: each.body for each in desk.read()}
    notice, (position,) = heard["128"], heard["193"].blocks("SctiesLndgDtls")
    assert notice.fields.keys() == {"LndrExctnInf", "BrrwrExctnInf", "SctiesLndgId"}
    assert not notice.all("LndrExctnInf/AcctId") + notice.all("SctiesLndgId/LndrOfferngNb")
    rates = {
        tag: position.get(f"{tag}/Rate") for tag in position.fields if position.get(f"{tag}/Rate")
    }
    assert rates == {"BrrwrRate": "1.25", "BrrwrBrkrComssn": "0.15", "BrrwrFnlRate": "1.40"}
    tie = heard["145"].text("TradInf/TradId"), heard["145"].text("TradInf/OfferngNb")
    assert tie == (deal, notice.text("SctiesLndgId/BrrwrOfferngNb"))


def test_a_scenario_that_cannot_happen_is_refused(desk):
    lending = desk.b3.lending
    offer = lending.offer(quantity=100)
    for impossible in (
        lambda: lending.close(offer, 101),
        lambda: lending.decide(offer),
        lambda: lending.compel(offer),
        lambda: lending.create(offer),
        lambda: lending.offer(days=None, side="borrower"),
        lambda: lending.plant("quantity"),
    ):
        with pytest.raises(ValueError, match=r"\w"):
            impossible()


def test_the_morning_has_lending_of_every_kind(desk):
    day = LendingDay(desk.b3.lending, desk.clock, "3-120", "1-120")
    heard = []
    for _ in range(9):
        day.tick()
        heard += desk.after(minutes=1)
    counts = Counter(each.family[5:] for each in heard)
    assert (counts["121"], counts["123"], counts["128"], counts["193"]) == (1, 1, 2, 6)
    statuses = {each.body.get(INFO + "OfferngSts") for each in heard if each.family == "bvmf.125"}
    assert statuses >= {"1", "2"}
    assert min(e.body.get("SctiesLndgDtls/XpryDt") or "9" for e in heard) == "2026-12-22"
    desk.b3.end_of_day()
    sent = b"".join(desk.b3.take_outgoing())
    assert all(f"BVBG.06{number}.02".encode() in sent for number in range(6, 10))
