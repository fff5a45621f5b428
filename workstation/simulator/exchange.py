"""B3 and the counterparties as one object: bytes in, bytes out, and no I/O."""

from collections import deque
from dataclasses import replace
from datetime import datetime
from typing import Any, get_args

from workstation.simulator import (
    allocations,
    breaks,
    custody,
    give_ups,
    intake,
    reports,
)
from workstation.simulator.books import (
    Allocation,
    Books,
    Holding,
    Wait,
)
from workstation.simulator.breaks import Among, Kind, Planted
from workstation.simulator.clock import Clock
from workstation.simulator.codes import Status
from workstation.simulator.house import House
from workstation.simulator.intake import Failure
from workstation.simulator.lending import approvals
from workstation.simulator.lending.books import Ledger
from workstation.simulator.lending.scenarios import Lending
from workstation.simulator.post import Post
from workstation.simulator.rules import Rules
from workstation.simulator.scenarios import Scenarios
from workstation.wire.message import Message
from workstation.wire.pack import SchemaPack

__all__ = ["Exchange", "Holding", "Planted", "Rules"]

_TRAINING_RULES = Rules()


class Exchange(Scenarios):
    """Use it on one thread at a time. A scenario that cannot happen raises `ValueError`."""

    def __init__(
        self,
        clock: Clock,
        participant: str = "3-120",
        custodian: str = "1-120",
        rules: Rules = _TRAINING_RULES,
    ) -> None:
        self.rules = rules
        self.received: list[Message] = []
        self._pack = SchemaPack()
        self._post = Post(clock, rules, self._pack)
        self._books = Books(self._post.now)
        loans = Ledger(self._post.now())
        super().__init__(House(participant, custodian, rules, self._books, self._post, loans))
        self.lending = Lending(lambda: self._house)
        self.planted: list[Planted] = []
        self._failures: deque[Failure] = deque()

    def receive(self, data: bytes) -> None:
        """Takes one message from the desk. A repeat is applied again."""
        self.tick()  # An answer that comes after its deadline finds that silence has decided.
        failure = self._failures.popleft() if self._failures else None
        if message := intake.take(self._house, self._pack, data, failure):
            self.received.append(message)

    def tick(self) -> None:
        """Applies silence and the other parties' answers, in the order in which they fell due."""
        now = self._post.now()
        due = [
            (*decision, allocation)
            for allocation, wait in self._books.waits()
            if (decision := self._next_decision(wait)) and decision[0] <= now
        ]
        for _, approve, allocation in sorted(due, key=lambda each: each[0]):
            self._settle(allocation, approve)
        approvals.tick(self._house)

    def take_outgoing(self) -> list[bytes]:
        return self._post.take()

    def holdings(self) -> list[Holding]:
        return self._books.holdings(self._house.participant)

    def waiting(self) -> list[str]:
        """The ids that wait for a party that the simulator plays."""
        waits = self._books.waits()
        return [each.id for each, wait in waits if not self._house.is_ours(wait.party)]

    def decide(self, allocation_id: str, approve: bool = True) -> None:
        if allocation_id not in self.waiting():
            raise ValueError(f"{allocation_id} waits for no other party")
        self._settle(self._allocation(allocation_id), approve)

    def fail_next(self, kind: Failure = "status") -> None:
        if kind not in get_args(Failure):
            raise ValueError(f"no such failure: {kind}")
        self._failures.append(kind)

    def end_of_day(self) -> None:
        """F54 and F60: BVBG.045 to the participant, and BVBG.013 to the custodian.

        A day with lending also ends with its new contracts, and with BVBG.066 to 069.
        """
        self.tick()
        reports.end_of_day(self._house)
        if self.lending.books.offers:
            for deal in self.lending.without_contract():
                self.lending.create(deal)
            self.lending.send_files()

    def change_rules(self, **changes: Any) -> None:
        self.rules = self._post.rules = replace(self.rules, **changes)
        self._house = replace(self._house, rules=self.rules)

    def hold_files(self) -> None:
        """Files are still made when asked for, but leave only on `release_files`."""
        self._post.holds_files = True

    def release_files(self) -> None:
        self._post.holds_files = False

    def plant(
        self,
        kind: Kind,
        among: Among = "allocations",
        *,
        allocation_id: str | None = None,
        account: str | None = None,
    ) -> Planted:
        """Makes the books differ from what the desk was told. See `breaks.py`."""
        if kind == "missed_trade":
            with self._post.gathering():
                allocation_id = self.capture(ticker="BBDC4", quantity=700, account=account)
        named = self._allocation(allocation_id) if allocation_id else None
        self.planted.append(breaks.plant(self._house, kind, among, self.planted, named, account))
        return self.planted[-1]

    def _next_decision(self, wait: Wait) -> tuple[datetime, bool] | None:
        decisions = [(wait.deadline, wait.silence_approves)] if wait.deadline else []
        if self.rules.answer_after is not None and not self._house.is_ours(wait.party):
            decisions.append((wait.since + self.rules.answer_after, True))
        return min(decisions, default=None)

    def _settle(self, allocation: Allocation, approve: bool) -> None:
        if allocation.give_up:
            give_ups.settle(self._house, allocation, approve)
        elif allocation.status is Status.AWAITING_CUSTODIAN:
            custody.settle(self._house, allocation, approve)
        else:
            allocations.settle(self._house, allocation, approve)
