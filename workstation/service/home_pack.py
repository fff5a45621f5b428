"""The schema pack that a home's journal says is in force, whichever process installed it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec

from workstation.business import events
from workstation.business.books import Books
from workstation.journal import projections
from workstation.journal.journal import Journal
from workstation.journal.records import Record
from workstation.phrases import Phrase, phrase
from workstation.problems import Trouble
from workstation.service.home import Home
from workstation.wire.codes import Imported
from workstation.wire.pack import SchemaPack
from workstation.wire.tables import definitions


@dataclass(frozen=True)
class PackInForce:
    official: dict[str, str]
    """Each type that follows an official schema, and its file."""
    hashes: dict[str, str]
    name: str | None = None
    """None unless it was installed; files may also be copied into the home's `schemas`."""
    by: str | None = None
    at: datetime | None = None

    @property
    def rebuilt(self) -> list[str]:
        return [each for each in definitions() if each not in self.official]

    @property
    def kind(self) -> str:
        return "rebuilt" if not self.official else "mixed" if self.rebuilt else "official"

    @property
    def brief(self) -> Phrase:
        return phrase(f"official.brief_{self.kind}", **self._counts)

    @property
    def words(self) -> list[Phrase]:
        said = [phrase(f"official.force_{self.kind}", **self._counts)]
        if self.name is not None:
            said.append(phrase("official.installed_by", name=self.name, by=self.by, at=self.at))
        elif self.official:
            said.append(phrase("official.copied"))
        return said

    @property
    def _counts(self) -> dict[str, int]:
        return {"found": len(self.official), "all": len(definitions())}


class HomePack:
    def __init__(self, home: Home, journal: Journal, books: Books) -> None:
        self._home, self._journal, self._books = home, journal, books
        self._copied = SchemaPack(home.schemas)
        self._loaded: tuple[int, SchemaPack] | None = None
        self._described: tuple[int, PackInForce] | None = None

    def current(self) -> SchemaPack:
        with self._journal.reading():
            seq = self._books.schemas_revision()
            if self._loaded is None or self._loaded[0] != seq:
                record = self._journal.record(seq)
                self._loaded = seq, self._unpacked(record) if record else self._copied
        return self._loaded[1]

    def in_force(self) -> PackInForce:
        """Loads no schema, so it may be asked at every pulse."""
        with self._journal.reading():
            seq = self._books.schemas_revision()
            if self._described is None or self._described[0] != seq:
                self._described = seq, self._describe(self._journal.record(seq))
        return self._described[1]

    def _describe(self, record: Record | None) -> PackInForce:
        if record is None:
            copied = filter(self._copied.is_official, definitions())
            return PackInForce({each: f"{each}.xsd" for each in copied}, {})
        event, who = _installed(record), f"{record.author}@{record.workstation}"
        return PackInForce(event.types, event.files, event.name, who, record.instant)

    def _unpacked(self, record: Record) -> SchemaPack:
        """The loaders want files. These are only a copy, checked against the journal's bytes."""
        from workstation.wire.pack_layout import lay_out

        data = self._journal.contents.read(record.digest or b"")
        files = msgspec.msgpack.decode(data, type=dict[str, bytes])
        folder = self._home.path / "schema-cache" / record.id.hex()
        try:
            lay_out(files, _installed(record).types).write_to(folder)
        except OSError as error:
            what = phrase("home.cannot_create", path=folder, cause=error.strerror)
            raise Trouble(what) from error
        return SchemaPack(folder)


def pack_of(path: Path | None) -> SchemaPack:
    """For checking files without opening a desk. The folder need not be a home."""
    if path is None:
        return SchemaPack()
    home = Home(path)
    with _folded_journal(home) as journal:
        if journal is None:
            return SchemaPack(home.schemas)
        return HomePack(home, journal, Books(journal.db)).current()


def codes_of(path: Path | None) -> Imported:
    if path is None:
        return {}
    with _folded_journal(Home(path)) as journal:
        return Books(journal.db).imported_codes() if journal else {}


@contextmanager
def _folded_journal(home: Home) -> Iterator[Journal | None]:
    if not home.journal.is_file() or not home.journal.stat().st_size:
        yield None
        return
    with closing(Journal(home.journal)) as journal, journal.reading():
        yield journal if projections.folded(journal.db)[1] else None


def _installed(record: Record) -> events.SchemasInstalled:
    event = events.event_of(record)
    assert isinstance(event, events.SchemasInstalled)
    return event
