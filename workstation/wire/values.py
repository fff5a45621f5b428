"""Numbers, dates and instants as the wire spells them."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal

from workstation.phrases import BRASILIA

_DECIMAL = re.compile(r"[+-]?(?:[0-9]{1,32}(?:\.[0-9]{0,32})?|\.[0-9]{1,32})")


def to_decimal(text: str) -> Decimal:
    # Decimal() alone would take NaN, exponents and underscores.
    if not _DECIMAL.fullmatch(text):
        raise ValueError(text)
    return Decimal(text)


def to_instant(text: str) -> datetime:
    """A date-time with no offset is Brasília time, whatever the computer's zone."""
    instant = datetime.fromisoformat(text)
    if not 1900 <= instant.year <= 9000:  # Leaves room for zone and deadline arithmetic.
        raise ValueError(text)
    return instant if instant.tzinfo else instant.replace(tzinfo=BRASILIA)


def to_date(text: str) -> date:
    """The date as written, also when a time or a zone follows it."""
    return date.fromisoformat(text[:10])


def plain(number: Decimal) -> Decimal:
    """The same number without trailing zeros or an exponent, and never rounded."""
    text = f"{number:f}"
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def to_text(value: object) -> str:
    match value:
        case bool():
            return "true" if value else "false"
        case Decimal():
            return f"{value:f}"
        case datetime():
            instant = value if value.tzinfo else value.replace(tzinfo=BRASILIA)
            return instant.astimezone(UTC).isoformat().replace("+00:00", "Z")
        case date():
            return value.isoformat()
        case _:
            return str(value)
