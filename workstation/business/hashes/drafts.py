"""The draft of a 186."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from workstation.business.hashes.book import FILE
from workstation.business.outgoing import Draft, Drafting, party_values, request
from workstation.business.trading_days import is_trading_day, trading_days_after
from workstation.phrases import BRASILIA, phrase
from workstation.problems import Problem, Refused


def hash_request(day: date, segments: Sequence[str | int], drafting: Drafting) -> Draft:
    calendar = drafting.terms.calendar.closed, drafting.terms.calendar.open
    today = drafting.now.astimezone(BRASILIA).date()
    first, last = today - timedelta(days=1), trading_days_after(today, 1, *calendar)
    while not is_trading_day(first, *calendar):
        first -= timedelta(days=1)
    problems = [
        Problem(phrase("hashes.bad_segment", value=str(each)[:20]), field="segments")
        for each in segments
        if not re.fullmatch("[0-9]{1,4}", str(each))
    ]
    if not first <= day <= last:
        what = phrase("hashes.date_out_of_range", date=day, first=first, last=last)
        problems.append(Problem(what, field="date"))
    if problems:
        raise Refused(*problems)
    values = {
        **party_values(drafting.terms),
        "FinInstrmAttrbts": [{"Sgmt": each} for each in sorted(set(map(int, segments)))],
        "TradDt/Dt": day,
    }
    return request("bvmf.186.01", drafting.terms.participant, values, f"{FILE}/{day}", drafting)
