"""Reads what a clerk typed into conditions. Nothing is an error, and typed text is only a value."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from workstation.journal import keywords, words
from workstation.journal.periods import period
from workstation.journal.records import time_text
from workstation.phrases import BRASILIA, Phrase, phrase

MOST_WORDS = 250

_PIECE = re.compile(r'[^\s":]+:"[^"]*"(?!\S)|\S+')
_KEYED = re.compile(r"([^\W\d_][\w/]*):(.*)", re.DOTALL)
_SEQ = re.compile(r"#[0-9]{1,18}")
_CLOCK = re.compile(r"[0-9]{1,2}[:h][0-9:]*")
_PARTY = re.compile(r"[0-9]{1,2}-[0-9]+|bvmf|b3|public", re.IGNORECASE)
_TIMED = ("date", "from", "to", "before")
_END = "\U0010ffff"
# As in the partial index, so that SQLite uses it.
PROBLEMS = "(valid = 0 OR fault IS NOT NULL)"
_MARKS = {
    "problem": PROBLEMS,
    "valid": "valid = 1",
    "invalid": "(valid = 0 OR standing = 'unreadable')",
    "unchecked": "(valid IS NULL AND standing IN ('live', 'evidence'))",
    "evidence": "standing = 'evidence'",
    "unreadable": "standing = 'unreadable'",
    "repeated": "repeats > 0",
    "file": "standing = 'file'",
}
_STEP = """seq IN (SELECT seq FROM outbox
    WHERE ? = CASE WHEN answered AND started THEN 'answered' ELSE step END)"""
_MATCHING = "seq IN (SELECT rowid FROM words WHERE words MATCH ?)"


class Choice(NamedTuple):
    """A full-text expression, or an SQL condition with its values."""

    match: str = ""
    sql: str = ""
    values: tuple[object, ...] = ()

    def condition(self) -> tuple[str, tuple[object, ...]]:
        return (_MATCHING, (self.match,)) if self.match else (self.sql, self.values)


class Asked:
    """Every group must hold, and one choice of a group is enough. An empty group never holds."""

    def __init__(self, text: str, today: date) -> None:
        self.groups: dict[str, list[Choice]] = {}
        self.periods: list[tuple[str, str]] = []
        self.since, self.until = "", _END
        self.hints: list[Phrase] = []
        self.tags: list[str] = []
        """What was taken for a field's tag, since it is no keyword."""
        self._day = today
        pieces = list(_pieces(text.encode(errors="replace").decode()))
        if len(pieces) > MOST_WORDS:
            self.hints.append(phrase("search.too_long", most=MOST_WORDS))
            del pieces[MOST_WORDS:]
        times = [(kind, value) for kind, _, value in pieces if kind in _TIMED]
        self._take_the_day(times)
        for kind, key, value in pieces:
            self._take(kind, key, value)
        if not self.groups and not self.timed and any(not kind for kind, _, _ in pieces):
            self.groups[""] = []  # Only signs, which no value holds as a word.

    @property
    def timed(self) -> bool:
        return bool(self.periods or self.since or self.until != _END)

    def _take_the_day(self, times: list[tuple[str, str]]) -> None:
        """A time with no date belongs to the first date given, or else to today."""
        for _, value in times:
            try:
                found = period(value.partition("..")[0], self._day)
            except ValueError:
                continue
            if found.dated:
                self._day = found.start.astimezone(BRASILIA).date()
                return

    def _take(self, kind: str, key: str, value: str) -> None:
        if not kind:
            self._text(value)
        elif not value.strip():
            self.hints.append(phrase("search.no_value", keyword=key))
        elif kind in ("from", "to") and _PARTY.fullmatch(value):
            self._take("sender" if kind == "from" else "addressee", key, value)
        elif kind in _TIMED:
            self._time(kind, key, value)
        elif kind == "tag":
            self._field(key, value)
        else:
            group = self.groups.setdefault(kind, [])
            for each in filter(None, value.split(",")):
                if len(group) >= MOST_WORDS:
                    self.hints.append(phrase("search.too_long", most=MOST_WORDS))
                    break
                choices = list(_choices(kind, key, each))
                group += choices
                if not choices and kind not in keywords.TAGS:
                    name = "state" if kind == "is" else kind
                    self.hints.append(phrase(f"search.bad_{name}", value=each[:40]))

    def _text(self, typed: str) -> None:
        if _SEQ.fullmatch(typed):
            self.groups.setdefault("#", []).append(Choice("", "seq = ?", (int(typed[1:]),)))
        elif match := words.anywhere(typed):
            self.groups[f"text {typed}"] = [Choice(match)]

    def _field(self, path: str, value: str) -> None:
        vague = {tag.lower() for tag in words.VAGUE_TAGS}
        steps = list(filter(None, path.split("/")))
        tag = next((step for step in reversed(steps) if step.lower() not in vague), steps[-1])
        self.tags.append(tag)
        matches = (words.under(value, tag), words.anywhere(f"{path}:{value}"))
        self.groups.setdefault(f"tag {tag.lower()}", []).extend(map(Choice, filter(None, matches)))

    def _time(self, kind: str, key: str, value: str) -> None:
        first, dots, last = value.partition("..")
        try:
            one = period(first or last, self._day)
            other = period(last, one.start.astimezone(BRASILIA).date()) if first and last else one
        except ValueError:
            self.hints.append(phrase("search.bad_date", value=value[:40]))
            self._text(f"{key}:{value}")
            return
        start = time_text(one.start) if first else ""
        end = time_text(other.end) if last or not dots else _END
        if kind == "date" and one.dated:
            self.periods.append((start, end))
            return
        if kind in ("date", "from"):
            self.since = max(self.since, start)
        if kind != "from":
            self.until = min(self.until, start if kind == "before" else end)


