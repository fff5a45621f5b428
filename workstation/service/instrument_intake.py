"""Journals an instrument file a block at a time, reading in full only what it has not seen."""

from collections.abc import Callable
from hashlib import sha256
from itertools import chain, pairwise

from workstation.business import events
from workstation.business.instruments.instrument import Version, read_version
from workstation.business.instruments.master import FAMILIES
from workstation.business.instruments.staging import BlockReading, Staging, is_for_us
from workstation.business.readers import naming_the_field
from workstation.business.snapshots import file_family
from workstation.journal.contents import Span, pack
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office
from workstation.wire.archives import Member
from workstation.wire.limits import MESSAGE_BYTES
from workstation.wire.master_file import FILES, FileBlock, MasterFile, fingerprints
from workstation.wire.reader import Scope, parse
from workstation.wire.validation import is_valid


class MasterIntake:
    def __init__(
        self, office: Office, member: Member, file: MasterFile, arrival: events.Arrival
    ) -> None:
        self._office, self._member, self._file, self._arrival = office, member, file, arrival
        self._staging = Staging(office.journal, office.journal.db)
        self._is_live = arrival.source not in events.EVIDENCE_SOURCES
        self._hash = sha256()
        self._spans: list[Span] = []
        self._line = 1
        self._unreadable = 0
        self._first_fault: Problem | None = None
        self.messages = self.new = self.invalid = 0
        self.problem: Problem | None = None
        self.notes: list[Phrase] = []

    def take(self, report: Callable[[int, int | None], None]) -> None:
        """`report` is told how many messages are done, and how many were announced."""
        for block in self._file.blocks():
            self._keep(block)
            report(self.messages, self._file.frame.description.announced)
        self.problem = self._why_not_whole()
        office, arrival, described = self._office, self._arrival, self._file.frame.description
        closing = events.FileReceived(
            source=arrival.source,
            name=arrival.name,
            link=arrival.link,
            type=described.type,
            created=described.created,
            addressee=described.addressee,
            messages=self.messages,
            new=self.new,
            fault=events.Fault.of(self.problem) if self.problem else None,
        )
        with office.recording() as record:
            office.journal.contents.name(self._hash.digest(), self._spans)
            record(closing, self._hash.digest(), None)
            self.notes += filter(None, [self._why_not_in_force()])

    def _keep(self, block: FileBlock) -> None:
        """All but the writing is done before the lock is taken."""
        journal, after = self._office.journal, self._hash.hexdigest() if self._spans else ""
        self._hash.update(block.data)
        places, invalid, reading = self._read(block)
        event = events.InstrumentBlock(
            after=after,
            upto=self._hash.hexdigest(),
            cuts=tuple(end - start for start, end in pairwise(chain([0], *places))),
            invalid=tuple(invalid),
            encoding=block.scope.encoding,
            prefixes=dict(block.scope.prefixes),
        )
        packed = pack(block.data)
        with self._office.recording() as record:
            self._spans.append(journal.contents.add_block(packed))
            if self._is_live and not self._staging.has_block(self._hash.digest()):
                journal.contents.name(packed.digest, self._spans[-1:])
                record(event, packed.digest, reading)
                self.new += len(places)
        self.messages += len(places)
        self.invalid += len(invalid)
        self._line += block.data.count(b"\n")

    def _read(self, block: FileBlock) -> tuple[list[tuple[int, int]], list[int], BlockReading]:
        """The places of the usable messages, which of those are invalid, and what they say."""
        messages = [block.data[start:end] for start, end in block.messages]
        prints = fingerprints(messages, block.scope)
        with self._office.journal.reading():
            known = self._staging.known(prints)
        places, invalid, reading = list[tuple[int, int]](), list[int](), BlockReading([], {})
        for place, data, each in zip(block.messages, messages, prints, strict=True):
            if each in known:
                valid = known[each][1]
            else:
                try:
                    reading.versions[each], valid = self._read_in_full(data, block.scope)
                except Refused as refusal:
                    self._unreadable += 1
                    if not self._first_fault:
                        fault = refusal.problems[0]
                        line = self._line + block.data.count(b"\n", 0, place[0])
                        line += (fault.line or 1) - 1
                        self._first_fault = Problem(fault.what, fault.path, line)
                    continue
            if not valid:
                invalid.append(len(places))
            places.append(place)
            reading.prints.append(each)
        return places, invalid, reading

    def _read_in_full(self, data: bytes, scope: Scope) -> tuple[Version, bool]:
        if len(data) > MESSAGE_BYTES:
            raise Refused(phrase("wire.too_large", megabytes=MESSAGE_BYTES // 2**20))
        parsed = parse(data, scope)
        family = FILES.get(file_family(self._file.frame.description.type))
        if parsed.message.family not in ((family,) if family else FAMILIES):
            raise Refused(phrase("instruments.stranger", type=parsed.message.type))
        with naming_the_field(parsed.message):
            version = read_version(parsed.message)
        return version, is_valid(parsed, self._office.pack) is not False

    def _why_not_whole(self) -> Problem | None:
        frame, line = self._file.frame, self._line
        announced, found = frame.description.announced, self.messages + self._unreadable
        if self._member.fault:
            return Problem(self._member.fault)
        if announced is not None and announced != found:
            what = phrase("wire.count_differs", announced=announced, found=self.messages)
            return Problem(what, "BizGrpDesc/BizGrpDtls/TtlNbOfMsg", line)
        if fault := self._first_fault:
            what = phrase("instruments.unreadable", count=self._unreadable, cause=fault.what)
            return Problem(what, fault.path, fault.line)
        if broken := frame.closing_problem(line):
            return broken
        if not frame.description.claims_to_be_whole:
            return Problem(phrase("instruments.large_excerpt"), "BizGrpDesc", 1)
        return None if found else Problem(phrase("instruments.empty_file"), line=line)

    def _why_not_in_force(self) -> Phrase | None:
        books, described = self._office.books, self._file.frame.description
        if self.problem or not self._is_live:
            return phrase("instruments.no_effect")
        if not is_for_us(described.addressee, books.terms()):
            return phrase("instruments.not_ours", addressee=described.addressee)
        (in_force,) = books.master.files(FILES[file_family(described.type)], 1)
        if in_force.digest != self._hash.digest():
            return phrase("instruments.older", time=in_force.created)
        return None
