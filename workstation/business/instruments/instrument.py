"""What the desk keeps at hand of an instrument. All else is read from its message."""

import re
import unicodedata
from decimal import Decimal
from enum import StrEnum
from hashlib import sha256
from typing import Any, NamedTuple

import msgspec

from workstation.business.trade import SECURITY, shown
from workstation.wire.master_file import DAILY_TAGS
from workstation.wire.message import Block, Message

INSTRUMENT, INDICATOR = "bvmf.100", "bvmf.101"
_NAMES = ("CrpnNm", "FndNm", "InstrmNm", "Desc")
_WORDS = ("TckrSymb", *_NAMES, "Asst", "AsstDesc", "EcncIndDesc")


class Source(StrEnum):
    FILE = "file"
    MESSAGE = "message"
    """A lone message, for an instrument created during the day (F2)."""
    EXCERPT = "excerpt"
    """An incomplete file."""


class Instrument(NamedTuple):
    version: int
    """The same for as long as nothing but the daily fields changes."""
    family: str
    id: str
    ticker: str | None
    isin: str | None
    name: str | None
    kind: str | None
    """The tag of its own block, such as `EqtyInf`."""
    round_lot: int | None
    price_factor: int | None
    """How many units a price is for."""
    source: Source = Source.FILE

    def amount(self, quantity: Decimal, price: Decimal) -> Decimal | None:
        """None for a kind with no price factor, such as a future, whose price may be a rate."""
        return quantity * price / self.price_factor if self.price_factor else None


class Version(NamedTuple):
    """An instrument as one message describes it."""

    instrument: Instrument
    content: bytes
    """A hash of its fields, however they were spelt, less the daily ones."""
    words: str


def read_version(message: Message) -> Version:
    body, is_indicator = message.body, message.family == INDICATOR
    security_id = body.text("InstrmId/OthrId/Id" if is_indicator else SECURITY)
    common = _first(body, "InstrmInf" if is_indicator else "FinInstrmAttrCmon")
    choice = _first(body, "InstrmDtls" if is_indicator else "InstrmInf")
    kind = next(iter(choice.fields), None)
    own = Block(common.fields | _first(choice, kind or "").fields)
    texts = {tag: text for tag in _WORDS if tag in own.fields and (text := shown(own, tag))}
    instrument = Instrument(
        version=0,
        family=message.family,
        id=security_id,
        ticker=texts.get("TckrSymb"),
        isin=shown(own, "ISIN"),
        name=next((" ".join(texts[tag].split()) for tag in _NAMES if tag in texts), None),
        kind=kind,
        round_lot=_count(own, "AllcnRndLot"),
        price_factor=_count(own, "PricFctr"),
    )
    content = msgspec.msgpack.encode([message.family, _steady(body.fields)], order="deterministic")
    words = " ".join(dict.fromkeys(words_in(" ".join(texts.values()))))
    return Version(instrument, sha256(content).digest()[:16], words)


def words_in(text: str) -> list[str]:
    """Without case or accents."""
    bare = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9]+", bare)


def _first(block: Block, path: str) -> Block:
    return next(iter(block.blocks(path)), Block({}))


def _count(block: Block, path: str) -> int | None:
    """B3 writes zero for "none"."""
    number = block.maybe(block.number, path)
    return int(number) if number and 0 < number <= 10**9 and not number % 1 else None


def _steady(value: Any) -> Any:
    if type(value) is list:
        return [_steady(each) for each in value]
    if type(value) is not dict:
        return value
    return {
        tag: each if type(each) is str else _steady(each)
        for tag, each in value.items()
        if tag not in DAILY_TAGS
    }
