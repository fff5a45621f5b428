"""Finding lots, planning their split, and named templates."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from workstation.business import events, outgoing
from workstation.business.accounts import bare
from workstation.business.allocation import rules
from workstation.business.lots import shares as share_rules
from workstation.business.lots.book import LotKey, Slice
from workstation.business.lots.plan import LotPlan, LotRequest, LotTrade, average, rounded, solve
from workstation.business.lots.shares import Share
from workstation.business.rows import Position
from workstation.business.terms import Window
from workstation.business.trade import Trade
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.instructions import leg_warnings, lot_warnings
from workstation.service.office import Office

MOST_SHARES = 5000
MOST_TRADES = 50_000
_LONGEST_NAME = 80
_LOTS_LISTED = 6


@dataclass(frozen=True)
class Lot:
    key: LotKey
    ticker: str | None
    account_name: str | None
    first: Trade
    trades: int
    """Those with something free."""
    free: Decimal
    reserved: Decimal
    blocked: Decimal
    """Unconfirmed, or waiting on a give-up."""
    unallocated: Decimal
    average_price: Decimal | None
    """Of what is free."""
    deadline: datetime | None
    """When allocating its first trade becomes off-hour."""
    round_lot: int = 1
    """What it is split in unless the clerk says otherwise."""
    amount: Decimal | None = None
    """Of what is free. None without a price factor from the master."""


class Lots:
    def __init__(self, office: Office) -> None:
        self._office = office

    def find(self, *, everything: bool = False) -> list[Lot]:
        """Those with something to allocate, or all. Latest date first, then by account."""
        with self._office.journal.reading():
            by_key: defaultdict[LotKey, list[Slice]] = defaultdict(list)
            for each in self._office.books.lots.slices(only_unallocated=not everything):
                by_key[each.key].append(each)
            lots = [self._lot(key, slices) for key, slices in by_key.items()]
        return sorted(lots, key=_order)

    def choose(
        self,
        ticker: str,
        side: str | None = None,
        account: str | None = None,
        trade_date: date | None = None,
    ) -> Lot:
        """The one lot that fits. `ticker` may be a security id.

        What is already allocated fits only by its account, so a script that runs twice does not
        move it again.
        """
        fitting = [
            lot
            for lot in self.find(everything=account is not None)
            if lot.free
            and ticker.upper() in ((lot.ticker or "").upper(), lot.key.security_id)
            and side in (None, lot.key.side)
            and trade_date in (None, lot.key.trade_date)
            and (account is None or bare(account) == bare(lot.key.account))
        ]
        if not fitting:
            raise Refused(phrase("lots.none_fits", ticker=ticker))
        if len(fitting) > 1:
            keys = [lot.key for lot in fitting[:_LOTS_LISTED]]
            named = [f"{key.trade_date} {key.side} {key.account}" for key in keys]
            raise Refused(phrase("lots.several_fit", ticker=ticker, count=len(fitting), lots=named))
        (lot,) = fitting
        if account is None and lot.free > lot.unallocated:
            raise Refused(phrase("lots.partly_allocated", ticker=ticker, account=lot.key.account))
        return lot

    def plan(
        self,
        key: LotKey,
        shares: Sequence[Share],
        round_lot: int | None = None,
        only: Collection[str] = (),
    ) -> LotPlan:
        """Chooses trades for each account. `only` limits the lot to those allocation ids.

        With no `round_lot` it takes the master's allocation lot, where that divides what is free.
        """
        return solve(self.request(key, shares, round_lot, only))

    def request(
        self,
        key: LotKey,
        shares: Sequence[Share],
        round_lot: int | None = None,
        only: Collection[str] = (),
    ) -> LotRequest:
        """The first half of `plan`, for a caller that runs `solve` elsewhere."""
        books = self._office.books
        with self._office.journal.reading():
            held = books.lots.positions(key)
            if strangers := sorted(set(only) - {position.allocation_id for position in held}):
                raise Refused(phrase("lots.not_in_lot", ids=strangers[:_LOTS_LISTED]))
            held = [position for position in held if not only or position.allocation_id in only]
            free = [position for position in held if position.free]
            if round_lot is None:
                round_lot = self._usual_lot(key, _total(position.free for position in free))
            ticker = self._check(free, shares, round_lot)
            wanted = share_rules.quantities(shares, sum(int(p.free) for p in free), round_lot)
            if not any(wanted):
                raise Refused(phrase("lots.all_round_to_zero", round_lot=round_lot))
            legs = [share.leg(Decimal(1)) for share in shares]
            warnings = [
                *_warnings(held, shares, wanted, round_lot),
                *leg_warnings(legs, key.account, books),
            ]
            if (listed := books.master.round_lot(key.security_id)) != round_lot:
                warnings += lot_warnings(wanted, listed)
        trades = [
            LotTrade(p.allocation_id, p.trade.trade_id, int(p.free), p.trade.price or Decimal(0))
            for p in free
        ]
        return LotRequest(
            key, ticker, tuple(trades), tuple(shares), tuple(wanted), round_lot, tuple(warnings)
        )

    def templates(self) -> dict[str, tuple[Share, ...]]:
        with self._office.journal.reading():
            return self._office.books.lots.templates()

    def template(self, name: str) -> tuple[Share, ...]:
        templates = self.templates()
        if (known := _spelt(name, templates)) not in templates:
            raise Refused(phrase("lots.no_template", name=name, known=list(templates) or "-"))
        return templates[known]

    def save_template(self, name: str, shares: Sequence[Share]) -> None:
        """Replaces a template of that name, in any letter case."""
        name = _spelt(name, self.templates())
        if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise Refused(Problem(phrase("lots.bad_name", most=_LONGEST_NAME), field="name"))
        if problems := _split_problems(shares, None):
            raise Refused(*problems)
        if all(share.quantity is None for share in shares):
            share_rules.quantities(shares, 100, 1)  # Refuses percentages that fit no lot.
        self._office.record(events.TemplateSaved(name=name, shares=tuple(shares)))

    def remove_template(self, name: str) -> None:
        self.template(name)
        self._office.record(events.TemplateSaved(name=_spelt(name, self.templates()), shares=()))

    def _check(self, free: list[Position], shares: Sequence[Share], round_lot: int) -> str:
        """Returns the lot's ticker."""
        if not free:
            raise Refused(phrase("lots.nothing_free"))
        books, first = self._office.books, free[0]
        ticker = books.ticker(first.trade)
        faults = [*filter(None, [rules.why_not_movable(first)])]
        faults += outgoing.lacking(first.trade, ticker, books.terms())
        if round_lot < 1:
            faults.append(phrase("lots.bad_round_lot", value=str(round_lot)))
        if len(free) > MOST_TRADES:
            faults.append(phrase("lots.too_many_trades", most=MOST_TRADES))
        if odd := [p.allocation_id for p in free if p.trade.price is None or p.free % 1]:
            faults.append(phrase("lots.unsplittable", ids=odd[:_LOTS_LISTED]))
        if problems := [*map(Problem, faults), *_split_problems(shares, first.account)]:
            raise Refused(*problems)
        prices = [position.trade.price or Decimal(0) for position in free]
        if problems := list(share_rules.target_problems(shares, prices)):
            raise Refused(*problems)
        return ticker or ""

    def _usual_lot(self, key: LotKey, free: Decimal) -> int:
        """An odd quantity could never be split whole in round lots."""
        listed = self._office.books.master.round_lot(key.security_id)
        return 1 if free % listed else listed

    def _lot(self, key: LotKey, slices: list[Slice]) -> Lot:
        books = self._office.books
        movable = [each for each in slices if each.state.is_movable]
        free = [each for each in movable if each.quantity > each.reserved]
        first = books.lots.position_at(min(each.first for each in free or slices)).trade
        priced = [(s.quantity - s.reserved, s.price) for s in free if s.price is not None]
        account = books.accounts.get(key.account)
        return Lot(
            key=key,
            ticker=books.ticker(first),
            account_name=account.name if account else None,
            first=first,
            trades=sum(each.positions for each in free),
            free=_total(each.quantity - each.reserved for each in free),
            reserved=_total(each.reserved for each in movable),
            blocked=_total(each.quantity for each in slices if not each.state.is_movable),
            unallocated=_total(s.quantity - s.reserved for s in slices if s.unallocated),
            average_price=rounded(average(priced)) if priced else None,
            deadline=books.terms().deadline(Window.ALLOCATE, first, first.traded_at),
            round_lot=self._usual_lot(key, _total(s.quantity - s.reserved for s in free)),
            amount=books.master.amount(first, Decimal(1), _total(q * p for q, p in priced) or None),
        )


