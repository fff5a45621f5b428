"""The window's list of panes. One that shows no count is built when it is first wanted."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QListWidget, QStackedWidget

from workstation.gui.look import Look
from workstation.gui.pane import Pane

P = TypeVar("P", bound=Pane)


class Panes(QObject):
    built = Signal(Pane)
    switched = Signal(Pane)

    def __init__(self, queues: QListWidget, stack: QStackedWidget, look: Look) -> None:
        super().__init__(stack)
        self._queues, self._stack, self._look = queues, stack, look
        self._kinds: list[type[Pane]] = []
        self._builders: dict[type[Pane], Callable[[], Pane]] = {}
        self._panes: dict[type[Pane], Pane] = {}
        self.titles: list[str] = []
        queues.currentRowChanged.connect(self._switch)

    def add(self, pane: Pane) -> None:
        self._list(type(pane), pane.table.accessibleName())
        self._take(pane)

    def add_later(self, kind: type[P], title: str, build: Callable[[], P]) -> None:
        self._list(kind, self._look.say(title))
        self._builders[kind] = build

    def get(self, kind: type[P]) -> P:
        if kind not in self._panes:
            self._take(self._builders.pop(kind)())
        pane = self._panes[kind]
        assert isinstance(pane, kind)
        return pane

    def all(self) -> list[Pane]:
        return [self.get(kind) for kind in self._kinds]

    def current(self) -> Pane:
        return self.get(self._kinds[self._queues.currentRow()])

    def show(self, pane: Pane) -> None:
        self._queues.setCurrentRow(self._kinds.index(type(pane)))

    def shortcuts(self) -> list[tuple[str, str, type[Pane]]]:
        """Each one's title and shortcut."""
        listed = enumerate(zip(self.titles, self._kinds, strict=True), 1)
        return [(title, kind.shortcut or f"Ctrl+{n % 10}", kind) for n, (title, kind) in listed]

    def _list(self, kind: type[Pane], title: str) -> None:
        self._kinds.append(kind)
        self.titles.append(title)
        self._queues.addItem(title)

    def _take(self, pane: Pane) -> None:
        self._panes[type(pane)] = pane
        self._stack.addWidget(pane)
        pane.counted.connect(partial(self._show_count, self._kinds.index(type(pane))))
        self.built.emit(pane)

    def _switch(self, _: int) -> None:
        pane = self.current()
        self._stack.setCurrentWidget(pane)
        self.switched.emit(pane)

    def _show_count(self, place: int, count: int) -> None:
        name = self.titles[place]
        self._queues.item(place).setText(f"{name} ({self._look.spell(count)})" if count else name)
