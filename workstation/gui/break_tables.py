"""The columns of breaks, of a break's lines, and of what is not covered."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal

from workstation.gui import cells
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Break, BreakKind, BreakLine, Gap, ListedBreak, status_words

SidedLine = tuple[str, BreakLine]
_OF_NUMBERS = (BreakKind.QUANTITY, BreakKind.RATE, BreakKind.ONLY_OURS, BreakKind.ONLY_B3)


def breaks_table(look: Look) -> Table[ListedBreak]:
    def state(row: ListedBreak) -> Cell:
        if row.explanation:
            return Cell(f"✓ {look.say('breaks.explained')}", Tone.QUIET)
        return Cell(f"≠ {look.say('breaks.open')}", Tone.BAD)

    def value(found: Break, text: str | None) -> str:
        if text is None:
            return "-"
        if found.kind is BreakKind.STATUS:
            return _status(text, (*found.our_lines, *found.their_lines)[0], look)
        if found.kind is BreakKind.EXPIRY:
            return look.spell(date.fromisoformat(text))
        if found.kind is BreakKind.SIDE:
            return look.say(f"breaks.side_{text}")
        return look.spell(Decimal(text)) if found.kind in _OF_NUMBERS else text

    columns: list[Column[ListedBreak]] = [
        Column("breaks.state", state),
        Column("breaks.kind", lambda r: look.say(f"breaks.kind_{r.found.kind}")),
        Column("columns.ticker", lambda r: r.found.ticker),
        Column("breaks.ours", lambda r: value(r.found, r.found.ours), widest=32),
        Column("breaks.theirs", lambda r: value(r.found, r.found.theirs), widest=32),
        Column("breaks.report", lambda r: r.found.report),
        Column("breaks.id", lambda r: r.found.id),
        Column("breaks.note", lambda r: r.explanation and r.explanation.note),
    ]
    return Table("breaks.title", columns, lambda row: row.found.key, look)


def lines_table(look: Look, now: Callable[[], datetime]) -> Table[SidedLine]:
    columns: list[Column[SidedLine]] = [
        Column("breaks.side", lambda r: look.say(r[0])),
        Column("breaks.report", lambda r: r[1].report),
        Column("breaks.as_of", lambda r: look.moment(r[1].time, now())),
        Column("columns.account", lambda r: r[1].account),
        Column("columns.quantity", lambda r: r[1].quantity, decimals=0),
        Column("breaks.status", lambda r: _status(r[1].status, r[1], look)),
        Column("breaks.id", lambda r: r[1].id),
        Column("breaks.custody", lambda r: _custody(r[1])),
        Column("breaks.terms", lambda r: _terms(r[1], look)),
    ]
    return Table("breaks.lines", columns, lambda row: row, look)


def gaps_table(look: Look) -> Table[Gap]:
    columns: list[Column[Gap]] = [
        Column("breaks.report", lambda gap: gap.report),
        Column("breaks.count", lambda gap: gap.count, decimals=0),
        Column("breaks.why", lambda gap: look.say(f"breaks.reason_{gap.reason}"), widest=90),
        Column(
            "breaks.id",
            lambda gap: ", ".join(gap.ids[:3] + ("…",) * (gap.count > 3)),
            exported=lambda gap: ", ".join(gap.ids + ("…",) * (gap.count > len(gap.ids))),
        ),
    ]
    return Table("breaks.not_covered", columns, lambda gap: (gap.report, gap.reason), look)


def lines_of(found: Break) -> list[SidedLine]:
    ours = [("breaks.ours", line) for line in found.our_lines]
    return ours + [("breaks.theirs", line) for line in found.their_lines]


def in_words(side: str, line: BreakLine, look: Look) -> str:
    held = look.say("breaks.held", quantity=line.quantity, account=line.account)
    parts = held, _status(line.status, line, look), _custody(line), line.id
    return f"{look.say(side)}: {' · '.join(filter(None, parts))}"


def _terms(line: BreakLine, look: Look) -> str:
    if line.rate is None:
        return ""
    return look.say("breaks.at_rate", rate=line.rate, expiry=line.expiry or "?")


def _status(code: str | None, line: BreakLine, look: Look) -> str:
    if code and line.statuses:
        return look.say(f"{line.statuses}_{code}")
    return look.spell(status_words(code, {})) if code else ""


def _custody(line: BreakLine) -> str:
    return cells.custody(line.custody.custodian, line.custody.account, line.custody.sub_account)
