"""Journals whatever arrives, exactly as it came, in short commits."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import IO

from workstation.business import events
from workstation.business.arrivals import is_part, is_repeat
from workstation.business.events import Fault
from workstation.business.followers import SNAPSHOTS
from workstation.business.reading import read
from workstation.business.snapshots import file_family
from workstation.journal.contents import Span, digest_of, pack
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem
from workstation.service.instrument_intake import MasterIntake
from workstation.service.office import Office
from workstation.wire import archives
from workstation.wire.documents import DocumentReader, Piece
from workstation.wire.master_file import FILES, as_master
from workstation.wire.sniff import HEAD_BYTES
from workstation.wire.validation import is_valid

Progress = Callable[[int, int], None]
"""Called with how much is done and how much there is: bytes, or an instrument file's messages."""


@dataclass(frozen=True)
class Imported:
    """One XML document."""

    file: str
    messages: int = 0
    new: int = 0
    invalid: int = 0
    problem: Problem | None = None
    repairs: tuple[Phrase, ...] = ()

    @property
    def complete(self) -> bool:
        return self.problem is None


def printable_name(path: Path) -> str:
    return os.fsencode(path).decode("utf-8", "replace")


def import_file(
    office: Office, path: Path, progress: Progress | None = None, *, evidence: bool = False
) -> list[Imported]:
    office.take_config()
    name = printable_name(path)
    try:
        with archives.open_seekable(path) as file:
            source = events.KEPT_AS_EVIDENCE if evidence else "import"
            return take_in(office, name, file, source, progress)
    except OSError as error:
        cause = error.strerror or str(error)
        return [Imported(name, problem=Problem(phrase("home.cannot_read", cause=cause)))]


def take_in(
    office: Office,
    name: str,
    file: IO[bytes],
    source: str,
    progress: Progress | None = None,
    link: str | None = None,
) -> list[Imported]:
    is_container = archives.is_container(file.read(HEAD_BYTES))
    size = file.seek(0, os.SEEK_END)

    def report() -> None:
        if progress:
            progress(file.tell(), size)

    def report_messages(done: int, announced: int | None) -> None:
        # B3's zip in a zip is read to its end before the first message is.
        if progress and announced and done <= announced:
            progress(done, announced)
        else:
            report()

    def document(member: archives.Member) -> _Document:
        return _Document(office, member, source, link, report)

    def take(member: archives.Member) -> Imported:
        master, member.chunks = as_master(member.chunks)
        if master is None:
            return document(member).take()
        arrival = events.Arrival(source=source, name=last_part(member.name), link=link)
        taken = MasterIntake(office, member, master, arrival)
        taken.take(report_messages)
        counts = taken.messages, taken.new, taken.invalid
        return Imported(member.name, *counts, taken.problem, (*member.repairs, *taken.notes))

    found = [take(member) for member in archives.members(name, file)]
    if is_container:
        file.seek(0)
        document(archives.Member(name, archives.chunks_of(file))).keep_as_archive(found)
    return found


def _snapshot_key(reader: DocumentReader) -> str | None:
    """From the file's own header, so that a second try continues what a first one left."""
    described = reader.frame.description
    if file_family(described.type) not in SNAPSHOTS:
        return None
    named = described.type, described.id, described.created, described.addressee
    return sha256(" ".join(map(str, (*named, described.announced))).encode()).hexdigest()[:20]


