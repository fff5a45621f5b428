"""How a trade of the desk with tables of its own takes part in the fold."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar

from workstation.business import events
from workstation.business.books import Books
from workstation.business.facts import AnyFact
from workstation.business.settling import Settler
from workstation.business.snapshots import Snapshot
from workstation.journal.database import Database
from workstation.journal.journal import Journal
from workstation.journal.records import Record
from workstation.wire.message import Message


@dataclass(frozen=True)
class Folding:
    """What the fold works with. Write only to `db`, which in a check is not the journal's."""

    journal: Journal
    db: Database
    books: Books
    settler: Settler


@dataclass(frozen=True)
class Arrived:
    """A live message of a family that the follower reads."""

    record: Record
    family: str
    time: datetime
    """B3's `CreDt`, or else when it arrived."""
    addressee: str | None
    answers: str | None
    """The id of the message that its header says it answers."""
    content: Any
    """What the follower's reader made of it."""
    file: str | None
    """The snapshot that it is part of. Each `part` comes once, before the file closes."""
    part: int
    facts: Sequence[AnyFact] = ()
    """What the fold itself read in it, with no `seq` yet."""


class Follower:
    """Like the fold, it reads only records: no clock, no settings file."""

    TABLES: ClassVar[tuple[str, ...]] = ()
    READERS: ClassVar[Mapping[str, Callable[[Message], Any]]] = {}
    """By family. A reader may run in another process, and raises `FieldUnusable`."""
    SNAPSHOTS: ClassVar[tuple[str, ...]] = ()
    """The files, such as `BVBG.013`, whose messages it needs to know by file."""

    def __init__(self, folding: Folding) -> None:
        self.folding = folding

    def message(self, arrived: Arrived) -> None:
        """Never refuses."""

    def snapshot(self, record: Record, snapshot: Snapshot) -> None:
        """One of its `SNAPSHOTS` has closed. One that is not whole may close again."""

    def check(self, record: Record, event: events.Event, ours: Message | None) -> None:
        """Raises `Refused` for a decision that does not hold. `ours` is a queued message."""

    def decided(self, record: Record, event: events.Event, ours: Message | None) -> None:
        """Any record but an arrival, once every check has passed and the fold has applied it."""
