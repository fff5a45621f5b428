"""Lots as rows: what is left, by account and ticker."""

from workstation.gui import cells
from workstation.gui.bridge import Bridge
from workstation.gui.directory import Directory
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import Lot


def lots_table(name: str, bridge: Bridge, directory: Directory, look: Look) -> Table[Lot]:
    def window(lot: Lot) -> Cell:
        now = bridge.now()
        if lot.deadline is None:
            return Cell(look.say("lot_panes.no_limit"), Tone.QUIET)
        if now >= lot.deadline:
            return Cell(look.say("editor.closed_at", time=look.moment(lot.deadline, now)), Tone.BAD)
        return Cell(look.say("lot_panes.closes_in", left=look.span(lot.deadline - now)))

    columns: list[Column[Lot]] = [
        Column("columns.trade_date", lambda lot: lot.key.trade_date),
        Column("columns.account", lambda lot: directory.named(lot.key.account) or "?", widest=30),
        Column("columns.ticker", lambda lot: lot.ticker or Cell("?", Tone.BAD)),
        Column("columns.side", lambda lot: cells.side(lot.first, look)),
        Column("columns.trades", lambda lot: lot.trades, decimals=0),
        Column("columns.unallocated", lambda lot: lot.unallocated, decimals=0),
        Column("columns.reserved", lambda lot: lot.reserved or None, decimals=0),
        Column("columns.free", lambda lot: lot.free, decimals=0),
        Column("columns.average_price", lambda lot: lot.average_price, decimals=2),
        Column("instruments.amount", lambda lot: lot.amount, decimals=2),
        Column("columns.window", window),
    ]
    table = Table(name, columns, lambda lot: lot.key, look)
    bridge.pulsed.connect(table.redraw_if_seen)
    return table
