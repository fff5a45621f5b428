"""What B3 says unasked: trades, cancellations, and what awaits an answer."""

from datetime import datetime, time, timedelta
from decimal import Decimal

from workstation.phrases import BRASILIA
from workstation.simulator.books import Allocation, EtfOperation, GiveUp, Loan, PartyAccount, Trade
from workstation.simulator.house import House
from workstation.wire.ids import control_id
from workstation.wire.message import SUPPLEMENT, Fields

CUSTODY_ACCOUNT = "142"
FREE_SUB_ACCOUNT = "21016"
EQUITIES = 1
_PROVISIONAL, _FINAL = 1, 2


def trade_captured(house: House, allocation: Allocation) -> None:
    """F1."""
    trade = allocation.trade
    supplement: Fields = {
        "AllcnInf/Allcn/AllcnId": allocation.id,
        "FinInstrmId/TckrSymb": trade.instrument.ticker,
        "FinInstrmAttrbts": {"Sgmt": EQUITIES, "Mkt": trade.instrument.market},
        "TradLegDtlsXtnsn/TradId": trade.id,
        "TradLegDtlsXtnsn/TradgSsnId": 1,
        "TradLegDtlsXtnsn/TxDtTm": trade.time,
        **_given_up(allocation),
    }
    values: Fields = {
        **_trade_leg(house, trade, trade.quantity),
        "TradLegDtls/DealPric/Val/Amt": trade.price,
    }
    if trade.is_public_offer:  # 012 R5
        offer = {"OfferngNb": trade.id, "OfferngTp": 1, "CollOfferInd": 2}
        supplement["TradLegDtlsXtnsn/PblcOffer"] = offer
    else:
        supplement["TradLegDtlsXtnsn/TradTxTp"] = 0
        values["ClrMmb/PrtryId/Id"] = _clearing_member(house)
        values["ClrAcct/Id"] = allocation.account
    house.post.send("bvmf.012.02", house.participant, values | {SUPPLEMENT: supplement})


def lending_captured(house: House, allocation: Allocation) -> None:
    """F2."""
    trade = allocation.trade
    values: Fields = {
        "ClrMmbId/ClrMmb/Id/PrtryId/Id": _clearing_member(house),
        "PtyId/PrtryId/Id": house.participant,
        **lending_terms(house, trade),
        **lending_offer(trade),
        "TradInf/TradQty": trade.quantity,
        "AllcnInf/AllcnId": allocation.id,
        "AllcnInf/AcctId/Prtry/Id": allocation.account,
    }
    if link := house.rules.custody_links.get(allocation.account):
        values["AllcnInf/CtdnInf"] = party_account(PartyAccount(*link))
    if allocation.give_up:
        values["GvUpInf/GvUpOnCaptrInd"] = True
        values["GvUpInf/TakeUpPtcptId/PrtryId/Id"] = allocation.give_up.destination.party
    house.post.send("bvmf.145.01", house.participant, values)


def trade_cancelled(
    house: House, to: str, allocation: Allocation, quantity: Decimal, lot_code: str | None = None
) -> None:
    """F3 and F41."""
    trade = allocation.trade
    values = {
        "ClrMmb/PrtryId/Id": _clearing_member(house),
        **_trade_leg(house, trade, quantity),
        "TradLegDtls/TradTp": "LKTR",
        "TradLegDtls/TradgCpcty": "PRIN",
        "SttlmDtls/SttlmAmt/Amt": quantity * trade.price,
        SUPPLEMENT: {
            "AllcnInf/Allcn/AllcnId": allocation.id,
            "FinInstrmIdXtnsn/TckrSymb": trade.instrument.ticker,
            "TradLegDtlsXtnsn/TradId": trade.id,
            "TradLegDtlsXtnsn/LotCd": lot_code,
            "TradLegInfCxl/TradLegDtlsCxl/TradCxlDtTm": house.post.now(),
            "TradLegInfCxl/TradLegDtlsCxl/TradRmngQty": trade.quantity,
            **_given_up(allocation),
        },
    }
    house.post.send("bvmf.017.02", to, values)


