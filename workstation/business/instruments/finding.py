"""Finds instruments as one types, and works out what differs from the file before."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice

from workstation.business.instruments.instrument import Instrument, Source, words_in
from workstation.business.instruments.master import (
    AMONG,
    COLUMNS,
    FAMILIES,
    HIGHEST,
    Master,
    day_start,
    union,
)
from workstation.journal.database import Database

_LONGEST_QUERY = 200
Key = tuple[str, str]
"""A family and an id."""


class Change(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    GONE = "gone"


@dataclass(frozen=True)
class View:
    """The master at one moment."""

    versions: bytes
    sources: dict[int, Source]
    """Of the versions that do not come from the file in force."""
    changes: dict[Key, Change]
    before: dict[Key, Instrument]
    """What each changed or gone one was."""
    changed: dict[Change, bytes]


class Finder:
    def __init__(self, db: Database, master: Master) -> None:
        self._db = db
        self._master = master
        self._view: tuple[object, View] | None = None

    def view(self) -> View:
        revision = self._db.execute(
            "SELECT (SELECT max(seq) FROM instrument_files), count(*) FROM instrument_additions"
        ).fetchone()
        if self._view is None or self._view[0] != revision:
            self._view = revision, self._look()
        return self._view[1]

    def find(self, text: str, change: Change | None, limit: int | None) -> list[Instrument]:
        """By the start of a ticker, then of an ISIN, then of an id, then of each word of a name."""
        view = self.view()
        among = view.changed[change] if change else view.versions
        if 1 not in among:
            return []
        found = islice(self._matches(text.strip()[:_LONGEST_QUERY], among), limit)
        return [each._replace(source=view.sources.get(each.version, Source.FILE)) for each in found]

    def _matches(self, text: str, among: bytes) -> Iterator[Instrument]:
        seen: set[int] = set()
        for source, values in self._queries(text):
            for row in self._db.execute(f"SELECT {COLUMNS} FROM {source}", (among, *values)):
                if row[0] not in seen:
                    seen.add(row[0])
                    yield Instrument(*row)

    def _queries(self, text: str) -> Iterator[tuple[str, tuple[str, ...]]]:
        for column in ("ticker", "isin", "id") if text else ("ticker",):
            where = f"{AMONG} AND {column} >= ? AND {column} < ? ORDER BY {column}"
            yield f"instruments WHERE {where}", (text, text + HIGHEST)
        if not text:
            yield f"instruments WHERE {AMONG} AND ticker IS NULL", ()
        elif words := words_in(text):
            joined = "instrument_words CROSS JOIN instruments ON version = instrument_words.rowid"
            starts = " ".join(f'"{word}"*' for word in words)
            yield f"{joined} WHERE {AMONG} AND instrument_words MATCH ?", (starts,)

    def _look(self) -> View:
        master = self._master
        files = {family: master.files(family, 2) for family in FAMILIES}
        last = self._db.execute("SELECT coalesce(max(version), 0) FROM instruments").fetchone()[0]
        now = bytearray(union(bytes(last + 1), *(f[0].members for f in files.values() if f)))
        # With a single file there is nothing before it, and only later additions are news.
        then = union(bytes(last + 1), *(f[-1].members for f in files.values() if f))
        since = min(day_start(f[0].created) if f else "" for f in files.values())
        added = master.select(
            "id IN (SELECT id FROM instrument_additions JOIN instruments USING (version)"
            " WHERE time >= ? OR source = ?)",
            since,
            Source.EXCERPT,
        )
        by_id: dict[str, list[Instrument]] = {}
        for each in added:
            by_id.setdefault(each.id, []).append(each)
            now[each.version] = 0
        sources = {each.version: each.source for v in by_id.values() for each in master.in_force(v)}
        for version in sources:
            now[version] = 1
        entered = {
            key: each
            for key, each in self._only_in(bytes(now), then).items()
            if files[each.family] and sources.get(each.version) is not Source.EXCERPT
        }
        before = self._only_in(then, bytes(now))
        changes: dict[Key, Change] = {}
        changed = {change: bytearray(last + 1) for change in Change}
        for key, each in (before | entered).items():
            is_known = Change.CHANGED if key in before else Change.NEW
            changes[key] = is_known if key in entered else Change.GONE
            changed[changes[key]][each.version] = 1
        return View(bytes(now), sources, changes, before, {c: bytes(v) for c, v in changed.items()})

    def _only_in(self, these: bytes, others: bytes) -> dict[Key, Instrument]:
        left = int.from_bytes(these, "little") & ~int.from_bytes(others, "little")
        versions, found = left.to_bytes(len(these), "little"), {}
        version = versions.find(1)
        while version >= 0:
            (each,) = self._master.select("version = ?", version)
            found[each.family, each.id] = each
            version = versions.find(1, version + 1)
        return found
