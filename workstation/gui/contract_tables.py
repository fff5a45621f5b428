"""The columns of deals, contracts, their history and their maturities."""

from collections.abc import Callable, Sequence
from typing import Any

from workstation.gui import cells
from workstation.gui.bridge import Bridge
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell, Column, R
from workstation.gui.table import Table
from workstation.phrases import Phrase
from workstation.service.lending.contracts import ListedContract, ListedDeal, ListedStep, Maturity

_MARKS = {
    "open": ("●", Tone.PLAIN),
    "confirmed": ("✓", Tone.GOOD),
    "pending": ("◐", Tone.ACCENT),
    "overdue": ("!", Tone.BAD),
    "conflict": ("!", Tone.BAD),
    "rejected": ("✕", Tone.BAD),
    "unknown": ("?", Tone.WARNING),
}
_OTHER_QUANTITIES = ("initial", "renewed", "renewing", "settled", "settling")
_RATES = ("lender", "lender_commission", "borrower", "borrower_commission", "final")


def contracts_table(look: Look) -> Table[ListedContract]:
    def state(row: ListedContract) -> Cell:
        cell = _marked(row.state, look.say(f"contracts.state_{row.state}"))
        if row.contract.faults:
            return Cell(f"{cell.text} · ≠ {look.say('contracts.rates')}", Tone.BAD)
        return cell

    def roles(row: ListedContract) -> str:
        return ", ".join(look.say(f"contracts.role_{role}") for role in row.contract.roles)

    columns: list[Column[ListedContract]] = [
        Column("contracts.number", lambda r: r.contract.number),
        Column("columns.state", state),
        Column("columns.ticker", lambda r: r.ticker or r.contract.terms.security_id),
        Column("contracts.side", lambda r: r.side_words),
        Column("columns.account", lambda r: " / ".join(r.contract.accounts)),
        Column("contracts.quantity_current", lambda r: r.contract.terms.quantities.current, 0),
        Column("contracts.expiry", lambda r: r.contract.terms.expiry),
        Column("contracts.grace_end", lambda r: r.contract.terms.grace_end),
        *_numbers("rate", _RATES, 2, lambda r: r.contract.terms.rates),
        *_numbers("quantity", _OTHER_QUANTITIES, 0, lambda r: r.contract.terms.quantities),
        Column("contracts.date", lambda r: r.contract.terms.trade_date),
        Column("contracts.previous", lambda r: r.contract.terms.previous),
        Column("contracts.renewed_as", lambda r: r.renewed_as),
        Column("contracts.offer", lambda r: r.contract.terms.offer),
        Column("contracts.role", roles),
        Column("contracts.sub_account", lambda r: r.contract.terms.sub_account),
        Column("contracts.counterparty", lambda r: r.contract.terms.counterparty),
        Column("contracts.notes", lambda r: notes(r.notes, look)),
    ]
    return Table("contracts.title", columns, lambda r: r.contract.place, look)


def deals_table(look: Look) -> Table[ListedDeal]:
    def custody(row: ListedDeal) -> str:
        halves = row.deal.halves
        kept = (cells.custody(h.custodian, h.custody_account, h.sub_account) for h in halves)
        return "; ".join(filter(None, kept))

    def modality(row: ListedDeal) -> object:
        return row.modality.words if row.modality else row.deal.terms.days_to_settle

    columns: list[Column[ListedDeal]] = [
        Column("contracts.number", lambda r: r.deal.number),
        Column("columns.state", lambda r: _marked(r.state, look.spell(r.status))),
        Column("columns.ticker", lambda r: r.ticker or r.deal.terms.security_id),
        Column("contracts.side", lambda r: r.side),
        Column("columns.account", lambda r: " / ".join(r.deal.accounts)),
        Column("columns.quantity", lambda r: r.deal.terms.quantity, decimals=0),
        Column("contracts.rate", lambda r: r.deal.terms.rate, decimals=2),
        Column("contracts.modality", modality),
        Column("contracts.date", lambda r: r.deal.day),
        Column("contracts.expiry", lambda r: r.deal.terms.expiry),
        Column("contracts.grace_end", lambda r: r.deal.terms.grace_end),
        Column("contracts.offer", lambda r: r.deal.offers),
        Column("contracts.role", lambda r: r.roles),
        Column("breaks.custody", custody),
        Column("contracts.counterparty", lambda r: r.counterparty),
        Column("contracts.origin", lambda r: r.origin),
        Column("contracts.notes", lambda r: notes(r.notes, look)),
    ]
    return Table("contracts.deals", columns, lambda r: r.deal.number, look)


def history_table(bridge: Bridge, look: Look) -> Table[ListedStep]:
    def what(row: ListedStep) -> Cell:
        text = look.spell(row.what)
        return Cell(f"! {text}", Tone.BAD) if row.notes else Cell(text)

    columns: list[Column[ListedStep]] = [
        cells.time_column(lambda r: r.step.time, bridge, look),
        Column("contracts.number", lambda r: r.step.terms.number),
        Column("contracts.update", what),
        Column("contracts.side", lambda r: r.side_words),
        *_numbers(
            "quantity", ("current", *_OTHER_QUANTITIES), 0, lambda r: r.step.terms.quantities
        ),
        Column("contracts.expiry", lambda r: r.step.terms.expiry),
        *_numbers("rate", _RATES, 2, lambda r: r.step.terms.rates),
        Column("contracts.request", lambda r: r.step.terms.request),
        Column("contracts.notes", lambda r: notes(r.notes, look)),
    ]
    return Table("contracts.history", columns, lambda r: r.step.seq, look)


def maturities_table(look: Look) -> Table[Maturity]:
    def state(row: Maturity) -> Cell:
        if row.overdue:
            return _marked("overdue", look.say("contracts.state_overdue"))
        if not row.is_business_day:
            return _marked("unknown", look.say("contracts.no_business_day"))
        return Cell(look.say("contracts.today") if row.business_days == 0 else "", Tone.WARNING)

    columns: list[Column[Maturity]] = [
        Column("contracts.day", lambda r: r.day),
        Column("contracts.business_days", lambda r: r.business_days, decimals=0),
        Column("contracts.maturing", lambda r: r.maturing.count, decimals=0),
        Column("contracts.lent", lambda r: r.maturing.lent, decimals=0),
        Column("contracts.borrowed", lambda r: r.maturing.borrowed, decimals=0),
        Column("contracts.side_unknown", lambda r: r.maturing.side_unknown, decimals=0),
        Column("contracts.leaving_grace", lambda r: r.leaving_grace.count, decimals=0),
        Column("columns.state", state),
    ]
    return Table("contracts.maturities", columns, lambda r: r.day, look)


def notes(phrases: Sequence[Phrase], look: Look) -> str:
    return " ".join(map(look.spell, phrases))


def _numbers(
    kind: str, names: Sequence[str], decimals: int, of: Callable[[Any], object]
) -> list[Column[R]]:
    def column(name: str) -> Column[R]:
        return Column(f"contracts.{kind}_{name}", lambda row: getattr(of(row), name), decimals)

    return list(map(column, names))


def _marked(state: str, words: str) -> Cell:
    mark, tone = _MARKS.get(state, ("-", Tone.QUIET))
    return Cell(f"{mark} {words}", tone)
