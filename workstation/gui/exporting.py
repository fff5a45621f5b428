"""Exports any table: all the rows of its query, not only the pages that are loaded."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from workstation.gui.bridge import Bridge
from workstation.gui.files import choose_where_to_save
from workstation.gui.look import Look
from workstation.gui.rows_model import Cell
from workstation.gui.table import Table
from workstation.service import Desk, write_table

_MARKS = "○◔◐◕●■✓✕≠↩↑↓▲▼◆└!?-"


def ask_to_export(table: Table[Any], bridge: Bridge, look: Look) -> None:
    name = f"{table.accessibleName()} {bridge.now():%Y-%m-%d}"
    kinds = {"xlsx": "Excel", "csv": "CSV"}
    choose_where_to_save(
        table,
        look.say("window.export"),
        name,
        kinds,
        lambda path: export(table, path, bridge, look),
    )


def export(table: Table[Any], path: Path, bridge: Bridge, look: Look) -> None:
    columns, shown, all_rows = table.rows_model.columns, list(table.rows), table.all_rows

    def write(desk: Desk) -> int:
        rows = all_rows(desk) if all_rows else shown
        values = [[_plain((c.exported or c.value)(row), look) for c in columns] for row in rows]
        write_table(path, [look.say(column.title) for column in columns], values)
        return len(rows)

    bridge.ask(
        write, lambda count: bridge.told.emit(look.say("window.exported", count=count, path=path))
    )


def _plain(value: object, look: Look) -> str | Decimal | int | date | None:
    if value is None or isinstance(value, Decimal | int | date):
        return value
    text = value.text if isinstance(value, Cell) else look.spell(value)
    return text[2:] if text[1:2] == " " and text[0] in _MARKS else text
