import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from tests.gui.seat import column, label, minutes
from workstation.gui.pending_pane import PendingPane


def selected(seat):
    return [row.item.id for row in seat.pending.selected()]


async def test_the_selection_follows_its_item_when_a_more_urgent_one_arrives(seat):
    _, second = await seat.give_ups(100, 200)
    await seat.press("Down")
    seat.b3.give_up_to_us(quantity=300, traded_ago=minutes(30))
    await seat.exchange()
    assert column(seat.pending, "quantity") == ["300", "100", "200"]
    assert selected(seat) == [second]
    assert seat.pending.hasFocus()


async def test_a_confirmation_answers_only_what_it_listed(seat):
    ids = await seat.give_ups(100, 200)
    await seat.press("Ctrl+A", "Ctrl+Return")
    seat.b3.give_up_to_us(traded_ago=minutes(30))
    await seat.exchange()
    await seat.confirm()
    await seat.exchange()
    assert sorted(seat.answers()) == [(each, "AFFI") for each in ids]


async def test_an_item_settled_elsewhere_stays_in_place_and_keys_spare_its_neighbour(seat):
    first, _ = await seat.give_ups(100, 200)
    seat.b3.cancel_trade(first)
    await seat.exchange()
    assert selected(seat) == [first]
    assert column(seat.pending, "state") == ["● Encerrada pela B3", "○ A responder"]
    await seat.press("Ctrl+Return", "Ctrl+R", "Return")
    await seat.exchange()
    assert not seat.dialog()
    assert seat.answers() == []


async def test_an_item_settled_during_its_confirmation_is_refused_inside_the_dialog(seat):
    first, _ = await seat.give_ups(100, 200)
    await seat.press("Ctrl+R")
    seat.b3.cancel_trade(first)
    await seat.exchange()
    await seat.press("Return")
    assert first in label(seat.dialog(), "problems")
    await seat.exchange()
    assert seat.answers() == []


async def test_a_double_enter_answers_once(seat):
    first, _ = await seat.give_ups(100, 200)
    await seat.press("Ctrl+Return")
    button = seat.dialog().focusWidget()
    QTest.keyClick(button, Qt.Key.Key_Return)
    QTest.keyClick(button, Qt.Key.Key_Return)
    await seat.exchange()
    await seat.press("Return")
    await seat.exchange()
    assert seat.answers() == [(first, "AFFI")]


async def test_a_double_ctrl_enter_does_not_skip_the_confirmation(seat):
    first, _ = await seat.give_ups(100, 200)
    await seat.press("Ctrl+Return", "Ctrl+Return")
    await seat.exchange()
    assert seat.answers() == []
    assert len(seat.window.findChildren(QDialog)) == 1
    await seat.confirm()
    await seat.exchange()
    assert seat.answers() == [(first, "AFFI")]


async def test_an_enter_that_is_still_held_does_not_confirm(seat):
    await seat.give_ups(100)
    await seat.press("Ctrl+Return")
    plain = Qt.KeyboardModifier.NoModifier
    repeat = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Return, plain, "\r", True)
    QApplication.sendEvent(seat.dialog().focusWidget(), repeat)
    await seat.exchange()
    assert seat.answers() == []


async def test_escape_leaves_a_confirmation_and_sends_nothing(seat):
    await seat.give_ups(100)
    await seat.press("Ctrl+R", "Esc")
    await seat.exchange()
    assert not seat.dialog()
    assert seat.answers() == []


async def test_an_answer_that_b3_refuses_reopens_the_item(seat):
    await seat.give_ups(100)
    seat.b3.fail_next()
    await seat.press("Ctrl+Return", "Return")
    await seat.exchange()
    assert column(seat.pending, "state") == ["✕ Resposta recusada"]
    assert "recus" in seat.window.banner.text()


async def test_the_command_line_answers_while_the_window_is_open(seat):
    first, _ = await seat.give_ups(100, 200)
    await seat.command("approve", first)
    await seat.until("the answer", lambda: "aprovação" in column(seat.pending, "state")[-1])
    await seat.press("Ctrl+R")
    assert not seat.dialog()
    await seat.exchange()
    assert seat.answers() == [(first, "AFFI")]


@pytest.mark.parametrize(("text", "count"), [("itub", 1), ("REPASSE vale", 2), ("xyz", 0)])
async def test_a_filter_shows_its_count_and_escape_clears_it(seat, text, count):
    seat.b3.give_up_to_us(ticker="ITUB4")
    await seat.give_ups(100, 200)
    await seat.find(text)
    assert label(seat.window.pending, "count") == f"{count} de 3"
    await seat.press("Esc")
    assert len(seat.pending.rows) == 3


async def test_an_empty_table_tells_nothing_pending_from_no_match_and_no_link(seat):
    assert seat.pending.empty_text().startswith("Nada aguarda resposta")
    await seat.find("xyz")
    assert seat.pending.empty_text().startswith("Nada corresponde")
    await seat.press("Esc")
    await seat.cut_off("inbound")
    assert seat.pending.empty_text().startswith("Sem conexão")
    await seat.reconnect("inbound")
    assert seat.pending.empty_text().startswith("Nada aguarda resposta")


async def test_it_does_not_say_that_nothing_is_pending_before_it_has_read(seat):
    pane = PendingPane(seat.place.bridge, seat.window.directory, seat.place.look)
    pane.setParent(seat.window)
    pane.show()
    assert pane.table.empty_text() == "Carregando…"


async def test_a_settled_item_goes_once_the_clerk_has_moved_on(seat):
    first, second = await seat.give_ups(100, 200)
    seat.b3.cancel_trade(first)
    await seat.exchange()
    await seat.press("Down")
    await seat.refreshed()
    assert [row.item.id for row in seat.pending.rows] == selected(seat) == [second]
