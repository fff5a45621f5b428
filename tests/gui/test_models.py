import random
from decimal import Decimal

import pytest
from PySide6.QtTest import QAbstractItemModelTester
from PySide6.QtWidgets import QTableView

from workstation.gui.look import Look, colour_schemes
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.phrases import Language

LOOK = Look(Language.PT, colour_schemes()["light"])


def watch(model):
    """The tester's warnings fail the test, at every change from now on."""
    QAbstractItemModelTester(model, QAbstractItemModelTester.FailureReportingMode.Warning, model)


@pytest.fixture
def table(qtbot):
    table = Table("pending.title", [Column("columns.price", Decimal, decimals=2)], str, LOOK)
    qtbot.addWidget(table)
    return table


def test_rows_keep_their_selection_through_inserts_removals_and_reorderings(table, qtmodeltester):
    watch(table.model())
    chance = random.Random(1)
    for _ in range(40):
        chosen = set(chance.sample(table.rows, len(table.rows) // 2))
        table.select(chosen.__contains__)
        rows = chance.sample(range(12), chance.randrange(12))
        table.show_rows(rows, "")
        assert table.rows == rows
        assert set(table.selected()) == chosen & set(rows)
    qtmodeltester.check(table.model())


def test_a_range_selected_by_keys_does_not_take_in_a_row_that_arrives_inside_it(table):
    table.show_rows([1, 3, 5], "")
    table.selectAll()
    table.show_rows([1, 2, 3, 5], "")
    assert table.selected() == [1, 3, 5]


def test_a_long_selection_does_not_take_in_a_row_that_arrives_inside_it(table):
    rows = list(range(0, 3000, 2))
    table.show_rows(rows, "")
    table.selectAll()
    table.show_rows(sorted([*rows, 7]), "")
    assert table.selected() == rows


def test_the_top_row_stays_when_rows_arrive_above_it(table, qtbot):
    table.show()
    table.show_rows(list(range(100, 200)), "")
    qtbot.waitUntil(lambda: table.verticalScrollBar().maximum() > 0)
    table.scrollTo(table.model().index(50, 0), QTableView.ScrollHint.PositionAtTop)
    table.show_rows(list(range(90, 200)), "")
    assert table.rows[table.rowAt(0)] == 150


def test_a_column_of_numbers_shares_its_decimals_and_rounds_none(table):
    table.show_rows(["1234.5", "0.12345"], "")
    assert [table.model().index(n, 0).data() for n in (0, 1)] == ["1.234,50000", "0,12345"]


def test_the_legs_model_is_sound_through_typing_and_undoing(seat, qtmodeltester):
    model = seat.editor.grid.legs_model
    watch(model)
    for row in range(3):
        model.setData(model.index(row, 0), "115")
    qtmodeltester.check(model)
    model.setData(model.index(2, 0), "")
    assert model.rowCount() == 3
    model.undo()
    assert model.rowCount() == 4


async def test_every_model_of_the_window_is_sound_through_a_days_work(seat, qtmodeltester):
    views = [view for pane in seat.window.panes[:10] for view in pane.findChildren(QTableView)]
    models = [view.model() for view in views]
    for model in models:
        watch(model)
    await seat.give_ups(100, 200)
    await seat.press("Ctrl+Return", "Return")
    await seat.start_allocating()
    await seat.type("115\t100\n")
    await seat.press("Ctrl+Return", "Return")
    await seat.import_book()
    await seat.start_lot((100, 200), ticker="WEGE3")
    await seat.type("115\t100\n")
    await seat.send()
    await seat.press("Ctrl+6", "Return")
    await seat.type("116\t100\n")
    seat.training.skip(17)
    await seat.exchange()
    await seat.press("Ctrl+2", "Ctrl+3", "Ctrl+4", "Down", "Ctrl+5", "Ctrl+8", "Ctrl+9")
    await seat.press("Ctrl+5", "Ctrl+4", "Ctrl+H")
    for view, model in zip(views, models, strict=True):
        assert model.rowCount(), view.accessibleName()
        qtmodeltester.check(model)
