import os
from datetime import timedelta
from decimal import Decimal

from tests.gui.seat import label
from workstation.service import AllocationLeg


async def test_a_clerk_asks_for_reports_and_works_through_the_breaks(seat):
    async def later():
        seat.training.clock.advance(timedelta(seconds=2))
        await seat.exchange()

    async def reconciled(count):
        await seat.until("the run", lambda: pane.task and pane.task.done())
        await seat.until("the list", lambda: len(pane.table.rows) == count)
        await seat.refreshed()

    def shot(name):
        if folder := os.environ.get("B3WS_TEST_SHOTS"):
            (seat.dialog() or seat.window).grab().save(f"{folder}/{name}.png")

    pane, b3 = seat.window.breaks, seat.b3
    more, lost, _ = (b3.capture() for _ in range(3))
    await later()
    b3.plant("quantity", allocation_id=more)
    b3.plant("only_ours", allocation_id=lost)
    missed = b3.plant("missed_trade").allocation_id
    await later()
    await seat.press("Ctrl+Shift+D")
    assert "não foi conciliada" in pane.summary.text()
    await seat.press("F5")
    await seat.until("the run", lambda: "Nada foi coberto" in pane.summary.text())
    shot("nothing")

    await seat.press("Ctrl+R")
    assert "BVBG.013, conta 9000" in await seat.question()
    await seat.confirm()
    await later()
    await reconciled(3)
    assert "3 divergências" in seat.window.banner.text()

    await seat.find(more)
    await seat.until("the filter", lambda: len(pane.table.rows) == 1)
    await seat.press("Down", "Ctrl+Return")
    asked = await seat.question()
    assert "Nosso: 1.000 na conta 9000" in asked
    assert "Da B3: 1.100 na conta 9000" in asked
    shot("adopt")
    await seat.type("conferido\n")
    await seat.press("Escape")
    await reconciled(2)

    pane.table.select(lambda row: row.found.id == lost)
    await seat.press("Ctrl+J")
    await seat.type("<b>chamado 77</b>\n")
    await seat.until("the note", lambda: "<b>chamado 77</b>" in label(pane, "why"))
    await seat.until("the alarm", lambda: "1 divergência " in seat.window.banner.text())

    pane.table.select(lambda row: row.found.id == missed)
    shot("large")
    seat.window.resize(910, 512)
    await seat.press("Ctrl+B")
    await seat.confirm()
    shot("small")
    await later()
    await reconciled(1)
    assert "abertas: 0. Explicadas: 1. Linhas que batem: 3" in pane.summary.text()
    assert "diverg" not in seat.window.banner.text()

    await seat.press("Down", "Ctrl+L")
    await seat.until("the allocation", lambda: seat.allocations.only_selected())
    assert seat.allocations.only_selected().id == lost
    await seat.press("Ctrl+Shift+D", "Return")
    await seat.until("the story", lambda: seat.window.story.story)
    assert "break_explained" in [each.kind for each in seat.window.story.story.moments]


async def test_an_alarm_leads_from_a_new_report_to_its_break_and_to_the_unanswered_send(seat):
    trade, legs = seat.b3.capture(), [AllocationLeg("101", Decimal(300))]
    await seat.exchange()
    receive = seat.b3.receive
    seat.b3.receive = lambda data: (receive(data), seat.b3.take_outgoing())  # Its answer is lost.
    await seat.place.desk.call(lambda desk: desk.allocations.allocate(trade, legs))
    await seat.exchange()
    del seat.b3.receive
    seat.training.clock.advance(timedelta(minutes=6))
    await seat.place.desk.call(lambda desk: desk.reports.ask(4, None, ["101", "9000"]))
    await seat.exchange()
    (alarm,) = (each for each in await alarms(seat) if each.kind == "unreconciled")

    seat.window.alarms.wants_alarm.emit(alarm)
    await seat.until("the break", lambda: seat.window.breaks.table.rows)
    kinds = {each.kind for each in await alarms(seat)}
    assert kinds & {"breaks", "unreconciled"} == {"breaks"}
    await seat.press("Down", "Ctrl+M")
    await seat.until("the send", seat.sends.only_selected)
    assert seat.sends.only_selected().allocation_id == trade


def alarms(seat):
    return seat.place.desk.call(lambda desk: desk.alarms.current())
