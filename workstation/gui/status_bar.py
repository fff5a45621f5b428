"""Always in view: environment, schemas, the link, the last arrival, the outbox and the time."""

from datetime import datetime, timedelta

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QStatusBar

from workstation.gui.look import Look, set_role
from workstation.phrases import BRASILIA
from workstation.service import Overview
from workstation.service.link import Pass

_TOLD_MS = 12_000
_ROOMY_CHARACTERS = 180
_STALE = timedelta(seconds=20)


class StatusBar(QStatusBar):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self._passed_at = datetime.now(BRASILIA)
        self._pass: Pass | None = None
        self.setSizeGripEnabled(False)
        self.environment, self.schemas, self.link, self.arrival, self.outbox, self.clock = (
            self._label() for _ in range(6)
        )
        self._environment = ""
        self.messageChanged.connect(self._make_room)

    def tell(self, text: str) -> None:
        self.showMessage(text, _TOLD_MS)

    def show_pass(self, done: Pass) -> None:
        self._pass, self._passed_at = done, datetime.now(BRASILIA)

    def show_overview(self, overview: Overview) -> None:
        look, last = self._look, overview.last_arrival
        parties = " · ".join(filter(None, (overview.participant, overview.custodian)))
        key = "window.training" if overview.training else "window.production"
        self._environment = look.say(key, parties=parties)
        self._make_room()
        self.schemas.setText(look.spell(overview.schemas.brief))
        # Only the first sentence: the others hold outside text, and a tooltip reads markup.
        self.schemas.setToolTip(look.spell(overview.schemas.words[0]))
        state, role = self._link_state()
        self.link.setText(state)
        set_role(self.link, role)
        when = look.moment(last, overview.now) if last else look.say("window.none_yet")
        self.arrival.setText(look.say("window.last_arrival", time=when))
        self.outbox.setText(look.say("window.unsent", count=overview.unsent))
        set_role(self.outbox, "warning" if overview.unsent else "")
        self.clock.setText(f"{overview.now.astimezone(BRASILIA):%H:%M:%S}")

    def _make_room(self, *_: object) -> None:
        """In a narrow window, the parties and the time give way to a passing message."""
        narrow = self.width() < _ROOMY_CHARACTERS * self.fontMetrics().averageCharWidth()
        tight = narrow and bool(self.currentMessage())
        whole = self._environment
        self.environment.setText(whole.partition(" · ")[0] if tight else whole)
        self.clock.setVisible(not tight)

    def _link_state(self) -> tuple[str, str]:
        say, done = self._look.say, self._pass
        if datetime.now(BRASILIA) - self._passed_at > _STALE:
            return say("window.link_stale", time=f"{self._passed_at:%H:%M:%S}"), "bad"
        if done is None:
            return say("window.loading"), "quiet"
        if done.troubles:
            return say("window.link_down"), "bad"
        if done.importing:
            return say("window.link_importing"), ""
        return say("window.link_elsewhere" if done.elsewhere else "window.link_up"), ""

    def _label(self) -> QLabel:
        label = QLabel(textFormat=Qt.TextFormat.PlainText)
        label.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        label.setMinimumWidth(1)
        self.addPermanentWidget(label)
        return label
