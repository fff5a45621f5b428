import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLabel, QListWidget, QPushButton

from tests.gui.seat import SAMPLES, column, label
from workstation.gui import pager

TRADE = (SAMPLES / "morning" / "01-trade.xml").read_bytes()
REPORT = SAMPLES / "BVBG.012.02.xml"


async def test_garbage_shows_with_its_cause_and_the_next_message_still_arrives(seat):
    await seat.deliver("garbage.xml", b"<a></b>")
    await seat.deliver("trade.xml", TRADE)
    assert column(seat.inbox, "ticker") == ["PETR4", ""]
    assert column(seat.inbox, "state")[1].startswith("✕ XML malformado")
    assert "garbage.xml" in seat.window.banner.text()


async def test_a_problem_leads_to_its_line_and_its_field(seat):
    await seat.deliver("trade.xml", TRADE.replace(b"<Unit>1000<", b"<Unit>mil<"))
    inspector = seat.window.inbox.inspector
    problems = inspector.findChild(QListWidget, "problems")
    for _ in range(7):
        if not problems.hasFocus():
            await seat.press("Tab")
    await seat.press("Home")
    assert "mil" in problems.currentItem().text()
    assert inspector.xml.textCursor().block().text().strip() == "<Unit>mil</Unit>"
    assert inspector.fields.currentItem().text(1) == "mil"


async def test_markup_in_a_value_stays_text(seat):
    await seat.deliver("trade.xml", TRADE.replace(b">PETR4<", b">&lt;b&gt;X&lt;/b&gt;<"))
    assert column(seat.inbox, "ticker") == ["<b>X</b>"]
    tip = seat.inbox.model().index(0, 2).data(Qt.ItemDataRole.ToolTipRole)
    assert tip == "<qt>&lt;b&gt;X&lt;/b&gt;</qt>"
    (field,) = seat.window.inbox.inspector.fields.findItems(
        "<b>X</b>", Qt.MatchFlag.MatchRecursive, 1
    )
    assert field.toolTip(1) == tip
    await seat.press("Ctrl+2", "Down", "Ctrl+D")
    assert "<b>X</b>" in await seat.question()
    holding = [each for each in seat.window.findChildren(QLabel) if "<b>" in each.text()]
    assert {each.textFormat() for each in holding} == {Qt.TextFormat.PlainText}


async def test_search_narrows_the_list_and_shows_how_many_are_left(seat):
    seat.b3.capture(ticker="PETR4")
    await seat.give_ups(100, 200)
    await seat.press("Ctrl+3")
    await seat.find("petr4")
    assert label(seat.window.inbox, "count") == "1 de 3"
    await seat.find('"(xyz')
    assert seat.inbox.rows == []
    assert seat.inbox.empty_text().startswith("Nada corresponde")
    await seat.press("Esc")
    assert len(seat.inbox.rows) == 3


async def test_older_pages_load_and_arrivals_wait_behind_a_button(seat, monkeypatch):
    monkeypatch.setattr(pager, "PAGE", 40)
    for quantity in range(1, 61):
        seat.b3.capture(quantity=quantity)
    await seat.exchange()
    await seat.press("Ctrl+3")
    assert len(seat.inbox.rows) == 40
    await seat.press("Ctrl+End")
    await seat.until("the older page", lambda: len(seat.inbox.rows) == 60)
    before = seat.inbox.selected(), seat.inbox.rows[seat.inbox.rowAt(0)]
    await seat.give_ups(100, 200)
    assert (seat.inbox.selected(), seat.inbox.rows[seat.inbox.rowAt(0)]) == before
    newer = seat.window.inbox.findChild(QPushButton, "newer")
    assert (newer.isVisible(), newer.text()) == (True, "↑ 2 novas")
    await seat.press("Shift+Tab", "Space")
    assert column(seat.inbox, "quantity")[:2] == ["200", "100"]
    assert not newer.isVisible()
    assert seat.inbox.hasFocus()


async def test_a_message_is_saved_byte_for_byte(seat, tmp_path):
    await seat.deliver("trade.xml", TRADE)
    await seat.press("Ctrl+S")
    await seat.type(f"{tmp_path / 'saved.xml'}\n")
    assert (tmp_path / "saved.xml").read_bytes() == TRADE


async def test_a_file_is_imported_from_the_window(seat):
    await seat.press("Ctrl+3", "Ctrl+I")
    assert isinstance(seat.dialog(), QFileDialog)
    await seat.type(f"{REPORT}\n")
    await seat.window.importing.task
    await seat.refreshed()
    assert {"PETR4", "BBAS3"} <= set(column(seat.inbox, "ticker"))
    assert "2 mensagens, 2 novas" in seat.window.status.currentMessage()


async def test_a_file_that_cannot_be_opened_is_named_and_the_rest_are_imported(seat, tmp_path):
    seat.window.importing.start([tmp_path / "gone.xml", REPORT])
    await seat.window.importing.task
    await seat.press("Ctrl+3")
    await seat.refreshed()
    assert "gone.xml" in seat.window.banner.text()
    assert "PETR4" in column(seat.inbox, "ticker")


async def test_an_import_can_be_stopped_and_says_what_was_kept(seat):
    importing = seat.window.importing
    importing.start([REPORT] * 50)
    await seat.until("the progress bar", importing.isVisible)
    importing.findChild(QPushButton).setFocus()
    await seat.press("Space")
    await seat.until("the import to stop", importing.task.done)
    assert re.match("Importação interrompida.*guardado", seat.window.status.currentMessage())
    assert not importing.isVisible()
    assert not (await seat.place.desk.call(lambda desk: desk.verify())).fault
