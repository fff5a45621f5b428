"""How a client wants a lot split, and the exact quantities that this comes to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from workstation.business.allocation.leg import Destination
from workstation.fair_price.shares import split_by_percent
from workstation.phrases import phrase
from workstation.problems import Problem, Refused

_WHOLE = Decimal(100)
# Excel keeps 15 digits, so three thirds come to 99.9999999999999.
_EXCEL_NOISE = Decimal("1e-9")
_FAR = 10


@dataclass(frozen=True, kw_only=True)
class Share(Destination):
    """One account's part of a lot: a quantity or a percentage. With both, the quantity counts."""

    quantity: Decimal | None = None
    percent: Decimal | None = None
    target_price: Decimal | None = None


def share_problems(shares: Sequence[Share]) -> Iterator[Problem]:
    """What is wrong with a split, whatever the lot."""
    by_quantity = any(share.quantity is not None for share in shares)
    for index, share in enumerate(shares):
        amount = share.quantity if by_quantity else share.percent
        field = "quantity" if by_quantity else "percent"
        if amount is None:
            key = "lots.no_amount" if share.percent is None else "lots.mixed_amounts"
            yield Problem(phrase(key), leg=index, field="quantity")
        elif not amount.is_finite() or amount <= 0 or (by_quantity and amount != int(amount)):
            yield Problem(phrase(f"lots.bad_{field}", value=str(amount)), leg=index, field=field)
        elif (
            by_quantity and (beside := share.percent) and not (beside.is_finite() and beside <= 100)
        ):
            yield Problem(phrase("lots.not_a_share", value=str(beside)), leg=index, field="percent")
        if share.target_price is not None and not share.target_price.is_finite():
            what = phrase("lots.bad_target", value=str(share.target_price))
            yield Problem(what, leg=index, field="target_price")


def target_problems(shares: Sequence[Share], prices: Sequence[Decimal]) -> Iterator[Problem]:
    """38.420 reads as thousands, and such a target would take all the dearest trades."""
    low, high = min(prices), max(prices)
    for index, share in enumerate(shares):
        target = share.target_price
        if target is not None and low > 0 and not low / _FAR < target < high * _FAR:
            what = phrase("lots.far_target", value=target, low=low, high=high)
            yield Problem(what, leg=index, field="target_price")


def nearly_whole(shares: Sequence[Share]) -> Decimal | None:
    """The sum of percentages that look meant for the whole lot and fall short, as 3 x 33.33."""
    if any(share.quantity is not None for share in shares):
        return None
    total = sum((share.percent or Decimal(0) for share in shares), Decimal(0))
    return total if _EXCEL_NOISE <= _WHOLE - total < 1 else None


def quantities(shares: Sequence[Share], free: int, round_lot: int) -> list[int]:
    """For shares with no `share_problems`. A small percentage may come to nothing."""
    if any(share.quantity is not None for share in shares):
        wanted = [int(share.quantity or 0) for share in shares]
        if (total := sum(wanted)) > free:
            what = phrase("rules.beyond_free", total=total, free=free, excess=total - free)
            raise Refused(Problem(what, field="quantity"))
        return wanted
    percents = [share.percent or Decimal(0) for share in shares]
    percent = sum(percents, Decimal(0))
    gap = _WHOLE - percent
    if abs(gap) < _EXCEL_NOISE:
        percents[percents.index(max(percents))] += gap
    elif gap < 0:
        raise Refused(Problem(phrase("lots.over_100", total=percent), field="percent"))
    elif abs(percent - 1) <= Decimal("0.01"):
        raise Refused(Problem(phrase("lots.fractions", total=percent), field="percent"))
    return split_by_percent(free, percents, round_lot)
