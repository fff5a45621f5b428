"""The home's links, each with its state and routes."""

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHeaderView,
    QLabel,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from workstation.gui import layout_memory
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.forms import Form
from workstation.gui.link_form import LinkForm
from workstation.gui.look import Look
from workstation.gui.question import Question
from workstation.service import DeskError
from workstation.service.connections import Connection
from workstation.service.link_settings import FOLDERS

_COLUMNS = ("name", "state", "kind", "server", "routes")


class LinksDialog:
    """Made once, and kept up to date only while it is in view."""

    def __init__(self, parent: QWidget, bridge: Bridge, look: Look) -> None:
        self._bridge, self._look = bridge, look
        self._links: list[Connection] = []
        self._latest = Latest(bridge)
        self._form = form = Form("connections", look, parent)
        assert isinstance(form.root, QDialog)
        self.dialog = dialog = form.root
        self._list = form.get(QTreeWidget, "links")
        self._list.setHeaderLabels([look.say(f"connections.column_{each}") for each in _COLUMNS])
        self._list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        # Not `itemActivated`: the same Enter would go on to press Save in the form it opened.
        self._list.itemDoubleClicked.connect(self._edit)
        form.get(QPushButton, "edit").setDefault(True)
        self._list.currentItemChanged.connect(self._show_trouble)
        self._folders = form.get(QCheckBox, "useFolders")
        self._folders.clicked.connect(self._use_folders)
        buttons = {"add": self._add, "edit": self._edit, "remove": self._remove_chosen}
        for name, run in {**buttons, "close": dialog.reject}.items():
            form.get(QPushButton, name).clicked.connect(run)
        metrics = dialog.fontMetrics()
        size = 120 * metrics.averageCharWidth(), 18 * metrics.height()
        dialog.resize(layout_memory.fitted(dialog, *size))
        bridge.pulsed.connect(self._refresh)

    def open(self) -> None:
        self.dialog.open()
        self._list.setFocus()
        self._refresh()

    def _refresh(self, *_: object) -> None:
        if self.dialog.isVisible():
            self._latest.ask(lambda desk: desk.links.all(), self._show, self._failed)

    def _failed(self, error: DeskError) -> None:
        self._form.get(QLabel, "trouble").setText(error.text(self._look.language))

    def _chosen(self) -> Connection | None:
        row = self._list.currentIndex().row()
        return self._links[row] if 0 <= row < len(self._links) else None

    def _show(self, links: list[Connection]) -> None:
        names = [link.settings.name for link in links]
        before, row = [link.settings.name for link in self._links], self._list.currentIndex().row()
        # The choice stays with its name, unless a link is new.
        wanted = [*(name for name in names if name not in before), *before[row:][:1], names[0]]
        if names != before:
            self._list.clear()
            self._list.addTopLevelItems([QTreeWidgetItem() for _ in links])
        self._links = links
        kept = next(name for name in wanted if name in names)
        for row, link in enumerate(links):
            item = self._list.topLevelItem(row)
            assert item
            for column, text in enumerate(self._cells(link)):
                item.setText(column, text)
            if names[row] == kept and self._list.currentItem() is not item:
                self._list.setCurrentItem(item)
        self._folders.setChecked(FOLDERS in names)
        self._show_trouble()

    def _cells(self, link: Connection) -> list[str]:
        say, settings, server = self._look.say, link.settings, link.server or ""
        routes = [
            f"{say(f'connections.family_{family}')} {party or ''}".strip()
            for family, party in link.routes
        ]
        return [
            settings.name,
            say(f"connections.health_{link.health}"),
            say(f"connections.kind_{settings.kind}"),
            server if settings.tls else say("connections.without_tls", server=server),
            ", ".join(routes),
        ]

    def _show_trouble(self, *_: object) -> None:
        chosen = self._chosen()
        troubles = [self._look.spell(f.what) for f in chosen.state.troubles] if chosen else []
        self._form.get(QLabel, "trouble").setText(" ".join(troubles))

    def _add(self, *_: object) -> None:
        self._editing = LinkForm(self.dialog, self._bridge, self._look)

    def _edit(self, *_: object) -> None:
        if chosen := self._chosen():
            self._editing = LinkForm(self.dialog, self._bridge, self._look, chosen.settings)

    def _remove_chosen(self, *_: object) -> None:
        if chosen := self._chosen():
            self._remove(chosen.settings.name)

    def _use_folders(self, on: bool) -> None:
        if on:
            self._bridge.act(lambda desk: desk.links.use_folders(True), otherwise=self._tell)
        else:
            self._remove(FOLDERS)

    def _tell(self, error: DeskError) -> None:
        say, text = self._look.say, error.text(self._look.language)
        Question(self.dialog, self._look, say("window.trouble"), say("window.ok"), text).inform()

    def _remove(self, name: str) -> None:
        say = self._look.say
        heading, verb = say("connections.remove_heading", link=name), say("connections.remove_verb")
        question = Question(self.dialog, self._look, heading, verb, say("connections.remove_text"))
        question.act(self._bridge, lambda: lambda desk: desk.links.remove(name), risky=True)
