"""A window with all that runs behind it, started together and stopped in order."""

import asyncio
from collections.abc import Coroutine
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLibraryInfo, QTranslator
from PySide6.QtWidgets import QApplication

from workstation.demo import Training
from workstation.gui.bridge import Bridge
from workstation.gui.drill_menu import DayEndMenu, DrillMenu
from workstation.gui.garbage import Collector
from workstation.gui.look import Look, dress
from workstation.gui.past_window import LookingBack
from workstation.gui.window import Window
from workstation.phrases import Language
from workstation.service.desk_thread import DeskThread
from workstation.service.links import Links

_SPEEDS = (0, 1, 10, 60)


class Workplace:
    def __init__(
        self,
        app: QApplication,
        loop: asyncio.AbstractEventLoop,
        home: Path,
        training: Training | None = None,
    ) -> None:
        self._loop = loop
        self.desk = DeskThread(home, training.clock) if training else DeskThread(home)
        self.look = speak(app, self.desk.submit(lambda desk: desk.overview().language).result())
        self.bridge = Bridge(self.desk)
        self.window = Window(self.bridge, self.look, loop)
        self.bridge.setParent(self.window)
        self.past = LookingBack(self.window, self.bridge, self.look, loop)
        self._collector = Collector(self.window)
        self.link = Links(self.desk, apart=True, passwords=training.passwords if training else None)
        self.bridge.acted.connect(self.link.wake)
        self._tasks: list[asyncio.Task[None]] = []
        self.run_beside(self.link.run(self.window.show_pass))
        if training:
            self._add_training_menu(training)

    def run_beside(self, work: Coroutine[Any, Any, None]) -> None:
        self._tasks.append(self._loop.create_task(work))

    async def stop(self) -> None:
        tasks = [*self._tasks, *filter(None, [self.window.importing.task])]
        tasks += [*self.window.hashes.tasks, *self.window.closing.tasks]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self.past.stop()
        self.bridge.close()
        await self.link.close()
        self.window.lots.editor.planner.close()
        self.window.opening.close()
        self.desk.close()
        self._collector.hand_back()

    def _add_training_menu(self, training: Training) -> None:
        say = self.look.say

        def at_speed(speed: int) -> Any:
            key = "window.speed" if speed else "window.pause"
            return say(key, count=speed), "", lambda: setattr(training.clock, "speed", speed)

        skip = say("window.skip"), "F9", lambda: training.skip(10)
        menu = self.window.add_menu(say("window.training_menu"), [skip, *map(at_speed, _SPEEDS)])
        self.drill_menu = DrillMenu(self.window, training, self.bridge, self.look)
        menu.addMenu(self.drill_menu)
        self.day_end_menu = DayEndMenu(self.window, training, self.bridge, self.look)
        menu.addMenu(self.day_end_menu)


def speak(app: QApplication, language: Language) -> Look:
    """Dresses the application, and has Qt's own dialogs and menus speak that language."""
    for translator in app.findChildren(QTranslator):
        app.removeTranslator(translator)
    if language is Language.PT:
        translator = app.findChild(QTranslator) or QTranslator(app)
        if translator.load(
            "qtbase_pt_BR", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        ):
            app.installTranslator(translator)
    return dress(app, language)