def answer_awaited(
    house: House,
    allocation: Allocation,
    give_up: GiveUp,
    party_at_fault: int | None,
    with_ticker: bool = True,
) -> None:
    """F14 to F17: a give-up (3) or its cancellation (8)."""
    trade = allocation.trade
    values: Fields = {}
    if party_at_fault is not None:
        values["OffHrsInf"] = {"OffHrsInd": True, "OffHrsDelyRspnsblty": party_at_fault}
    if trade.is_lending:
        values |= {
            "GvUpInf": party_account(give_up.origin),
            "TakeUpInf": party_account(give_up.destination),
            "GvUpDtls": {"Qty": allocation.quantity, "GvUpDtTm": give_up.time},
            **lending_terms(house, trade),
            **lending_offer(trade),
            "AllcnInf": {"AllcnId": allocation.id, "StsCd": allocation.status},
        }
        house.post.send("bvmf.146.01", house.participant, values)
        return
    values |= {
        "SrcPtyInf": party_account(give_up.origin),
        "DstnPtyInf": party_account(give_up.destination),
        "GvUpInf/Qty/Unit": allocation.quantity,
        "FinInstrmId/OthrId/Id": trade.instrument.id,
        "SctyId/TckrSymb": trade.instrument.ticker if with_ticker else None,
        "FinInstrmAttrbts": {"Sgmt": EQUITIES, "Mkt": trade.instrument.market},
        "TradDtls": {
            "TradId": trade.id,
            "Sd": trade.side,
            "TradgSsnId": 1,
            "TxDtTm": trade.time,
            "DealPric/Val/Amt": trade.price,
            "TradDt/Dt": trade.day,
        },
        "GvUpDtAndTm/DtTm": give_up.time,
        "Allcn/AllcnId": allocation.id,
        "AllcnStsAdvc/PrtrySts/StsCd": allocation.status,
        "ETFTradInf": etf_terms(trade.etf) if trade.etf else None,  # 019 R3
    }
    house.post.send("bvmf.019.02", house.participant, values)


def custody_directed(house: House, allocation: Allocation, custody: PartyAccount) -> None:
    """F45 to F48."""
    values = {
        "CtdnInf": party_account(custody),
        "PtcptInf": party_account(PartyAccount(allocation.participant, allocation.account)),
        **lending_terms(house, allocation.trade),
        "TradInf/TradQty": allocation.quantity,
        "AllcnInf": {
            "AllcnId": allocation.id,
            "SubAcct": allocation.sub_account or FREE_SUB_ACCOUNT,
            "IndctnDtTm": house.post.now(),
            "StsCd": house.rules.pending_custodian,
        },
    }
    house.post.send("bvmf.147.01", custody.party, values)


def etf_priced(house: House, operation: EtfOperation) -> None:
    """F40 and F43. A repricing quotes the ids and accounts of the capture."""
    trades = [trade for trade in operation.trades if trade.quantity]
    starts = range(0, len(trades), operation.per_page)
    pagination_id = f"SIM{control_id(house.post.now())}"
    for number, start in enumerate(starts, 1):
        page = trades[start : start + operation.per_page]
        values = {
            "PgntnInf/Id/PgntnId": pagination_id,
            "PgntnInf/Pgntn": {"PgNb": number, "LastPgInd": number == len(starts)},
            "PtyId/PrtryId/Id": house.participant,
            "ETFTradInf": {
                **etf_terms(operation),
                "TradDt": page[0].day,
                "DaysToSttlm": 2,
                "PmtTp": 1,
            },
            "ETFTradDtls": [_etf_trade(house, trade) for trade in page],
        }
        house.post.send("bvmf.170.01", house.participant, values)


def etf_repricing(operation: EtfOperation, trade: Trade) -> Fields:
    """Block 5.4 of a 014 (F44)."""
    return {**_etf_movement(operation), "DealPric/Val/Amt": trade.price}


def _etf_movement(operation: EtfOperation) -> Fields:
    return {
        "LotCd": operation.lot_code,
        "MvmntTp": _FINAL if operation.final else _PROVISIONAL,
        "AdjstmntVal": operation.adjustment,
    }


