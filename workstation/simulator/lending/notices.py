"""The online messages, each with only what the catalogue shows to its receiver."""

from collections.abc import Iterable

from workstation.simulator.house import House
from workstation.simulator.lending import fields
from workstation.simulator.lending.books import Ask, Case, Deal, Offer
from workstation.simulator.lending.codes import (
    DEAL_CONFIRMED,
    Closing,
    Progress,
    Role,
    Side,
)
from workstation.simulator.lending.fields import PREFIX, holder
from workstation.simulator.notices import FREE_SUB_ACCOUNT
from workstation.wire.message import PUBLIC, Fields, Header

_MOST_APPROVALS = 2


def ours(house: House, parties: Iterable[str | None]) -> list[str]:
    """A party with several roles gets one copy."""
    return [each for each in dict.fromkeys(parties) if each and house.is_ours(each)]


def error(house: House, request: Header, transaction: str | None, codes: Iterable[str]) -> None:
    values = {
        "Id/TxId": transaction,
        "SctiesLndgId/OfferngNb": 0,  # R1
        "PtyId/PrtryId/Id": house.participant,
        "OfferngInstrSts/PrtrySts/StsCd": Progress.ERROR,
        "OfferngInstrSts/ErrId": [{"RuleId": each} for each in codes],
    }
    house.post.send("bvmf.120.01", house.participant, values, request)


def status(house: House, case: Case, progress: Progress, to: Iterable[str]) -> None:
    executor = case.offers[0].client.executor.party
    carryings = [party for role, party in case.involved.items() if role is not Role.CUSTODIAN]
    for party in ours(house, to):
        values: Fields = {
            "SctiesLndgId/SctiesFincgTradId": case.deal.number if case.deal else None,
            "SctiesLndgId/OfferngNb": _number_for(case, party),
            "PtyId/PrtryId/Id": party,
            "OfferngInstrSts/PrtrySts/StsCd": progress,
        }
        if party == executor or party in carryings:  # R2, R3
            values["ApprvlInf"] = _codes(case.approved[-_MOST_APPROVALS:])
            values["RjctnInf"] = _codes([case.refused] if case.refused else [])
        if party == executor:
            values["PdgApprvlInf"] = _codes([ask.role for ask in case.asks])
            values["Id/TxId"] = case.transaction
        house.post.send("bvmf.120.01", party, values, case.request if party == executor else None)


def _codes(roles: Iterable[Role]) -> list[Fields]:
    return [{"CtrctStsCd": role} for role in roles]


def _number_for(case: Case, party: str) -> str:
    """120 R1: each side gets its own offer's number, and a direct deal the lender's."""
    new, target = case.offers[0], case.deal.target if case.deal else None
    is_counterparty = party not in (new.client.executor.party, *case.involved.values())
    return target.number if target and is_counterparty else new.number


def ask(house: House, case: Case, asked: Ask) -> None:
    if not house.is_ours(asked.party):
        return
    offer, client = asked.offer, asked.offer.client
    deal = case.deal.number if case.deal else None
    terms = fields.offered(offer) | fields.share(offer.terms)
    terms |= {
        "OfferRate/Rate": offer.terms.rate,
        "MinDtForCallBck": fields.grace(offer.terms, offer.created),
        "BuySdInd": False,
    }
    if asked.role is Role.CUSTODIAN:
        terms |= fields.deposited(offer.terms)
        values = {
            "PtyInf": holder(client.carrying or client.executor),
            "CtdnInf": holder(client.custodian),
            "SctiesLndgInf": terms | {"SdLndrBrrwr": offer.side, "SctiesFincgTradId": deal},
        }
        house.post.send("bvmf.121.02", asked.party, values)
    else:
        values = {
            f"{PREFIX[offer.side]}CrygInf": holder(client.carrying),
            f"{PREFIX[offer.side]}ExctnInf": holder(client.executor),
            "SctiesLndgInf": terms | {"TradId": deal, "AnmtyInd": False},
        }
        house.post.send("bvmf.123.02", asked.party, values)


