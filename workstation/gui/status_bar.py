"""Always in view: environment, schemas, the links, what came and waits, and the time."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QStatusBar

from workstation.gui.look import Look, plain_tip, set_role
from workstation.phrases import BRASILIA
from workstation.service import Overview
from workstation.service.link_pass import Pass
from workstation.service.presence import LinkState

_TOLD_MS = 12_000
_ROOMY_CHARACTERS = 180
_GAP = "000"  # About as wide as what lies between two labels.
_STALE = timedelta(seconds=20)


class StatusBar(QStatusBar):
    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self._passed_at = datetime.now(BRASILIA)
        self._pass: Pass | None = None
        self.setSizeGripEnabled(False)
        self.environment, self.schemas, self.link = (self._label() for _ in range(3))
        self.arrival, self.backlog, self.outbox, self.clock = (self._label() for _ in range(4))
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
        self.schemas.setText(look.spell(overview.schemas.brief))
        # Only the first sentence: the others hold outside text, and a tooltip reads markup.
        self.schemas.setToolTip(look.spell(overview.schemas.words[0]))
        state, role = self._link_state()
        self.link.setText(state)
        set_role(self.link, role)
        links = self._pass.links if self._pass else ()
        self.link.setToolTip(plain_tip("\n".join(self._tip(each, overview.now) for each in links)))
        self._show_backlog(links)
        when = look.moment(last, overview.now) if last else look.say("window.none_yet")
        self.arrival.setText(look.say("window.last_arrival", time=when))
        self.outbox.setText(look.say("window.unsent", count=overview.unsent))
        set_role(self.outbox, "warning" if overview.unsent else "")
        self.clock.setText(f"{overview.now.astimezone(BRASILIA):%H:%M:%S}")
        self._make_room()

    def _show_backlog(self, links: Sequence[LinkState]) -> None:
        """What waits at a link that is down cannot be known."""
        backlog, known = sum(link.backlog for link in links), all(link.up for link in links)
        count = backlog if backlog or known else "?"
        self.backlog.setText(self._look.say("connections.bar_backlog", count=count))
        self.backlog.setVisible(bool(backlog) or _has_broker(links))
        set_role(self.backlog, "warning" if backlog else "")

    def _tip(self, link: LinkState, now: datetime) -> str:
        look, last = self._look, link.last_arrival
        health = {True: "up", False: "down", None: "starting"}[link.up]
        line = look.say(
            "connections.bar_tip",
            link=link.name,
            state=look.say(f"connections.health_{health}"),
            time=look.moment(last, now) if last else look.say("window.none_yet"),
            backlog=link.backlog,
            uncollected=len(link.uncollected),
        )
        return " ".join([line, *(look.spell(fault.what) for fault in link.troubles)])

    def _make_room(self, *_: object) -> None:
        """In a narrow window, the parties and the time give way to a message or a long state."""
        narrow = self.width() < _ROOMY_CHARACTERS * self.fontMetrics().averageCharWidth()
        whole = self._environment
        others = self.schemas, self.link, self.arrival, self.backlog, self.outbox, self.clock
        texts = (
            whole,
            *(each.text() for each in others if each is self.clock or not each.isHidden()),
        )
        needed = sum(self.fontMetrics().horizontalAdvance(f"{each}{_GAP}") for each in texts)
        tight = (narrow and bool(self.currentMessage())) or needed > self.width()
        self.environment.setText(whole.partition(" · ")[0] if tight else whole)
        self.clock.setVisible(not tight)

    def _link_state(self) -> tuple[str, str]:
        say, done = self._look.say, self._pass
        if datetime.now(BRASILIA) - self._passed_at > _STALE:
            return say("window.link_stale", time=f"{self._passed_at:%H:%M:%S}"), "bad"
        if done is None:
            return say("window.loading"), "quiet"
        state, role = self._state_of(done)
        return say("connections.bar_elsewhere", state=state) if done.elsewhere else state, role

    def _state_of(self, done: Pass) -> tuple[str, str]:
        say, links = self._look.say, done.links
        down = [link.name for link in links if link.up is False]
        if down and (len(links) > 1 or done.elsewhere):
            return say("connections.bar_down", links=down), "bad"
        if done.troubles:
            return say("window.link_down"), "bad"
        if done.importing:
            return say("window.link_importing"), ""
        if not links or any(link.up is None for link in links):
            return say("connections.bar_starting"), "quiet"
        if _has_broker(links):
            return say("connections.bar_up", count=len(links)), ""
        return say("window.link_up"), ""

    def _label(self) -> QLabel:
        label = QLabel(textFormat=Qt.TextFormat.PlainText)
        label.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        label.setMinimumWidth(1)
        self.addPermanentWidget(label)
        return label


def _has_broker(links: Sequence[LinkState]) -> bool:
    return any(link.kind != "folders" for link in links)
