"""Adds or changes one link. The network and the keyring are asked on threads of their own."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLabel, QPushButton, QWidget

from workstation.gui import layout_memory
from workstation.gui.bridge import Bridge
from workstation.gui.forms import Form
from workstation.gui.link_fields import LinkFields
from workstation.gui.look import Look, set_role
from workstation.service import DeskError
from workstation.service.link_settings import LinkSettings
from workstation.service.passwords import keep_password, overruled_by
from workstation.service.transports import check_link

T = TypeVar("T")
_NEW = LinkSettings(name="", kind="amqp", inbound="", outbound="")


class LinkForm:
    def __init__(
        self, parent: QWidget, bridge: Bridge, look: Look, link: LinkSettings | None = None
    ) -> None:
        self._bridge, self._look = bridge, look
        self._replacing = link.name if link else None
        self._turn = 0
        """Rises with each edit and request, so that a late answer to an old one is dropped."""
        self._closed = False
        self._form = form = Form("connection", look, parent)
        assert isinstance(form.root, QDialog)
        self.dialog = dialog = form.root
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        title = "connections.edit_title" if link else "connections.new_title"
        dialog.setWindowTitle(look.say(title, link=self._replacing))
        self._fields = LinkFields(form, look, link or _NEW)
        self._fields.on_change(self._edited)
        self._result = form.get(QLabel, "result")
        form.get(QPushButton, "test").clicked.connect(lambda: self._review(self._test))
        form.get(QPushButton, "save").clicked.connect(lambda: self._review(self._save))
        form.get(QPushButton, "back").clicked.connect(dialog.reject)
        dialog.finished.connect(self._finished)
        metrics = dialog.fontMetrics()
        width, height = 100 * metrics.averageCharWidth(), 40 * metrics.height()
        owner = (parent.parentWidget() or parent).window()
        dialog.resize(layout_memory.fitted(dialog, width, min(height, owner.height() - 40)))
        dialog.open()
        self._fields.focus_first()

    def _finished(self, *_: object) -> None:
        self._closed = True

    def _edited(self, *_: object) -> None:
        self._turn += 1
        self._say("", "")

    def _unless_outdated(self, tell: Callable[[T], None]) -> Callable[[T], None]:
        turn = self._turn
        return lambda value: tell(value) if turn == self._turn and not self._closed else None

    def _review(self, then: Callable[[dict[str, Any], LinkSettings], None]) -> None:
        self._edited()
        self._fields.mark([])
        typed, replacing = self._fields.typed(), self._replacing
        self._bridge.ask(
            lambda desk: desk.links.review(typed, replacing),
            self._unless_outdated(partial(then, typed)),
            self._unless_outdated(self._refused),
        )

    def _test(self, _: dict[str, Any], link: LinkSettings) -> None:
        self._say(self._look.say("connections.testing"), "quiet")
        home, password = self._bridge.desk.home, self._fields.typed_password()
        self._bridge.after(
            _apart(lambda: asyncio.run(check_link(link, home, password))),
            self._unless_outdated(
                lambda seen: self._tested(seen.inbound, seen.outbound, seen.readers)
            ),
            self._unless_outdated(lambda error: self._say(error.text(self._look.language), "bad")),
        )

    def _tested(self, inbound: int | None, outbound: int | None, readers: int | None) -> None:
        say = self._look.say
        lines = [say("connections.works")]
        if inbound is not None and outbound is not None:
            lines.append(say("connections.depths", inbound=inbound, outbound=outbound))
        if readers:
            lines.append(say("connections.readers", count=readers))
        self._say(" ".join(lines), "")

    def _save(self, typed: dict[str, Any], link: LinkSettings) -> None:
        """The password goes first, so that the link's first try has it."""
        password, replacing = self._fields.typed_password(), self._replacing
        self._set_busy(True)

        def write(_: object = None) -> None:
            if not self._closed:
                self._bridge.act(
                    lambda desk: desk.links.save(typed, replacing), saved, self._refused
                )

        def saved(_: LinkSettings) -> None:
            key = "connections.saved_password" if password and replacing else "connections.saved"
            told = [self._look.say(key, link=link.name)]
            if password and (variable := overruled_by(link)):
                told[:] = [self._look.say("connections.overruled", variable=variable)]
            self._bridge.told.emit(" ".join(told))
            if not self._closed:
                self.dialog.accept()

        def no_keyring(error: DeskError) -> None:
            self._refused(error)
            if not self._closed:
                self._say(self._look.say("connections.without_keyring"), "bad")

        if password:
            self._bridge.after(_apart(lambda: keep_password(link, password)), write, no_keyring)
        else:
            write()

    def _refused(self, error: DeskError) -> None:
        if self._closed:
            self._bridge.failed.emit(error)
            return
        self._set_busy(False)
        others = [each.text(self._look.language) for each in self._fields.mark(error.problems)]
        self._say(" ".join(others) or self._look.say("connections.see_fields"), "bad")

    def _set_busy(self, busy: bool) -> None:
        for name in ("sheet", "test", "save"):
            self._form.get(QWidget, name).setEnabled(not busy)

    def _say(self, text: str, role: str) -> None:
        self._result.setText(text)
        set_role(self._result, role)


def _apart(work: Callable[[], T]) -> Future[T]:
    """On a daemon, since a keyring that waits to be unlocked must not keep the program alive."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name="connection form", daemon=True).start()
    return future
