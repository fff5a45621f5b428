"""One zip of evidence: messages, a timeline, and the hashes that tie them to the journal."""

import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from workstation.business.arrivals import parse_record
from workstation.journal.records import GENESIS, Record
from workstation.journal.search import NEWEST, Listing, Standing
from workstation.phrases import Language, Phrase, phrase
from workstation.problems import Refused, Trouble
from workstation.service.bundle_masks import Masks
from workstation.service.bundle_page import Chapter, Enclosure, timeline
from workstation.service.office import Office
from workstation.service.trace import MOST_STORIES, Tracer
from workstation.wire.masking import can_mask, masked
from workstation.wire.sniff import as_text

SUMS, MANIFEST, TIMELINE = "SHA256SUMS", "manifest.json", "timeline.html"
MOST_MESSAGES = 2000
MOST_MEGABYTES = 256
_BYTES_ON_THE_PAGE = 2**16


@dataclass(frozen=True)
class Bundled:
    path: Path
    messages: int
    left_out: tuple[int, ...]
    """The messages that could not be masked."""
    records: int
    masked: bool
    sha256: str
    """Of the zip. Told by another route, it shows that the bundle was not replaced whole."""


class Bundles:
    def __init__(self, office: Office) -> None:
        self._office = office

    def write(
        self,
        path: Path,
        seqs: Sequence[int] = (),
        trades: Sequence[str] = (),
        *,
        mask: bool = False,
        language: Language | None = None,
    ) -> Bundled:
        """Those messages, and the whole story of each id in `trades`. The file appears complete."""
        if path.suffix.lower() != ".zip":
            raise Refused(phrase("bundle.not_zip", path=path))
        with self._office.journal.reading():
            packer = _Packer(self._office, self._chapters(seqs, trades), mask)
            try:
                with TemporaryDirectory(dir=path.parent, prefix=".bundle-") as folder:
                    part = Path(folder) / "part"
                    with zipfile.ZipFile(part, "w", zipfile.ZIP_DEFLATED) as archive:
                        packer.pack(archive, language or self._office.config.language)
                    digest = sha256(part.read_bytes()).hexdigest()
                    part.replace(path)
            except OSError as error:
                what = phrase("window.cannot_save", path=path, cause=error.strerror)
                raise Trouble(what) from error
        left_out = tuple(seq for seq, each in packer.enclosures.items() if not each.name)
        count = len(packer.enclosures) - len(left_out)
        return Bundled(path, count, left_out, len(packer.records), mask, digest)

    def _chapters(self, seqs: Sequence[int], trades: Sequence[str]) -> list[Chapter]:
        if not seqs and not trades:
            raise Refused(phrase("bundle.nothing"))
        if len(set(seqs)) > MOST_MESSAGES:
            raise Refused(_too_large())
        for seq in seqs:
            if not (0 < seq < NEWEST and self._office.index.get(seq)):
                raise Refused(phrase("home.no_message", seq=str(seq)))
        tracer = Tracer(self._office)
        chapters: dict[str, Chapter] = {}
        for each in trades:
            traced = tracer.trace([each])
            if traced.is_cut:
                raise Refused(phrase("story.cut", count=MOST_STORIES))
            if not traced.stories:
                raise Refused(phrase("story.not_found", id=each[:100]))
            chapters |= {s.id: Chapter(s.title, s.moments) for s in traced.stories}
        chosen = [Chapter(phrase("bundle.chosen"), tracer.moments(seqs))] if seqs else []
        return [*chapters.values(), *chosen]


def _too_large() -> Phrase:
    return phrase("bundle.too_large", count=MOST_MESSAGES, megabytes=MOST_MEGABYTES)


