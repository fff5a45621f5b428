"""The questions of the reports pane: asking B3 for a report, and tying a file to its request."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from workstation.gui.bridge import Bridge, Work
from workstation.gui.look import Look
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question, is_asking
from workstation.service import Desk, Queued
from workstation.service.report_words import report_name, scope_words
from workstation.service.reports import FILE_OF_TYPE, Asked, ReportFile

_TYPES = (4, 3, 1, 2)
_TYPED = {
    "segments": _TYPES,
    "market": _TYPES,
    "trade_id": _TYPES,
    "payment_type": _TYPES,
    "request_source": _TYPES,
    "account_types": (4,),
    "give_up_status": (1, 2),
}
"""Each filter that is typed, and the report types that take it."""
_LONGEST_PASTE = 2**24


def ask_for_report(parent: QWidget, bridge: Bridge, look: Look, then: Callable[[], object]) -> None:
    def read(desk: Desk) -> tuple[list[date], date, bool]:
        days = desk.reports.days(_TYPES[0])
        return days, days[-2], desk.overview().custodian is not None

    bridge.ask(read, lambda found: _ask(parent, bridge, look, then, *found))


def _ask(
    parent: QWidget,
    bridge: Bridge,
    look: Look,
    then: Callable[[], object],
    days: list[date],
    latest: date,
    is_custodian: bool,
) -> None:
    if is_asking(parent):
        return
    say = look.say
    question = Question(parent, look, say("reports.ask_heading"), say("reports.ask_verb"))
    names = [f"{each} · {look.spell(report_name(FILE_OF_TYPE[each]))}" for each in _TYPES]
    kind = question.add_choice("reports.report", names)
    day = question.add_choice("columns.trade_date", [look.spell(each) for each in days])
    day.setCurrentIndex(days.index(latest))
    accounts = question.add_line("columns.accounts")
    accounts.setMaxLength(_LONGEST_PASTE)  # Qt would cut a long column short without a word.
    accounts.setPlaceholderText(say("reports.accounts_hint"))
    custodian = question.add_check("reports.ask_as_custodian")
    more = question.add_check("reports.with_filters")
    lines: dict[str, QLineEdit] = {name: question.add_line(f"reports.f_{name}") for name in _TYPED}
    session = question.add_choice(
        "reports.f_automated_session", [say(f"reports.{each}") for each in ("any", "yes", "no")]
    )
    rows = question.dialog.findChild(QFormLayout, "entries")
    assert rows
    rows.setVerticalSpacing(3)
    rows.setRowVisible(custodian, is_custodian)

    def in_use() -> list[str]:
        chosen = _TYPES[kind.currentIndex()]
        return [name for name, types in _TYPED.items() if more.isChecked() and chosen in types]

    def arrange() -> None:
        for name, line in lines.items():
            rows.setRowVisible(line, name in in_use())
        rows.setRowVisible(session, more.isChecked())
        question.dialog.adjustSize()

    def prepare() -> Work:
        given: dict[str, Any] = {n: text for n in in_use() if (text := lines[n].text().strip())}
        if more.isChecked():
            given["automated_session"] = (None, True, False)[session.currentIndex()]
        given["as_custodian"] = custodian.isChecked()
        asked = _TYPES[kind.currentIndex()], days[day.currentIndex()]
        typed = accounts.text().strip() or None
        return lambda desk: desk.reports.ask(*asked, typed, **given)

    def done(queued: Queued) -> None:
        tell_queued(bridge, look, queued)
        then()

    kind.currentIndexChanged.connect(arrange)
    more.toggled.connect(arrange)
    arrange()
    question.act(bridge, prepare, done)


def ask_to_tie(parent: QWidget, bridge: Bridge, look: Look, file: ReportFile) -> None:
    bridge.ask(
        lambda desk: desk.reports.candidates(file.file), partial(_tie, parent, bridge, look, file)
    )


def _tie(
    parent: QWidget, bridge: Bridge, look: Look, file: ReportFile, candidates: list[Asked]
) -> None:
    if is_asking(parent):
        return
    say, heading = look.say, look.say("reports.tie_heading", name=file.name)
    if not candidates:
        Question(parent, look, heading, say("window.ok"), say("reports.no_candidate")).inform()
        return
    question = Question(parent, look, heading, say("window.record"), say("reports.tie_text"))
    choices = [
        " · ".join(
            (
                look.moment(each.request.queued_at, bridge.now()),
                look.spell(scope_words(each.request.scope)),
                say(f"reports.state_{each.state}")[2:],
            )
        )
        for each in candidates
    ]
    box = question.add_choice("reports.request", choices)
    line = question.add_line("window.note_label")

    def prepare() -> Work:
        message_id, note = candidates[box.currentIndex()].request.message_id, line.text()
        return lambda desk: desk.reports.tie(file.file, message_id, note)

    question.act(bridge, prepare)
