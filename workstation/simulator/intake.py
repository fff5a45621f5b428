"""B3's front door: what is turned away, with which error, and who handles the rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from workstation.phrases import Language
from workstation.problems import Refused
from workstation.simulator import allocations, custody, give_ups, hashes, reports
from workstation.simulator.codes import Error, Refusal, Status
from workstation.simulator.house import House
from workstation.simulator.lending import intake as lending
from workstation.simulator.post import Advice
from workstation.wire.message import B3, Header, Message
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import Parsed, parse
from workstation.wire.validation import schema_problems

Failure = Literal["status", "business", "technical"]

MESSAGE_BYTES = 32 * 1024
_FORCED = "Treinamento: recusa pedida pelo instrutor."


@dataclass(frozen=True)
class _Request:
    handle: Callable[[House, Message], None]
    party: str
    allocation_id: str
    leg_ids: str | None
    from_custodian: bool = False


_REQUESTS = {
    "bvmf.013.01": _Request(
        allocations.allocate, "PtyId/PrtryId/Id", "Ref/AllcnId", "Allcn/IndvAllcnId"
    ),
    "bvmf.015.01": _Request(
        allocations.remove, "PtyId/PrtryId/Id", "Refs/AllcnId", "Refs/IndvAllcnId"
    ),
    "bvmf.016.01": _Request(
        give_ups.take_answer, "PtyInf/PtyId/PrtryId/Id", "Refs/AllcnId", "Refs/IndvAllcnId"
    ),
    "bvmf.148.01": _Request(
        custody.take_answer, "CtdnInf/PtyId/PrtryId/Id", "AllcnInf/AllcnId", None, True
    ),
}
# Answered by a file, each with the path of who asks.
_QUESTIONS = {
    "bvmf.018.02": (reports.answer, "PtyInf/PtyId/PrtryId/Id"),
    "bvmf.186.01": (hashes.answer, "PtyId/PrtryId/Id"),
}


def take(house: House, pack: SchemaPack, data: bytes, failure: Failure | None) -> Message | None:
    """Acts on one delivery and answers it. Returns its message, where it holds one."""
    try:
        parsed = parse(data)
    except Refused as refused:
        cause = refused.text(Language.PT)
        house.post.technical_error(house.participant, Header(), Error.UNREADABLE, cause)
        return None
    _route(house, pack, parsed, len(data), failure)
    return parsed.message


def _route(
    house: House, pack: SchemaPack, parsed: Parsed, size: int, failure: Failure | None
) -> None:
    message, post = parsed.message, house.post
    header = message.header
    to = house.custodian if header.sender == house.custodian else house.participant
    request, question = _REQUESTS.get(message.type), _QUESTIONS.get(message.type)
    if failure == "technical":
        post.technical_error(to, header, Error.FORCED, _FORCED)
    elif failure == "business":
        post.business_error(to, header, Error.FORCED, _FORCED)
    elif size > MESSAGE_BYTES:  # F6
        cause = f"A mensagem tem {size} bytes e o limite é {MESSAGE_BYTES}."
        post.technical_error(to, header, Error.TOO_LARGE, cause)
    elif request is None and question is None and message.type not in lending.TYPES:
        cause = f"O simulador não trata {message.type}."
        post.business_error(to, header, Error.UNSUPPORTED, cause)
    elif problems := schema_problems(parsed, pack):
        causes = [problem.text(Language.PT) for problem in problems]
        post.technical_error(to, header, Error.SCHEMA, *causes)
    elif blanks := _blank_tags("BizMsgIdr", header.id) + _blank_tags("", message.body.fields):
        post.technical_error(to, header, Error.SCHEMA, f"Em branco: {', '.join(blanks)}.")
    elif message.type in lending.TYPES:
        lending.take(house, message, to, forced=failure == "status")
    elif question:
        answer, party = question
        if (header.sender, message.body.get(party), header.addressee) == (to, to, B3):
            answer(house, message, to, _FORCED if failure == "status" else None)
        else:
            cause = f"A mensagem {message.type} deve ir de {to} para {B3}."
            post.business_error(to, header, Error.WRONG_PARTY, cause)
    elif request:
        sender = house.custodian if request.from_custodian else house.participant
        parties = (header.sender, message.body.get(request.party), header.addressee)
        if parties == (sender, sender, B3):
            _act(house, request, message, sender, forced=failure == "status")
        else:
            cause = f"A mensagem {message.type} deve ir de {sender} para {B3}."
            post.business_error(to, header, Error.WRONG_PARTY, cause)


def _act(house: House, request: _Request, message: Message, sender: str, forced: bool) -> None:
    body = message.body
    try:
        if forced:
            raise Refusal(Error.FORCED)
        request.handle(house, message)
    except Refusal as refusal:
        leg_ids = body.texts(request.leg_ids) if request.leg_ids else []
        refused = Advice(body.text(request.allocation_id), Status.ERROR, error=refusal.error)
        advices = [replace(refused, leg_id=leg_id) for leg_id in leg_ids] or [refused]
        house.post.advise(sender, None, advices, message.header)


def _blank_tags(tag: str, value: object) -> list[str]:
    """Spaces pass a schema's minimum length, yet name no account or id."""
    if isinstance(value, dict):
        return [blank for item in value.items() for blank in _blank_tags(*item)]
    if isinstance(value, list):
        return [blank for each in value for blank in _blank_tags(tag, each)]
    return [] if value else [tag]
