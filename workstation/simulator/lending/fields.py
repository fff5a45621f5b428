"""Blocks that several lending messages share."""

from datetime import date

from workstation.simulator.books import PartyAccount
from workstation.simulator.lending import dates
from workstation.simulator.lending.books import Offer, Terms
from workstation.simulator.lending.codes import Side
from workstation.wire.message import Fields

PREFIX = {Side.LENDER: "Lndr", Side.BORROWER: "Brrwr"}


def party(who: str | None) -> Fields | None:
    return {"PrtryId/Id": who} if who else None


def holder(who: PartyAccount | None, with_account: bool = True) -> Fields | None:
    if who is None:
        return None
    return {"PtyId/PrtryId/Id": who.party, "AcctId/Prtry/Id": who.account if with_account else None}


def share(terms: Terms) -> Fields:
    return {"UndrlygFinInstrmId/OthrId/Id": terms.instrument.id}


def deposited(terms: Terms) -> Fields:
    return {"UndrlygFinInstrmAttrbts": {"ISIN": terms.instrument.isin, "DstrbtnId": 1}}


def ticker(terms: Terms) -> Fields:
    return {"UndrlygSctyId/TckrSymb": terms.instrument.ticker}


def conditions(terms: Terms) -> Fields:
    return {
        "PmtTp": terms.payment,
        "DaysToSttlm": terms.days,
        "MinDtForCallBck": terms.grace,
        "XpryDt": terms.expiry,
        "EarlyClsgInd": terms.early,
        "TndrOfferEarlySttlmInd": terms.tender,
    }


def offered(offer: Offer) -> Fields:
    """All but the rate, whose shape differs between messages."""
    return conditions(offer.terms) | {
        "OfferngNb": offer.number,
        "InitlQty": offer.quantity,
        "NonStdInd": offer.terms.non_standard,
    }


def grace(terms: Terms, day: date) -> date:
    """For the messages in which it is mandatory, although Electronic has none (doubt 14)."""
    return terms.grace or dates.next_business_day(day)
