import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.gui.seat import column


def lines(seat):
    return [line[:2] for line in seat.editor.grid.legs_model.lines]


def surface(seat, row, column):
    grid = seat.editor.grid
    corner = grid.visualRect(grid.model().index(row, column)).topLeft()
    return grid.viewport().grab().toImage().pixelColor(corner + QPoint(3, 3))


async def test_half_typed_text_survives_an_arrival(seat):
    trade = await seat.start_allocating()
    await seat.type("115\t60")
    seat.b3.capture(ticker="VALE3")
    await seat.exchange()
    await seat.type("0\n")
    assert lines(seat) == [("115", "600")]
    assert [row.id for row in seat.allocations.selected()] == [trade]


async def test_a_fast_typist_loses_no_digit_to_the_check_of_the_cell_before(seat):
    await seat.start_allocating()
    await seat.type("115\t600\n116")
    QTest.keyClick(seat.window.focusWidget(), Qt.Key.Key_Tab)
    QTest.keyClicks(seat.window.focusWidget(), "1")
    await seat.refreshed()
    await seat.type("25\n")
    assert lines(seat) == [("115", "600"), ("116", "125")]


async def test_sending_takes_the_cell_being_typed_and_a_double_key_sends_once(seat):
    await seat.start_allocating()
    await seat.type("115\t400")
    for _ in range(2):
        QTest.keyClick(
            seat.window.focusWidget(), Qt.Key.Key_Return, Qt.KeyboardModifier.ControlModifier
        )
    assert "Alocar 400 PETR4 em 1 conta?" in await seat.question()
    await seat.press("Return", "Return", "Ctrl+Return", "Return")
    await seat.exchange()
    assert seat.legs() == [("115", 400)]


async def test_a_draft_survives_a_restart_and_is_gone_once_sent(seat):
    await seat.start_allocating()
    await seat.type("115\t600\n\t3\t\tcliente ligou")
    await seat.restart()
    await seat.press("Ctrl+2", "Down")
    assert lines(seat) == [("115", "600")]
    assert (seat.editor.reason.currentData(), seat.editor.note.text()) == ("3", "cliente ligou")
    await seat.press("Ctrl+Return")
    await seat.confirm()
    await seat.restart()
    await seat.press("Ctrl+2", "Down")
    assert seat.editor.allocation
    assert (lines(seat), seat.editor.reason.currentData()) == ([], None)


async def test_a_half_typed_cell_is_kept_when_the_system_ends_the_program(seat):
    await seat.start_allocating()
    await seat.type("115\t600")
    seat.window.close_anyway()
    await seat.restart()
    await seat.press("Ctrl+2", "Down")
    assert lines(seat) == [("115", "600")]


async def test_each_trade_keeps_its_own_draft(seat):
    seat.b3.capture(ticker="VALE3")
    await seat.start_allocating()
    await seat.type("115\t600\n")
    await seat.press("Esc", "Down")
    assert lines(seat) == []
    await seat.press("Up")
    assert lines(seat) == [("115", "600")]


async def test_rows_from_a_spreadsheet_are_pasted_undone_and_redone(seat):
    await seat.start_allocating(quantity=2000)
    await seat.paste("115\t1.200\r\n116\t300\r\n")
    assert lines(seat) == [("115", "1200"), ("116", "300")]
    assert seat.editor.totals.text().endswith("Restante 500")
    await seat.press("Ctrl+Z")
    assert lines(seat) == []
    await seat.press("Ctrl+Y")
    assert len(lines(seat)) == 2


async def test_a_paste_that_cannot_be_read_says_why_and_changes_nothing(seat):
    await seat.start_allocating()
    await seat.paste("115\t100\n116\tmuitas\n")
    assert lines(seat) == []
    assert "muitas" in seat.editor.problems.text()


async def test_an_error_shows_at_its_cell_keeps_the_text_and_blocks_sending(seat):
    await seat.start_allocating()
    await seat.type("115\t100\n116\t<b>x\n")
    model = seat.editor.grid.legs_model
    assert model.index(1, 1).data() == "<b>x"
    assert "&lt;b&gt;x" in model.index(1, 1).data(Qt.ItemDataRole.ToolTipRole)
    marked = [surface(seat, row, 1) == seat.place.look.colour("bad_surface") for row in (0, 1)]
    assert marked == [False, True]
    assert seat.editor.problems.text().startswith("Linha 2: ")
    await seat.press("Ctrl+Return")
    assert not seat.dialog()


@pytest.mark.parametrize("typed", ["", "115\t1001\n", "115\t0\n", "115\n", "\t"])
async def test_legs_that_cannot_go_are_explained_and_never_confirmed(seat, typed):
    await seat.start_allocating()
    await seat.type(typed)
    await seat.press("Ctrl+Return")
    assert not seat.dialog()
    assert seat.editor.problems.text()


async def test_a_trade_cancelled_under_the_editor_gives_its_legs_to_no_other(seat):
    seat.b3.capture(ticker="VALE3")
    await seat.start_allocating()
    await seat.type("115\t600\n")
    seat.b3.cancel_trade(seat.editor.allocation.id)
    await seat.exchange()
    await seat.press("Ctrl+Return")
    assert not seat.dialog()
    assert seat.editor.problems.text()


async def test_the_answers_stay_in_view_when_the_whole_trade_is_allocated(seat):
    await seat.start_allocating()
    await seat.type("115\t1000\n")
    await seat.press("Ctrl+Return")
    await seat.confirm()
    await seat.exchange()
    assert column(seat.editor.answers, "state") == ["✓ Confirmada"]
    assert column(seat.allocations, "account") == ["115"]


async def test_enter_straight_after_a_filter_picks_a_match_and_not_the_row_shown_before(seat):
    seat.b3.capture(ticker="VALE3")
    await seat.start_allocating(ticker="PETR4")
    await seat.find("VALE3")
    assert seat.editor.allocation.ticker == "VALE3"


@pytest.mark.parametrize("language", ["en"])
async def test_a_quantity_typed_with_an_english_comma_is_never_taken_for_a_fraction(seat):
    await seat.start_allocating(quantity=5000)
    await seat.type("115\t2,000\n")
    legs, _, problems = seat.editor.grid.legs_model.legs()
    assert problems or [leg.quantity for leg in legs] == [2000]
