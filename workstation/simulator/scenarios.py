"""What the market and the counterparties start: trades, give-ups, cancellations."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import cycle, islice

from workstation.simulator import custody, give_ups, market, notices
from workstation.simulator.books import (
    WITH_DESTINATION,
    WITH_ORIGIN,
    Allocation,
    EtfOperation,
    GiveUp,
    PartyAccount,
    Trade,
)
from workstation.simulator.codes import DESTINATION_AT_FAULT, ORIGIN_AT_FAULT
from workstation.simulator.house import House
from workstation.simulator.post import Advice

Number = Decimal | int | str
EtfTrade = tuple[str, Number, str, Number]
"""Ticker, quantity, side and price."""

_COUNTERPARTY = "3-308"


class Scenarios:
    def __init__(self, house: House) -> None:
        self._house = house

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
        trade.is_public_offer = not with_account
        allocation = self._open(trade, account)
        if with_account:
            give_ups.follow_link(self._house, allocation)
        if lending:
            notices.lending_captured(self._house, allocation)
            custody.follow_link(self._house, allocation)
        else:
            notices.trade_captured(self._house, allocation)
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
        allocation = self._house.books.open(trade, _COUNTERPARTY, "7002", trade.quantity)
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
        self._house.books.cancel(allocation, cancelled)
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
            captured = self._open(trade, account)
            captured.custody = PartyAccount(self._house.custodian, notices.CUSTODY_ACCOUNT)
            captured.sub_account = notices.FREE_SUB_ACCOUNT
            give_ups.follow_link(self._house, captured)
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
                    self._house.post.advise(self._house.participant, trade, [advice])
        return [trade.allocations[0].id for trade in trades]

    def cancel_etf(self, lot_code: str, *, one_notice: bool = False) -> list[str]:
        """F41: a 017 for each trade of the operation, or for its first alone."""
        _, trades = self._etf(lot_code)
        for trade in trades:
            captured, quantity = trade.allocations[0], trade.quantity
            self._house.books.cancel(captured, quantity)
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
            time=self._house.post.now() if off_hour else trade.time,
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
        lot_code = lot_code or self._house.books.trade_id()
        if not trades or per_page < 1 or lot_code in self._house.books.etf_operations:
            raise ValueError("an ETF operation needs trades, a page size and a new lot code")
        operation = EtfOperation(lot_code, per_page, trades=[self._trade(*t) for t in trades])
        self._house.books.etf_operations[lot_code] = operation
        for trade in operation.trades:
            trade.etf = operation
        return operation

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
            id=self._house.books.trade_id(),
            instrument=instrument,
            side=side,
            price=instrument.usual_price if price is None else Decimal(price),
            quantity=Decimal(quantity),
            time=self._house.post.now() - traded_ago,
        )

    def _open(self, trade: Trade, account: str | None) -> Allocation:
        account = account or self._house.rules.capture_account
        return self._house.books.open(trade, self._house.participant, account, trade.quantity)

    def _allocation(self, allocation_id: str) -> Allocation:
        if allocation_id not in self._house.books.allocations:
            raise ValueError(f"no such allocation: {allocation_id}")
        return self._house.books.allocations[allocation_id]

    def _etf(self, lot_code: str) -> tuple[EtfOperation, list[Trade]]:
        """The operation, and its trades that are not cancelled."""
        if lot_code not in self._house.books.etf_operations:
            raise ValueError(f"no such ETF operation: {lot_code}")
        operation = self._house.books.etf_operations[lot_code]
        return operation, [trade for trade in operation.trades if trade.quantity]
