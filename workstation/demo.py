"""A training home wired to the simulator, through the real folder transport."""

import asyncio
import logging
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

from workstation.data import RESOURCES
from workstation.phrases import BRASILIA, Language
from workstation.service import (
    AllocationLeg,
    Desk,
    DeskError,
    Refused,
    Step,
    create_home,
    read_shares,
)
from workstation.simulator.clock import TrainingClock
from workstation.simulator.day import LOT_TICKER, TrainingDay
from workstation.simulator.drills import Drills, FaultyExchange
from workstation.simulator.exchange import Rules
from workstation.simulator.fix_log import FixLog
from workstation.simulator.gateway import folder_gateway
from workstation.transport.protocol import TransportError

log = logging.getLogger(__name__)

PARTICIPANT = "3-120"
CUSTODIAN = "1-120"
DRILLS = ("lost-answer", "duplicate-burst", "garbage", "late-cancellation", "dead-link")
_OPENING = time(10, 30)
_PAUSE_SECONDS = 0.3
_SENDS_WATCHED = 1000

# The simulator's own inventions (docs/simulator.md). None of them is a fact about B3.
_SETTINGS = {
    "lending.sides": {"1": "SELL", "2": "BUYI"},
    "lending.instrument": "lending",
    "codes.custodian_pending": 11,
    "codes.custodian_refused": 13,
    "limits": [
        {"window": "answer_off_hour_give_up", "minutes": 60},
        {"window": "answer_cancellation", "minutes": 60},
    ],
}


class Training:
    """Makes the home, and plays the far side. The simulator's books last as long as this does."""

    lot_ticker = LOT_TICKER

    def __init__(
        self,
        home: Path,
        language: Language = Language.PT,
        *,
        start: datetime | None = None,
        speed: float = 1,
        rules: Rules | None = None,
    ) -> None:
        start = start or datetime.combine(datetime.now(BRASILIA).date(), _OPENING, BRASILIA)
        self.home = home
        self.clock = TrainingClock(start, speed)
        create_home(
            home, PARTICIPANT, CUSTODIAN, language=language, training=True, clock=self.clock
        )
        with Desk(home, self.clock) as desk:
            # People also train on days when B3 is closed.
            desk.configure({**_SETTINGS, "calendar.open": [start.astimezone(BRASILIA).date()]})
        self.exchange = FaultyExchange(self.clock, PARTICIPANT, CUSTODIAN, rules or Rules())
        self.gateway = folder_gateway(
            self.exchange, home / "inbound", home / "outbound", home / "simulator"
        )
        fix_log = FixLog(home / "gateway-fix.log", PARTICIPANT)
        self.drills = Drills(self.exchange, self.clock, fix_log, _Colleague(home, self.clock))
        self._day = TrainingDay(self.exchange, self.clock)

    def furnish(self) -> None:
        """Adds an invented account book, and a client's split as a template."""
        with Desk(self.home, self.clock) as desk:
            desk.accounts.import_book(RESOURCES / "training" / "accounts.csv")
            shares = read_shares(RESOURCES / "training" / "split.csv").legs
            desk.lots.save_template("Treinamento", shares)

    def skip(self, minutes: float) -> None:
        self.clock.advance(timedelta(minutes=minutes))

    async def play(self) -> None:
        """Plays the training day until cancelled, off the caller's event loop."""
        while True:
            step = asyncio.ensure_future(asyncio.to_thread(asyncio.run, self._step()))
            try:
                await asyncio.shield(step)
            finally:
                await step  # The folders may be removed once this task has ended.
            await asyncio.sleep(_PAUSE_SECONDS)

    async def _step(self) -> None:
        self._day.tick()
        await self.carry()

    async def carry(self) -> None:
        """Moves a drill on, and passes the messages both ways unless it has cut the link."""
        try:
            self.drills.tick()
            if self.drills.link_is_up:
                await self.gateway.run_once()
        except (TransportError, DeskError) as error:
            log.warning("The simulator cannot reach the desk: %s", error)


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