def _pieces(text: str) -> Iterator[tuple[str, str, str]]:
    """Each word as its kind, keyword and value. A space may follow the colon, or a date."""
    waiting = _PIECE.findall(text)[::-1]
    while waiting:
        piece = waiting.pop()
        keyed = _KEYED.fullmatch(piece)
        if not keyed:
            yield "", "", piece
            continue
        key, value = keyed.groups()
        kind = keywords.KEYWORDS.get(words.plain(key).lower(), "tag")
        if not value and kind != "tag" and waiting and not _KEYED.fullmatch(waiting[-1]):
            value = waiting.pop()
        if kind in _TIMED and waiting and _CLOCK.fullmatch(waiting[-1]):
            value += " " + waiting.pop()
        value = value.strip("\"'")
        yield ("", "", piece) if kind == "tag" and not value else (kind, key, value)


def _choices(kind: str, key: str, value: str) -> Iterator[Choice]:
    word = "".join(filter(str.isalnum, words.plain(value).lower()))
    if kind in keywords.TAGS:
        # `Id` is a tag as well as a keyword.
        tags = (*keywords.TAGS[kind], *(["Id", "BizMsgIdr"] if key.lower() == "id" else []))
        yield from map(Choice, filter(None, [words.under(value, *tags)]))
    elif kind == "type":
        families = ("bvmf.", "imb.", "bvbg.") if value[0].isdigit() else ("",)
        typed = value.zfill(3) if value.isdigit() else value.lower()
        for start in (family + typed for family in families):
            yield Choice("", "(type >= ? AND type < ?)", (start, start + _END))
    elif kind in ("sender", "addressee"):
        yield Choice("", f"{kind} = ?", ("BVMF" if word == "b3" else value.upper(),))
    elif kind == "direction":
        if word in keywords.DIRECTIONS:
            yield Choice("", "direction = ?", (keywords.DIRECTIONS[word],))
    elif kind == "valid":
        if word in keywords.VALIDITIES:
            yield _marked(keywords.VALIDITIES[word])
    else:
        yield from _states(word)


def _states(word: str) -> Iterator[Choice]:
    if word.isascii() and word.isdigit():
        yield Choice(words.leg_status([word.lstrip("0")[:9] or "0"]))
    if codes := keywords.STATUSES.get(word):
        yield Choice(words.leg_status(codes.split()))
        if codes == "2":
            yield Choice("", "(type GLOB 'admi.002*' OR type GLOB 'tsmt.016*')")
    if word in keywords.STEPS:
        yield Choice("", _STEP, (keywords.STEPS[word],))
    if word in keywords.MARKS:
        yield _marked(keywords.MARKS[word])


def _marked(mark: str) -> Choice:
    indexed = f"{PROBLEMS} AND " if mark in ("invalid", "unreadable") else ""
    return Choice("", f"({indexed}{_MARKS[mark]})")
