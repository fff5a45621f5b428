"""When each question runs out, and what silence then does. A clock never changes a state."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from workstation.business.rows import Question, QuestionKind
from workstation.business.terms import Terms, Window


class Silence(StrEnum):
    ACCEPT = "accept"
    REJECT = "reject"
    UNKNOWN = "unknown"


class Term(NamedTuple):
    window: Window
    effect: Silence


LENDING = {
    QuestionKind.LENDING_CUSTODY: Term(Window.ANSWER_LENDING_CUSTODY, Silence.REJECT),
    QuestionKind.LENDING_CARRYING: Term(Window.ANSWER_LENDING_CARRYING, Silence.ACCEPT),
}


def on_silence(question: Question) -> Silence:
    if question.kind is QuestionKind.CUSTODY_DIRECTION:
        return Silence.UNKNOWN
    return Silence.ACCEPT if _window(question) is Window.ANSWER_GIVE_UP else Silence.REJECT


def deadline(question: Question, terms: Terms) -> datetime | None:
    window = _window(question)
    start = question.trade.traded_at if window is Window.ANSWER_GIVE_UP else question.since
    return terms.deadline(window, question.trade, start)


def _window(question: Question) -> Window:
    match question.kind:
        case QuestionKind.GIVE_UP:
            return Window.ANSWER_OFF_HOUR_GIVE_UP if question.off_hour else Window.ANSWER_GIVE_UP
        case QuestionKind.GIVE_UP_CANCELLATION:
            return Window.ANSWER_CANCELLATION
        case QuestionKind.CUSTODY_DIRECTION:
            return Window.ANSWER_CUSTODY_DIRECTION
    return LENDING[question.kind].window
