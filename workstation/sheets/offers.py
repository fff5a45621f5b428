"""The columns of a sheet of lending offers, and the words that its cells may hold."""

from workstation.sheets.columns import Column, Kind
from workstation.sheets.legs import LEG_COLUMNS

_TICKER = ("ativo", "ticker", "papel", "código de negociação", "código do ativo", "symbol", "ação")
_RATE = (
    "taxa",
    "rate",
    "taxa a.a.",
    "taxa aa",
    "taxa % a.a.",
    "taxa ao ano",
    "tx",
    "taxa da oferta",
)
_EXPIRY = (
    "validade",
    "expiry",
    "validade da oferta",
    "data de validade",
    "data validade",
    "válida até",
    "expiry date",
    "valid until",
)
_SIDE = ("lado", "side", "ponta", "natureza", "doador/tomador", "D/T", "tipo de oferta")
_COUNTERPARTY = ("contraparte", "counterparty", "participante", "participante tomador", "corretora")
_GRACE = ("carência", "grace date", "data de carência", "data carência")

IN_ORDER = (
    LEG_COLUMNS[0],
    Column("ticker", Kind.CODE, _TICKER, required=True),
    LEG_COLUMNS[1],
    Column("rate", Kind.PERCENT, _RATE, required=True),
    Column("expiry", Kind.TEXT, _EXPIRY),
    Column("side", Kind.TEXT, _SIDE),
    Column("modality", Kind.TEXT, ("modalidade", "modality", "mercado")),
)
"""The order of a paste that has no header."""
NAMED_ONLY = (
    *LEG_COLUMNS[2:],
    Column("counterparty", Kind.CODE, _COUNTERPARTY),
    Column("grace_date", Kind.TEXT, _GRACE),
    Column("certified", Kind.TEXT, ("certificada", "certified", "oferta certificada")),
    Column(
        "early_settlement",
        Kind.TEXT,
        ("liquidação antecipada", "early settlement", "reversível", "reversível ao doador"),
    ),
    Column(
        "tender_settlement", Kind.TEXT, ("OPA", "tender settlement", "liquidação antecipada em OPA")
    ),
    Column("non_standard", Kind.TEXT, ("fluxo diferenciado", "non-standard")),
)
FLAGS = ("certified", "early_settlement", "tender_settlement", "non_standard")

# The words are folded: no case, accents, spaces or punctuation.
SIDES = {
    "lender": ("doador", "doadora", "d", "doar", "lender", "lend"),
    "borrower": ("tomador", "tomadora", "t", "tomar", "borrower", "borrow"),
}
_ELECTRONIC = ("", "eletronico", "eletronica", "electronic", "negociacaoeletronica")
MODALITIES = {
    "registro": ("registro", "reg"),
    "electronic_d0": tuple(f"{each}d0" for each in _ELECTRONIC),
    "electronic_d1": tuple(f"{each}d1" for each in _ELECTRONIC),
}
YES_OR_NO = {
    True: ("sim", "s", "yes", "y", "true", "verdadeiro", "1", "x"),
    False: ("nao", "n", "no", "false", "falso", "0"),
}
