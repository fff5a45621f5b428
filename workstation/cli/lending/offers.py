"""Entering, listing, cancelling and closing offers, and the book."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from workstation.cli.context import DRY_RUN, SHEET, open_desk
from workstation.cli.output import F, Row, emit, export_option, warn
from workstation.phrases import phrase
from workstation.service import Desk, Queued, Refused
from workstation.service.lending import (
    BookFilter,
    ClosingRequest,
    DirectRequest,
    Modality,
    OfferRequest,
    Request,
    Side,
)

_MODALITIES = {
    "registro": Modality.REGISTRO,
    "d0": Modality.ELECTRONIC_D0,
    "d1": Modality.ELECTRONIC_D1,
}
_MODALITY = click.Choice(list(_MODALITIES), case_sensitive=False)
_SIDE = click.Choice([str(each) for each in Side], case_sensitive=False)
_NUMBER = click.IntRange(1, 10**18 - 1)
_LIMIT = click.option("--limit", type=click.IntRange(1, 10**6), default=200, show_default=True)
_AGAIN = click.option("--again", is_flag=True, help="Send it although the same was sent today.")
_DATE = "Day first, ISO, or D+N in trading days."
_TEXTS = {
    "ticker": ("TICKER", "Or B3's id of the instrument."),
    "account": ("N", "Our client's account. In a direct deal, the lender's."),
    "borrower-account": ("N", None),
    "quantity": ("N", None),
    "rate": ("PERCENT", "Such as 1,25 or 1.25%."),
    "expiry": ("DATE", f"The offer's last day. {_DATE}"),
    "maturity": ("DATE", f"Registro only. {_DATE}"),
    "grace-date": ("DATE", "Registro only."),
    "counterparty": ("PARTY", "Registro only: the participant that may close it."),
    "sub-account": ("N", "Needed in Registro, and when certified."),
    "custodian": ("PARTY", None),
    "custody-account": ("N", None),
    "borrower-sub-account": ("N", None),
    "borrower-custodian": ("PARTY", None),
    "borrower-custody-account": ("N", None),
}
_FLAGS = {
    "certified": "By default, a lender in Registro is.",
    "early-settlement": "Only Registro can forbid it.",
    "tender-settlement": "Early settlement upon a tender offer. Only Registro can forbid it.",
    "non-standard": "Registro only.",
}


def _options_of(shape: type) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        command = _AGAIN(DRY_RUN(command))
        for name in reversed([each.name.replace("_", "-") for each in fields(shape)]):
            if name in _TEXTS:
                metavar, words = _TEXTS[name]
                command = click.option(f"--{name}", metavar=metavar, help=words)(command)
            elif name in _FLAGS:
                flag = click.option(f"--{name}/--no-{name}", default=None, help=_FLAGS[name])
                command = flag(command)
        return command

    return decorate


def _given(options: dict[str, Any]) -> dict[str, Any]:
    if options.get("modality"):
        options["modality"] = _MODALITIES[options["modality"]]
    return {name: value for name, value in options.items() if value is not None}


@click.command()
@click.option("--file", type=SHEET, metavar="FILE", help="A spreadsheet with an offer a row.")
@click.option("--side", type=_SIDE)
@click.option("--modality", type=_MODALITY, help="Registro, or Electronic D+0 or D+1.")
@_options_of(OfferRequest)
def offer(file: Path | None, again: bool, dry_run: bool, **options: Any) -> None:
    """Enter an offer (119), or all the offers of a sheet or none.

    With --file, the options fill in what a row leaves blank.
    """
    given = _given(options)
    if (given or not file) and not {"side", "modality"} <= set(given):
        raise click.UsageError("Give --side and --modality, or --file alone.")
    with open_desk() as desk:
        offers, request = desk.lending.offers, OfferRequest(**given)
        if file is None:
            _send(desk, request, again, dry_run)
            return
        sheet = offers.read_sheet(file, request if given else None)
        if sheet.problems:
            raise Refused(*sheet.problems)
        for warning in sheet.warnings:
            warn(f"warning: {warning.text()}")
        if sheet.was_sent and not (again or dry_run):
            raise Refused(phrase("offers.add_again"))
        queued = offers.send(sheet.offers, dry_run=dry_run)
        columns = ["side", "modality", "ticker", "account", "quantity", "rate", "expiry"]
        rows = [
            {**_row(each), **sent}
            for each, sent in zip(sheet.offers, _sends(queued, dry_run), strict=True)
        ]
        emit(rows, [*columns, "step", "message_id"])


@click.command()
@click.argument("numbers", nargs=-1, required=True, type=_NUMBER)
@DRY_RUN
def cancel(numbers: tuple[int, ...], dry_run: bool) -> None:
    """Cancel what is left of our offers (126), all or none."""
    with open_desk() as desk:
        _report(desk.lending.offers.cancel(numbers, dry_run=dry_run), dry_run)


@click.command()
@click.argument("number", type=_NUMBER)
@_options_of(ClosingRequest)
def close(number: int, again: bool, dry_run: bool, **options: Any) -> None:
    """Close against an offer in the book (127), at its rate."""
    with open_desk() as desk:
        request = ClosingRequest(offer=number, **_given(options))
        _send(desk, request, again, dry_run)


@click.command()
@click.option("--modality", type=_MODALITY, required=True)
@_options_of(DirectRequest)
def direct(again: bool, dry_run: bool, **options: Any) -> None:
    """Close a direct deal between two of our accounts (127)."""
    with open_desk() as desk:
        request = DirectRequest(**_given(options))
        _send(desk, request, again, dry_run)


@click.command()
@click.option("--ticker", default="", help="How the ticker starts.")
@click.option("--live", is_flag=True, help="Only those that are open or await an answer.")
@_LIMIT
def offers(ticker: str, live: bool, limit: int) -> None:
    """List our offers, closings and direct deals, newest first."""
    with open_desk() as desk:
        rows = [_row(each) for each in desk.lending.offers.page(limit, ticker=ticker, live=live)]
        columns = ["kind", "number", "ticker", "side", "account", "quantity", "remaining", "rate"]
        emit(rows, [*columns, "status", "pending", "errors"], "No offers.")
        _note_more(len(rows), desk.lending.offers.count(ticker=ticker, live=live))


@click.command()
@click.argument("ticker", default="")
@click.option("--side", type=_SIDE)
@click.option("--modality", type=_MODALITY)
@click.option("--depth", is_flag=True, help="The quantity at each rate, instead of each offer.")
@_LIMIT
def book(ticker: str, side: str | None, modality: str | None, depth: bool, limit: int) -> None:
    """List the open offers by ticker: lenders, then borrowers, each from the best rate."""
    only = BookFilter(ticker, None, Side(side) if side else None, _MODALITIES.get(modality or ""))
    with open_desk() as desk:
        found = desk.lending.book
        if depth:
            rows = [
                {"ticker": each.ticker or each.security_id, **_row(level)}
                for each in found.tickers(only)
                for level in found.depth(each.security_id, only.modality)
                if only.side in (None, level.side)
            ]
            total, columns = len(rows), ["ticker", "side", "rate", "quantity", "offers"]
            left_out = found.count(only) - sum(row["offers"] for row in rows)
            nothing = "No offer is known to be open." if left_out > 0 else "No open offers."
            emit(rows[:limit], [*columns, "cumulative"], nothing)
            if left_out > 0:
                warn(f"note: {phrase('offers.depth_leaves_out', count=left_out)}")
        else:
            rows = [{**_row(each), "available": each.available} for each in found.page(only, limit)]
            total, columns = found.count(only), ["ticker", "side", "number", "modality", "rate"]
            emit(rows, [*columns, "available", "party", "expiry", "status"], "No open offers.")
        _note_more(min(len(rows), limit), total)


def _row(found: Any) -> dict[str, Any]:
    hidden = ("key", "side_words")
    return {e.name: getattr(found, e.name) for e in fields(found) if e.name not in hidden}


def _note_more(shown: int, total: int) -> None:
    if total > shown:
        warn(f"note: {shown} of {total}. Raise --limit for more.")


def _sends(queued: Queued, dry_run: bool) -> list[Row]:
    return [
        {
            "type": send.type,
            "step": "not_queued" if dry_run else send.step,
            "message_id": None if dry_run else send.message_id,
        }
        for send in queued.sends
    ]


def _send(desk: Desk, request: Request, again: bool, dry_run: bool) -> None:
    _report(desk.lending.offers.send([request], dry_run=dry_run, again=again or dry_run), dry_run)


def _report(queued: Queued, dry_run: bool) -> None:
    for warning in queued.warnings:
        warn(f"warning: {warning.text()}")
    emit(_sends(queued, dry_run), ["type", "step", "message_id"])


COMMANDS = [offer, export_option(offers), cancel, close, direct, export_option(book)]
