"""What may be allocated or removed. The fold asks these; so does the editor, as one types."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from workstation.business.accounts import bare
from workstation.business.allocation.leg import AllocationLeg
from workstation.business.books import Books
from workstation.business.rows import Position, PositionState
from workstation.business.terms import PARTY_PATTERN
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused

LEGS_PER_MESSAGE = 60
MESSAGE_BYTES = 32_000
"""The catalogue says 32 KB. This is the smaller reading, with the header counted."""

_ACCOUNT = re.compile(r"[0-9]{1,35}")
_CUSTODIAN_ROLE = "1"


def is_account(text: str) -> bool:
    return _ACCOUNT.fullmatch(text) is not None


def custodian_id(typed: str | None) -> str | None:
    """Clerks know a custodian by its number alone, and its role can only be 1."""
    return f"{_CUSTODIAN_ROLE}-{typed}" if typed and is_account(typed) else typed


def find_position(books: Books, allocation_id: str, account: str | None) -> Position:
    positions = books.positions_of(allocation_id)
    if not positions:
        raise Refused(phrase("rules.unknown_allocation", id=allocation_id))
    if account is not None:
        positions = [position for position in positions if position.account == account]
        if not positions:
            raise Refused(phrase("rules.not_in_account", id=allocation_id, account=account))
    positions = [position for position in positions if position.state.is_ours] or positions[:1]
    if len(positions) > 1:
        accounts = [position.account for position in positions]
        raise Refused(phrase("rules.several_accounts", id=allocation_id, accounts=accounts))
    return positions[0]


def why_not_movable(position: Position) -> Phrase | None:
    allocation_id = position.allocation_id
    if position.state in (PositionState.UNCONFIRMED, PositionState.CONFLICT):
        return phrase("rules.unconfirmed", id=allocation_id)
    if not position.state.is_movable:
        state = phrase(f"states.position_{position.state}")
        return phrase("rules.not_movable", id=allocation_id, state=state)
    if not position.account:
        return phrase("rules.lacks_account", id=allocation_id)
    return None


def move_problems(position: Position, total: Decimal) -> Iterator[Problem]:
    if reason := why_not_movable(position):
        yield Problem(reason)
    elif total > position.free:
        figures = {"total": total, "free": position.free, "excess": total - position.free}
        key = "rules.beyond_free_in_flight" if position.reserved else "rules.beyond_free"
        yield Problem(phrase(key, reserved=position.reserved, **figures), field="quantity")


def leg_problems(legs: Sequence[AllocationLeg], source: str | None) -> Iterator[Problem]:
    """`source` is the account that the quantity leaves."""
    if not legs:
        yield Problem(phrase("rules.no_legs"))
    for index, leg in enumerate(legs):
        for field, what in _faults(leg, source):
            yield Problem(what, leg=index, field=field)


def quantity_fault(quantity: Decimal) -> Phrase | None:
    if not quantity.is_finite() or quantity <= 0:
        return phrase("rules.quantity_not_positive", value=str(quantity))
    return None


def leg_warnings(legs: Sequence[AllocationLeg]) -> Iterator[Problem]:
    seen: set[tuple[str | None, ...]] = set()
    for index, leg in enumerate(legs):
        if leg.sub_account and not passes_check_digit(leg.sub_account):
            what = phrase("rules.sub_account_digit", value=leg.sub_account)
            yield Problem(what, leg=index, field="sub_account")
        place = bare(leg.account), custodian_id(leg.custodian), leg.custody_account, leg.sub_account
        if place in seen and leg.account:
            yield Problem(
                phrase("rules.account_twice", account=leg.account), leg=index, field="account"
            )
        seen.add(place)


def _faults(leg: AllocationLeg, source: str | None) -> Iterator[tuple[str, Phrase]]:
    if not is_account(leg.account):
        yield "account", phrase("rules.bad_account", field="Conta destino", value=leg.account)
    elif bare(leg.account) == bare(source or "") and not (leg.custodian or leg.sub_account):
        yield "account", phrase("rules.same_account", account=leg.account)
    if fault := quantity_fault(leg.quantity):
        yield "quantity", fault
    yield from custody_faults(leg.custodian, leg.custody_account, leg.sub_account)


def custody_faults(
    custodian: str | None, account: str | None, sub_account: str | None
) -> Iterator[tuple[str, Phrase]]:
    """Each with the name of its field."""
    if custodian and not re.match(PARTY_PATTERN, custodian_id(custodian) or ""):
        yield "custodian", phrase("rules.bad_custodian", value=custodian)
    if custodian and not account:
        yield "custody_account", phrase("rules.custody_account_needed")
    if account and not custodian:
        yield "custodian", phrase("rules.custodian_needed")
    if account and not is_account(account):
        yield (
            "custody_account",
            phrase("rules.bad_account", field="Conta de custódia", value=account),
        )
    if sub_account and len(sub_account) > 5:
        yield "sub_account", phrase("rules.bad_sub_account", value=sub_account)


def passes_check_digit(sub_account: str) -> bool:
    """Mod 11 with weights 5, 4, 3, 2. Inferred from four known values, so it only warns."""
    if not re.fullmatch(r"[0-9]{5}", sub_account):
        return False
    total = sum(
        int(digit) * weight for digit, weight in zip(sub_account, (5, 4, 3, 2), strict=False)
    )
    return -total % 11 % 10 == int(sub_account[4])
