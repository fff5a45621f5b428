"""Report files from the books (F49 to F60).

`Exchange.receive` answers an 018 with BVBG.014, 015, 012 or 013 (types 1 to 4), which then comes
out of `take_outgoing` like any message. `Exchange.end_of_day()` sends BVBG.045, and BVBG.013 to the
custodian. `rows.py` says what each file shows.

- A bad parameter gives a file that holds an admi.002; so does `fail_next()`. An unknown type, or
  one that a custodian may not ask for, gives an admi.002 and no file.
- `Rules.empty_report` chooses the form of an empty result, `Rules.files_quote_request` whether
  there is `Rltd`, and `Rules.rows_per_message` where a message ends.
- A file is made at once, and dated so. `Rules.file_delay`, or `Exchange.hold_files()` until
  `release_files()`, lets later work come before it arrives.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial

from workstation.phrases import BRASILIA
from workstation.simulator import notices, report_bodies, rows
from workstation.simulator.books import Trade
from workstation.simulator.codes import Error
from workstation.simulator.house import House
from workstation.simulator.post import Letter
from workstation.simulator.rows import Row
from workstation.wire.message import Block, Fields, Header, Message

SENT, RECEIVED, CAPTURED, ALLOCATED = "1", "2", "3", "4"
_FILES = {
    SENT: "BVBG.014.03",
    RECEIVED: "BVBG.015.03",
    CAPTURED: "BVBG.012.02",
    ALLOCATED: "BVBG.013.02",
}
_GIVE_UP_STATUSES = ("3", "4", "5", "8", "9", "10")
NOTHING_FOUND = Error.NOTHING_FOUND, "Nenhum registro encontrado."

Fault = tuple[Error, str]


def answer(house: House, message: Message, to: str, forced: str | None) -> None:
    """An 018. `forced` is the cause of a refusal that was asked for."""
    body, request = message.body, message.header
    kind = body.text("RptTpInf/RptTp")
    if kind not in _FILES or (to == house.custodian and kind in (SENT, RECEIVED)):  # F59
        cause = f"Não há relatório do tipo {kind} para {to}."
        house.post.business_error(to, request, Error.REPORT_TYPE, cause)
        return
    if fault := (Error.FORCED, forced) if forced else _fault(house, kind, body):
        refuse(house, _FILES[kind], to, request, fault)
        return
    intraday = body.day("TradDt/Dt") >= today(house)
    found = [row for row in _rows(house, kind, to, intraday) if _is_wanted(house, row, body)]
    form = house.rules.empty_report
    if form == "as_in_flows":
        form = "error" if kind == CAPTURED else "parameters"
    if not found and form == "error":
        refuse(house, _FILES[kind], to, request, NOTHING_FOUND)
    elif not found and form == "no_message":
        house.post.send_file(_FILES[kind], to, [], request)
    else:
        house.post.send_file(_FILES[kind], to, _letters(house, kind, found, to, intraday), request)


def end_of_day(house: House) -> None:
    day, to = today(house), house.participant
    late = [row for row in rows.off_hours(house) if _day(row.allocation.time) == day]
    values = {"RptParams": _parameters(house, "DAIL"), "PtyId/PrtryId/Id": to}
    pages = _pages(house, late, partial(report_bodies.off_hours, house))
    letters = [("bvmf.029.02", values | {"TradLegDtls": page}) for page in pages]
    house.post.send_file("BVBG.045.02", to, letters)

    to = house.custodian
    held = [row for row in rows.allocated(house, to, False) if row.allocation.trade.day == day]
    house.post.send_file(_FILES[ALLOCATED], to, _letters(house, ALLOCATED, held, to, False, "DAIL"))


def refuse(house: House, file_type: str, to: str, request: Header, fault: Fault) -> None:
    with house.post.gathering() as letters:
        house.post.business_error(to, request, *fault)
    house.post.send_file(file_type, to, letters, request)


def today(house: House) -> date:
    return _day(house.post.now())


def date_fault(house: House, body: Block, days: int) -> Fault | None:
    """The trade date must lie within so many trading days of today."""
    day, now = body.maybe(body.day, "TradDt/Dt"), today(house)
    if day == now or (days and day in (_trading_day(now, -1), _trading_day(now, 1))):
        return None
    return Error.TRADE_DATE, f"A data do pregão deve ser {'de D-1 a D+1' if days else 'D+0'}."


def _trading_day(day: date, step: int) -> date:
    import holidays

    closed = holidays.financial_holidays("BVMF")
    day += timedelta(step)
    while day.weekday() > 4 or day in closed or (day.month, day.day) in ((12, 24), (12, 31)):
        day += timedelta(step)
    return day


def _day(moment: datetime) -> date:
    return moment.astimezone(BRASILIA).date()


def _fault(house: House, kind: str, body: Block) -> Fault | None:
    if fault := date_fault(house, body, 0 if kind == CAPTURED else 1):
        return fault
    if bad := house.rules.bad_accounts.intersection(body.texts("PtyInf/AcctId/Prtry/Id")):
        return Error.UNKNOWN_ACCOUNT, f"Conta inexistente: {', '.join(sorted(bad))}."
    if body.texts("AllcnInf/SctyAcctTp") and kind != ALLOCATED:  # R2
        return Error.FILTER, "O filtro SctyAcctTp só vale para o tipo 4."
    status = body.get("GvUpSts/StsCd")
    if status and (kind not in (SENT, RECEIVED) or status not in _GIVE_UP_STATUSES):  # R3
        return Error.FILTER, "O filtro GvUpSts pede um status de repasse e o tipo 1 ou 2."
    if body.get("AllcnInf/ReqSrc") and body.day("TradDt/Dt") < today(house):
        return Error.FILTER, "O filtro ReqSrc só vale durante o dia."
    return None


def _rows(house: House, kind: str, to: str, intraday: bool) -> list[Row]:
    if kind == ALLOCATED:
        return rows.allocated(house, to, intraday)
    if kind == CAPTURED and to == house.custodian:
        return [replace(row, account=notices.CUSTODY_ACCOUNT) for row in rows.captured(house, to)]
    return {SENT: rows.sent, RECEIVED: rows.received, CAPTURED: rows.captured}[kind](house, to)


def _is_wanted(house: House, row: Row, body: Block) -> bool:
    allocation, trade = row.allocation, row.allocation.trade
    facts = {
        "PtyInf/AcctId/Prtry/Id": row.account,
        "FinInstrmAttrbts/Sgmt": notices.EQUITIES,
        "FinInstrmAttrbts/Mkt": trade.instrument.market,
        "TradDtls/TradId": trade.id,
        "TradDtls/PmtTp": rows.payment_type(allocation),
        "AllcnInf/SctyAcctTp": rows.account_type(house, allocation.account),
        "AllcnInf/ReqSrc": rows.request_source(allocation),
        "GvUpSts/StsCd": row.status,
    }
    session = "TradDtls/AutomtdSsnInd"
    is_electronic = not (trade.etf or trade.is_public_offer)
    return (
        trade.day == body.day("TradDt/Dt")
        and (body.get(session) is None or body.flag(session) == is_electronic)
        and all(str(fact) in (body.texts(path) or [str(fact)]) for path, fact in facts.items())
    )


def _letters(
    house: House, kind: str, found: list[Row], to: str, intraday: bool, frequency: str = "ONDE"
) -> list[Letter]:
    if kind == CAPTURED:
        return _captures(house, found)
    describe: Callable[[House, Sequence[Row]], Fields]
    if kind == ALLOCATED:
        type_id, party, block = "bvmf.020.02", "PtyId", "TradDtls"
        describe = partial(report_bodies.allocated, to=to, intraday=intraday)
    elif kind == SENT:
        type_id, party, block, describe = "bvmf.021.03", "GvUpPtyId", "GvUpDtls", report_bodies.sent
    else:
        type_id, party, block = "bvmf.022.03", "TakeUpPtyId", "TakeUpDtls"
        describe = report_bodies.received
    alone: Fields = {"RptParams": _parameters(house, frequency)}
    pages = _pages(house, found, partial(describe, house))
    bodies = [alone | {f"{party}/PrtryId/Id": to, block: page} for page in pages]
    return [(type_id, body) for body in bodies or [alone]]


def _captures(house: House, found: list[Row]) -> list[Letter]:
    trades = [row.allocation.trade for row in found]
    with house.post.gathering() as letters:
        for trade in trades:
            if trade.is_lending:
                notices.lending_captured(house, trade.allocations[0])
            elif not trade.etf:
                notices.trade_captured(house, trade.allocations[0])
        for operation in dict.fromkeys(trade.etf for trade in trades if trade.etf):
            wanted = [trade for trade in trades if trade.etf is operation]
            notices.etf_priced(house, replace(operation, trades=wanted))
    return letters


def _pages(
    house: House, found: list[Row], describe: Callable[[Sequence[Row]], Fields]
) -> list[list[Fields]]:
    """For each message, its trades. A trade may go on in the next message."""
    pages, size = [], house.rules.rows_per_message
    for start in range(0, len(found), size):
        by_trade: dict[Trade, list[Row]] = {}
        for row in found[start : start + size]:
            by_trade.setdefault(row.allocation.trade, []).append(row)
        pages.append([describe(each) for each in by_trade.values()])
    return pages


def _parameters(house: House, frequency: str) -> Fields:
    return {"Frqcy": frequency, "RptDtAndTm/Dt": today(house)}
