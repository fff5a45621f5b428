"""The connection form and the status bar, with a real broker behind TLS."""

import asyncio
import socket
import threading
from contextlib import closing

from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QLineEdit, QPushButton, QTreeWidget

from tests.broker.proxy import Proxy
from tests.broker.queues import Queues
from tests.broker.rabbit import HOST, free_port
from tests.broker.secrecy import holders
from tests.broker.vault import vault
from tests.gui.seat import column, label
from workstation.service.desk_thread import DeskThread
from workstation.service.link_settings import TRAINING_QUEUES, settings_of
from workstation.service.links import Links
from workstation.wire.reader import parse

__all__ = ["vault"]


async def new_link(seat):
    seat.window.preferences.connections.trigger()
    await seat.until("the list", seat.dialog)
    await seat.press("Alt+N")
    await seat.until("the form", lambda: seat.dialog().findChild(QLineEdit))


async def fill(seat, **values):
    for name, value in values.items():
        line = seat.dialog().findChild(QLineEdit, name)
        line.setFocus()
        line.clear()
        await seat.type(str(value))


async def verdict(seat, **values):
    await fill(seat, **values)
    await seat.press("Alt+T")
    await seat.until("a verdict", lambda: label(seat.dialog(), "result") not in ("", "Testando…"))
    return label(seat.dialog(), "result")


def in_view(seat):
    return {w.objectName() for w in seat.dialog().findChildren(QLineEdit) if w.isVisible()}


async def test_a_link_is_set_up_and_work_done_while_it_is_down_leaves_once(seat, rabbit, vault):
    queues, status = Queues(rabbit, prefix=TRAINING_QUEUES), seat.window.status
    with closing(Proxy(rabbit.tls_port)) as proxy:
        await new_link(seat)
        settings = queues.settings(port=free_port(), ca_file=None, kind=None)
        assert "não há senha" in await verdict(seat, **settings)
        assert "nada atende" in await verdict(seat, password="wrong")
        assert "não é confiável" in await verdict(seat, port=proxy.port)
        assert "recusou o usuário ou a senha" in await verdict(seat, ca_file=rabbit.ca_file)
        assert "permissão" in await verdict(seat, user="no_read", password=rabbit.password)
        assert "não existe a fila" in await verdict(seat, user="desk", inbound=f"{queues.inbound}x")
        assert "A conexão funciona" in await verdict(seat, inbound=queues.inbound)
        assert vault.kept == {}
        await seat.press("Alt+S")
        await seat.until("both links", lambda: seat.link_state() == "● 2 conexões em ordem")
        await seat.press("Esc")
        assert list(vault.kept.values()) == [rabbit.password]
        assert threading.main_thread() not in vault.threads

        give_up = seat.b3.give_up_to_us()
        queues.deliver(*seat.b3.take_outgoing())
        await seat.until("the give-up", lambda: seat.pending.rows)
        assert (status.arrival.text(), status.backlog.text()) == (
            "Última chegada: 10:30:00",
            "A receber: 0",
        )
        with proxy.down():
            await seat.until("the fault", lambda: seat.link_state() == "✕ Sem conexão: gateway")
            await seat.press("Ctrl+1", "Ctrl+Home", "Ctrl+Return")
            await seat.confirm()
            await seat.press("Ctrl+4")
            seat.training.skip(39)

            def ringing():
                return {alarm.kind for alarm in seat.window.alarms.ringing}

            await seat.until("alarms", lambda: ringing() >= {"not_sending", "queued_near_deadline"})
            assert (status.outbox.text(), status.backlog.text()) == ("Na fila: 1", "A receber: ?")
            assert "Na fila" in column(seat.sends, "step")[0]
        await seat.until("the send", lambda: status.outbox.text() == "Na fila: 0")
        seat.training.skip(2)
        await seat.until("its wait", lambda: "uncollected" in ringing())
        assert "not_sending" not in ringing()
        await seat.restart()
        await seat.until("both links", lambda: seat.link_state() == "● 2 conexões em ordem")
        sent = [parse(data).message.body.get("Refs/AllcnId") for data in queues.collect()]
        assert sent == [give_up]
        assert holders(rabbit.password, seat.home) == set()

        seat.window.preferences.connections.trigger()
        await seat.until("the list", seat.dialog)
        listed = seat.dialog().findChild(QTreeWidget)
        assert listed.currentItem().text(4) == "Câmara, Empréstimo, iMercado"
        await seat.press("Return")
        seat.dialog().findChild(QCheckBox, "lending").click()
        await fill(seat, counterparties="3-45, 3-88")
        await seat.press("Return")
        narrowed = "Câmara, iMercado 3-45, iMercado 3-88"
        await seat.until("its new routes", lambda: listed.currentItem().text(4) == narrowed)
        assert "Empréstimo" in listed.topLevelItem(1).text(4)
        await seat.press("Alt+R")
        await seat.until("the question", lambda: not seat.dialog().findChild(QTreeWidget))
        assert "Remover a conexão gateway?" in await seat.question()
        await seat.press("Tab", "Space")
        await seat.until("the folders alone", lambda: seat.link_state() == "● Pastas em ordem")


