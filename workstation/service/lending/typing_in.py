"""Turns what was typed in a request into exact values."""

import re
from dataclasses import fields, replace
from datetime import date
from decimal import Decimal
from typing import Any

from workstation.business.lending.codes import Modality, Side
from workstation.business.lending.drafts import Composed, compose, field_words
from workstation.business.lending.offers_own import Own
from workstation.business.lending.requests import ClosingRequest, Request
from workstation.business.trading_days import trading_days_after
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.lending.names import Names
from workstation.sheets.cells import tidy
from workstation.sheets.dates import parse_date
from workstation.sheets.numbers import TOO_LARGE, parse_percent, parse_quantity

DATES = ("expiry", "maturity", "grace_date")
_AHEAD = re.compile(r"(?:hoje|today)|d ?\+ ?([0-9]{1,3})", re.IGNORECASE)
_CHOICES = {"side": Side, "modality": Modality}


def composed(request: Request, own: Own, names: Names, today: date) -> Composed:
    exact, problems = exactly(request, own, today)
    security_id = None
    if not isinstance(exact, ClosingRequest) and exact.ticker:
        try:
            security_id = names.security_id(exact.ticker)
        except Refused as refusal:
            problems.append(Problem(refusal.problems[0].what, field="ticker"))
    made = compose(exact, security_id, own, today)
    unread = {each.field for each in problems}
    made.problems = problems + [each for each in made.problems if each.field not in unread]
    return made


def exactly(request: Request, own: Own, today: date) -> tuple[Request, list[Problem]]:
    """A value that cannot be read is left out, and has its problem."""
    values, problems = {}, []
    for each in fields(request):
        try:
            values[each.name] = _exact(each.name, getattr(request, each.name), own, today)
        except Refused as refusal:
            why = refusal.problems[0].what
            what = phrase("offers.in_field", field=field_words(each.name), why=why)
            problems.append(Problem(what, field=each.name))
            values[each.name] = each.default
    return replace(request, **values), problems


def _exact(name: str, value: Any, own: Own, today: date) -> Any:
    if name in _CHOICES:
        if value not in list(_CHOICES[name]):
            choices = [str(each) for each in _CHOICES[name]]
            raise Refused(phrase("offers.not_one_of", value=str(value)[:40], choices=choices))
        return _CHOICES[name](value)
    if isinstance(value, str):
        value = tidy(value)
    if name in ("quantity", "rate"):
        if isinstance(value, str):
            return (parse_percent if name == "rate" else parse_quantity)(value) if value else None
        number = None if value is None else Decimal(str(value))
        if number is not None and not (number.is_finite() and abs(number) < TOO_LARGE):
            raise Refused(phrase("sheets.not_a_number", value=str(value)[:40]))
        return number
    if name in DATES and isinstance(value, str):
        if ahead := _AHEAD.fullmatch(value):
            calendar = own.terms.calendar
            return trading_days_after(today, int(ahead[1] or 0), calendar.closed, calendar.open)
        return parse_date(value) if value else None
    # B3 prints a sub-account as 2101-6.
    if name.endswith("sub_account") and re.fullmatch("[0-9]{4}-[0-9]", value or ""):
        return value.replace("-", "")
    return value
