"""The settings that a clerk changes from the menu. They are saved in `config.toml`."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from workstation.gui.bridge import Bridge, Pulse
from workstation.gui.lending.codes_page import CodesPage
from workstation.gui.links_dialog import LinksDialog
from workstation.gui.look import Look
from workstation.gui.official import OfficialMenu
from workstation.phrases import Language, phrase


class Preferences(QMenu):
    def __init__(self, parent: QWidget, bridge: Bridge, look: Look) -> None:
        super().__init__(look.say("window.preferences_menu"), parent)
        self._window, self._bridge, self._look = parent, bridge, look
        self._links: LinksDialog | None = None
        self.tray_notice = self._switch(look.say("window.tray_notice"), "alarms.tray_notice")
        self.sound = self._switch(look.say("window.sound"), "alarms.sound")
        self.addSeparator()
        for name, language in (("Português", Language.PT), ("English", Language.EN)):
            self.addAction(name).triggered.connect(partial(self._set_language, language))
        self.addSeparator()
        self.connections = self.addAction(look.say("connections.menu"))
        self.connections.triggered.connect(self._show_links)
        self.codes = self.addAction(look.say("lending_screens.codes_menu"))
        self.codes.triggered.connect(lambda: CodesPage(parent, bridge, look))
        self.official = OfficialMenu(parent, bridge, look)
        self.addMenu(self.official)
        bridge.pulsed.connect(self._follow)

    def _show_links(self, *_: object) -> None:
        self._links = self._links or LinksDialog(self._window, self._bridge, self._look)
        self._links.open()

    def _switch(self, text: str, setting: str) -> QAction:
        action = self.addAction(text)
        action.setCheckable(True)
        action.triggered.connect(
            lambda on: self._bridge.act(lambda desk: desk.configure({setting: on}))
        )
        return action

    def _follow(self, pulse: Pulse) -> None:
        self.tray_notice.setChecked(pulse.overview.tray_notice)
        self.sound.setChecked(pulse.overview.sound)

    def _set_language(self, language: Language, *_: object) -> None:
        told = phrase("window.language_changed").text(language)
        self._bridge.ask(
            lambda desk: desk.configure({"language": str(language)}),
            lambda _: self._bridge.told.emit(told),
        )
