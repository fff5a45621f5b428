"""Constructed instrument and indicator files, laid out like B3's. Every value is invented."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any
from xml.sax.saxutils import escape

from workstation.phrases import BRASILIA
from workstation.simulator.market import PRICES, Instrument, instrument
from workstation.wire.message import B3, PUBLIC
from workstation.wire.tables import HEADER, TableRow, definitions, table

INSTRUMENTS, INDICATORS = "BVBG.028.02", "BVBG.029.02"
_TYPES = {INSTRUMENTS: "bvmf.100.02", INDICATORS: "bvmf.101.02"}
_SCHEMA_PREFIXES = (
    'xmlns:xsd="http://www.w3.org/2001/XMLSchema"'
    ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
)
_USUAL = {
    "Frqcy": "DAIL",
    "Prtry": "8",
    "MktIdrCd": "BVMF",
    "Mkt": 10,
    "Sgmt": 1,
    "TradgCcy": "BRL",
    "OptnStyle": "AMER",
    "ExrcStyle": "EURO",
    "OptnTp": "CALL",
    "XprtnCd": "Z35",
    "TradgStartDt": "2020-01-02",
    "IsseDt": "2020-01-02",
}
_BY_TYPE = {"ISODate": "2035-12-21", "YesNoIndicator": "false"}
_DAYS = ("WdrwlDays", "WrkgDays", "ClnrDays")
_EXPIRY = date(2035, 12, 21)
_COMPANIES = {
    "PETR4": "Petróleo Fictício",
    "VALE3": "Mineração Fictícia",
    "ITUB4": "Banco Fictício União",
}
_DI, _DOLLAR = "9900001", "9900002"


@dataclass(frozen=True)
class Entry:
    id: str
    kind: str
    values: Mapping[str, Any] = field(default_factory=dict)
    """By tag, at any depth. A reference is an id. What is mandatory and not given is filled in."""


def entries(tickers: Collection[str] = tuple(PRICES)) -> list[Entry]:
    """Each share with its lending instrument, and one or two of every other kind."""
    shares = [share(ticker) for ticker in tickers]
    loans = [instrument(ticker, lending=True) for ticker in tickers]
    petr, gold = Instrument("PETR4").id, _entry("OURO", "PureGoldInf", "Ouro puro", Sgmt=6)
    call = _entry("PETRL400", "OptnOnEqtsInf", "Opção de compra de PETR4", UndrlygInstrmId=petr)
    rate = {"Mkt": 2, "Sgmt": 5, "UndrlygInstrmId": _DI, "AllcnRndLot": 1, "ValTpCd": 0}
    near, far = (_entry(t, "FutrCtrctsInf", "DI de 1 dia", **rate) for t in ("DI1V35", "DI1Z35"))
    dollar = _entry("DOLZ35C", "OptnOnSpotAndFutrsInf", "Opção de dólar", UndrlygInstrmId=_DOLLAR)
    legs = [
        {"LegId": 1, "SdTpCd": "SELL", "UndrlygInstrmId": near.id},
        {"LegId": 2, "SdTpCd": "BUYI", "UndrlygInstrmId": far.id},
    ]
    bond = _entry("FICT11", "FxdIncmNonTrdblInf", "Debênture fictícia", Sgmt=3)
    return [
        *shares,
        *(_entry(each.ticker, "BTCInf", "Empréstimo", Mkt=each.market) for each in loans),
        *(gold, call, near, far, dollar, bond),
        _entry("PETRL400E", "ExrcEqtsInf", "Exercício de PETRL400", OptnExrcInstrmId=call.id),
        _entry("PETR4X", "EqtyFwdInf", "Termo de PETR4", UndrlygInstrmId=petr, Mkt=30),
        _entry("DOLZ35E", "DrvsOptnExrcInf", "Exercício de dólar", DerivOptnExrcInstrmId=dollar.id),
        _entry("DIIV35Z35", "StrtgyInf", "Inclinação de DI", StrtgyLegList=legs, Sgmt=5),
        _entry("OZ1D", "SpotGoldInf", "Ouro à vista", UndrlygInstrmId=gold.id, Sgmt=6),
        _entry("OZ1T", "FwdGoldInf", "Ouro a termo", UndrlygInstrmId=gold.id, Sgmt=6),
        _entry("SWAP", "OTCInf", "Swap de balcão"),
        _entry("REAL", "CshInf", "Real", CcyCd="BRL"),
        _entry("LTN", "NtlBdInf", "Letra do Tesouro Nacional", Sgmt=8),
        _entry("TBILL", "IntlBdInf", "Letra do Tesouro americano", Tp="TBILL"),
        _entry("FIC", "FICInf", "Fundo fictício", FndNm="Fundo Fictício de Liquidez"),
        _entry("FICT11L", "FxdIncmInf", "Debênture", UndrlygInstrmId=bond.id, PricFctr=1000),
        _entry("FICTY", "ADRInf", "Recibo americano", CUSIP="000000000"),
    ]


def indicators() -> list[Entry]:
    named = {_DI: ("DI", "Taxa DI", 252), _DOLLAR: ("DOL", "Dólar comercial", 360)}
    return [
        Entry(
            each,
            "EcncIndsInf",
            {"Asst": asset, "BaseCd": base, "Mkt": 85, "DcmlPrcsn": 4}
            | dict.fromkeys(("InstrmNm", "Desc", "EcncIndDesc"), name),
        )
        for each, (asset, name, base) in named.items()
    ]


def share(ticker: str, **values: Any) -> Entry:
    name = f"{_COMPANIES.get(ticker, f'Companhia Fictícia {ticker[:4]}')} S.A."
    usual = {"ISIN": Instrument(ticker).isin, "AllcnRndLot": 100, "SctyCtgy": 11}
    return _entry(ticker, "EqtyInf", name, **usual | values)


def file(
    file_type: str, listed: Iterable[Entry], created: datetime, announced: int
) -> Iterator[bytes]:
    """In parts, since a file of B3's size does not fit in memory."""
    type_id, local = _TYPES[file_type], created.astimezone(BRASILIA)
    parties = "".join(
        f"<{tag}><OrgId><Id><OrgId><Othr><Id>{name}</Id><Issr>40</Issr><SchmeNm><Prtry>39</Prtry>"
        f"</SchmeNm></Othr></OrgId></Id></OrgId></{tag}>"
        for tag, name in (("Fr", B3), ("To", PUBLIC))
    )
    yield (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        f'<Document xmlns="urn:bvmf.052.01.xsd"><BizFileHdr><Xchg><BizGrpDesc>{parties}'
        f"<BizGrpDtls><BizGrpIdr>SIM{local:%Y%m%d%H%M%S}</BizGrpIdr>"
        f"<TtlNbOfMsg>{announced}</TtlNbOfMsg><BizGrpTp>{file_type}</BizGrpTp>"
        f"<CreDtAndTm>{local:%Y-%m-%dT%H:%M:%S}</CreDtAndTm></BizGrpDtls>"
        f"<MsgTpDef><MsgDefIdr>{type_id}</MsgDefIdr><NbOfMsg>{announced}</NbOfMsg></MsgTpDef>"
        "</BizGrpDesc>\n"
    ).encode()
    for entry in listed:
        yield f"      <BizGrp>\n{message(type_id, entry, created)}      </BizGrp>\n".encode()
    yield b"</Xchg></BizFileHdr></Document>\n"


