"""Looking instruments up, and inside."""

from dataclasses import dataclass
from datetime import datetime

from workstation.business.arrivals import parse_record
from workstation.business.instruments.finding import Change, Finder
from workstation.business.instruments.instrument import INDICATOR, INSTRUMENT, Instrument, Source
from workstation.business.instruments.master import has
from workstation.business.instruments.staging import Staging
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.service.office import Office
from workstation.wire.fields import ShownField, shown_fields
from workstation.wire.master_file import DAILY_TAGS
from workstation.wire.reader import Parsed
from workstation.wire.tables import rows_by_path

__all__ = ["Change", "Instrument", "InstrumentField", "Instruments", "Listed", "Source", "Summary"]

_REFERENCE = "/OthrId/Id"
_FIXED_IN_REFERENCE = ("/OthrId/Tp/Prtry", "/PlcOfListg/MktIdrCd")
_OWN_IDS = (f"FinInstrmId{_REFERENCE}", f"InstrmId{_REFERENCE}")
_REPORT_DATE = "RptParams/RptDtAndTm/Dt"
_KINDS = {INSTRUMENT: ("bvmf.100.02", "InstrmInf"), INDICATOR: ("bvmf.101.02", "InstrmDtls")}
_MOST_FIELDS = 5000


@dataclass(frozen=True)
class Listed:
    instrument: Instrument
    kind: str | None
    """In Portuguese, or the tag of a kind that the catalogue lacks."""
    change: Change | None
    """Since the file before the one in force."""


@dataclass(frozen=True)
class InstrumentField:
    place: str
    tag: str
    label: str | None
    """None for a tag that the catalogue lacks."""
    value: str | None
    """None for a field that it had before and has no more."""
    meaning: Phrase | None = None
    is_changed: bool = False
    was: str | None = None
    is_reference: bool = False
    target: Instrument | None = None
    """What a reference names, if that is in force."""


@dataclass(frozen=True)
class Summary:
    count: int
    created: datetime | None
    """B3's time of the instrument file in force."""
    previous: datetime | None
    indicators_created: datetime | None
    changes: dict[Change, int]


class Instruments:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._master = office.books.master
        self._finder = Finder(office.journal.db, self._master)

    def by_id(self, security_id: str) -> Instrument | None:
        with self._office.journal.reading():
            return self._master.by_id(security_id)

    def by_ticker(self, ticker: str) -> list[Instrument]:
        with self._office.journal.reading():
            return self._master.by_ticker(ticker)

    def find(
        self, text: str, change: Change | None = None, limit: int | None = None
    ) -> list[Listed]:
        """Those in force, or with `change` those that are new, changed or gone."""
        with self._office.journal.reading():
            found, changes = self._finder.find(text, change, limit), self._finder.view().changes
        return [Listed(each, _kind(each), changes.get((each.family, each.id))) for each in found]

    def summary(self) -> Summary:
        with self._office.journal.reading():
            view = self._finder.view()
            times = [file.created for file in self._master.files(INSTRUMENT, 2)]
            indicators = next((file.created for file in self._master.files(INDICATOR, 1)), None)
        created, previous, *_ = *times, None, None
        changes = {change: view.changed[change].count(1) for change in Change}
        return Summary(view.versions.count(1), created, previous, indicators, changes)

    def fields(self, instrument: Instrument) -> list[InstrumentField]:
        """Read from its latest message, so dates and counts of days are that message's."""
        with self._office.journal.reading():
            now = self._values(instrument)
            before = self._finder.view().before.get((instrument.family, instrument.id))
            then = self._values(before) if before else now
            return [self._field(place, now, then) for place in now | then]

    def _field(self, place: str, now: "_Values", then: "_Values") -> InstrumentField:
        label, shown = now.get(place) or then[place]
        value, was = (each[place][1].value if place in each else None for each in (now, then))
        is_changed = value != was and DAILY_TAGS.isdisjoint(shown.path.split("/"))
        is_reference = shown.path.endswith(_REFERENCE) and shown.path not in _OWN_IDS
        return InstrumentField(
            place=place,
            tag=shown.path.removesuffix(_REFERENCE).rpartition("/")[2],
            label=label,
            value=value,
            meaning=shown.meaning if value else None,
            is_changed=is_changed,
            was=was if is_changed else None,
            is_reference=is_reference,
            target=self._master.by_id(value) if is_reference and value else None,
        )

    def _values(self, instrument: Instrument) -> "_Values":
        codes = self._office.books.imported_codes()
        shown = shown_fields(self._message(instrument), _MOST_FIELDS, imported=codes)
        labels = {each.place: each.label for each in shown}
        values: _Values = {}
        for each in shown:
            if each.value is None or not _is_telling(each):
                continue
            place = each.place.removesuffix(_REFERENCE)
            label = labels[place]
            if label and (number := place.rpartition("[")[2].partition("]")[0]).isdigit():
                label = f"{label} ({number})"
            values[each.place] = label, each
        return values

    def _message(self, instrument: Instrument) -> Parsed:
        journal, master = self._office.journal, self._master
        files = master.files(instrument.family, 2)
        file = next((each for each in files if has(each.members, instrument.version)), None)
        if file and instrument.source is Source.FILE:
            return Staging(journal, journal.db).message_in(file.digest, instrument.version)
        latest = max(master.additions(instrument), default=None)
        if record := latest and journal.record(latest[1]):
            return parse_record(journal, record)
        raise Refused(phrase("instruments.superseded", id=instrument.id))


_Values = dict[str, tuple[str | None, ShownField]]


def _is_telling(field: ShownField) -> bool:
    """Not the header, nor what the catalogue fixes."""
    if field.path.startswith("RptParams/"):
        return field.path == _REPORT_DATE or field.label is None
    is_fixed = field.path.endswith(_FIXED_IN_REFERENCE) and field.value in ("8", "BVMF")
    return not (is_fixed or field.path.startswith("AppHdr/"))


def _kind(instrument: Instrument) -> str | None:
    type_id, block = _KINDS[instrument.family]
    row = rows_by_path(type_id).get(f"{block}/{instrument.kind}")
    return row.label_pt if row else instrument.kind
