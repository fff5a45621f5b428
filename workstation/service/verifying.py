"""Checks a journal against itself, and folds it again."""

from dataclasses import dataclass

from workstation.business.fold import Fold
from workstation.journal import projections
from workstation.journal.database import scratch
from workstation.phrases import Phrase, phrase
from workstation.problems import Trouble
from workstation.service.office import Office


@dataclass(frozen=True)
class Verdict:
    records: int
    head: str
    """The last record's hash, which vouches for all before it."""
    fault: Phrase | None


def verify(office: Office) -> Verdict:
    with office.journal.reading():
        records, head = office.journal.head()
        return Verdict(records, head.hex(), _record_fault(office) or _projection_fault(office))


def rebuild(office: Office) -> int:
    with office.journal.writing():
        if fault := _record_fault(office):  # Folding again would hide the evidence.
            raise Trouble(fault)
        office.fold.from_the_start()
        return office.journal.head()[0]


def _record_fault(office: Office) -> Phrase | None:
    return office.cut_short() or office.journal.first_fault()


def _projection_fault(office: Office) -> Phrase | None:
    with scratch() as fresh:
        Fold(office.journal, fresh).from_the_start()
        differing = projections.differing_tables(office.journal.db, fresh)
    return phrase("journal.projection_differs", tables=differing) if differing else None
