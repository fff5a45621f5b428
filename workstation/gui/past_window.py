"""The desk as of a past moment, in a second window beside the live one."""

import asyncio
from datetime import datetime
from pathlib import Path

from PySide6.QtGui import QCloseEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QToolButton

from workstation.gui.bridge import Bridge, Pulse, Work
from workstation.gui.look import Look, set_role
from workstation.gui.pane import writing
from workstation.gui.question import Question, is_asking
from workstation.gui.window import Window
from workstation.phrases import phrase
from workstation.service import DeskError, Refused, Trouble
from workstation.service.desk_thread import DeskThread
from workstation.service.past import (
    PastDesk,
    fold_past_apart,
    parse_moment,
    read_only,
    scratch_folder,
)


class PastWindow(Window):
    """The same panes, with no link behind them and no notices or sounds."""

    def __init__(self, desk: DeskThread, look: Look, loop: asyncio.AbstractEventLoop) -> None:
        self.bridge, self.moment = Bridge(desk), desk.clock()
        self.bridge.refusal = Refused(read_only(self.moment))
        super().__init__(self.bridge, look, loop)
        self.bridge.setParent(self)
        self.setWindowTitle(look.say("past.window_title", time=self.moment))
        frame = self._form.get(QFrame, "training")
        set_role(frame, "past")
        frame.show()
        self.mark = self._form.get(QLabel, "trainingText")
        self.mark.setText(look.say("past.banner", time=self.moment))
        self.mark.setMinimumWidth(1)
        for button in self.findChildren(QToolButton):
            if button.property("role") == "main":  # Nothing here invites a send.
                set_role(button, "action")
        self.preferences.menuAction().setEnabled(False)
        for action in self.actions():
            if action in self._repairs.actions() or action.shortcut() == QKeySequence("Ctrl+I"):
                writing(action, self.bridge, look)
            elif action.shortcut() == QKeySequence("Ctrl+Q"):
                action.setText(look.say("past.leave"))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()

    def _pulsed(self, pulse: Pulse) -> None:
        self.status.show_overview(pulse.overview)
        self.status.link.setText(self._look.say("past.no_link"))
        set_role(self.status.link, "warning")
        self._show_alarms(pulse.alarms)


class LookingBack:
    """Asks for the moment, has it folded, and owns the one past window."""

    def __init__(
        self, live: Window, bridge: Bridge, look: Look, loop: asyncio.AbstractEventLoop
    ) -> None:
        self._live, self._bridge, self._look, self._loop = live, bridge, look, loop
        self.window: PastWindow | None = None
        self._task: asyncio.Task[None] | None = None
        self._cancel = QPushButton()
        self._cancel.setProperty("role", "link")
        self._cancel.clicked.connect(self._give_up)
        live.status.insertPermanentWidget(0, self._cancel)
        self._cancel.hide()
        self._offer(live)

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.gather(self._task, return_exceptions=True)

    def _offer(self, window: Window) -> None:
        window.add_to_go_menu(
            self._look.say("past.menu"), "Ctrl+Shift+H", lambda: self._ask(window)
        )

    def _give_up(self) -> None:
        if self._task:
            self._task.cancel()

    def _ask(self, parent: Window) -> None:
        if is_asking(parent):
            return
        look, bridge, say = self._look, self._bridge, self._look.say
        question = Question(
            parent, look, say("past.heading"), say("past.show"), say("past.explanation")
        )
        arrow = parent.story.table.only_selected() if parent.story.isVisible() else None
        line = question.add_line(
            "past.moment", look.moment(arrow.time, bridge.now()) if arrow else ""
        )

        def prepare() -> Work:
            moment = parse_moment(line.text(), bridge.now())
            return lambda desk: desk.require_existed_at(moment)

        question.act(bridge, prepare, self._start)

    def _start(self, moment: datetime) -> None:
        before = self._task

        async def in_its_place() -> None:
            if before:
                before.cancel()
                await asyncio.gather(before, return_exceptions=True)
            try:
                with scratch_folder() as folder:
                    await self._visit(moment, Path(folder))
            except DeskError as error:
                self._bridge.failed.emit(error)
            except OSError as error:
                self._bridge.failed.emit(Trouble(phrase("past.failed", cause=error.strerror)))

        self._task = self._loop.create_task(in_its_place())

    async def _visit(self, moment: datetime, folder: Path) -> None:
        home, look = self._bridge.desk.home, self._look

        def progress(done: int, size: int) -> None:
            folding = look.say("past.folding", time=moment, percent=100 * done // size)
            self._cancel.setText(f"{folding} · {look.say('past.stop')}")

        progress(0, 1)
        self._cancel.show()
        try:
            await fold_past_apart(home, moment, folder, progress)
        finally:
            self._cancel.hide()
        desk = DeskThread(folder, lambda: moment, lambda: PastDesk(home, moment, folder))
        self.window = window = PastWindow(desk, look, self._loop)
        try:
            closed = asyncio.Event()
            window.closed.connect(closed.set)
            self._offer(window)
            window.resize(self._live.size())
            window.show()
            await closed.wait()
            self._live.activateWindow()
        finally:
            self.window = None
            window.bridge.close()
            window.lots.editor.planner.close()
            desk.close()
            window.hide()
            window.deleteLater()
