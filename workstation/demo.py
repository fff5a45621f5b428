"""A training home wired to the simulator, through a real transport: folders, or a broker."""

import asyncio
import logging
import secrets
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import get_args

import msgspec

from workstation.data import RESOURCES
from workstation.phrases import BRASILIA, Language
from workstation.service import (
    AllocationLeg,
    Desk,
    DeskError,
    Refused,
    Step,
    Trouble,
    create_home,
    read_shares,
)
from workstation.service.broker_url import link_at
from workstation.service.config import Folders
from workstation.service.home import Home
from workstation.service.link_settings import TRAINING_QUEUES, LinkSettings
from workstation.service.passwords import password_of
from workstation.service.transports import amqp_endpoint, in_words, transport_for
from workstation.simulator import master
from workstation.simulator.breaks import Kind
from workstation.simulator.clock import TrainingClock
from workstation.simulator.day import LOT_TICKER, UNKNOWN_TICKER, TrainingDay
from workstation.simulator.drills import Drills, FaultyExchange
from workstation.simulator.exchange import Rules
from workstation.simulator.fix_log import FixLog
from workstation.simulator.gateway import Gateway, folder_gateway
from workstation.simulator.lending.day import LendingDay
from workstation.simulator.market import PRICES
from workstation.transport.protocol import TransportError

log = logging.getLogger(__name__)

PARTICIPANT = "3-120"
CUSTODIAN = "1-120"
DRILLS = ("lost-answer", "duplicate-burst", "garbage", "late-cancellation", "dead-link")
BREAKS: tuple[Kind, ...] = get_args(Kind)
_OPENING = time(10, 30)
_SENDS_WATCHED = 1000
_LISTED_AFTER = timedelta(minutes=20)
_LINK = "training"

# The simulator's own inventions (docs/simulator.md). None of them is a fact about B3.
_SETTINGS = {
    "lending.sides": {"1": "SELL", "2": "BUYI"},
    "lending.instrument": "lending",
    # Invented for training, as the simulator uses them. B3's own are not public.
    "lending.side_codes": {"lender": 1, "borrower": 2},
    "lending.closing_types": {"lender": 1, "borrower": 2, "direct": 3},
    "lending.payment_types": {"registro": 1, "electronic_d0": 0, "electronic_d1": 0},
    "lending.offer_statuses": {"available": 1, "closed": 2, "cancelled": 3, "rejected": 4},
    "lending.request_statuses": {
        "accepted": 1,
        "error": 2,
        "pending_carrying": 3,
        "pending_custodian": 4,
        "rejected": 5,
    },
    "lending.approval_statuses": {"lender_carrying": 1, "borrower_carrying": 2, "custodian": 3},
    "lending.deal_statuses": {"confirmed": 1, "pending": 2, "rejected": 3, "cancelled": 4},
    "lending.deal_origins": {"offer": 1, "direct": 2, "compulsory": 3},
    "lending.contract_updates": {"created": 1, "changed": 2, "renewed": 3, "settled_early": 4},
    "codes.custodian_pending": 11,
    "codes.custodian_refused": 13,
    "codes.report_empty": ["SIM-EMPTY"],
    "limits": [
        {"window": "answer_off_hour_give_up", "minutes": 60},
        {"window": "answer_cancellation", "minutes": 60},
    ],
}


@dataclass(frozen=True)
class Broker:
    link: LinkSettings
    """As the desk sees it."""
    password: str | None = field(repr=False)


@contextmanager
def training_queues(url: str) -> Iterator[Broker]:
    """Two new queues at that address, which are deleted afterwards."""
    from workstation.simulator import queues  # Training on folders needs no AMQP library.

    stem = TRAINING_QUEUES + secrets.token_hex(6)
    link, password = link_at(url, _LINK, f"{stem}.in", f"{stem}.out")
    broker = Broker(link, password or password_of(link))
    endpoint = amqp_endpoint(link, Home(Path()), lambda: broker.password)
    with ThreadPoolExecutor(1) as apart:  # This thread's event loop is Qt's.
        try:
            apart.submit(asyncio.run, queues.declare(endpoint)).result()
        except TransportError as error:
            raise Trouble(in_words(_LINK, error)) from None
        try:
            yield broker
        finally:
            with suppress(TransportError):  # They expire.
                apart.submit(asyncio.run, queues.delete(endpoint)).result()