async def test_the_form_fits_shows_each_kinds_fields_and_never_blocks(seat, vault):
    seat.window.resize(910, 512)
    await new_link(seat)
    form, before = seat.dialog(), (seat.home / "config.toml").read_text()
    assert form.width() <= 910
    assert form.height() <= 480
    common = {"name", "inbound", "outbound", "counterparties"}
    for number, kind in reversed(list(enumerate(["amqp", "ibmmq", "folders"]))):
        form.findChild(QComboBox, "kind").setCurrentIndex(number)
        own = {*settings_of(kind), "password"} - {"tls"} if settings_of(kind) else set()
        assert in_view(seat) == common | own

    await fill(seat, name="Meu gateway", port="x")
    await seat.press("Return")
    assert "letras minúsculas" in label(form, "nameFault")
    assert "65535" in label(form, "portFault")
    assert form.focusWidget().objectName() == "name"

    with socket.create_server((HOST, 0)) as mute:
        ends = {end: TRAINING_QUEUES + end for end in ("inbound", "outbound")}
        await fill(seat, name="gateway", host=HOST, user="desk", password="s3cret", **ends)
        await fill(seat, port=mute.getsockname()[1])
        await seat.press("Tab", "Space")
        assert form.findChild(QLabel, "tlsOff").isVisible()
        assert "ca_file" not in in_view(seat)
        form.findChild(QPushButton, "test").click()
        mute.settimeout(30)
        waiting, _ = await asyncio.to_thread(mute.accept)
        with waiting:  # The window's loop is running this line, while the test has no answer.
            assert label(form, "result") == "Testando…"
    await seat.until("a verdict", lambda: "caiu" in label(form, "result"))

    vault.exists = False
    await seat.press("Alt+S")
    await seat.until("the refusal", lambda: "Nada foi salvo" in label(form, "result"))
    assert "B3WS_PASSWORD_GATEWAY" in label(form, "passwordFault")
    assert (seat.home / "config.toml").read_text() == before


async def test_a_window_that_stands_by_shows_the_holders_fault_in_full(seat):
    await seat.leave()
    with closing(DeskThread(seat.home, seat.training.clock)) as desk:
        holder, passes = Links(desk), []
        holding = asyncio.create_task(holder.run(passes.append))
        while not passes:
            await asyncio.sleep(0.01)
        await seat.open()
        seat.window.resize(910, 512)
        (seat.home / "outbound").rmdir()
        fault = "✕ Sem conexão: folders (em outro programa)"
        await seat.until("the fault", lambda: seat.link_state() == fault)
        await seat.refreshed()
        assert "outbound" in seat.window.banner.text()
        assert seat.window.status.link.width() >= seat.window.status.link.sizeHint().width()
        holding.cancel()
        await asyncio.wait([holding])