def offer_news(
    house: House, offer: Offer, also: Iterable[str] = (), *, to_market: bool = True
) -> None:
    """A 125 never says what is left: its only quantity is the initial one."""
    terms = fields.offered(offer) | fields.share(offer.terms) | fields.deposited(offer.terms)
    terms |= {
        "SdLndrBrrwr": offer.side,
        "OfferngSts": offer.status,
        "OfferRate/Rate": offer.terms.rate,
        "ClsPtyId": fields.party(offer.private_to),
        "AnmtyInd": False,
    }
    values = {
        f"PtyId/{PREFIX[offer.side]}Exctn": fields.party(offer.client.executor.party),
        "SctiesLndgInf": terms,
    }
    receivers = ours(
        house, [*offer.client.participants, *also, offer.private_to if to_market else None]
    )
    for party in receivers + ([PUBLIC] if to_market and offer.is_public else []):
        house.post.send("bvmf.125.02", party, values)


def offer_details(house: House, offer: Offer, deal: Deal | None = None) -> None:
    """F36. R4 and R5 fix three flags, so an offer with others gets none (doubt 18)."""
    terms, client, side = offer.terms, offer.client, PREFIX[offer.side]
    if not (terms.early and terms.tender) or terms.non_standard:
        return
    details = fields.offered(offer) | fields.share(terms) | fields.deposited(terms)
    details |= {
        "SdLndrBrrwr": offer.side,
        "OfferngCertInd": offer.certified,
        "OfferngSts": offer.status,
        "SctiesFincgTradId": deal.number if deal else None,
        "CtrctStsCd": DEAL_CONFIRMED if deal else None,
        "OfferRate/Rate": terms.rate,
        "SubAcct": client.sub_account or FREE_SUB_ACCOUNT,
        "MinDtForCallBck": fields.grace(terms, offer.created),
        "ClsPtyId": fields.party(offer.private_to),
        "AnmtyInd": False,
        "BuySdInd": False,
    }
    for party in ours(house, client.participants):
        values = {
            f"{side}ExctnInf": holder(client.executor),
            f"{side}CrygInf": holder(client.carrying),
            f"Ctdn{side}Inf": holder(client.custodian_seen_by(party)),
            "SctiesLndgId": details,
        }
        house.post.send("bvmf.144.01", party, values)


def deal_made(house: House, deal: Deal) -> None:
    terms = deal.terms
    for party in ours(house, (each for o in deal.offers for each in o.client.participants)):
        details = fields.conditions(terms) | fields.share(terms)
        details |= {
            "OfferngCertInd": False,  # Mandatory, although only the lender's side is shown it.
            "SctiesFincgTradId": deal.number,
            "SctiesFincgTradSts": DEAL_CONFIRMED,
            "InitlQty": deal.quantity,
            "OfferRate/Rate": terms.rate,
            "AnmtyInd": deal.compulsory,
            "NonStdInd": terms.non_standard,
            "BuySdInd": False,
        }
        values: Fields = {}
        for offer in deal.offers:
            client, side = offer.client, PREFIX[offer.side]
            shown = party in client.participants or deal.kind is Closing.DIRECT  # R2 to R5
            if not deal.compulsory:  # R1
                values[f"{side}ExctnInf"] = holder(client.executor, shown)
            if not shown:
                continue
            values[f"{side}CrygInf"] = holder(client.carrying)  # R7
            values[f"Ctdn{side}Inf"] = holder(client.custodian_seen_by(party))  # R13, R14
            details |= {
                f"{side}OfferngNb": offer.number,
                f"{side}SubAcct/SubAcct": client.sub_account,
            }
            if offer.side is Side.LENDER:
                details["OfferngCertInd"] = offer.certified
        house.post.send("bvmf.128.02", party, values | {"SctiesLndgId": details})
