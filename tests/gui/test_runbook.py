"""Plays each drill from the Training menu, and follows docs/runbook.md to its end."""

import re
from decimal import Decimal

from PySide6.QtWidgets import QApplication

from tests.cli.running import invoke, picked, rows
from tests.gui.seat import OPENING, label, minutes
from tests.service.support import ROOT, collect
from workstation.cli.main import b3ws
from workstation.demo import DRILLS
from workstation.gui.table import Table

RUNBOOK = (ROOT / "docs" / "runbook.md").read_text(encoding="utf-8")


def choose(seat, title):
    (action,) = [each for each in seat.place.drill_menu.actions() if each.text() == title]
    action.trigger()


async def carry(seat):
    await seat.training.carry()
    await seat.place.link.run_once()
    await seat.refreshed()


async def stage(seat, title):
    choose(seat, title)
    for _ in range(8):
        await carry(seat)
    assert not seat.training.drills.is_staging
    await seat.press("Ctrl+5")


def run(seat, *words):
    return rows(invoke("--home", seat.home, "--json", *words))


def kinds(seat):
    return [alarm.kind for alarm in seat.window.alarms.table.rows]


def held(seat):
    return sorted(picked(run(seat, "allocations"), "id", "account", "quantity"))


def held_at_b3(seat):
    return sorted((h.allocation_id, h.account, f"{h.quantity:f}") for h in seat.b3.holdings())


async def recover_from_the_log(seat, query):
    choose(seat, "Copiar o caminho do log do gateway")
    log = QApplication.clipboard().text()
    assert run(seat, "open", log)
    before = held(seat), run(seat, "pending")
    run(seat, "import", log)
    assert (held(seat), run(seat, "pending")) == before
    (found,) = run(seat, "search", query)
    run(seat, "promote", found["seq"])
    await seat.refreshed()


async def lose_a_send(seat):
    trade = await seat.start_allocating(quantity=1000)
    await seat.type("115\t400\n")
    await seat.press("Ctrl+Return")
    await seat.confirm()
    await seat.place.link.run_once()
    assert len(collect(seat.home)) == 1
    seat.training.clock.advance(minutes(6))
    await seat.place.link.run_once()
    await seat.refreshed()
    return trade


async def test_a_lost_answer_is_recovered_from_the_log_and_nothing_is_sent_again(seat):
    await stage(seat, "Resposta perdida")
    assert kinds(seat) == ["unanswered"]
    assert "Não reenvie" in label(seat.window.alarms, "why")
    await seat.press("Tab", "Return")
    (send,) = seat.sends.selected()
    await seat.press("Ctrl+H")
    assert seat.window.story.isVisible()
    assert run(seat, "trace", send.allocation_id)
    await recover_from_the_log(seat, f"type:bvmf.014 {send.allocation_id}")
    await seat.press("Ctrl+5")
    assert kinds(seat) == []
    assert held(seat) == held_at_b3(seat)
    assert seat.legs() == [("115", Decimal(900))]


async def test_a_send_that_b3_never_got_is_bundled_written_off_and_made_anew(seat, tmp_path):
    trade = await lose_a_send(seat)
    await seat.press("Ctrl+5", "Tab", "Return")
    (send,) = seat.sends.selected()
    run(seat, "bundle", "--trade", trade, "-o", tmp_path / "b3.zip")
    assert picked(run(seat, "bundle", "--check", tmp_path / "b3.zip"), "intact", "messages") == [
        (True, 2)
    ]
    run(seat, "write-off", send.message_id, "--note", "B3 never got it")
    await seat.refreshed()
    await seat.press("Ctrl+2", "Return")
    await seat.type("115\t400\n")
    await seat.send()
    await seat.press("Ctrl+5")
    assert kinds(seat) == []
    assert seat.held() == {"115": 400, "9000": 600}
    assert held(seat) == held_at_b3(seat)


async def test_a_send_that_b3_never_got_is_resent_under_its_own_id(seat):
    await lose_a_send(seat)
    await seat.press("Ctrl+5", "Tab", "Return")
    (send,) = seat.sends.selected()
    run(seat, "resend", send.message_id, "--reason", "B3 never got it", "--risk-both")
    await seat.exchange()
    await seat.press("Ctrl+5")
    assert kinds(seat) == []
    assert seat.legs() == [("115", Decimal(400))]
    assert held(seat) == held_at_b3(seat)


