"""The day at a glance, exports, and notices."""

import openpyxl

from tests.gui.seat import column, label, minutes


async def test_the_day_shows_progress_deadlines_and_what_is_left_and_opens_a_lot(seat):
    await seat.give_ups(100)
    await seat.start_lot()
    await seat.type("115\t150\n")
    await seat.send()
    await seat.press("Ctrl+8")
    day = seat.window.day
    assert "Alocado ou repassado: 150" in day.progress.accessibleDescription()
    assert "A alocar: 450" in day.progress.accessibleDescription()
    assert "22/12/2026" in label(day, "progressHeading")
    assert day.deadlines.accessibleDescription() == "≤ 20 min: 1"
    assert column(day.table, "unallocated") == ["450"]
    await seat.press("Down", "Return")
    assert seat.lot_editor.grid.hasFocus()
    assert seat.lot_editor.lot.free == 450


async def test_the_deadline_labels_stay_apart_on_a_small_screen(seat):
    seat.window.resize(910, 480)
    await seat.press("Ctrl+8")
    chart = seat.window.day.deadlines
    widest = max(map(chart.fontMetrics().horizontalAdvance, chart.axis()[1:-1]))
    assert widest + 4 < chart.width() / len(chart.axis())


async def test_a_paged_table_exports_all_its_rows(seat):
    for _ in range(230):
        seat.b3.capture()
    await seat.exchange()
    await seat.press("Ctrl+2")
    assert len(seat.allocations.rows) < 230
    await seat.choose_file("Ctrl+E", seat.home / "tudo")
    header, *rows = openpyxl.load_workbook(seat.home / "tudo.xlsx").active.values
    assert [row[header.index("Quantidade")] for row in rows] == [1000] * 230


async def test_the_table_with_the_focus_is_the_one_exported(seat):
    await seat.start_lot()
    await seat.type("115\t400\n116\t200\n")
    await seat.send()
    await seat.press("Return")
    await seat.choose_file("Ctrl+E", seat.home / "contas.csv")
    assert (seat.home / "contas.csv").read_text("utf-8-sig").splitlines()[1:] == [
        "115;;400;400;;;Confirmada;",
        "116;;200;200;;;Confirmada;",
    ]


async def test_each_new_urgent_case_rings_once_and_only_in_the_ways_switched_on(seat):
    window, rung = seat.window, []
    window.notifier.noticed.connect(lambda _: rung.append("notice"))
    window.notifier.sounded.connect(lambda: rung.append("sound"))

    async def one_more_near_its_deadline():
        rung.clear()
        seat.b3.give_up_to_us(traded_ago=minutes(38))
        await seat.exchange()
        await seat.refreshed()
        return rung

    assert await one_more_near_its_deadline() == []
    window.preferences.tray_notice.trigger()
    assert await one_more_near_its_deadline() == ["notice"]
    window.preferences.sound.trigger()
    assert await one_more_near_its_deadline() == ["notice", "sound"]
