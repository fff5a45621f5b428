from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QLabel, QListWidget, QMenu, QSpinBox, QTableView

from tests.gui.seat import SAMPLES, column, label
from tests.service.long_line import one_line

TRADE = (SAMPLES / "morning" / "01-trade.xml").read_bytes()
OTHER_TRADE = (SAMPLES / "morning" / "02-trade.xml").read_bytes()


async def test_a_message_is_shown_from_its_sentence_to_its_bytes(seat):
    await seat.deliver("trade.xml", TRADE)
    inspector = seat.window.inbox.inspector
    assert "1.000 PETR4 (Compra) a 38,42" in label(inspector, "summary")
    (side,) = inspector.fields.findItems("BuySellInd", Qt.MatchFlag.MatchRecursive, 2)
    assert side.text(1) == "BUYI · Compra"
    assert side.text(3)[0].isdigit()
    inspector.fields.setCurrentItem(side)
    block = inspector.xml.textCursor().block()
    line = inspector.xml.rows[block.blockNumber()].line
    assert b"<BuySellInd>" in TRADE.split(b"\n")[line - 1]
    assert len(block.layout().formats()) == 2
    inspector.tabs.setFocus()
    await seat.press("Right")
    assert inspector.raw.toPlainText().startswith("000000  3c 3f 78 6d 6c")
    seat.window.resize(1920, 1040)
    await seat.refreshed()
    assert inspector.fields.columnWidth(1) > 3 * inspector.fields.columnWidth(3)


async def test_malformed_xml_opens_at_its_fault(seat):
    await seat.deliver("cut.xml", TRADE.replace(b"\n", b"").replace(b"</TckrSymb>", b"</Tckr>"))
    xml = seat.window.inbox.inspector.xml
    assert xml.textCursor().block().text().strip() == "<TckrSymb>PETR4</Tckr>"


async def test_a_problem_deep_in_one_long_line_leads_to_its_field_and_its_row(seat):
    await seat.deliver("long.xml", one_line(1200, bad=1100))
    inspector = seat.window.inbox.inspector
    problems = inspector.findChild(QListWidget, "problems")
    await seat.until("the check", lambda: inspector.shown and inspector.shown.checked)
    problems.setCurrentItem(*problems.findItems("mil", Qt.MatchFlag.MatchContains))
    assert inspector.fields.currentItem().text(1) == "mil"
    assert inspector.xml.textCursor().block().text().strip() == "<Unit>mil</Unit>"
    assert inspector.findChild(QSpinBox).value() > 1


async def test_two_selected_messages_are_compared(seat):
    await seat.deliver("one.xml", TRADE)
    await seat.deliver("other.xml", OTHER_TRADE)
    await seat.press("Ctrl+A", "Ctrl+K")
    await seat.until("the comparison", seat.dialog)
    table = seat.dialog().findChild(QTableView)
    assert table.rows[-1].difference == "same"
    seat.dialog().findChild(QCheckBox).click()
    pairs = [(row.left.value, row.right.value) for row in table.rows]
    assert ("PETR4", "BBAS3") in pairs
    assert all(left != right for left, right in pairs)
    await seat.press("Esc")
    assert not seat.dialog()


async def test_a_bad_date_gets_a_hint_and_the_help_opens(seat):
    await seat.press("Ctrl+3")
    await seat.find("data:31/02/2026")
    assert "não é data" in label(seat.window.inbox, "hints")
    await seat.press("Shift+F1")
    assert seat.window.inbox.findChild(QLabel, "searchHelp").isVisible()


async def choose(seat, *keys):
    from_the_menu = seat.window.inbox.findChildren
    await seat.press("Ctrl+B")
    for key in keys:
        menu = [each for each in from_the_menu(QMenu) if each.isVisible()][-1]
        QTest.keyClick(menu, key)
    await seat.refreshed()


async def test_a_search_is_saved_run_again_and_removed(seat):
    await seat.deliver("one.xml", TRADE)
    await seat.deliver("other.xml", OTHER_TRADE)
    await seat.find("ativo:petr4")
    await choose(seat, Qt.Key.Key_Return)
    await seat.type("Petro\n")
    await seat.press("Esc")
    assert len(seat.inbox.rows) == 2
    await choose(seat, Qt.Key.Key_Return)
    assert column(seat.inbox, "ticker") == ["PETR4"]
    await choose(seat, Qt.Key.Key_Up, Qt.Key.Key_Right, Qt.Key.Key_Return)
    assert await seat.place.desk.call(lambda desk: desk.inbox.saved.all()) == {}
