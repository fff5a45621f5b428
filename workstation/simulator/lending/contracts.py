"""F41: a position's life, told by 193s. The catalogue has no request for any of it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from workstation.simulator import market
from workstation.simulator.books import PartyAccount
from workstation.simulator.house import House
from workstation.simulator.lending import dates, fields
from workstation.simulator.lending.books import Contract, Deal, Offer
from workstation.simulator.lending.codes import Side, Update, contract_type
from workstation.simulator.lending.notices import ours
from workstation.simulator.notices import FREE_SUB_ACCOUNT
from workstation.wire.message import Fields


def create(house: House, deal: Deal) -> Contract:
    terms = deal.terms
    contract = Contract(deal.number, deal, deal.quantity, terms.rate, deal.day, terms.expiry)
    house.loans.contracts[contract.number] = contract
    tell(house, contract, Update.CREATION)
    return contract


def renew(house: House, old: Contract, quantity: Decimal, rate: Decimal, expiry: date) -> Contract:
    """The quantity leaves the old contract for a new one, which names it."""
    nothing = Decimal(0)
    new = replace(old, number=house.loans.number(), previous=old.number, day=dates.today(house))
    new.quantity, new.rate, new.expiry = quantity, rate, expiry
    new.renewed = new.settled = new.called = nothing
    house.loans.contracts[new.number] = new
    old.renewed += quantity
    tell(house, old, Update.RENEWAL)
    tell(house, new, Update.RENEWAL)
    return new


def tell(house: House, contract: Contract, update: Update) -> None:
    event: Fields = {"CtrctUpdTp": update}
    if update is not Update.CREATION:
        event |= {"CtrctId/AcctSvcrTxId": house.loans.number(), "ReqDt": dates.today(house)}
    for offer in contract.deal.offers:
        client = offer.client
        custodian = client.custodian.party if client.custodian else None
        holder = client.carrying or client.executor
        code = holder.party.rpartition("-")[2]
        for party in ours(house, [*client.participants, custodian]):
            keeps = party == custodian or bool(client.carrying and party == holder.party)  # R7
            values = {
                "ClrMmbId/ClrMmb/Id/PrtryId/Id": f"2-{code}",
                "PtyInf": fields.holder(holder, keeps),
                "CtdnInf": fields.holder(
                    client.custodian or PartyAccount(f"1-{code}", holder.account), keeps
                ),
                "SctiesLndgDtls": _details(contract, offer)
                | _rates(contract, offer, party)
                | event,
            }
            house.post.send("bvmf.193.02", party, values)


def _details(contract: Contract, offer: Offer) -> Fields:
    deal, terms = contract.deal, contract.deal.terms
    share, other = terms.instrument, deal.borrower if offer is deal.lender else deal.lender
    return fields.share(terms) | {
        "FinInstrmId/OthrId/Id": market.instrument(share.ticker, lending=True).id,
        "TradRegnOrgn": "REPS",
        "TradDt": contract.day,
        "SctyLndgCtrctTp": contract_type(terms.days),
        "OfferngNb": offer.number,
        "SctiesFincgTradId": contract.number,
        "SctiesFincgTradPrvsId": contract.previous,
        "SdLndrBrrwr": offer.side,
        "UndrlygSctyId": {"ISIN": share.isin, "TckrSymb": share.ticker},
        "UndrlygFinInstrmAttrbts": {"DstrbtnId": 1, "CurFctr": 1},
        "UndrlygInstrmInf/RefPric": share.usual_price,
        "XpryDt": contract.expiry,
        "MinDtForCallBck": fields.grace(terms, deal.day),
        "SubAcct": offer.client.sub_account or FREE_SUB_ACCOUNT,
        "InitlQty": contract.quantity,
        "RenwQty": contract.renewed,
        "ReqdRenwQty": 0,
        "SttldQty": contract.settled,
        "ReqdSttldQty": int(contract.called),
        "CurQty": contract.current,
        "PmtTp": terms.payment,
        "EarlyClsgInd": terms.early,
        "TndrOfferEarlySttlmInd": terms.tender,
        "ExctnPtcptInf": fields.holder(offer.client.executor),
        "CntrPtyId": None if deal.compulsory else fields.party(other.client.executor.party),  # R1
        "AnmtyInd": deal.compulsory,
        "BuySdInd": False,
        "OfferngCertInd": offer.certified,
        "OrgnlCtrctTp": contract_type(terms.days) if contract.previous else None,  # R9
    }


def _rates(contract: Contract, offer: Offer, party: str) -> Fields:
    """R2 to R6. The deal's rate is the one between the two participants: the borrower rate."""
    lender_commission = min(contract.lender_commission, contract.rate)
    executes = party == offer.client.executor.party
    rates: Fields = {"BrrwrRate/Rate": contract.rate if executes else None}
    if offer.side is Side.LENDER:
        rates["LndrRate/Rate"] = contract.rate - lender_commission
        rates["LndrBrkrComssn/Rate"] = lender_commission if executes else None
    else:
        rates["BrrwrFnlRate/Rate"] = contract.rate + contract.borrower_commission
        rates["BrrwrBrkrComssn/Rate"] = contract.borrower_commission if executes else None
    return rates
