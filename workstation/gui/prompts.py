"""Questions that more than one pane asks."""

from PySide6.QtWidgets import QWidget

from workstation.gui.bridge import Bridge, Work
from workstation.gui.look import Look
from workstation.gui.question import Question
from workstation.service import Queued


def ask_for_ticker(
    parent: QWidget,
    bridge: Bridge,
    look: Look,
    allocation_id: str,
    security_id: str,
    ticker: str | None,
) -> None:
    text = look.say("pending.ticker_text", security=security_id)
    question = Question(
        parent, look, look.say("pending.ticker_heading"), look.say("window.record"), text
    )
    line = question.add_line("pending.ticker_label", ticker or "")

    def prepare() -> Work:
        typed = line.text()
        return lambda desk: desk.approvals.type_ticker(allocation_id, typed)

    question.act(bridge, prepare)


def tell_queued(bridge: Bridge, look: Look, queued: Queued) -> None:
    warnings = (warning.text(look.language) for warning in queued.warnings)
    time = look.moment(bridge.now(), bridge.now())
    done = look.say("window.queued", count=len(queued.sends), time=time)
    bridge.told.emit(" ".join([done, *warnings]))
