"""F37 to F40: BVBG.066 to 069, from the exchange's own books."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from workstation.simulator.house import House
from workstation.simulator.lending import dates, fields
from workstation.simulator.lending.books import Deal, Offer
from workstation.simulator.lending.codes import Side
from workstation.simulator.lending.fields import PREFIX, holder
from workstation.wire.message import Fields

File = Literal["066", "067", "068", "069"]

Row = tuple[Side, str, Fields]
"""The side, our role in it, and what stands under them."""


def send(house: House, file: File) -> None:
    type_id, rows, blocks = _FILES[file]
    every, size = list(rows(house)), house.rules.rows_per_message
    parameters = {
        "Frqcy": "DAIL",
        "RptDtAndTm/Dt": dates.today(house),
        "UpdTp": "COMP",
        "NetPosId": "XXXX",
        "ActvtyInd": True,
    }
    letters = [
        (type_id, {"RptParams": parameters, "SctiesLndgInf": blocks(house, every[at : at + size])})
        for at in range(0, len(every), size)
    ]
    house.post.send_file(f"BVBG.{file}.02", house.participant, letters)


def _open(house: House) -> list[Offer]:
    return [each for each in house.loans.offers.values() if each.is_open and each.in_files]


def _public(house: House) -> Iterator[Row]:
    return (_available(each) for each in _open(house) if each.is_public)


def _private(house: House) -> Iterator[Row]:
    return (_available(each) for each in _open(house) if each.private_to == house.participant)


def _available(offer: Offer) -> Row:
    details = _instrument(offer) | _state(offer)
    details |= {
        f"PtyInf/{PREFIX[offer.side]}Exctn": fields.party(offer.client.executor.party),
        "OfferRate/Rate": offer.terms.rate,
        "ClsPtyId": fields.party(offer.private_to),
    }
    return offer.side, "", details


def _clients_offers(house: House) -> Iterator[Row]:
    for offer in _open(house):
        for role in _roles(house, offer):
            details = _state(offer) | _other_role(offer, role)
            details |= {
                "OfferngCertInd": offer.certified,
                "SubAcct": offer.client.sub_account,
                "OfferRate": offer.terms.rate,
                "BuySdInd": False,
            }
            if offer.private_to and role == "Exctn":  # R11, R13
                details["ClsPtyId"] = {"Id": offer.private_to, "Issr": 40, "SchmeNm": 39}
            yield offer.side, role, _account(offer, role, {"OfferDtls": details})


def _deals(house: House) -> Iterator[Row]:
    today = dates.today(house)
    for deal in house.loans.deals.values():
        for offer in deal.offers if deal.day == today and deal.in_files else ():
            for role in _roles(house, offer):
                inside = {
                    "RefPric": deal.terms.instrument.usual_price,
                    "CurFctr": 1,
                    "PreCtrctDtls": _deal(deal, offer, role),
                }
                yield offer.side, role, _account(offer, role, inside)


def _deal(deal: Deal, offer: Offer, role: str) -> Fields:
    side, other = PREFIX[offer.side], deal.borrower if offer is deal.lender else deal.lender
    sees_other = role == "Exctn" and not deal.compulsory  # R1, R5
    return {
        **fields.conditions(deal.terms),
        **_other_role(offer, role),
        "SctiesFincgTradId": deal.number,
        f"{side}OfferngNb": offer.number,
        f"{side}SubAcct": offer.client.sub_account,
        "OfferngCertInd": offer.certified,
        "PreCtrctSts": deal.status,
        "PreCtrctTp": deal.origin,
        "OpnPreCtrctTradDt": deal.day,
        "InitlQty": deal.quantity,
        "OfferRate": deal.terms.rate,
        "AnmtyInd": deal.compulsory,
        "NetRsltId": deal.number if deal.compulsory else "0",  # Mandatory, despite R7.
        "CntrPtyId": fields.party(other.client.executor.party) if sees_other else None,
        "BuySdInd": False,
    }


def _roles(house: House, offer: Offer) -> list[str]:
    held = {"Exctn": offer.client.executor, "Cryg": offer.client.carrying}
    return [role for role, who in held.items() if who and who.party == house.participant]


def _other_role(offer: Offer, role: str) -> Fields:
    """The executor is told of the carrying, and the carrying of the executor."""
    side, client = PREFIX[offer.side], offer.client
    if role == "Exctn":
        return {f"{side}CrygInf": holder(client.carrying)}
    return {f"{side}ExctnInf": holder(client.executor)}


def _account(offer: Offer, role: str, inside: Fields) -> Fields:
    client = offer.client
    ours = client.carrying if role == "Cryg" and client.carrying else client.executor
    custodian = client.custodian if role == "Cryg" or not client.carrying else None
    return {
        "AcctId/Prtry/Id": ours.account,
        "CtdnInf/CtdnId/PrtryId/Id": custodian.party if custodian else None,
        "CtdnInf/SfkpgAcctInf/SfkpgAcctId/Prtry/Id": custodian.account if custodian else None,
        "CtdnInf/SfkpgAcctInf/InstrmInf": _instrument(offer) | inside,
    }


def _instrument(offer: Offer) -> Fields:
    return fields.share(offer.terms) | fields.deposited(offer.terms) | fields.ticker(offer.terms)


def _state(offer: Offer) -> Fields:
    return fields.offered(offer) | {
        "OfferngSts": offer.status,
        "OfferCreDt": offer.created,
        "CurQty": offer.left,
        "AnmtyInd": False,
    }


def _grouped(rows: Sequence[Row]) -> dict[tuple[Side, str], list[Fields]]:
    groups: dict[tuple[Side, str], list[Fields]] = {}
    for side, role, row in rows:
        groups.setdefault((side, role), []).append(row)
    return groups


def _by_side(_: House, rows: Sequence[Row]) -> list[Fields]:
    return [{"SdLndrBrrwr": side, "SctiesLndgDtls": of} for (side, _), of in _grouped(rows).items()]


def _offers_by_role(house: House, rows: Sequence[Row]) -> list[Fields]:
    return [
        _role(house, side, role) | {"SdLndrBrrwr": side, "AcctInf": accounts}
        for (side, role), accounts in _grouped(rows).items()
    ]


def _deals_by_role(house: House, rows: Sequence[Row]) -> list[Fields]:
    return [
        _role(house, side, role) | {"SctiesLndgDtls/AcctInf": accounts}
        for (side, role), accounts in _grouped(rows).items()
    ]


def _role(house: House, side: Side, role: str) -> Fields:
    return {f"PtyId/{PREFIX[side]}{role}": fields.party(house.participant)}


_FILES: dict[
    File,
    tuple[str, Callable[[House], Iterator[Row]], Callable[[House, Sequence[Row]], list[Fields]]],
] = {
    "066": ("bvmf.140.02", _public, _by_side),
    "067": ("bvmf.140.02", _private, _by_side),
    "068": ("bvmf.141.02", _clients_offers, _offers_by_role),
    "069": ("bvmf.142.02", _deals, _deals_by_role),
}
