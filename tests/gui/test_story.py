"""The story pane, the past window and bundles, by keyboard."""

import copy

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.gui.seat import minutes
from workstation.service import check_bundle


async def approved(seat):
    (allocation_id,) = await seat.give_ups(500)
    seat.training.clock.advance(minutes(2))
    await seat.press("Ctrl+1", "Down", "Ctrl+Return")
    await seat.confirm()
    await seat.exchange()
    return allocation_id


async def test_a_trade_number_leads_to_the_story_and_an_arrow_to_its_message(seat):
    await seat.start_allocating()
    await seat.type("101\t600\n5008\t400\n")
    seat.training.clock.advance(minutes(3))
    await seat.press("Ctrl+Return")
    await seat.confirm()
    await seat.exchange()
    pane, number = seat.window.story, seat.allocations.rows[0].trade.trade_id
    await seat.press("Ctrl+0")
    await seat.type(f"{number}\n")
    assert pane.table.hasFocus()
    await seat.press("Down")
    assert pane.inspector.shown.entry.type == "bvmf.013.01"
    arrow = pane.table.visualRect(pane.table.model().index(4, 3)).center()
    QTest.mouseClick(pane.table.viewport(), Qt.MouseButton.LeftButton, pos=arrow)
    await seat.press("Return")
    assert pane.inspector.shown.entry.type == "bvmf.014.02"
    assert pane.inspector.fields.hasFocus()
    await seat.press("Ctrl+3")
    await seat.find("tipo:014")
    await seat.press("Ctrl+H")
    assert pane.table.only_selected().type == "bvmf.014.02"
    await seat.press("Ctrl+0")
    await seat.type("404404\n")
    assert "404404" in pane.table.empty_text()


async def test_the_selected_row_of_any_pane_opens_its_story(seat):
    allocation_id = await approved(seat)
    for pane in "23468":
        await seat.press("Ctrl+0")
        await seat.type("404404\n")
        await seat.press(f"Ctrl+{pane}", "Down", "Ctrl+H")
        assert seat.window.story.story.id == allocation_id, pane


async def test_the_past_is_marked_and_refuses_while_the_live_desk_goes_on(seat):
    await approved(seat)
    await seat.press("Ctrl+Shift+H")
    await seat.type("11:00\n")
    assert "ainda não chegou" in await seat.question()
    await seat.press("Ctrl+A")
    await seat.type("10:31\n")
    await seat.until("the past", lambda: (w := seat.place.past.window) and w.pending.table.rows)
    back = copy.copy(seat)
    back.window = past = seat.place.past.window
    assert "PASSADO" in past.windowTitle()
    assert "22/12/2026 10:31:00" in past.mark.text()
    for number in "234567890":
        await back.press(f"Ctrl+{number}")
    await back.press("Ctrl+1", "Down", "Ctrl+Return")
    assert back.dialog() is None
    approve, reject, *_ = past.pending.actions()
    (resend,) = [each for each in past.actions() if each.text().startswith("Reenviar")]
    editors = past.allocations.editor, past.lots.editor
    for action in (approve, reject, resend, *past.sends.actions()[:3], *(e.send for e in editors)):
        assert not action.isEnabled()
        assert "a partir do passado" in action.toolTip()
    await seat.give_ups(100)
    assert [row.item.quantity for row in past.pending.table.rows] == [500]
    assert 100 in [row.item.quantity for row in seat.pending.rows]
    folder = past.bridge.desk.home
    await back.press("Ctrl+Q")
    await seat.until("the copy to go", lambda: not folder.exists())
    assert len(seat.answers()) == 1


async def test_the_story_on_screen_is_saved_as_a_masked_bundle(seat, tmp_path):
    await approved(seat)
    await seat.press("Ctrl+4", "Down", "Ctrl+H", "Ctrl+Shift+E", "Space", "Return", "Ctrl+A")
    await seat.type(f"{tmp_path / 'b.zip'}\n")
    assert "timeline.html" in await seat.question()
    verdict = check_bundle(tmp_path / "b.zip")
    assert (verdict.messages, verdict.masked, verdict.faults) == (3, True, ())