def etf_terms(operation: EtfOperation) -> Fields:
    return {**_etf_movement(operation), "ETFTp": 1, "OprnTp": 1, "FndAdmstnRate": Decimal("0.1")}


def _etf_trade(house: House, trade: Trade) -> Fields:
    captured = trade.allocations[0]
    values: Fields = {
        "TradId": trade.id,
        "Sd": trade.side,
        "TradQty/Unit": trade.quantity,
        "DealPric/Val/Amt": trade.price,
        "FinInstrmId/OthrId/Id": trade.instrument.id,
        "SctyId/TckrSymb": trade.instrument.ticker,
        "Allcn/AllcnId": captured.id,
        "AcctId/Prtry/Id": captured.account,
        "CtdnInf": party_account(PartyAccount(house.custodian, CUSTODY_ACCOUNT)),
        "SubAcctId/SubAcct": FREE_SUB_ACCOUNT,
    }
    if captured.give_up:
        values["TakeUpPtcptId/PrtryId/Id"] = captured.give_up.destination.party
        values["GvUpInf/GvUpOnCaptr"] = True
    return values


def _trade_leg(house: House, trade: Trade, quantity: Decimal) -> Fields:
    return {
        "TradLegDtls/TradDt": datetime.combine(trade.day, time(), BRASILIA),
        "TradLegDtls/BuySellInd": trade.side,
        "TradLegDtls/TradgPty/PrtryId/Id": house.participant,
        "TradLegDtls/FinInstrmId/OthrId/Id": trade.instrument.id,
        "TradLegDtls/TradQty/Unit": quantity,
    }


def _given_up(allocation: Allocation) -> Fields:
    if allocation.give_up is None:
        return {}
    return {
        "TakeUpPtcptId/PtyId/PrtryId/Id": allocation.give_up.destination.party,
        "GvUpInf/GvUpOnCaptr": allocation.give_up.on_capture,
    }


def lending_terms(house: House, trade: Trade) -> Fields:
    instrument = trade.instrument
    underlying, loan = instrument.underlying or instrument, _loan(trade)
    return {
        "TradInf/TradDt": trade.day,
        "TradInf/TradId": trade.id,
        "TradInf/SdLndrBrrwr": house.rules.lending_side(trade.side),
        "TradInf/DealPric": trade.price,
        "TradInf/OfferRate/Rate": loan.rate,
        "TradInf/MinDtForCallBck": loan.grace,
        "TradInf/XpryDt": loan.expiry,
        "TradInf/EarlyClsgInd": trade.loan is not None,
        "TradInf/TndrOfferEarlySttlmInd": trade.loan is not None,
        "FinInstrmId/OthrId/Id": instrument.id,
        "FinInstrmInf": {
            "TckrSymb": instrument.ticker,
            "Sgmt": EQUITIES,
            "Mkt": instrument.market,
        },
        "UndrlygFinInstrmId/OthrId/Id": underlying.id,
        "UndrlygSctyId": {"ISIN": underlying.isin, "TckrSymb": underlying.ticker},
        "UndrlygFinInstrmAttrbts/DstrbtnId": 1,
    }


def lending_offer(trade: Trade) -> Fields:
    return {
        "TradInf/TxDtTm": trade.time,
        "TradInf/OfferngNb": _loan(trade).offer_number,
        "TradInf/AnmtyInd": False,
        "TradInf/PreCtrctTp": _loan(trade).origin,
        "TradInf/BuySdInd": False,
    }


def _loan(trade: Trade) -> Loan:
    """A trade that was captured without an offer gets the same made-up terms."""
    grace, expiry = trade.day + timedelta(days=1), trade.day + timedelta(days=33)
    return trade.loan or Loan(trade.id, "1", Decimal("0.35"), grace, expiry)


def party_account(holder: PartyAccount) -> Fields:
    return {"PtyId/PrtryId/Id": holder.party, "AcctId/Prtry/Id": holder.account}


def _clearing_member(house: House) -> str:
    return f"2-{house.participant.rpartition('-')[2]}"
