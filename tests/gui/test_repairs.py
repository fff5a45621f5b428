"""What a clerk does when B3's word is missing, or is not the desk's."""

from tests.gui.seat import column, label


async def test_writing_off_a_lost_message_needs_a_note_and_frees_its_quantity(seat):
    await seat.start_allocating()
    await seat.type("115\t600\n")
    await seat.press("Ctrl+Return", "Return")
    await seat.place.link.run_once()
    await seat.refreshed()
    assert column(seat.allocations, "free") == ["400"]
    await seat.press("Ctrl+4", "Down", "Ctrl+P", "Return")
    assert label(seat.dialog(), "problems")
    await seat.type("a B3 nunca recebeu\n")
    await seat.press("Ctrl+2")
    assert column(seat.allocations, "free") == ["1.000"]


async def test_a_position_is_confirmed_at_the_quantity_that_b3_gives(seat):
    await seat.start_allocating()
    await seat.press("Esc", "Ctrl+P")
    await seat.type("700\tconferido na B3\n")
    assert column(seat.allocations, "quantity") == ["700"]


async def test_a_message_for_another_firm_is_promoted_only_on_purpose(seat):
    seat.b3.give_up_to_us()
    (message,) = seat.b3.take_outgoing()
    await seat.deliver("other.xml", message.replace(b"3-120", b"3-999", 1))
    await seat.press("Down", "Ctrl+P", "Return", "Ctrl+1")
    assert seat.pending.rows == []
    await seat.press("Ctrl+3", "Ctrl+P", "Tab", "Space", "Ctrl+1")
    assert column(seat.pending, "quantity") == ["500"]


async def test_a_trade_without_an_account_is_allocated_once_one_is_typed(seat):
    await seat.start_allocating(with_account=False)
    assert not seat.editor.send.isEnabled()
    await seat.press("Ctrl+N")
    await seat.type("9000\n")
    await seat.press("Esc", "Down", "Return")
    await seat.type("115\t1000\n")
    await seat.send()
    assert seat.held() == {"115": 1000}


async def test_a_held_allocation_that_still_fits_goes_when_released(seat):
    trade = await seat.start_allocating()
    await seat.cut_off("outbound")
    for typed in ("115\t600\n", "116\t400\n"):
        await seat.press("Ctrl+Home")
        await seat.type(typed)
        await seat.press("Ctrl+Return", "Return")
    seat.b3.cancel_trade(trade, 300)
    await seat.deliver("cancelled.xml", *seat.b3.take_outgoing())
    await seat.reconnect("outbound")
    await seat.exchange()
    assert seat.legs() == []
    await seat.press("Ctrl+4", "Down", "Ctrl+D")
    await seat.confirm()
    await seat.press("Down", "Ctrl+Return")
    await seat.confirm()
    await seat.exchange()
    assert seat.held() == {"115": 600, "9000": 100}
