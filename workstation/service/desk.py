"""An open home: the one door for the window, the command line and scripts."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from workstation.business import events
from workstation.business.lots.book import LotKey
from workstation.journal import drafts
from workstation.journal.database import BrokenProjection
from workstation.journal.outbox import Step
from workstation.journal.search import NEWEST, Direction, Query
from workstation.phrases import Language, phrase
from workstation.problems import Refused
from workstation.service.accounts import Accounts
from workstation.service.alarms import Alarms
from workstation.service.allocations import Allocations
from workstation.service.approvals import Approvals
from workstation.service.bundle import Bundles
from workstation.service.closing import Closing
from workstation.service.config import changed_config, parse_config, write_config
from workstation.service.connections import Connections
from workstation.service.day import Day
from workstation.service.dispatch import Dispatch
from workstation.service.hashes import Hashes
from workstation.service.home import Home
from workstation.service.home_pack import PackInForce
from workstation.service.inbox import Inbox
from workstation.service.instruments import Instruments
from workstation.service.lending import Lending
from workstation.service.lot_sends import LotSends
from workstation.service.lots import Lots
from workstation.service.office import Clock, Office, system_clock
from workstation.service.official import CodeLists, Schemas
from workstation.service.reconciliation import Reconciliation
from workstation.service.repairs import Repairs
from workstation.service.reports import Reports
from workstation.service.sends import Sends
from workstation.service.stuck import Stuck
from workstation.service.trace import Traced, Tracer
from workstation.service.verifying import Verdict, rebuild, verify
from workstation.service.wording import delay_parties, off_hour_reasons
from workstation.wire.codes import Code


@dataclass(frozen=True)
class Overview:
    revision: int
    """The number of records. While it stays the same, so does every list."""
    now: datetime
    participant: str
    custodian: str | None
    training: bool
    language: Language
    tray_notice: bool
    sound: bool
    unsent: int
    """Queued, or about to leave."""
    held: int
    awaiting_b3: int
    last_arrival: datetime | None
    schemas: PackInForce
    off_hour_reasons: list[Code]
    delay_parties: list[Code]


class Desk:
    """Use it on the thread that opened it. Other processes may have the same home open."""

    def __init__(self, home: Path, clock: Clock = system_clock) -> None:
        self._office = office = self._open_office(home, clock)
        try:
            office.refold_if_outdated()
            with suppress(BrokenProjection):  # `verify` and `rebuild` must still open it.
                office.take_config()
        except BaseException:
            self.close()
            raise
        self.home = home
        self.inbox = Inbox(office)
        self.approvals = Approvals(office)
        self.allocations = Allocations(office)
        self.accounts = Accounts(office)
        self.instruments = Instruments(office)
        self.lending = Lending(office)
        self.lots = Lots(office)
        self.lot_sends = LotSends(office)
        self.day = Day(office)
        self.sends = Sends(office)
        self.hashes = Hashes(office)
        self.closing = Closing(office, self.verify)
        self.reports = Reports(office)
        self.repairs = Repairs(office)
        self.reconciliation = Reconciliation(office)
        self.alarms = Alarms(office)
        self.stuck = Stuck(office, self.alarms)
        self.links = Connections(office, self.alarms)
        self.schemas = Schemas(office)
        self.codes = CodeLists(office)
        self.bundles = Bundles(office)
        self.dispatch = Dispatch(office)

    def _open_office(self, home: Path, clock: Clock) -> Office:
        Home(home).require()
        return Office(Home(home), clock)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._office.journal.close()

    def overview(self) -> Overview:
        office = self._office
        with office.journal.reading():
            terms, count = office.books.terms(), office.outbox.count
            last = office.index.find(Query(direction=Direction.IN), NEWEST, 1)
            return Overview(
                revision=office.journal.head()[0],
                now=office.clock(),
                participant=terms.participant,
                custodian=terms.custodian,
                training=office.books.is_training(),
                language=office.config.language,
                tray_notice=office.config.alarms.tray_notice,
                sound=office.config.alarms.sound,
                unsent=count(Step.QUEUED) + count(Step.SENDING),
                held=count(Step.HELD),
                awaiting_b3=count(Step.SENT) + count(Step.UNKNOWN),
                last_arrival=datetime.fromisoformat(last[0].time) if last else None,
                schemas=office.packs.in_force(),
                off_hour_reasons=off_hour_reasons(office.books.imported_codes()),
                delay_parties=delay_parties(office.books.imported_codes()),
            )

    def trace(
        self, *ids: str, lots: Iterable[LotKey] = (), lot_sends: Iterable[str] = ()
    ) -> Traced:
        """Each id is a trade number, an allocation, leg or message id, or `#` and a `seq`."""
        with self._office.journal.reading():
            tracer = Tracer(self._office)
            return tracer.trace([*ids, *tracer.ids_in(lots, lot_sends)])

    def require_existed_at(self, moment: datetime) -> datetime:
        with self._office.journal.reading():
            first = self._office.journal.record(1)
        if first and moment < first.instant.replace(microsecond=0):
            raise Refused(phrase("past.too_early", time=moment, first=first.instant))
        return moment

    def configure(self, settings: Mapping[str, Any]) -> None:
        """Changes settings in `config.toml`, each named by its dotted path."""
        office, path = self._office, self._office.home.config
        text = changed_config(path, dict(settings))
        with office.journal.reading():
            office.home.check_links(parse_config(text, path), office.books.is_training())
        write_config(path, text)
        office.take_config()

    def save_draft(self, name: str, text: str | None) -> None:
        """Keeps half-typed work or a view's layout, outside the chain. None removes it."""
        drafts.save(self._office.journal, name, text)

    def load_draft(self, name: str) -> str | None:
        return drafts.load(self._office.journal, name)

    def verify(self) -> Verdict:
        """Checks the chain and every stored byte, then the projections against a fresh fold."""
        return verify(self._office)

    def rebuild(self) -> int:
        """Folds the projections again from the records, and returns how many there are."""
        return rebuild(self._office)


def create_home(
    home: Path,
    participant: str,
    custodian: str | None = None,
    *,
    inbound: str | None = None,
    outbound: str | None = None,
    language: Language = Language.PT,
    training: bool = False,
    clock: Clock = system_clock,
) -> None:
    settings = {
        "participant": participant,
        "custodian": custodian,
        "language": str(language),
        "folders.inbound": inbound,
        "folders.outbound": outbound,
    }
    text = Home(home).lay_out(settings, training)
    office = Office(Home(home), clock)
    try:
        office.refold_if_outdated()
        if office.journal.head()[0] == 0:
            office.record(events.HomeCreated(training=training))
        with office.journal.reading():
            if office.books.is_training() != training:
                raise Refused(phrase("home.other_kind", path=office.home.journal))
        # Written last: a home with settings always has a journal.
        write_config(office.home.config, text)
        office.take_config()
    finally:
        office.journal.close()
