"""The parts of one open home, wired together. The desk's counters share it."""

import getpass
import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime

from workstation.business import events, fold
from workstation.business.books import Books
from workstation.business.message_rules import rule_problems
from workstation.business.outgoing import Draft, Drafting
from workstation.journal import projections
from workstation.journal.journal import Journal
from workstation.journal.outbox import Outbox
from workstation.journal.records import Record, Stamp
from workstation.journal.search import MessageIndex
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused, Trouble
from workstation.service.config import Config, config_text, parse_config
from workstation.service.home import Home
from workstation.service.home_pack import HomePack
from workstation.wire import ids
from workstation.wire.message import B3, Header
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse
from workstation.wire.writer import write

Clock = Callable[[], datetime]
Recorder = Callable[[events.Event, bytes | None, fold.Prepared], Record]


def system_clock() -> datetime:
    return datetime.now(UTC)


class Office:
    def __init__(self, home: Home, clock: Clock) -> None:
        self.home = home
        self.clock = clock
        self.journal = Journal(home.journal)
        self.books = Books(self.journal.db)
        self.packs = HomePack(home, self.journal, self.books)
        self.outbox = Outbox(self.journal.db)
        self.index = MessageIndex(self.journal.db)
        self.fold = fold.Fold(self.journal, self.journal.db)
        self._who = storable(_login()), storable(platform.node() or "unknown")
        self._config: tuple[str, Config] | None = None

    def refold_if_outdated(self) -> None:
        with self.journal.reading():
            current = projections.folded(self.journal.db)[0] == fold.VERSION
        if not current:
            with self.journal.writing():
                self._refuse_if_cut_short()
                self.fold.from_the_start()

    def cut_short(self) -> Phrase | None:
        """Only the projections remember records that were removed from the journal's end."""
        last, folded = self.journal.head()[0], projections.folded(self.journal.db)[1]
        if folded > last:
            return phrase("journal.cut_short", last=str(last), folded=str(folded))
        return None

    def _refuse_if_cut_short(self) -> None:
        # Going on would hide the loss, and a send whose records are gone could leave again.
        if fault := self.cut_short():
            raise Trouble(fault)

    @property
    def pack(self) -> SchemaPack:
        return self.packs.current()

    @property
    def config(self) -> Config:
        return self._config[1] if self._config else self.take_config()

    def take_config(self) -> Config:
        """Reads `config.toml` if it changed, and records what the fold depends on."""
        text = config_text(self.home.config)
        if self._config is None or self._config[0] != text:
            config = parse_config(text, self.home.config)
            with self.journal.reading():
                self.home.check_links(config, self.books.is_training())
                changed = self.books.recorded_terms() != config.terms
            if changed:
                self.record(events.TermsChanged(terms=config.terms))
            self._config = text, config
        return self._config[1]

    def record(
        self,
        event: events.Event,
        digest: bytes | None = None,
        parsed: fold.Prepared = None,
    ) -> Record:
        """Appends and folds in one commit. A refusal leaves no trace."""
        with self.recording() as record:
            return record(event, digest, parsed)

    @contextmanager
    def recording(self) -> Iterator[Recorder]:
        """Gives `record` for many records in one commit."""
        with self.journal.writing():
            self._refuse_if_cut_short()
            yield self._append_and_fold

    def _append_and_fold(
        self, event: events.Event, digest: bytes | None, parsed: fold.Prepared
    ) -> Record:
        kind, stamp = events.KIND_OF[type(event)], Stamp(*self._who, self.clock())
        record = self.journal.append(kind, events.VERSION, events.to_json(event), stamp, digest)
        self.fold.apply(record, event, parsed)
        return record

    @contextmanager
    def drafting(self) -> Iterator[Drafting]:
        """One consistent view to draft from, with no lock held while the XML is written."""
        self.take_config()
        now = self.clock()
        with self.journal.reading():
            yield Drafting(
                self.books,
                self.books.terms(),
                now,
                new_message_id=lambda sender: ids.message_id(sender, now),
                new_leg_id=lambda: ids.control_id(now),
            )

    def written(self, draft: Draft) -> bytes:
        """The draft's bytes, which have passed their schema."""
        created = self.clock().replace(microsecond=0)
        header = Header(draft.decision.message_id, draft.type, created, draft.sender, B3)
        return write(draft.type, header, draft.values, self.pack)

    def queue(self, drafts: Sequence[tuple[Draft, bytes]]) -> None:
        """Queues all of them, or none if one breaks a rule or the fold refuses it."""
        with self.journal.writing():
            for draft, data in drafts:
                parsed = parse(data)
                if problems := rule_problems(
                    parsed.message, len(data), self.books.terms().calendar
                ):
                    raise Refused(*problems)
                self.record(draft.decision, self.journal.contents.put(data), parsed)


def storable(text: str) -> str:
    """A name from the system may hold bytes that are no text, which a record cannot."""
    return text.encode(errors="backslashreplace").decode()


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):  # A container's user may have no name.
        return "unknown"
