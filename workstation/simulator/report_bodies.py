"""Rows as the bodies of 020, 021, 022 and 029. Each function takes the rows of one trade."""

from collections.abc import Sequence
from datetime import date, datetime, time

from workstation.phrases import BRASILIA
from workstation.simulator import notices
from workstation.simulator.books import GiveUp, PartyAccount, Trade
from workstation.simulator.house import House
from workstation.simulator.notices import EQUITIES, party_account
from workstation.simulator.rows import Row, account_type, payment_type, request_source
from workstation.wire.message import Fields

_WITHOUT_GIVE_UP, _WITH_GIVE_UP = 1, 2


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), BRASILIA)


def allocated(house: House, rows: Sequence[Row], to: str, intraday: bool) -> Fields:
    trade = rows[0].allocation.trade
    offer = {"OfferngNb": trade.id, "OfferngTp": 1, "CollOfferInd": 2}
    return {
        **_kind(house, trade),
        "PblcOffer": offer if trade.is_public_offer else None,
        "TradInf": {
            **_trade(trade),
            "FinInstrmId/OthrId/Id": trade.instrument.id,
            "FinInstrmAttrbts": {**_attributes(rows[0]), "TckrSymb": trade.instrument.ticker},
            "TradTxTp": None if trade.is_public_offer else 0,  # R3
            "Allcn": [_allocation(house, row, to, intraday) for row in rows],
        },
    }


def sent(house: House, rows: Sequence[Row]) -> Fields:
    legs = [
        {
            "GvUpAcctId/Prtry/Id": row.account,
            "TakeUpPtcptInf": party_account(give_up.destination),
            "GvUpOnCaptr": give_up.on_capture,
            **_give_up(row, give_up),
        }
        for row in rows
        if (give_up := row.allocation.give_up)
    ]
    return _given_up(house, rows[0], "GvUp", legs)


def received(house: House, rows: Sequence[Row]) -> Fields:
    legs = [
        {
            "TakeUpAcctId/Prtry/Id": row.account,
            "GvUpPtcptInf": party_account(give_up.origin),
            **_give_up(row, give_up),
        }
        for row in rows
        if (give_up := row.allocation.give_up)
    ]
    return _given_up(house, rows[0], "TakeUp", legs)


def off_hours(house: House, rows: Sequence[Row]) -> Fields:
    trade = rows[0].allocation.trade
    return {
        "TradId": trade.id,
        "Sd": trade.side,
        "TradDt": midnight(trade.day),
        "FinInstrmId/OthrId/Id": trade.instrument.id,
        "SctyId/TckrSymb": trade.instrument.ticker,
        "FinInstrmAttrbts/Sgmt": EQUITIES,
        "DealPric": trade.price,
        "Allcn": [_off_hour(house, row) for row in rows],
    }


def _allocation(house: House, row: Row, to: str, intraday: bool) -> Fields:
    each = row.allocation
    values: Fields = {
        "PtyInf": party_account(PartyAccount(each.participant, each.account)),
        "SctyAcctTp": account_type(house, each.account),
        "CtdnInf": party_account(each.custody) if each.custody else None,
        "AllcnSts/StsCd": row.status if intraday else None,
        "Qty/Unit": row.quantity,
        "SubAcct": each.sub_account,
        "AllcnId": each.id,
        "AllcnDtTm": each.time,
        "OffHrsInf/OffHrsInd": each.off_hour is not None,
    }
    if to == house.participant:
        values["ReqSrcInf/ReqSrc"] = request_source(each)
        if each.give_up and each.give_up.destination.party == to:
            values["GvUpPtyId/PrtryId/Id"] = each.give_up.origin.party
            values["GvUp/GvUpDtTm"] = each.give_up.time
    return values


def _given_up(house: House, first: Row, tag: str, legs: list[Fields]) -> Fields:
    trade = first.allocation.trade
    return {
        **_kind(house, trade),
        tag: {
            "FinInstrmId/OthrId/Id": trade.instrument.id,
            "FinInstrmAttrbts": {**_attributes(first), "SctyId/TckrSymb": trade.instrument.ticker},
            f"TradAnd{tag}Dtls": {
                "TradInf": {**_trade(trade), "TradTxTp": 0, "TxDtTm": trade.time},
                f"{tag}Inf": legs,
            },
        },
    }


def _give_up(row: Row, give_up: GiveUp) -> Fields:
    return {
        "Qty/Unit": row.quantity,
        "Allcn/AllcnId": row.allocation.id,
        "GvUpDtTm/DtTm": give_up.time,
        "AllcnSts/StsCd": row.status,
        "OffHrsInf/OffHrsInd": give_up.party_at_fault is not None,
    }


def _off_hour(house: House, row: Row) -> Fields:
    leg = row.allocation
    assert leg.off_hour and leg.source
    before, after = PartyAccount(leg.participant, leg.source.account), None
    if leg.give_up:
        before, after = leg.give_up.origin, leg.give_up.destination
    previous = {"PtyId/PrtryId/Id": before.party, "PrvsAcctId/Prtry/Id": before.account}
    return {
        "Qty": row.quantity,
        "PrvsPtcptInf": None if leg.give_up else previous,  # R3
        "OrgnPtcptInf": _holder(house, before),
        "DstnPtcptInf": _holder(house, after or PartyAccount(leg.participant, leg.account)),
        "OffHrsInf": {
            "OffHrsTp": _WITH_GIVE_UP if leg.give_up else _WITHOUT_GIVE_UP,
            "OffHrsDelyRspnsblty": leg.off_hour.party_at_fault,  # R2
            "OffHrsRsn": leg.off_hour.reason,
            "OffHrsDtTm": leg.time,
        },
        "AllcnSts/PrtrySts/StsCd": house.rules.status_code(row.status),
    }


def _holder(house: House, holder: PartyAccount) -> Fields:
    masters = house.rules.master_accounts.items()
    master = next((each for each, children in masters if holder.account in children), None)
    return {
        **party_account(holder),
        "MstrAcctId/Prtry/Id": master,  # R1
        "SctyAcctTp": account_type(house, holder.account),
    }


def _trade(trade: Trade) -> Fields:
    return {
        "TradDt/DtTm": midnight(trade.day),
        "TradId": trade.id,
        "DealPric/Amt": trade.price,
        "Sd": trade.side,
        "TradgSsnId": 1,
    }


def _attributes(row: Row) -> Fields:
    market = row.allocation.trade.instrument.market
    return {"Sgmt": EQUITIES, "Mkt": market, "PmtTp": payment_type(row.allocation)}


def _kind(house: House, trade: Trade) -> Fields:
    if trade.etf:
        return {"ETF": notices.etf_terms(trade.etf)}
    if not trade.is_lending:
        return {}
    # The terms are those of the 145, under another block.
    terms = notices.lending_terms(house, trade) | notices.lending_offer(trade)
    elsewhere = ("TradDt", "TradId", "SdLndrBrrwr", "DealPric", "TxDtTm")
    return {
        "SctiesLndgInf": {
            tag: value
            for path, value in terms.items()
            if (tag := path.removeprefix("TradInf/")) not in elsewhere
            and not path.startswith("FinInstrm")
        }
    }
