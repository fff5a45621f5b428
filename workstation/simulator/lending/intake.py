"""Who handles each lending request, and the desk's answers as carrying and as custodian."""

from workstation.simulator.codes import Error
from workstation.simulator.house import House
from workstation.simulator.lending import approvals, notices, requests
from workstation.simulator.lending.books import Ask, Case
from workstation.simulator.lending.codes import Faults, Role, require
from workstation.wire.message import B3, Block, FieldUnusable, Message

_PARTY = "PtyId/PrtryId/Id"
_CUSTODIAN_ANSWER, _CARRYING_ANSWER = "bvmf.122.01", "bvmf.124.01"
# Each with the paths at which it may name its sender.
TYPES = {
    "bvmf.119.02": (f"PtyId/LndrExctn/{_PARTY}", f"PtyId/BrrwrExctn/{_PARTY}"),
    "bvmf.126.01": (_PARTY,),
    "bvmf.127.02": (f"PtyInf/LndrExctn/{_PARTY}", f"PtyInf/BrrwrExctn/{_PARTY}"),
    _CUSTODIAN_ANSWER: ("CtdnId/PrtryId/Id",),
    _CARRYING_ANSWER: ("CrygPtcptId/PrtryId/Id",),
}
_REQUESTS = {
    "bvmf.119.02": requests.enter,
    "bvmf.126.01": requests.cancel,
    "bvmf.127.02": requests.close,
}


def take(house: House, message: Message, reply_to: str, forced: bool) -> None:
    """Acts on a message that has passed its schema."""
    header, body = message.header, message.body
    sender = house.custodian if message.type == _CUSTODIAN_ANSWER else house.participant
    named = [party for path in TYPES[message.type] for party in body.texts(path)]
    if (header.sender, named, header.addressee) != (sender, [sender], B3):
        cause = f"A mensagem {message.type} deve ir de {sender} para {B3}."
        house.post.business_error(reply_to, header, Error.WRONG_PARTY, cause)
        return
    try:
        require({Error.FORCED: not forced})
        _REQUESTS.get(message.type, _answer)(house, message)
    except FieldUnusable as unusable:  # Such as a date with a zone, which the schema allows.
        cause = f"Campo ilegível: {unusable.path}."
        house.post.business_error(sender, header, Error.SCHEMA, cause)
    except Faults as faults:
        if message.type in _REQUESTS:  # F2, F9, F11, F18, F21, F30
            notices.error(house, header, body.get("Id/TxId"), faults.codes)
        else:  # F6, F15, F23, F32
            cause = f"Resposta recusada: {', '.join(faults.codes)}."
            house.post.business_error(sender, header, faults.codes[0], cause)


def _answer(house: House, message: Message) -> None:
    body = message.body
    (info,) = body.blocks("SctiesLndgInf")
    case, asked = _asked(house, message, info)
    approve = body.text("ApprvlSts/AffirmSts/Cd") == "AFFI"
    sub_account = info.get("SubAcctId/SubAcct")
    require({f"SIM-{message.family[-3:]}R1": sub_account or not approve})
    approvals.answer(house, case, asked, approve, sub_account, requests.holder_in(body))


def _asked(house: House, message: Message, info: Block) -> tuple[Case, Ask]:
    as_custodian = message.type == _CUSTODIAN_ANSWER
    for case in house.loans.cases.values():
        for asked in case.asks:
            if (
                (asked.party, asked.offer.number) == (message.header.sender, info.get("OfferngNb"))
                and (asked.role is Role.CUSTODIAN) == as_custodian
                and info.get("SdLndrBrrwr") in (None, asked.offer.side)
                and info.get("TradId") in (None, case.deal and case.deal.number)
            ):
                return case, asked
    raise Faults(Error.NOTHING_PENDING)
