"""The Training menu's drills and day's end, and the people whom a clerk would phone during one."""

from functools import partial

from PySide6.QtWidgets import QApplication, QMenu, QWidget

from workstation.demo import BREAKS, DRILLS, Training
from workstation.gui.bridge import Bridge
from workstation.gui.look import Look
from workstation.gui.question import Question


class DrillMenu(QMenu):
    def __init__(self, window: QWidget, training: Training, bridge: Bridge, look: Look) -> None:
        super().__init__(look.say("drills.menu"), window)
        self._window, self._bridge, self._look = window, bridge, look
        self._drills = training.drills
        for name in DRILLS:
            self.addAction(self._title(name)).triggered.connect(partial(self.start, name))
        self.addSeparator()
        self.addAction(look.say("drills.copy_log")).triggered.connect(self._copy_log)
        self.addAction(look.say("drills.restore")).triggered.connect(self._restore)
        self.addAction(look.say("drills.ask_b3")).triggered.connect(self._ask_b3)

    def start(self, name: str, *_: object) -> None:
        self._drills.start(name)
        told = self._look.say("drills.started", name=self._title(name))
        self._bridge.told.emit(told)

    def _title(self, name: str) -> str:
        return self._look.say(f"drills.{name.replace('-', '_')}")

    def _copy_log(self) -> None:
        QApplication.clipboard().setText(str(self._drills.log.path))
        self._bridge.told.emit(self._look.say("drills.log_copied"))

    def _restore(self) -> None:
        self._drills.restore_link()
        self._bridge.told.emit(self._look.say("drills.restored"))

    def _ask_b3(self) -> None:
        say = self._look.say
        lines = [
            say(
                "drills.holding",
                id=h.allocation_id,
                quantity=h.quantity,
                ticker=t,
                account=h.account,
            )
            for t, h in self._drills.holdings
        ] or [say("drills.no_holdings")]
        text = "\n".join(lines)
        Question(self._window, self._look, say("drills.ask_b3"), say("window.ok"), text).inform()


class DayEndMenu(QMenu):
    def __init__(self, window: QWidget, training: Training, bridge: Bridge, look: Look) -> None:
        super().__init__(look.say("drills.day_menu"), window)
        self._window, self._training, self._bridge, self._look = window, training, bridge, look
        self.addAction(look.say("drills.end_day")).triggered.connect(self.ask)
        self.addAction(look.say("drills.reveal")).triggered.connect(self.reveal)

    def ask(self) -> None:
        say = self._look.say
        heading, verb = say("drills.end_day_heading"), say("drills.end_day_verb")
        question = Question(self._window, self._look, heading, verb, say("drills.end_day_text"))
        boxes = {kind: question.add_check(f"drills.break_{kind}") for kind in BREAKS}

        def end() -> None:
            self._training.drills.end_day([kind for kind, box in boxes.items() if box.isChecked()])
            self._bridge.told.emit(say("drills.day_ended"))

        question.confirm(end)

    def reveal(self) -> None:
        say = self._look.say
        lines = [
            say(
                "drills.planted",
                kind=say(f"drills.break_{each.kind}"),
                id=each.allocation_id,
                ticker=each.ticker,
                account=each.account,
            )
            for each in list(self._training.exchange.planted)
        ]
        text = "" if lines else say("drills.nothing_planted")
        Question(
            self._window, self._look, say("drills.reveal"), say("window.ok"), text, lines
        ).inform()
