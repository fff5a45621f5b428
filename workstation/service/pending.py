"""An item that awaits our answer, and what a trade of the desk provides to list its own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Protocol

from workstation.business.events import OffHour
from workstation.business.lending.approvals_drafts import sub_account_doubt
from workstation.business.outgoing import Draft, Drafting
from workstation.business.rows import QuestionKind
from workstation.business.silence import Silence
from workstation.business.trade import Custody, Trade
from workstation.journal.outbox import Step
from workstation.phrases import Phrase


@dataclass(frozen=True)
class Blank:
    """Something that an approval says, and B3's request does not."""

    name: str
    """As in `Approvals.approve`. Its label is the text `columns.NAME`."""
    offered: str | None = None
    required: bool = False


def doubt_about(blank: str, typed: str) -> Phrase | None:
    """For as one types. It only warns, and reads nothing."""
    return sub_account_doubt(typed.strip()) if blank == "sub_account" else None


@dataclass(frozen=True)
class Update:
    """What B3 has said of an item that is still open."""

    seq: int
    time: datetime
    what: Phrase


@dataclass(frozen=True)
class PendingItem:
    id: str
    kind: QuestionKind
    ticker: str | None
    quantity: Decimal
    deadline: datetime | None
    """None when no limit is set. Past it, the item awaits B3's word and may still be answered."""
    on_silence: Silence
    since: datetime
    trade: Trade
    account: str
    counterparty: str | None
    custody: Custody
    off_hour: bool
    delay_party: str | None
    seq: int
    """B3's message that asks."""
    answer: bool | None
    """Whether our answer approves. None until we answer."""
    answer_step: Step | None
    answer_message_id: str | None
    errors: tuple[str, ...] | None
    """Not None when B3 refused our last answer."""
    status: Phrase | None
    """A status of B3's that we cannot interpret."""
    lacks: tuple[Phrase, ...]
    """What keeps us from answering."""
    can_type_ticker: bool
    side: Phrase | None = None
    """Where `trade` does not say it."""
    instrument: str | None = None
    """What stands for a ticker that the answer does not need."""
    rate: Decimal | None = None
    about: Phrase | None = None
    blanks: tuple[Blank, ...] = ()
    updates: tuple[Update, ...] = ()
    cautions: tuple[Phrase, ...] = ()
    """What to know before answering."""
    can_dismiss: bool = False

    @property
    def answered(self) -> bool:
        return self.answer is not None

    @property
    def key(self) -> "ItemKey":
        return ItemKey(self.id, self.kind, self.since)


@dataclass(frozen=True)
class ItemKey:
    """Names a pending item exactly, so that a later one with its id is not answered instead."""

    id: str
    kind: QuestionKind | None = None
    since: datetime | None = None


@dataclass(frozen=True)
class Response:
    approve: bool
    off_hour: OffHour | None = None
    filled: Mapping[str, str] = field(default_factory=dict)
    """By the names of the item's blanks."""


class Source(Protocol):
    """Called inside one reading of the journal. A new one is a line in `approvals.SOURCES`."""

    def pending(self) -> Iterable[PendingItem]: ...

    def find(self, key: ItemKey) -> ItemKey | None:
        """The key as this source spells it, or None if it is not one of its own."""

    def blanks(self, key: ItemKey) -> tuple[Blank, ...]: ...

    def draft(self, key: ItemKey, response: Response, drafting: Drafting) -> Draft:
        """Raises `Refused`. Whether it is a second answer is for the fold to say."""

    def asked_at(self, key: ItemKey) -> datetime:
        """For a dismissal. Raises `Refused` where only B3's word ends an item."""
