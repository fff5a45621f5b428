"""The rules that a 119 or a 127 keeps or breaks by itself. A text's key has the rule's number.

No item names the modality: one with `DaysToSttlm` is Electronic. A 127 with block 4 is direct.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from workstation.business.lending.codes import modality_of
from workstation.business.lending.offers_reading import INFO, OTHER_SIDE
from workstation.business.terms import Calendar
from workstation.business.trading_days import is_trading_day, trading_days_after
from workstation.phrases import BRASILIA, phrase
from workstation.problems import Problem
from workstation.wire.message import Block, Message

SUB_ACCOUNT = "SubAcctId/SubAcct"
CLOSER = f"{INFO}/ClsPtyId/PrtryId/Id"
CERTIFIED = f"{INFO}/OfferngCertInd"
_DAYS = f"{INFO}/DaysToSttlm"
_EARLY = ("EarlyClsgInd", "TndrOfferEarlySttlmInd")


def message_problems(message: Message, calendar: Calendar) -> list[Problem]:
    created = message.header.created
    today = created.astimezone(BRASILIA).date() if created else None
    return problems_in(message.family, message.body, today, calendar)


def problems_in(family: str, body: Block, today: date | None, calendar: Calendar) -> list[Problem]:
    rules = _offer(body) if family == "bvmf.119" else _closing(body)
    found = [Problem(phrase(f"offers.{key}"), path) for key, path in rules]
    return [*found, *_figures(body), *_dates(body, today, calendar)]


def _offer(body: Block) -> Iterator[tuple[str, str]]:
    electronic, lender = bool(body.all(_DAYS)), not body.all("PtyId/BrrwrExctn")
    certified = _flag(body, CERTIFIED)
    if (not electronic or (lender and certified)) and not body.all(f"{INFO}/{SUB_ACCOUNT}"):
        yield "r1_119", f"{INFO}/{SUB_ACCOUNT}"
    if electronic and lender and not certified and body.all("CtdnInf"):
        yield "r2_119", "CtdnInf/PtyId/PrtryId/Id"
    if electronic == bool(body.all(CLOSER)):
        yield "r3_119_forbidden" if electronic else "r3_119_required", CLOSER
    if _flag(body, f"{INFO}/AnmtyInd"):
        yield "r5_119", f"{INFO}/AnmtyInd"
    if not lender and certified:
        yield "r8_119", CERTIFIED
    if electronic:
        yield from (("r4_119", f"{INFO}/{t}") for t in _EARLY if not _flag(body, f"{INFO}/{t}"))
        if _flag(body, f"{INFO}/NonStdInd"):
            yield "r6_119", f"{INFO}/NonStdInd"
        if modality_of(body.texts(_DAYS)[0] if body.texts(_DAYS) else "?") is None:
            yield "r7_119", _DAYS
        if body.all(f"{INFO}/MinDtForCallBck"):
            yield "r9_119", f"{INFO}/MinDtForCallBck"


def _closing(body: Block) -> Iterator[tuple[str, str]]:
    electronic, direct = bool(body.all(_DAYS)), bool(body.all(OTHER_SIDE))
    certified, number = _flag(body, CERTIFIED), f"{INFO}/OfferngNb"
    takes_a_lender = not direct and bool(body.all("PtyInf/BrrwrExctn"))
    if direct == bool(body.all(number)):
        yield "r1_127" if direct else "r2_127", number
    if takes_a_lender and certified:  # Doubt 10: R8 is a duty, and R4 only a default.
        yield "r8_127", CERTIFIED
    # Doubt 11: a certified direct deal needs them too, since 128 R11 and 144 R3 report them.
    if not electronic or (certified and not takes_a_lender):
        for block in (INFO, OTHER_SIDE) if direct else (INFO,):
            if not body.all(f"{block}/{SUB_ACCOUNT}"):
                yield "r5_127", f"{block}/{SUB_ACCOUNT}"
    if electronic:
        flags = [f"{OTHER_SIDE}/{tag}" for tag in _EARLY if direct]
        yield from (("r3_127", path) for path in flags if not _flag(body, path))
        if body.all(f"{OTHER_SIDE}/MinDtForCallBck"):
            yield "r6_127", f"{OTHER_SIDE}/MinDtForCallBck"
        if direct and modality_of(body.texts(_DAYS)[0] if body.texts(_DAYS) else "?") is None:
            yield "r7_127", _DAYS
        if body.all(f"{INFO}/XpryDt"):
            yield "r9_127", f"{INFO}/XpryDt"


def _figures(body: Block) -> Iterator[Problem]:
    path = f"{INFO}/InitlQty"
    quantity: Decimal | None = body.maybe(body.number, path)
    if quantity is not None and (quantity <= 0 or quantity != quantity.to_integral_value()):
        yield Problem(phrase("offers.bad_quantity", value=quantity), path)
    path = f"{INFO}/OfferRate/Rate"
    rate: Decimal | None = body.maybe(body.number, path)
    if rate is not None:
        whole, _, fraction = f"{rate:f}".partition(".")
        fraction = fraction.rstrip("0")
        if rate < 0 or len(fraction) > 10 or len(whole.lstrip("0") + fraction) > 11:
            yield Problem(phrase("offers.bad_rate", value=rate), path)


def _dates(body: Block, today: date | None, calendar: Calendar) -> Iterator[Problem]:
    last, grace = f"{INFO}/XpryDt", f"{OTHER_SIDE}/MinDtForCallBck"
    days = {p: body.maybe(body.day, p) for p in (last, f"{INFO}/MinDtForCallBck", grace)}
    for path, day in days.items():
        if day and today and day < today:
            yield Problem(phrase("offers.past_date", value=day, today=today), path)
        elif day and not is_trading_day(day, calendar.closed, calendar.open):
            following = trading_days_after(day, 1, calendar.closed, calendar.open)
            yield Problem(phrase("offers.closed_day", value=day, next=following), path)
    if (maturity := days[last]) and (end := days[grace]) and end > maturity:
        yield Problem(phrase("offers.grace_after_maturity", value=end, maturity=maturity), grace)


def _flag(body: Block, path: str) -> bool:
    return bool(body.maybe(body.flag, path))
