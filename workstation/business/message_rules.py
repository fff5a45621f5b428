"""The catalogue's rules that a message keeps or breaks by itself, whatever the state."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from workstation.business.allocation.rules import MESSAGE_BYTES, quantity_fault
from workstation.business.lending import approvals_drafts
from workstation.business.lending import rules as lending_rules
from workstation.business.terms import Calendar
from workstation.business.trading_days import trading_days_after
from workstation.phrases import BRASILIA, phrase
from workstation.problems import Problem
from workstation.wire.message import Block, Message

_BLOCK_7 = "OffHrsInf"


def rule_problems(message: Message, size: int, calendar: Calendar | None = None) -> list[Problem]:
    match message.family:
        case "bvmf.013":
            return list(_allocation(message.body, size))
        case "bvmf.015":
            return list(_quantity(message.body, "Qty/Unit"))
        case "bvmf.016":
            return list(_answer(message.body))
        case "bvmf.018":
            return [*_report_request(message.body), *_report_date(message, calendar or Calendar())]
        case "bvmf.122" | "bvmf.124":
            return list(approvals_drafts.rule_problems(message.body))
        case "bvmf.119" | "bvmf.127":
            return lending_rules.message_problems(message, calendar or Calendar())
        case _:
            return []


def _allocation(body: Block, size: int) -> Iterator[Problem]:
    if size > MESSAGE_BYTES:
        yield Problem(phrase("rules.message_too_large", size=size, most=MESSAGE_BYTES), "Allcn")
    for leg_id, times in Counter(body.texts("Allcn/IndvAllcnId")).items():
        if times > 1:
            yield Problem(phrase("rules.leg_id_twice", value=leg_id), "Allcn/IndvAllcnId")
    for number, leg in enumerate(body.blocks("Allcn"), 1):
        for problem in _quantity(leg, "Qty/Unit"):
            yield Problem(problem.what, f"Allcn[{number}]/Qty/Unit")
        if leg.maybe(leg.flag, f"{_BLOCK_7}/OffHrsInd") and not leg.all(f"{_BLOCK_7}/OffHrsRsn"):
            yield Problem(phrase("rules.reason_needed"), f"Allcn[{number}]/{_BLOCK_7}")


def _quantity(block: Block, path: str) -> Iterator[Problem]:
    quantity: Decimal | None = block.maybe(block.number, path)
    if quantity is not None and (fault := quantity_fault(quantity)):
        yield Problem(fault, path)


def _report_request(body: Block) -> Iterator[Problem]:
    """R1, one type a message, is the schema's to check."""
    kind = body.maybe(body.number, "RptTpInf/RptTp")
    if kind is None:
        return
    if kind not in (1, 2, 3, 4):
        yield Problem(phrase("rules.r4_report_type", value=str(kind)), "RptTpInf/RptTp")
    if kind != 4 and body.all("AllcnInf/SctyAcctTp"):
        yield Problem(phrase("rules.r2_account_type", value=str(kind)), "AllcnInf/SctyAcctTp")
    if kind not in (1, 2) and body.all("GvUpSts"):
        yield Problem(phrase("rules.r3_give_up_status", value=str(kind)), "GvUpSts")
    if kind in (1, 2) and any(p.startswith("1-") for p in body.texts("PtyInf/PtyId/PrtryId/Id")):
        yield Problem(phrase("rules.custodian_report", value=str(kind)), "RptTpInf/RptTp")


def _report_date(message: Message, calendar: Calendar) -> Iterator[Problem]:
    """Captured trades are reported for D+0, and the rest from D-1 to D+1."""
    body, created = message.body, message.header.created
    day = body.maybe(body.day, "TradDt/Dt")
    if day is None or created is None:
        return
    today = created.astimezone(BRASILIA).date()
    if day < today and body.all("AllcnInf/ReqSrc"):
        yield Problem(phrase("reports.source_intraday", value=day), "AllcnInf/ReqSrc")
    reach = 0 if body.maybe(body.number, "RptTpInf/RptTp") == 3 else 1
    if trading_days_after(min(day, today), reach, calendar.closed, calendar.open) < max(day, today):
        yield Problem(phrase("rules.report_date", value=day, today=today), "TradDt/Dt")


def _answer(body: Block) -> Iterator[Problem]:
    if not body.blocks(_BLOCK_7):
        return
    if body.maybe(body.flag, f"{_BLOCK_7}/OffHrsInd") is False:
        yield Problem(phrase("rules.r4_flag"), f"{_BLOCK_7}/OffHrsInd")
    codes = [tag for tag in ("OffHrsDelyRspnsblty", "OffHrsRsn") if body.all(f"{_BLOCK_7}/{tag}")]
    if codes and body.texts("Sts/AffirmSts/Cd") == ["AFFI"]:
        yield Problem(phrase("rules.r5_forbidden"), f"{_BLOCK_7}/{codes[0]}")
    elif len(codes) == 1:
        yield Problem(phrase("rules.r5_both"), _BLOCK_7)
    elif codes and not body.all("PtyInf/AcctId"):
        yield Problem(phrase("rules.r1_account"), "PtyInf/AcctId")
