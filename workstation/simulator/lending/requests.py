"""The desk's 119, 126 and 127, checked by the catalogue's rules. A fault earns a 120."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from workstation.simulator.books import PartyAccount
from workstation.simulator.codes import Error
from workstation.simulator.house import House
from workstation.simulator.lending import approvals, dates, trading
from workstation.simulator.lending.books import Case, Client, Offer, Terms
from workstation.simulator.lending.codes import Closing, Fault, Faults, Side, require
from workstation.simulator.lending.fields import PREFIX
from workstation.wire.message import Block, Message

_SHARE = "UndrlygFinInstrmId/OthrId/Id"
_SUB_ACCOUNT = "SubAcctId/SubAcct"
_PAYMENTS = ("0", "1", "2", "3")


def enter(house: House, message: Message) -> None:
    body = message.body
    (info,) = body.blocks("SctiesLndgInf")
    side, executor = _executor(body, "PtyId")
    electronic, certified = info.get("DaysToSttlm") is not None, info.flag("OfferngCertInd")
    lends, closer = side is Side.LENDER, info.get("ClsPtyId/PrtryId/Id")
    client = _client(house, executor, holder_in(body), info)
    early, tender = info.flag("EarlyClsgInd"), info.flag("TndrOfferEarlySttlmInd")
    grace, expiry = info.maybe(info.day, "MinDtForCallBck"), info.day("XpryDt")
    # No item names the modality, so R7 shows as R3: both days and a closer, or neither.
    require(
        {
            "SIM-119R1": client.sub_account or (electronic and not (lends and certified)),
            "SIM-119R2": not (client.custodian and electronic and lends and not certified),
            "SIM-119R3": (closer is None) == electronic,
            "SIM-119R4": not electronic or (early and tender),
            "SIM-119R5": not info.flag("AnmtyInd"),
            "SIM-119R6": not (electronic and info.flag("NonStdInd")),
            "SIM-119R8": lends or not certified,
            "SIM-119R9": not (electronic and grace),
            Fault.MODALITY: electronic or (lends and certified),
            Fault.SHARE: info.text(_SHARE) in house.loans.instruments,
            Fault.DATE: _dates_fit(house, grace, expiry),
            **_common(house, info, client),
        }
    )
    terms = _terms(house, info, info, expiry)
    offer = trading.new_offer(
        house, side, client, terms, info.number("InitlQty"), certified, closer
    )
    approvals.start(house, Case([offer], None, message.header, body.text("Id/TxId")))


def cancel(house: House, message: Message) -> None:
    offer = _open_offer(house, message.body.text("SctiesLndgId/OfferngNb"))
    require({Fault.NOT_YOURS: offer.client.executor.party == house.participant})
    require({Fault.BEING_CLOSED: not offer.reserved})
    trading.cancel(house, offer, message.header)


def close(house: House, message: Message) -> None:
    body = message.body
    (info,) = body.blocks("SctiesLndgInf")
    other = next(iter(body.blocks("CtrPtySctiesLndgInf")), None)
    require({Fault.CODE: info.text("ClsdOfferngTp") in tuple(Closing)})
    kind, number = Closing(info.text("ClsdOfferngTp")), info.get("OfferngNb")
    side, executor = _executor(body, "PtyInf")
    electronic, certified = info.get("DaysToSttlm") is not None, info.flag("OfferngCertInd")
    clients = {side: _client(house, executor, holder_in(info), info)}
    if other and kind is Closing.DIRECT:
        account = PartyAccount(executor.party, other.text("AcctId/Prtry/Id"))
        clients[side.opposite] = _client(house, account, holder_in(other), other)
    given = other or Block({})
    grace, expiry = given.maybe(given.day, "MinDtForCallBck"), info.maybe(info.day, "XpryDt")
    flags = given.flag("EarlyClsgInd") and given.flag("TndrOfferEarlySttlmInd")
    needs_sub_account = not electronic or (kind is Closing.BORROWER and certified)
    require(
        {
            "SIM-127R1": (number is None) == (kind is Closing.DIRECT),
            "SIM-127R2": other or kind is not Closing.DIRECT,
            "SIM-127R3": not (electronic and other) or flags,
            "SIM-127R4": electronic or certified or kind is Closing.LENDER,  # Doubt 10.
            "SIM-127R5": not needs_sub_account or all(c.sub_account for c in clients.values()),
            "SIM-127R6": not (electronic and grace),
            "SIM-127R8": not (certified and kind is Closing.LENDER),
            "SIM-127R9": not (electronic and expiry),
            Fault.SIDE: kind.name != side.name,
            Fault.SHARE: not other or other.text(_SHARE) in house.loans.instruments,
            Fault.DATE: _dates_fit(house, grace, expiry),
            **_common(house, info, *clients.values()),
        }
    )
    quantity, expiry = info.number("InitlQty"), expiry or dates.maturity(dates.today(house))
    target = _open_offer(house, number) if number else None
    if target:
        _check_against(house, target, kind, info, quantity)
    terms = replace(target.terms, expiry=expiry) if target else _terms(house, info, given, expiry)
    header, ours = message.header, body.text("Id/TxId")
    trading.close(
        house, clients, terms, quantity, certified, target, request=header, transaction=ours
    )


def _check_against(
    house: House, target: Offer, kind: Closing, info: Block, quantity: Decimal
) -> None:
    require(
        {
            Fault.SIDE: kind.name == target.side.name,
            Fault.NOT_YOURS: target.private_to in (None, house.participant),
            "SIM-127R7": info.get("DaysToSttlm") == target.terms.days,
            Fault.RATE: info.number("OfferRate/Rate") == target.terms.rate,
            Error.QUANTITY: quantity <= target.left - target.reserved,
        }
    )


def holder_in(block: Block) -> PartyAccount | None:
    """The directed custody. Only a 119 may leave its account out, and a 121 needs one."""
    party = block.get("CtdnInf/PtyId/PrtryId/Id")
    return PartyAccount(party, block.get("CtdnInf/AcctId/Prtry/Id") or "0") if party else None


def _executor(body: Block, tag: str) -> tuple[Side, PartyAccount]:
    side = Side.LENDER if body.blocks(f"{tag}/LndrExctn") else Side.BORROWER
    (block,) = body.blocks(f"{tag}/{PREFIX[side]}Exctn")
    return side, PartyAccount(block.text("PtyId/PrtryId/Id"), block.text("AcctId/Prtry/Id"))


def _client(
    house: House, executor: PartyAccount, custodian: PartyAccount | None, info: Block
) -> Client:
    link = house.rules.carrying_links.get(executor.account)
    return Client(
        executor, PartyAccount(*link) if link else None, custodian, info.get(_SUB_ACCOUNT)
    )


def _terms(house: House, info: Block, share: Block, expiry: date) -> Terms:
    return Terms(
        instrument=house.loans.instruments[share.text(_SHARE)],
        rate=info.number("OfferRate/Rate"),
        expiry=expiry,
        days=info.get("DaysToSttlm"),
        payment=info.text("PmtTp"),
        grace=share.maybe(share.day, "MinDtForCallBck"),
        early=share.flag("EarlyClsgInd"),
        tender=share.flag("TndrOfferEarlySttlmInd"),
        non_standard=info.flag("NonStdInd"),
    )


def _common(house: House, info: Block, *clients: Client) -> dict[str, object]:
    quantity, bad = info.number("InitlQty"), house.rules.bad_accounts
    return {
        Error.UNKNOWN_ACCOUNT: all(each.executor.account not in bad for each in clients),
        Error.QUANTITY: quantity > 0 and quantity == int(quantity),
        Fault.RATE: info.number("OfferRate/Rate") > 0,
        Fault.CODE: info.get("DaysToSttlm") in (None, "0", "1") and info.get("PmtTp") in _PAYMENTS,
    }


def _dates_fit(house: House, grace: date | None, expiry: date | None) -> bool:
    days = [each for each in (dates.today(house), grace, expiry) if each]
    return days == sorted(days)


def _open_offer(house: House, number: str) -> Offer:
    offer = house.loans.offers.get(number)
    if offer is None:
        raise Faults(Fault.UNKNOWN_OFFER)
    require({Fault.NOT_OPEN: offer.is_open})
    return offer