def whole(file_type: str, listed: Sequence[Entry], created: datetime) -> bytes:
    return b"".join(file(file_type, listed, created, len(listed)))


def lone(entry: Entry, created: datetime) -> bytes:
    """F2."""
    return f"<PayloadBVMF>\n{message(_TYPES[INSTRUMENTS], entry, created)}</PayloadBVMF>".encode()


def start_of_day(tickers: Collection[str], now: datetime) -> list[bytes]:
    """F1 and F3, after the day before's file: one share is new, one changed and one gone."""
    created = now.astimezone(BRASILIA).replace(hour=0, minute=20, second=0, microsecond=0)
    usual = entries(tickers)
    before = [*usual, share("VELH3"), share("TROC3", AllcnRndLot=1000)]
    return [
        whole(INSTRUMENTS, before, created - timedelta(days=1)),
        whole(INSTRUMENTS, [*usual, share("NOVA3"), share("TROC3")], created),
        whole(INDICATORS, indicators(), created),
    ]


def message(type_id: str, entry: Entry, created: datetime) -> str:
    day, definition = created.astimezone(BRASILIA).date(), definitions()[type_id]
    left = max(0, (_EXPIRY - day).days)
    days = dict(zip(_DAYS, (left * 5 // 7, left * 5 // 7, left), strict=True))
    party = {"Prtry": 39, "Issr": 40, "OrgId": [{}], "Othr": [{}], "SchmeNm": [{}]}
    header = {
        "BizMsgIdr": f"SIM{day:%Y%m%d}{entry.id}",
        "MsgDefIdr": type_id,
        "CreDt": f"{created.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "Fr": [{"Id": B3, **party}],
        "To": [{"Id": PUBLIC, **party}],
    }
    body = {**_USUAL, **days, "Dt": day, "Id": entry.id, entry.kind: [{}], **entry.values}
    lines = [
        f'        <AppHdr {_SCHEMA_PREFIXES} xmlns="{definitions()[HEADER].namespace}">',
        *_lines(table(HEADER), header, 5),
        "        </AppHdr>",
        f'        <Document {_SCHEMA_PREFIXES} xmlns="{definition.namespace}">',
        f"          <{definition.root}>",
        *_lines(table(type_id), body, 6),
        f"          </{definition.root}>",
        "        </Document>\n",
    ]
    return "\n".join(lines)


def _entry(ticker: str, kind: str, name: str, **values: Any) -> Entry:
    names = dict.fromkeys(("Desc", "AsstDesc", "CrpnNm"), name)
    return Entry(
        Instrument(ticker).id, kind, {"TckrSymb": ticker, "Asst": ticker[:4], **names, **values}
    )


def _lines(rows: Sequence[TableRow], values: Mapping[str, Any], depth: int) -> Iterator[str]:
    indent = "  " * depth
    for row in rows:
        given = values.get(row.tag)
        if given is None and (row.min == "0" or row.choice):
            continue
        if not row.children:
            text = (row.default or _BY_TYPE.get(row.type, "1")) if given is None else given
            currency = ' Ccy="BRL"' if row.type.endswith("Amount") else ""
            yield f"{indent}<{row.tag}{currency}>{escape(str(text))}</{row.tag}>"
            continue
        is_reference = isinstance(given, str) and row.children[0].tag == "OthrId"
        for own in given if isinstance(given, list) else [{"Id": given} if is_reference else {}]:
            yield f"{indent}<{row.tag}>"
            yield from _lines(row.children, {**values, **own}, depth + 1)
            yield f"{indent}</{row.tag}>"
