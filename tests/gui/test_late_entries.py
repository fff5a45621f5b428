from tests.gui.seat import column

LIMIT = {"limits": [{"window": "allocate", "minutes": 30}]}


async def start_late(seat):
    await seat.configure(LIMIT)
    await seat.start_lot()
    await seat.type("115\t400\n116\t200\n")
    assert seat.lot_editor.clock.text().startswith("Na grade até")
    seat.training.skip(31)
    await seat.refreshed()


async def sent_legs(seat):
    sends = await seat.place.desk.call(lambda desk: desk.sends.recent())
    return [leg for send in sends for leg in send.legs]


async def test_a_late_lot_says_so_and_asks_for_one_reason_for_all_its_trades(seat):
    await start_late(seat)
    assert seat.lot_editor.clock.text().startswith("! Fora da grade desde")
    assert column(seat.window.lots.table, "window")[0].startswith("! Fora da grade")
    await seat.press("Ctrl+Return")
    assert not seat.dialog()
    assert len(seat.lot_editor.problems.text().splitlines()) == 1
    await seat.press("Alt+J")
    await seat.type("3\t\tcliente ligou tarde")
    await seat.send()
    assert {leg.off_hour.reason for leg in await sent_legs(seat)} == {"3"}
    journal = b"".join(path.read_bytes() for path in seat.home.glob("journal*") if path.is_file())
    assert b"cliente ligou tarde" in journal


async def test_the_clerk_can_overrule_the_clock(seat):
    await start_late(seat)
    seat.lot_editor.overrule.setFocus()
    await seat.press("Space", "Ctrl+Return")
    assert "O relógio foi ignorado" in await seat.question()
    await seat.confirm()
    await seat.exchange()
    assert {leg.off_hour for leg in await sent_legs(seat)} == {None}
    assert seat.held() == {"115": 400, "116": 200}
