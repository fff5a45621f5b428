"""The menu of saved searches: run one, keep the present one, or forget one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from workstation.gui.pane import Pane
from workstation.gui.question import Question
from workstation.service import Desk

_LONGEST_ENTRY = 90


class SavedSearchesMenu:
    def __init__(self, pane: Pane, present: Callable[[], str], run: Callable[[str], None]) -> None:
        self._pane, self._present, self._run = pane, present, run

    def open(self) -> None:
        self._pane.bridge.ask(lambda desk: desk.inbox.saved.all(), self._pop_up)

    def _pop_up(self, saved: dict[str, str]) -> None:
        pane, say = self._pane, self._pane.look.say
        menu = QMenu(pane)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for name, text in saved.items():
            entry = menu.addAction(_entry(f"{name} · {text}"))
            entry.triggered.connect(partial(self._run, text))
        if saved:
            menu.addSeparator()
        menu.addAction(say("search.save")).triggered.connect(self._ask_for_a_name)
        removals = menu.addMenu(say("search.remove"))
        removals.setEnabled(bool(saved))
        for name, text in saved.items():
            removals.addAction(_entry(name)).triggered.connect(partial(self._remove, name, text))
        assert pane.filter
        menu.popup(pane.filter.mapToGlobal(pane.filter.rect().bottomLeft()))
        menu.setActiveAction(menu.actions()[0])

    def _ask_for_a_name(self) -> None:
        pane, say, text = self._pane, self._pane.look.say, self._present()
        question = Question(
            pane, pane.look, say("search.save_heading"), say("search.do_save"), text
        )
        line = question.add_line("search.name")

        def prepare() -> Callable[[Desk], str]:
            name = line.text()

            def save(desk: Desk) -> str:
                desk.inbox.saved.save(name, text)
                return say("search.was_saved", name=name)

            return save

        question.act(pane.bridge, prepare, pane.bridge.told.emit)

    def _remove(self, name: str, text: str) -> None:
        bridge, told = (
            self._pane.bridge,
            self._pane.look.say("search.was_removed", name=name, text=text),
        )
        bridge.act(lambda desk: desk.inbox.saved.remove(name), lambda _: bridge.told.emit(told))


def _entry(text: str) -> str:
    """To a menu, an ampersand marks a key and a tab starts a shortcut."""
    return " ".join(text.split())[:_LONGEST_ENTRY].replace("&", "&&")
