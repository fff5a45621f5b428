"""A pane about one trade date, whose long work runs in another process and can be stopped."""

import asyncio
from collections.abc import Callable
from datetime import date
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QDateEdit, QLabel, QProgressBar, QPushButton, QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.look import Look, set_role
from workstation.gui.pane import Pane
from workstation.gui.question import Question
from workstation.service import Desk, DeskError
from workstation.service.closing_jobs import Job, run_apart

T = TypeVar("T")
Read = TypeVar("Read")


class DatedPane(Pane, Generic[Read]):
    """Its form has `date`, `headline`, and `working` with `workText`, `workBar` and `stop`."""

    def __init__(self, form: str, bridge: Bridge, look: Look) -> None:
        super().__init__(form, bridge, look)
        self.day: date | None = None
        self.is_large = False
        self.task: asyncio.Task[None] | None = None
        """The clerk's own job."""
        self._reader: asyncio.Task[None] | None = None
        self._reading = self._read_again = False
        self._date = self.form.get(QDateEdit, "date")
        self._date.dateChanged.connect(self._date_typed)
        self._bar = self.form.get(QProgressBar, "workBar")
        self.form.get(QWidget, "working").hide()
        self.form.get(QPushButton, "stop").clicked.connect(self._stop)

    @property
    def tasks(self) -> list[asyncio.Task[None]]:
        return [each for each in (self.task, self._reader) if each]

    def first_day(self, desk: Desk) -> date:
        raise NotImplementedError

    def reading(self, day: date) -> Job[Read]:
        raise NotImplementedError

    def show_read(self, read: Read | None) -> None:
        """None while another date is being read."""
        raise NotImplementedError

    def show_day(self, day: date) -> None:
        if day != self.day:
            self.day = day
            self._date.setDate(QDate(day.year, day.month, day.day))
            self.headline(self.look.say("closing.reading"), "quiet")
            self.show_read(None)
            if self._reader:
                self._reader.cancel()
        self.refresh()

    def headline(self, text: str, role: str) -> None:
        label = self.form.get(QLabel, "headline")
        label.setText(text)
        set_role(label, role)

    def refresh(self) -> None:
        """One read at a time. A change meanwhile brings one more."""
        day = self.day
        if day is None:
            self.bridge.ask(self.first_day, lambda first: self.show_day(self.day or first))
            return
        if self._reading:
            self._read_again = True
            return
        self._reading, self._read_again = True, False
        job, is_past = self.reading(day), bool(self.bridge.refusal)

        def read(desk: Desk) -> Read | None:
            # No other process can open the desk of a past moment.
            return job(desk, _unheard) if is_past or not desk.closing.is_large(day) else None

        def got(result: Read | None) -> None:
            self.is_large = result is None
            if result is None:
                self._reader = asyncio.ensure_future(self._read_apart(day, job))
                self._reader.add_done_callback(self._reader_ended)
            else:
                self._show(day, result)
                self._read_ended()

        def failed(error: DeskError) -> None:
            self._read_failed(error)
            self._read_ended()

        self.bridge.ask(read, got, failed)

    def start(self, doing: str, job: Job[T], then: Callable[[T], object]) -> None:
        if self.task and not self.task.done():
            self.bridge.told.emit(self.look.say("closing.busy"))
        else:
            self.task = asyncio.ensure_future(self._run(doing, job, then))

    def inform(self, heading: str, text: str) -> None:
        Question(self, self.look, heading, self.look.say("window.ok"), text).inform()

    async def _run(self, doing: str, job: Job[T], then: Callable[[T], object]) -> None:
        desk, strip = self.bridge.desk, self.form.get(QWidget, "working")
        self.form.get(QLabel, "workText").setText(self.look.say(doing))
        self._bar.setRange(0, 0)
        strip.show()
        try:
            result = await run_apart(desk.home, desk.clock, job, self._progress)
        except DeskError as error:
            self.inform(self.table.accessibleName(), error.text(self.look.language))
        except OSError as error:
            self.inform(self.table.accessibleName(), str(error))
        else:
            then(result)
        finally:
            strip.hide()
        self.bridge.pulse()

    async def _read_apart(self, day: date, job: Job[Read]) -> None:
        desk = self.bridge.desk
        try:
            self._show(day, await run_apart(desk.home, desk.clock, job, _unheard))
        except DeskError as error:
            self._read_failed(error)

    def _reader_ended(self, _: Any) -> None:
        self._reader = None
        self._read_ended()

    def _read_ended(self) -> None:
        self._reading = False
        if self._read_again and self.isVisible():
            self.refresh()
        self._stale = self._stale or self._read_again

    def _read_failed(self, error: DeskError) -> None:
        self.show_read(None)
        self.headline(error.text(self.look.language), "bad")

    def _show(self, day: date, read: Read) -> None:
        if day == self.day:
            self.show_read(read)

    def _progress(self, done: int, total: int) -> None:
        self._bar.setRange(0, 100)
        self._bar.setValue(100 * done // max(total, 1))

    def _stop(self) -> None:
        if self.task and self.task.cancel():
            self.bridge.told.emit(self.look.say("closing.stopped"))
        self.table.setFocus()

    def _date_typed(self, typed: QDate) -> None:
        if (day := date(typed.year(), typed.month(), typed.day())) != self.day:
            self.show_day(day)


def _unheard(done: int, total: int) -> None:
    pass