def last_part(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


class _Document:
    def __init__(
        self,
        office: Office,
        member: archives.Member,
        source: str,
        link: str | None,
        report: Callable[[], None],
    ) -> None:
        self._office = office
        self._link = link
        self._member = member
        self._source = source
        self._name = last_part(member.name)
        self._report = report
        self._hash = sha256()
        self._spans: list[Span] = []
        self._new = 0
        self._invalid = 0
        self._parts = 0

    def take(self) -> Imported:
        member, delivered_by = self._member, self._source
        # On a link, text around a message is damage.
        reader = DocumentReader(member.chunks, within_text=delivered_by != "link")
        if reader.is_log:
            self._source = events.LOG
        batch: list[Piece] = []
        size = 0
        for piece in reader.pieces():
            batch.append(piece)
            size += len(piece.data)
            if size >= archives.CHUNK_BYTES:
                self._commit(batch, reader)
                batch, size = [], 0
        problem = Problem(member.fault) if member.fault else reader.fault
        if reader.is_log and delivered_by == "link":
            # Without an alarm, silence would decide what a wrongly set gateway hands on like this.
            problem = Problem(phrase("opening.log_on_link"))
        is_one_message = reader.messages + reader.unreadable == 1 and not (
            reader.is_file or reader.is_log or (reader.fault and not reader.unreadable)
        )
        with self._office.journal.writing():
            if member.fault and not (self._spans or size):
                batch, is_one_message = [Piece(b"")], False
            self._commit(batch, reader)
            if member.fault or not is_one_message:
                described = reader.frame.description
                closing = events.FileReceived(
                    source=delivered_by if delivered_by == "link" else self._source,
                    name=self._name,
                    link=self._link,
                    type=described.type,
                    created=described.created,
                    file=_snapshot_key(reader),
                    addressee=described.addressee,
                    messages=reader.messages,
                    new=self._new,
                    fault=Fault.of(problem) if problem else None,
                )
                self._close(closing)
        repairs = (*member.repairs, *reader.repairs)
        if file_family(reader.frame.description.type) in FILES:
            repairs += (phrase("instruments.excerpt"),)
        return Imported(member.name, reader.messages, self._new, self._invalid, problem, repairs)

    def keep_as_archive(self, inside: list[Imported]) -> None:
        for chunk in self._member.chunks:
            self._commit([Piece(chunk)], None)
        messages, new = sum(each.messages for each in inside), sum(each.new for each in inside)
        with self._office.journal.writing():
            self._close(
                events.FileReceived(
                    source=self._source,
                    name=self._name,
                    link=self._link,
                    messages=messages,
                    new=new,
                )
            )

    def _close(self, event: events.FileReceived) -> None:
        digest = self._hash.digest()
        self._office.journal.contents.name(digest, self._spans)
        self._office.record(event, digest)

    def _commit(self, batch: list[Piece], reader: DocumentReader | None) -> None:
        if not batch:
            return
        office = self._office
        # Done before the write lock is taken, so a clerk's action gets in between batches.
        data = b"".join(piece.data for piece in batch)
        self._hash.update(data)
        block = pack(data)
        schemas = office.pack
        verdicts = [is_valid(p.parsed, schemas) if p.parsed else None for p in batch]
        self._invalid += sum(verdict is False for verdict in verdicts)
        with office.journal.writing():
            whole = office.journal.contents.add_block(block)
            self._spans.append(whole)
            start = 0
            for piece, valid in zip(batch, verdicts, strict=True):
                if reader and (piece.parsed or piece.fault):
                    self._record(piece, Span(whole.block, start, len(piece.data)), valid, reader)
                start += len(piece.data)
        self._report()

    def _record(self, piece: Piece, span: Span, valid: bool | None, reader: DocumentReader) -> None:
        office, source, name, link = self._office, self._source, self._name, self._link
        digest = digest_of(piece.data)
        is_evidence = source in events.EVIDENCE_SOURCES
        file = _snapshot_key(reader)
        self._parts += bool(file)
        known = bool(piece.parsed) and is_repeat(office.journal, office.index, digest, source)
        if known and (
            not file or is_evidence or is_part(office.journal, digest, file, self._parts)
        ):
            if not (reader.is_file or is_evidence):  # A file's closing record counts its repeats.
                office.record(events.DeliveryRepeated(source=source, name=name, link=link), digest)
            return
        # An empty or garbled delivery is worth an alarm each time it comes, unlike a log's entry.
        if piece.fault and is_evidence and office.journal.first_with(digest) is not None:
            return
        office.journal.contents.name(digest, [span])
        if piece.fault:
            fault = Fault.of(piece.placed(piece.fault))
            unreadable = events.UnreadableReceived(source=source, name=name, link=link, fault=fault)
            office.record(unreadable, digest)
            return
        assert piece.parsed
        named = piece.parsed.message.header.addressee
        event = events.MessageReceived(
            source=source,
            name=name,
            link=link,
            valid=valid,
            in_file=reader.is_file,
            line=piece.line,
            addressee=None if named else reader.frame.description.addressee,
            encoding=piece.scope.encoding if piece.scope else None,
            prefixes=dict(piece.scope.prefixes) if piece.scope else {},
            repairs=tuple(Fault.of(Problem(each)) for each in piece.repairs),
            file=file,
            part=self._parts,
            again=known,
        )
        office.record(event, digest, read(piece.parsed, reader.is_file, valid))
        self._new += not known