class _Packer:
    def __init__(self, office: Office, chapters: list[Chapter], mask: bool) -> None:
        self._office, self._chapters = office, chapters
        seqs = sorted({moment.seq for chapter in chapters for moment in chapter.moments})
        self.records = {seq: found for seq in seqs if (found := office.journal.record(seq))}
        self._listings = [row for seq in seqs if (row := office.index.get(seq))]
        size = sum(office.journal.contents.size(self._digest(each)) for each in self._listings)
        if len(self._listings) > MOST_MESSAGES or size > MOST_MEGABYTES * 2**20:
            raise Refused(_too_large())
        self._masks = Masks(office.books.accounts.all()) if mask else None
        self._sums: dict[str, str] = {}
        self.enclosures: dict[int, Enclosure] = {}

    def pack(self, archive: zipfile.ZipFile, language: Language) -> None:
        office, chapters, masks = self._office, self._chapters, self._masks
        if masks:
            # A note may name an account that only a later message shows to be one.
            for listing in self._listings:
                self._bytes(listing)
            list(self._masked_chapters(masks))
            masks.restart()
            chapters = list(self._masked_chapters(masks))
        for listing in self._listings:
            self.enclosures[listing.seq] = self._enclose(archive, listing)
        notices = [
            phrase("bundle.made", time=office.clock(), party=office.books.terms().participant),
            phrase("bundle.masked" if masks else "bundle.exact"),
            phrase("bundle.how_to_check"),
        ]
        if office.books.is_training():
            notices.insert(0, phrase("bundle.training"))
        chain = {seq: record.hash.hex() for seq, record in self.records.items()}
        page = timeline(notices, chapters, self.enclosures, chain, language)
        self._put(archive, TIMELINE, page.encode())
        manifest = {
            "format": 1,
            "masked": masks is not None,
            "notices": [notice.text() for notice in notices],
            "records": list(map(self._entry, self.records.values())),
        }
        self._put(archive, MANIFEST, json.dumps(manifest, indent=1).encode())
        sums = "".join(f"{digest}  {name}\n" for name, digest in self._sums.items())
        self._put(archive, SUMS, sums.encode())

    def _masked_chapters(self, masks: Masks) -> Iterator[Chapter]:
        for chapter in self._chapters:
            moments = [
                replace(
                    moment,
                    what=masks.phrase(moment.what),
                    details=tuple(map(masks.phrase, moment.details)),
                    who=masks.who(moment.who),
                    type=moment.type and masks.field("label", moment.type),
                )
                for moment in chapter.moments
            ]
            yield Chapter(masks.phrase(chapter.title), moments)

    def _digest(self, listing: Listing) -> bytes:
        return self.records[listing.seq].digest or b""

    def _bytes(self, listing: Listing) -> bytes | None:
        journal = self._office.journal
        if self._masks is None:
            return journal.contents.read(self._digest(listing))
        if not _is_message(listing):
            return None
        parsed = parse_record(journal, self.records[listing.seq])
        return masked(parsed, self._masks.field) if can_mask(parsed) else None

    def _enclose(self, archive: zipfile.ZipFile, listing: Listing) -> Enclosure:
        data = self._bytes(listing)
        if data is None:
            return Enclosure(None)
        # Made of our own words alone, so it is safe on any system and names nobody.
        kind = (
            re.sub(r"[^a-z0-9.]", "", listing.type or "") + ".xml"
            if _is_message(listing)
            else f"{listing.standing}.bin"
        )
        folder = "masked" if self._masks else "messages"
        name = f"{folder}/{listing.seq:06d}-{listing.direction}-{kind}"
        self._put(archive, name, data)
        text = as_text(data[:_BYTES_ON_THE_PAGE], None) + "…" * (len(data) > _BYTES_ON_THE_PAGE)
        return Enclosure(name, self._sums[name], text)

    def _entry(self, record: Record) -> dict[str, object]:
        enclosure = self.enclosures.get(record.seq)
        entry: dict[str, object] = {
            "seq": record.seq,
            "kind": record.kind,
            "time": record.time,
            "hash": record.hash.hex(),
            "file": enclosure.name if enclosure else None,
        }
        if self._masks:
            # With the digest, a short account could be found by trying them all. The chain hash
            # also covers the id's 80 random bits, so it gives nothing away while the id stays here.
            return entry | {"left_out": bool(enclosure and not enclosure.name)}
        before = self._office.journal.record(record.seq - 1)
        return entry | {
            "previous": (before.hash if before else GENESIS).hex(),
            "id": record.id.hex(),
            "version": record.version,
            "author": record.author,
            "workstation": record.workstation,
            "digest": record.digest.hex() if record.digest else None,
            "data": record.data,
        }

    def _put(self, archive: zipfile.ZipFile, name: str, data: bytes) -> None:
        archive.writestr(name, data)
        self._sums[name] = sha256(data).hexdigest()


def _is_message(listing: Listing) -> bool:
    return listing.standing in (Standing.LIVE, Standing.EVIDENCE)