class Training:
    """Makes the home, and plays the far side. The simulator's books last as long as this does."""

    lot_ticker = LOT_TICKER
    pause_seconds = 0.3
    """Between the simulator's passes."""

    def __init__(
        self,
        home: Path,
        language: Language = Language.PT,
        *,
        start: datetime | None = None,
        speed: float = 1,
        rules: Rules | None = None,
        broker: Broker | None = None,
    ) -> None:
        start = start or datetime.combine(datetime.now(BRASILIA).date(), _OPENING, BRASILIA)
        self.home = home
        self.clock = TrainingClock(start, speed)
        self._make_home(language)
        self.exchange = FaultyExchange(self.clock, PARTICIPANT, CUSTODIAN, rules or Rules())
        self.passwords = {_LINK: broker.password} if broker and broker.password else {}
        self.gateway = (
            self._gateway_at(broker)
            if broker
            else folder_gateway(
                self.exchange, home / "inbound", home / "outbound", home / "simulator"
            )
        )
        self.rounds = 0
        """How many steps `play` has ended."""
        self._trouble = ""
        self._listing_due: datetime | None = None
        fix_log = FixLog(home / "gateway-fix.log", PARTICIPANT)
        self.drills = Drills(self.exchange, self.clock, fix_log, _Colleague(home, self.clock))
        self._day = TrainingDay(self.exchange, self.clock)
        self._lending_day = LendingDay(self.exchange.lending, self.clock, PARTICIPANT, CUSTODIAN)

    def _make_home(self, language: Language) -> None:
        home, clock = self.home, self.clock
        create_home(home, PARTICIPANT, CUSTODIAN, language=language, training=True, clock=clock)
        with Desk(home, clock) as desk:
            # People also train on days when B3 is closed.
            desk.configure({**_SETTINGS, "calendar.open": [clock().astimezone(BRASILIA).date()]})

    def _gateway_at(self, broker: Broker) -> Gateway:
        link = broker.link
        with Desk(self.home, self.clock) as desk:
            desk.links.save(msgspec.structs.asdict(link))
            desk.links.use_folders(False)
        far = msgspec.structs.replace(link, inbound=link.outbound, outbound=link.inbound)
        return Gateway(self.exchange, transport_for(far, self.home, Folders(), broker.password))

    def leave_broker(self) -> None:
        """A home that is kept goes back to its folders, since the queues end with the run."""
        with Desk(self.home, self.clock) as desk, suppress(Refused):  # The trainee removed it.
            desk.links.use_folders(True)
            desk.links.remove(_LINK)

    def furnish(self) -> None:
        """Adds an invented account book, and a client's split as a template, and has B3 send the
        morning's instrument files."""
        tickers = [each for each in (*PRICES, LOT_TICKER) if each != UNKNOWN_TICKER]
        for file in master.start_of_day(tickers, self.clock()):
            self.exchange.publish(file)
        self._listing_due = self.clock() + _LISTED_AFTER
        with Desk(self.home, self.clock) as desk:
            desk.accounts.import_book(RESOURCES / "training" / "accounts.csv")
            shares = read_shares(RESOURCES / "training" / "split.csv").legs
            desk.lots.save_template("Treinamento", shares)

    def skip(self, minutes: float) -> None:
        self.clock.advance(timedelta(minutes=minutes))

    async def play(self) -> None:
        """Plays the training day until cancelled, off the caller's event loop."""
        stop = threading.Event()
        playing = asyncio.ensure_future(asyncio.to_thread(asyncio.run, self._play_until(stop)))
        try:
            await asyncio.shield(playing)
        finally:
            stop.set()
            await playing  # The folders may be removed once this task has ended.

    async def _play_until(self, stop: threading.Event) -> None:
        """On one loop, which runs in the pauses too: a broker's connection lives on it."""
        try:
            while not stop.is_set():
                if not self.drills.day_has_ended:
                    self._day.tick()
                    self._lending_day.tick()
                await self.carry()
                self.rounds += 1
                await asyncio.to_thread(stop.wait, self.pause_seconds)
        finally:
            await self.gateway.hang_up()

    async def carry(self) -> None:
        """Moves a drill on, and passes the messages both ways unless it has cut the link."""
        try:
            self.drills.tick()
            if self._listing_due and self.clock() >= self._listing_due:  # F2
                self._listing_due = None
                self.exchange.publish(master.lone(master.share(UNKNOWN_TICKER), self.clock()))
            if self.drills.link_is_up:
                await self.gateway.run_once()
            else:
                await self.gateway.hang_up()
            self._trouble = ""
        except (TransportError, DeskError) as error:
            if str(error) != self._trouble:
                log.warning("The simulator cannot reach the desk: %s", error)
            self._trouble = str(error)


class _Colleague:
    def __init__(self, home: Path, clock: TrainingClock) -> None:
        self._home = home
        self._clock = clock

    def allocate(self, allocation_id: str, legs: Mapping[str, int]) -> bool:
        typed = [AllocationLeg(account=a, quantity=Decimal(q)) for a, q in legs.items()]
        with Desk(self._home, self._clock) as desk:
            if not desk.allocations.find(allocation_id, everything=True):
                return False
            try:
                desk.allocations.allocate(allocation_id, typed)
            except Refused as refusal:  # The trainee got to the trade first.
                log.warning("The drill cannot allocate %s: %s", allocation_id, refusal)
        return True

    def has_sent(self, allocation_id: str, *, answered: bool = False) -> bool:
        steps = (Step.ANSWERED,) if answered else (Step.SENT, Step.ANSWERED)
        with Desk(self._home, self._clock) as desk:
            sends = desk.sends.recent(_SENDS_WATCHED)
        return any(send.allocation_id == allocation_id and send.step in steps for send in sends)
