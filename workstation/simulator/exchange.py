"""B3 and the counterparties as one object: bytes in, bytes out, and no I/O."""

from collections import deque
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import cycle, islice
from typing import get_args

from workstation.simulator import allocations, custody, give_ups, intake, market, notices
from workstation.simulator.books import (
    WITH_DESTINATION,
    WITH_ORIGIN,
    Allocation,
    Books,
    EtfOperation,
    GiveUp,
    Holding,
    PartyAccount,
    Trade,
    Wait,
)
from workstation.simulator.clock import Clock
from workstation.simulator.codes import DESTINATION_AT_FAULT, ORIGIN_AT_FAULT, Status
from workstation.simulator.house import House
from workstation.simulator.intake import Failure
from workstation.simulator.post import Advice, Post
from workstation.simulator.rules import Rules
from workstation.wire.message import Message
from workstation.wire.pack import SchemaPack

__all__ = ["Exchange", "Holding", "Rules"]

Number = Decimal | int | str
EtfTrade = tuple[str, Number, str, Number]
"""Ticker, quantity, side and price."""

_TRAINING_RULES = Rules()
_COUNTERPARTY = "3-308"


class Exchange:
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
        self._books = Books(clock())
        self._post = Post(clock, rules, self._pack)
        self._house = House(participant, custodian, rules, self._books, self._post)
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

    def capture(
        self,
        *,
        ticker: str = "PETR4",
        quantity: Number = 1000,
        side: str = "BUYI",
        price: Number | None = None,
        account: str | None = None,
        lending: bool = False,
        with_account: bool = True,
        traded_ago: timedelta = timedelta(0),
    ) -> str:
        """F1, F2, F9 and F11. A public offer sits in `account` too, but its 012 does not say so."""
        if lending and not with_account:
            raise ValueError("a 145 always names its account")
        trade = self._trade(ticker, quantity, side, price, lending, traded_ago)
        allocation = self._open(trade, account)
        if with_account:
            give_ups.follow_link(self._house, allocation)
        if lending:
            notices.lending_captured(self._house, allocation)
            custody.follow_link(self._house, allocation)
        else:
            notices.trade_captured(self._house, allocation, public_offer=not with_account)
        return allocation.id

    def give_up_to_us(
        self,
        *,
        ticker: str = "VALE3",
        quantity: Number = 500,
        side: str = "SELL",
        price: Number | None = None,
        account: str = "4410",
        off_hour: bool = False,
        lending: bool = False,
        with_ticker: bool = True,
        traded_ago: timedelta = timedelta(0),
        origin: str = _COUNTERPARTY,
    ) -> str:
        """F14 and F16. Only a 019 can leave its ticker out."""
        trade = self._trade(ticker, quantity, side, price, lending, traded_ago)
        return self._offer(trade, account, origin, off_hour, with_ticker)

    def ask_cancellation(self, allocation_id: str) -> str:
        """F15 and F17. The destination may ask at once: its window is not checked."""
        allocation = self._allocation(allocation_id)
        give_up = allocation.give_up
        if (
            give_up is None
            or give_up.origin.party != self._house.participant
            or allocation.status not in WITH_DESTINATION
            or not allocation.quantity
        ):
            raise ValueError(f"{allocation_id} is not an approved give-up of ours")
        give_ups.start_cancellation(self._house, allocation, give_up)
        notices.answer_awaited(self._house, allocation, give_up, DESTINATION_AT_FAULT)
        return allocation_id

    def direct_custody(self, *, ticker: str = "ITUB4", quantity: Number = 2000) -> str:
        """F45 and F46: another firm's lending trade is directed to our custodian."""
        trade = self._trade(ticker, quantity, "SELL", None, lending=True)
        allocation = self._books.open(trade, _COUNTERPARTY, "7002", trade.quantity)
        direction = PartyAccount(self._house.custodian, notices.CUSTODY_ACCOUNT)
        custody.start(self._house, allocation, direction)
        custody.ask_our_custodian(self._house, allocation)
        return allocation.id

    def cancel_trade(self, allocation_id: str, quantity: Number | None = None) -> str:
        """F3: one 017 that quotes this id. With no quantity, all that is left of the trade goes."""
        allocation = self._allocation(allocation_id)
        left = allocation.trade.quantity
        cancelled = left if quantity is None else Decimal(quantity)
        if not 0 < cancelled <= left:
            raise ValueError(f"cannot cancel {cancelled} of the {left} left")
        house = self._house
        directed = {
            each: each.quantity
            for each in allocation.trade.allocations
            if custody.awaiting_ours(house, each)
        }
        self._books.cancel(allocation, cancelled)
        if allocation.participant == house.participant:
            notices.trade_cancelled(house, house.participant, allocation, cancelled)
        elif not directed:
            notices.trade_cancelled(house, house.custodian, allocation, cancelled)
        # F3 does not name the custodian, but a direction that it has to answer would hang.
        for each, before in directed.items():
            if each.quantity < before:
                notices.trade_cancelled(house, house.custodian, each, before - each.quantity)
        return allocation_id

    def etf_operation(
        self,
        *,
        trades: int | Sequence[EtfTrade] = 3,
        account: str | None = None,
        per_page: int = 20,
        lot_code: str | None = None,
    ) -> list[str]:
        """F40 and F42. `trades` is the basket, or how many trades to make up."""
        operation = self._new_etf(trades, per_page, lot_code)
        for trade in operation.trades:
            give_ups.follow_link(self._house, self._open(trade, account))
        notices.etf_priced(self._house, operation)
        return [trade.allocations[0].id for trade in operation.trades]

    def etf_given_up_to_us(
        self,
        *,
        trades: int | Sequence[EtfTrade] = 3,
        account: str = "4410",
        origin: str = _COUNTERPARTY,
    ) -> list[str]:
        """F42 at the destination: a 019 for each trade."""
        operation = self._new_etf(trades)
        operation.executed_here = False
        return [self._offer(trade, account, origin) for trade in operation.trades]

    def lot_code(self, allocation_id: str) -> str:
        operation = self._allocation(allocation_id).trade.etf
        if operation is None:
            raise ValueError(f"{allocation_id} is not of an ETF operation")
        return operation.lot_code

    def reprice_etf(self, lot_code: str, price: Number, final: bool = True) -> list[str]:
        """F43 and F44. Every trade of the operation takes the one price."""
        operation, trades = self._etf(lot_code)
        operation.final = final
        operation.adjustment = abs(
            sum(((Decimal(price) - trade.price) * trade.quantity for trade in trades), Decimal(0))
        )
        for trade in trades:
            trade.price = Decimal(price)
        if operation.executed_here:
            notices.etf_priced(self._house, operation)
        for trade in trades:
            repricing = notices.etf_repricing(operation, trade)
            for each in trade.allocations:
                # A take-up is repriced under its own id even when it is all allocated.
                stands = each.give_up and each.status not in WITH_ORIGIN
                if stands and (each.quantity or each.is_held):
                    advice = Advice(each.id, each.status, etf=repricing)
                    self._post.advise(self._house.participant, trade, [advice])
        return [trade.allocations[0].id for trade in trades]

    def cancel_etf(self, lot_code: str, *, one_notice: bool = False) -> list[str]:
        """F41: a 017 for each trade of the operation, or for its first alone."""
        _, trades = self._etf(lot_code)
        for trade in trades:
            captured, quantity = trade.allocations[0], trade.quantity
            self._books.cancel(captured, quantity)
            if trade is trades[0] or not one_notice:
                notices.trade_cancelled(
                    self._house, self._house.participant, captured, quantity, lot_code
                )
        return [trade.allocations[0].id for trade in trades]

    def _offer(
        self,
        trade: Trade,
        account: str,
        origin: str,
        off_hour: bool = False,
        with_ticker: bool = True,
    ) -> str:
        allocation = self._open(trade, account)
        give_up = GiveUp(
            origin=PartyAccount(origin, "7001"),
            destination=PartyAccount(self._house.participant, account),
            time=self._post.now() if off_hour else trade.time,
            party_at_fault=ORIGIN_AT_FAULT if off_hour else None,
            on_capture=not off_hour,
        )
        give_ups.start(self._house, allocation, give_up)
        notices.answer_awaited(
            self._house, allocation, give_up, give_up.party_at_fault, with_ticker
        )
        return allocation.id

    def _new_etf(
        self, trades: int | Sequence[EtfTrade], per_page: int = 1, lot_code: str | None = None
    ) -> EtfOperation:
        if isinstance(trades, int):
            basket = islice(cycle(market.PRICES.items()), trades)
            trades = [(ticker, 100, "SELL", price) for ticker, price in basket]
        lot_code = lot_code or self._books.trade_id()
        if not trades or per_page < 1 or lot_code in self._books.etf_operations:
            raise ValueError("an ETF operation needs trades, a page size and a new lot code")
        operation = EtfOperation(lot_code, per_page, trades=[self._trade(*t) for t in trades])
        self._books.etf_operations[lot_code] = operation
        for trade in operation.trades:
            trade.etf = operation
        return operation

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

    def _trade(
        self,
        ticker: str,
        quantity: Number,
        side: str,
        price: Number | None,
        lending: bool = False,
        traded_ago: timedelta = timedelta(0),
    ) -> Trade:
        if side not in ("BUYI", "SELL") or Decimal(quantity) <= 0:
            raise ValueError("a trade needs the side BUYI or SELL and a quantity above zero")
        instrument = market.instrument(ticker, lending)
        return Trade(
            id=self._books.trade_id(),
            instrument=instrument,
            side=side,
            price=instrument.usual_price if price is None else Decimal(price),
            quantity=Decimal(quantity),
            time=self._post.now() - traded_ago,
        )

    def _open(self, trade: Trade, account: str | None) -> Allocation:
        account = account or self.rules.capture_account
        return self._books.open(trade, self._house.participant, account, trade.quantity)

    def _allocation(self, allocation_id: str) -> Allocation:
        if allocation_id not in self._books.allocations:
            raise ValueError(f"no such allocation: {allocation_id}")
        return self._books.allocations[allocation_id]

    def _etf(self, lot_code: str) -> tuple[EtfOperation, list[Trade]]:
        """The operation, and its trades that are not cancelled."""
        if lot_code not in self._books.etf_operations:
            raise ValueError(f"no such ETF operation: {lot_code}")
        operation = self._books.etf_operations[lot_code]
        return operation, [trade for trade in operation.trades if trade.quantity]
