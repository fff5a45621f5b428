"""The instruments of the training market. Ids and prices are invented."""

import zlib
from dataclasses import dataclass
from decimal import Decimal

PRICES = {
    "PETR4": Decimal("38.42"),
    "VALE3": Decimal("61.07"),
    "ITUB4": Decimal("33.10"),
    "BBAS3": Decimal("27.85"),
    "BBDC4": Decimal("14.62"),
    "ABEV3": Decimal("12.94"),
    "B3SA3": Decimal("11.38"),
    "RENT3": Decimal("42.75"),
    "SUZB3": Decimal("55.20"),
    "WEGE3": Decimal("52.16"),
}
_USUAL_PRICE = Decimal("25.00")
_IDS = {
    "PETR4": "200000008402",
    "VALE3": "200000103514",
    "ITUB4": "200000042001",
    "ITUB4T": "200000555001",
    "BBAS3": "200000051208",
    "WEGE3": "200000077003",
}


@dataclass(frozen=True)
class Instrument:
    ticker: str
    underlying: "Instrument | None" = None
    """Set for a lending instrument."""

    @property
    def id(self) -> str:
        return _IDS.get(self.ticker) or f"29{zlib.crc32(self.ticker.encode()):010d}"

    @property
    def market(self) -> int:
        return 91 if self.underlying else 10

    @property
    def isin(self) -> str:
        return f"BR{self.ticker[:4].upper():X<4}ACNOR0"

    @property
    def usual_price(self) -> Decimal:
        return PRICES.get((self.underlying or self).ticker, _USUAL_PRICE)


def instrument(ticker: str, lending: bool) -> Instrument:
    return Instrument(f"{ticker}T", Instrument(ticker)) if lending else Instrument(ticker)
