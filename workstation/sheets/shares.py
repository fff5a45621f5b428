"""The columns of a lot's split, in the order of a paste that has no header."""

from dataclasses import replace

from workstation.sheets.columns import Column, Kind
from workstation.sheets.legs import LEG_COLUMNS

_PERCENT = (
    "percentual",
    "percent",
    "%",
    "porcentagem",
    "percentagem",
    "percentage",
    "perc",
    "pct",
    "participação",
    "proporção",
    "peso",
    "rateio",
    "weight",
)
_TARGET_PRICE = (
    "preço-alvo",
    "target price",
    "preço desejado",
    "preço médio alvo",
    "preço médio desejado",
    "alvo",
    "target",
)
_TICKER = ("ativo", "ticker", "papel", "código de negociação", "symbol")

_ACCOUNT, _QUANTITY, *CUSTODY_COLUMNS = LEG_COLUMNS
SHARE_COLUMNS = (
    _ACCOUNT,
    replace(_QUANTITY, required=False),
    Column("percent", Kind.PERCENT, _PERCENT),
    Column("target_price", Kind.NUMBER, _TARGET_PRICE),
    *CUSTODY_COLUMNS,
)
TICKER = Column("ticker", Kind.TEXT, _TICKER)
SIDE = Column("side", Kind.TEXT, ("lado", "side", "c/v", "compra/venda", "buy/sell"))