def _split_problems(shares: Sequence[Share], source: str | None) -> list[Problem]:
    if len(shares) > MOST_SHARES:
        return [Problem(phrase("lots.too_many_shares", most=MOST_SHARES))]
    legs = [share.leg(Decimal(1)) for share in shares]
    return [*share_rules.share_problems(shares), *rules.leg_problems(legs, source)]


def _warnings(
    held: list[Position], shares: Sequence[Share], wanted: list[int], round_lot: int
) -> Iterator[Problem]:
    if (total := share_rules.nearly_whole(shares)) and sum(wanted) < _total(p.free for p in held):
        yield Problem(phrase("lots.nearly_100", total=total), field="percent")
    if blocked := _total(p.quantity for p in held if not p.state.is_movable):
        yield Problem(phrase("lots.left_out", quantity=blocked))
    for index, quantity in enumerate(wanted):
        if quantity == 0:
            yield Problem(phrase("lots.rounds_to_zero"), leg=index, field="percent")
        elif quantity % round_lot:
            what = phrase("lots.odd_quantity", quantity=quantity, round_lot=round_lot)
            yield Problem(what, leg=index, field="quantity")


def _spelt(name: str, known: Iterable[str]) -> str:
    name = " ".join(name.split())
    return next((each for each in known if each.casefold() == name.casefold()), name)


def _order(lot: Lot) -> tuple[object, ...]:
    key = lot.key
    return -key.trade_date.toordinal(), key.account.zfill(35), lot.ticker or "", key


def _total(quantities: Iterable[Decimal]) -> Decimal:
    return sum(quantities, Decimal(0))
