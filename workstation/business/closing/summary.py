"""A checklist as it is signed: in words and figures, so that it reads the same ever after."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from workstation.business.trade import Value
from workstation.phrases import Language, Phrase, phrase


class CheckState(StrEnum):
    DONE = "done"
    OPEN = "open"
    NOTED = "noted"
    """It stands in the summary, and is neither agreed nor a fault."""


class Words(Value, frozen=True, kw_only=True):
    en: str
    pt: str

    @staticmethod
    def of(what: Phrase) -> "Words":
        return Words(en=what.text(Language.EN), pt=what.text(Language.PT))

    @property
    def what(self) -> Phrase:
        return phrase("wire.bilingual", en=self.en, pt=self.pt)


class CheckItem(Value, frozen=True, kw_only=True):
    words: Words
    place: str = ""
    """Where it is mended, if not where its line is."""
    id: str = ""
    """What to show there."""


class CheckLine(Value, frozen=True, kw_only=True):
    key: str
    state: CheckState
    title: Words
    finding: Words
    place: str
    count: int = 0
    """How many items there are. Only the first are kept."""
    items: tuple[CheckItem, ...] = ()

    @property
    def listed(self) -> tuple[CheckItem, ...]:
        """With a last one that counts those left out."""
        more = self.count - len(self.items)
        rest = CheckItem(words=Words.of(phrase("closing.more", count=more)))
        return (*self.items, rest) if more else self.items


class Figure(Value, frozen=True, kw_only=True):
    key: str
    title: Words
    value: Decimal


class Summary(Value, frozen=True, kw_only=True):
    day: date
    participant: str
    training: bool
    records: int
    head: str
    """The hash of the last record that it takes into account."""
    mark: str
    """Changes with any work on that trade date."""
    lines: tuple[CheckLine, ...]
    figures: tuple[Figure, ...]

    @property
    def open_lines(self) -> list[CheckLine]:
        return [line for line in self.lines if line.state is CheckState.OPEN]

    @property
    def caveats(self) -> list[CheckLine]:
        return [line for line in self.lines if line.state is CheckState.NOTED]

    @property
    def uncompared(self) -> Phrase | None:
        """It goes wherever the day is called ready or signed."""
        count = sum(int(each.value) for each in self.figures if each.key == "not_covered")
        return phrase("closing.uncompared", count=count) if count else None


@dataclass(frozen=True)
class SignOff:
    number: int
    """Among those of its trade date, from 1."""
    who: str
    time: datetime
    note: str
    summary: Summary
    hash: str
    """Of its own record in the chain."""