async def test_a_duplicate_burst_is_a_quiet_notice_and_counts_once(seat):
    await stage(seat, "Rajada de repetidas")
    pane = seat.window.alarms
    assert [(alarm.kind, alarm.count) for alarm in pane.table.rows] == [("repeated", 16)]
    assert seat.window.banner.text() == "Nenhum alarme."
    assert [case.detail.values["count"] for case in pane.cases.rows] == [8, 8]
    assert "Chegadas: 18" in pane.chart.accessibleDescription()
    assert "A partir das 10h: 18 chegadas" in pane.chart.accessibleDescription()
    await seat.press("Tab", "Down", "Return")
    assert [entry.type for entry in seat.inbox.selected()] == ["bvmf.012.02"]
    assert held(seat) == held_at_b3(seat)
    assert picked(run(seat, "pending"), "ticker", "quantity") == [("BBAS3", "700")]
    await seat.press("Ctrl+F", "Backspace", "Down", "Ctrl+A", "Ctrl+K")
    assert "BBAS3" in label(seat.dialog(), "right")
    compared = seat.dialog().findChild(Table).rows
    assert "Conta" in [row.label for row in compared]
    await seat.press("Escape")
    await seat.press("Ctrl+5", "Ctrl+Return")
    assert kinds(seat) == []


async def test_a_give_up_hidden_in_garbage_is_recovered_and_answered(seat):
    await stage(seat, "Mensagens ilegíveis")
    await seat.until("both", lambda: sum(a.count for a in seat.window.alarms.table.rows) == 3)
    assert kinds(seat) == ["unreadable", "invalid"]
    await seat.press("Tab", "Return")
    (entry,) = seat.inbox.selected()
    spoilt = invoke("--home", seat.home, "show", entry.seq, "--raw").stdout
    give_up = re.search("AllcnId>([^<]+)<", spoilt)[1]
    await recover_from_the_log(seat, f"type:bvmf.019 {give_up}")
    await seat.press("Ctrl+1", "Down", "Ctrl+Return")
    await seat.confirm()
    await seat.exchange()
    assert seat.answers() == [(give_up, "AFFI")]
    run(seat, "alarms", "--acknowledge", "unreadable", "--acknowledge", "invalid")
    await seat.refreshed()
    await seat.press("Ctrl+5")
    assert kinds(seat) == []
    assert held(seat) == held_at_b3(seat)


async def test_a_late_cancellation_is_settled_by_adopting_what_b3_holds(seat):
    await stage(seat, "Cancelamento tardio")
    assert kinds(seat) == ["unconfirmed"]
    assert {(c.type, c.since) for c in seat.window.alarms.cases.rows} == {
        ("bvmf.017.02", OPENING + minutes(10))
    }
    before = run(seat, "--as-of", "22/12/2026 10:39", "allocations")
    assert sorted(picked(before, "quantity", "status")) == [
        ("400", "allocated"),
        ("600", "allocated"),
    ]
    choose(seat, "Perguntar à B3 pelos negócios do simulado")
    told = dict(re.findall(r"(\S+): (\d+) SUZB3", await seat.question()))
    assert sum(map(int, told.values())) == 700
    await seat.press("Return")
    for _ in told:
        await seat.press("Ctrl+5", "Tab")
        seat.window.alarms.cases.selectRow(0)
        await seat.press("Return")
        (position,) = seat.allocations.selected()
        await seat.press("Ctrl+P", "Ctrl+A")
        await seat.type(f"{told[position.id]}\tB3, by phone\n")
        await seat.refreshed()
    await seat.press("Ctrl+5")
    assert kinds(seat) == []
    assert held(seat) == held_at_b3(seat)


async def test_after_a_dead_link_our_file_leaves_once_and_the_give_up_is_answered(seat):
    await stage(seat, "Conexão muda")
    assert kinds(seat) == ["silent_link", "uncollected"]
    assert seat.legs() == []
    choose(seat, "Pedir o reinício do gateway")
    await carry(seat)
    await seat.press("Ctrl+1", "Down", "Ctrl+R")
    await seat.confirm()
    await seat.exchange()
    await seat.press("Ctrl+5")
    assert kinds(seat) == []
    assert (seat.legs(), len(seat.answers())) == ([("115", Decimal(800))], 1)
    assert held(seat) == held_at_b3(seat)


async def test_a_link_that_never_delivers_rings_until_it_does(seat):
    await seat.place.link.run_once()
    for waited, expected in ((29, []), (1, ["silent_link"])):
        seat.training.clock.advance(minutes(waited))
        await seat.refreshed()
        assert kinds(seat) == expected
    assert "nunca entregou" in seat.window.banner.text()
    seat.b3.capture()
    await seat.exchange()
    assert kinds(seat) == []


def test_the_runbook_names_every_drill_and_only_commands_and_options_that_exist():
    (drill,) = [each for each in b3ws.commands["demo"].params if each.name == "drill"]
    assert tuple(drill.type.choices) == DRILLS
    assert all(f"| `{name}` |" in RUNBOOK for name in DRILLS)
    for name, rest in re.findall(r"`b3ws ([a-z][a-z-]*)([^`]*)`", RUNBOOK):
        options = {each for parameter in b3ws.commands[name].params for each in parameter.opts}
        assert set(re.findall(r" (-[a-z-]+)", rest)) <= options, name
