"""B3's own schemas and code lists, taken into a home."""

from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from workstation.business import events
from workstation.journal.outbox import Step
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.service.home_pack import PackInForce
from workstation.service.office import Office, storable
from workstation.sheets.code_lists import read_code_lists
from workstation.wire import codes

if TYPE_CHECKING:
    from workstation.service.pack_review import PackReview


class Schemas:
    def __init__(self, office: Office) -> None:
        self._office = office

    def in_force(self) -> PackInForce:
        return self._office.packs.in_force()

    def warnings(self) -> list[Phrase]:
        """What a change of pack leaves as it is."""
        office = self._office
        with office.journal.reading():
            unsent = office.outbox.count(Step.QUEUED) + office.outbox.count(Step.HELD)
        return [phrase("official.unsent", count=unsent)] if unsent else []

    def install(self, review: "PackReview") -> PackInForce:
        """Replaces any earlier pack, in one record that holds the files."""
        office = self._office
        event = events.SchemasInstalled(
            name=review.name,
            files={name: sha256(data).hexdigest() for name, data in review.files.items()},
            types={each.type: each.file for each in review.types},
        )
        with office.journal.writing():
            office.record(event, office.journal.contents.put(msgspec.msgpack.encode(review.files)))
            office.packs.current()  # If it cannot be unpacked here, it is not installed.
        return self.in_force()

    def remove(self, *, dry_run: bool = False) -> PackInForce:
        """Returns the pack that was removed."""
        with self._office.journal.writing():
            before = self.in_force()
            if before.name is None:
                key = "official.remove_copied" if before.official else "official.none_installed"
                raise Refused(phrase(key, folder=self._office.home.schemas))
            if not dry_run:
                self._office.record(events.SchemasRemoved())
        return before


@dataclass(frozen=True)
class ListImported:
    name: str
    codes: int
    new: dict[str, str]
    """The codes that this home had no meaning for."""
    is_new: bool


@dataclass(frozen=True)
class CodesReview:
    name: str
    sha256: str
    meanings: dict[str, dict[str, str]]
    lists: tuple[ListImported, ...]
    notes: tuple[Phrase, ...]

    @property
    def summary(self) -> Phrase:
        return phrase(
            "official.codes_summary",
            name=self.name,
            lists=len(self.lists),
            codes=sum(each.codes for each in self.lists),
            new_lists=sum(each.is_new for each in self.lists),
            new_codes=sum(len(each.new) for each in self.lists),
        )


class CodeLists:
    def __init__(self, office: Office) -> None:
        self._office = office

    def imported(self) -> codes.Imported:
        with self._office.journal.reading():
            return self._office.books.imported_codes()

    def review(self, path: Path) -> CodesReview:
        """Reads B3's workbook and changes nothing."""
        digest, sheets = read_code_lists(path)
        meanings: dict[str, dict[str, str]] = {}
        notes = []
        for sheet in sheets:
            name = codes.our_name(sheet.name)
            if name in meanings:  # Merging them would give one code two meanings.
                notes.append(phrase("official.list_twice", name=name, sheet=sheet.sheet))
                name = f"{name} ({sheet.sheet})"
            meanings[name] = sheet.codes
        before, lists = self.imported(), []
        for name, listed in meanings.items():
            known = {each.code for each in codes.code_list(name, before)}
            new = {code: label for code, label in listed.items() if code not in known}
            lists.append(ListImported(name, len(listed), new, is_new=not known))
        if lost := sum(
            code not in meanings.get(name, {}) for name in before for code in before[name]
        ):
            notes.append(phrase("official.codes_lost", count=lost))
        # What adds to a list in use comes first: it is what a clerk will meet.
        lists.sort(key=lambda each: (not each.new, each.is_new, each.name))
        return CodesReview(storable(path.name), digest, meanings, tuple(lists), tuple(notes))

    def take(self, review: CodesReview) -> None:
        """Replaces any earlier workbook."""
        office = self._office
        with office.journal.writing():
            digest = office.journal.contents.put(msgspec.json.encode(review.meanings))
            office.record(events.CodesImported(name=review.name, sha256=review.sha256), digest)
