"""Writes the 018s that ask for one report, 50 accounts to each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

from msgspec import structs

from workstation.business.accounts import bare
from workstation.business.allocation.rules import is_account
from workstation.business.facts import GIVE_UP_CODES
from workstation.business.outgoing import Draft, Drafting, request
from workstation.business.reports.book import day_of
from workstation.business.reports.rows import FILE_OF_TYPE, MOST_ACCOUNTS, Filters
from workstation.business.terms import Calendar
from workstation.business.trade import PARTY
from workstation.business.trading_days import is_trading_day, trading_days_after
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Fields

MOST_REQUESTS = 1000
_CAPTURED_TRADES = 3


def subject(report_type: int, message_id: str) -> str:
    """Stands for the request in Sends, and names its story."""
    return f"{FILE_OF_TYPE.get(report_type, 'BVBG')}/{message_id[-12:]}"


def days_open_to(report_type: int, today: date, calendar: Calendar) -> list[date]:
    """D+0 for captured trades, and D-1 to D+1 for the rest, in B3's trading days."""
    days = calendar.closed, calendar.open
    found = [today] if is_trading_day(today, *days) else []
    if report_type == _CAPTURED_TRADES:
        return found
    before = today - timedelta(days=1)
    while not is_trading_day(before, *days):
        before -= timedelta(days=1)
    return [before, *found, trading_days_after(today, 1, *days)]


def draft_requests(
    report_type: int,
    day: date,
    accounts: Sequence[str],
    filters: Filters,
    as_custodian: bool,
    drafting: Drafting,
) -> list[Draft]:
    """R2, R3 and what a custodian may ask are checked on the message, as for a repaired one."""
    if problems := list(_problems(report_type, day, accounts, filters, as_custodian, drafting)):
        raise Refused(*problems)
    party = (as_custodian and drafting.terms.custodian) or drafting.terms.participant
    distinct = list({bare(each): each for each in accounts}.values())
    if len(distinct) > (most := MOST_REQUESTS * MOST_ACCOUNTS):
        what = phrase("reports.too_many_accounts", found=len(distinct), most=most)
        raise Refused(Problem(what, field="accounts"))
    drafts: list[Draft] = []
    for start in range(0, len(distinct), MOST_ACCOUNTS):
        values = _values(report_type, party, day, distinct[start : start + MOST_ACCOUNTS], filters)
        draft = request("bvmf.018.02", party, values, "", drafting)
        own_id = draft.decision.message_id
        decision = structs.replace(
            draft.decision,
            allocation_id=subject(report_type, own_id),
            batch=drafts[0].decision.batch if drafts else own_id,
        )
        drafts.append(replace(draft, decision=decision))
    return drafts


def _problems(
    report_type: int,
    day: date,
    accounts: Sequence[str],
    filters: Filters,
    as_custodian: bool,
    drafting: Drafting,
) -> Iterator[Problem]:
    if report_type not in FILE_OF_TYPE:
        yield Problem(phrase("rules.r4_report_type", value=str(report_type)), field="type")
    allowed = days_open_to(report_type, day_of(drafting.now), drafting.terms.calendar)
    if day not in allowed:
        key = "reports.wrong_day" if allowed else "reports.no_session"
        yield Problem(phrase(key, value=day, allowed=allowed), field="day")
    if as_custodian and not drafting.terms.custodian:
        yield Problem(phrase("reports.not_a_custodian"), field="party")
    if not accounts:
        yield Problem(phrase("reports.no_accounts"), field="accounts")
    for account in [each for each in accounts if not is_account(each)][:10]:
        what = phrase("rules.bad_account", field="Conta", value=account[:60])
        yield Problem(what, field="accounts")
    if filters.give_up_status not in (None, *GIVE_UP_CODES):
        what = phrase("reports.bad_status", value=filters.give_up_status)
        yield Problem(what, field="give_up_status")


def _values(
    report_type: int, party: str, day: date, accounts: Sequence[str], filters: Filters
) -> Fields:
    optional = {
        "FinInstrmAttrbts/Sgmt": list(filters.segments) or None,
        "FinInstrmAttrbts/Mkt": filters.market,
        "TradDtls/TradId": filters.trade_id,
        "TradDtls/AutomtdSsnInd": filters.automated_session,
        "TradDtls/PmtTp": filters.payment_type,
        "AllcnInf/SctyAcctTp": list(filters.account_types) or None,
        "AllcnInf/ReqSrc": filters.request_source,
        "GvUpSts/StsCd": filters.give_up_status,
    }
    return {
        "RptTpInf/RptTp": report_type,
        "PtyInf": {PARTY: party, "AcctId": [{"Prtry/Id": each} for each in accounts]},
        "TradDt/Dt": day,
        **{path: value for path, value in optional.items() if value is not None},
    }
