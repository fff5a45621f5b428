from PySide6.QtWidgets import QDialog

from tests.gui.seat import column, label


async def queue_an_approval(seat):
    (give_up,) = await seat.give_ups(100)
    await seat.cut_off("outbound")
    await seat.press("Ctrl+Return")
    await seat.confirm()
    return give_up


async def test_a_vanished_folder_shows_and_what_was_queued_leaves_when_it_is_back(seat):
    give_up = await queue_an_approval(seat)
    assert "outbound" in seat.window.banner.text()
    assert seat.window.status.outbox.text() == "Na fila: 1"
    await seat.reconnect("outbound")
    await seat.exchange()
    assert seat.answers() == [(give_up, "AFFI")]
    await seat.until("calm", lambda: seat.window.banner.text() == "Nenhum alarme.")


async def test_a_withdrawn_answer_never_leaves_and_its_item_reopens(seat):
    await queue_an_approval(seat)
    await seat.press("Ctrl+4", "Down", "Ctrl+D")
    await seat.confirm()
    await seat.reconnect("outbound")
    await seat.exchange()
    assert column(seat.sends, "step") == ["- Descartada"]
    assert column(seat.pending, "state") == ["○ A responder"]
    assert seat.answers() == []


async def test_an_overtaken_answer_is_held_and_its_alarm_leads_to_it(seat):
    give_up = await queue_an_approval(seat)
    seat.b3.cancel_trade(give_up)
    await seat.deliver("cancelled.xml", *seat.b3.take_outgoing())
    await seat.reconnect("outbound")
    await seat.exchange()
    await seat.press("Ctrl+5", "Return")
    assert seat.sends.hasFocus()
    assert [send.allocation_id for send in seat.sends.selected()] == [give_up]
    assert column(seat.sends, "step") == ["■ Retida"]
    assert seat.answers() == []


async def test_a_near_deadline_raises_a_banner_that_steals_no_focus_and_leads_to_the_item(seat):
    first, _ = await seat.give_ups(100, 200)
    await seat.press("Down", "Ctrl+3")
    seat.training.skip(15.5)
    await seat.refreshed()
    assert first in seat.window.banner.text()
    assert seat.inbox.hasFocus()
    await seat.press("Ctrl+5", "Return")
    assert [row.item.id for row in seat.pending.selected()] == [first]
    assert column(seat.pending, "silence")[0] == "! Aceite automático em 4 min 30 s"


async def test_an_alarm_about_a_message_ends_when_marked_as_seen(seat):
    await seat.deliver("garbage.xml", b"<a></b>")
    await seat.press("Ctrl+5", "Ctrl+Return")
    assert seat.window.banner.text() == "Nenhum alarme."


async def test_closing_warns_of_queued_work_and_enter_goes_back(seat):
    await queue_an_approval(seat)
    await seat.press("Ctrl+Q")
    assert "Há uma mensagem na fila" in await seat.question()
    await seat.press("Return")
    assert seat.window.isVisible()
    await seat.press("Ctrl+Q", "Tab", "Space")
    assert not seat.window.isVisible()


async def test_closing_twice_asks_once(seat):
    await queue_an_approval(seat)
    seat.window.close()
    seat.window.close()
    await seat.question()
    assert sum(each.isVisible() for each in seat.window.findChildren(QDialog)) == 1


async def test_closing_with_nothing_open_asks_nothing(seat):
    await seat.press("Ctrl+Q")
    assert not seat.window.isVisible()


async def test_a_held_answer_that_no_longer_fits_cannot_be_released(seat):
    give_up = await queue_an_approval(seat)
    seat.b3.cancel_trade(give_up)
    await seat.deliver("cancelled.xml", *seat.b3.take_outgoing())
    await seat.reconnect("outbound")
    await seat.exchange()
    await seat.press("Ctrl+4", "Down", "Ctrl+Return", "Return")
    assert label(seat.dialog(), "problems")
    await seat.exchange()
    assert seat.answers() == []


async def test_a_file_that_nobody_collects_raises_an_alarm_and_a_warning_on_closing(seat):
    (give_up,) = await seat.give_ups(100)
    await seat.press("Ctrl+Return", "Return")
    await seat.place.link.run_once()
    seat.training.skip(2)
    await seat.until("the alarm", lambda: give_up in seat.window.banner.text())
    await seat.press("Ctrl+Q")
    assert give_up in await seat.question()
