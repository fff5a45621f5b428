"""The ids that a message names, whatever its type and whether or not it can be acted on."""

from typing import NamedTuple

from workstation.wire.parsing import child, local_name
from workstation.wire.reader import Parsed

_ALLOCATIONS = ("AllcnId", "PrvsAllcnId")
_TRADES = ("TradId",)
_REFERENCES = ("IndvAllcnId", "TxId")
_WRAPPED = {"RltdRef": "Ref", "RjctdMsgRef": "Id"}
_TAGS = [f"{{*}}{tag}" for tag in (*_ALLOCATIONS, *_TRADES, *_REFERENCES, *_WRAPPED)]
# ISO 20022's word for "no reference", and the filler of unused fields.
_NOTHING = ("", "0", "NONREF")
_LONGEST = 200

OFFER, DEAL = "offer:", "deal:"
LENDING = frozenset(f"bvmf.{number}" for number in (*range(119, 129), 144, 193))
"""Each is about one offer or deal, unlike the files' messages."""
LENDING_TRADES = frozenset({"bvmf.145", "bvmf.146"})
_OFFERS = dict.fromkeys(("OfferngNb", "LndrOfferngNb", "BrrwrOfferngNb"), OFFER)
_LOANS = _OFFERS | dict.fromkeys(("SctiesFincgTradId", "SctiesFincgTradPrvsId", "TradId"), DEAL)


class Names(NamedTuple):
    allocations: tuple[str, ...]
    trades: tuple[str, ...]
    references: tuple[str, ...]
    """Legs, and the messages that it answers."""
    loans: tuple[str, ...] = ()
    """Lending offers and deals, each as `OFFER` or `DEAL` and its number."""


def lending_number(written: str | None) -> str | None:
    """An offer's or a deal's, a number in some messages and text in others. Zero is none."""
    text = (written or "").strip()
    return (text.lstrip("0") if text.isdigit() else text) or None


def names_in(parsed: Parsed) -> Names:
    related = parsed.message.header.related
    found = [("", related.id)] if related and related.id else []
    for element in parsed.document.iter(*_TAGS):
        tag = local_name(element)
        holder = child(element, _WRAPPED[tag]) if tag in _WRAPPED else element
        found.append((tag, "" if holder is None else (holder.text or "").strip()))

    def under(*tags: str) -> tuple[str, ...]:
        texts = (text for tag, text in found if tag in tags and len(text) <= _LONGEST)
        return tuple(dict.fromkeys(text for text in texts if text not in _NOTHING))

    references = under("", *_REFERENCES, *_WRAPPED)
    return Names(under(*_ALLOCATIONS), under(*_TRADES), references, _loans_in(parsed))


def _loans_in(parsed: Parsed) -> tuple[str, ...]:
    family = parsed.message.family
    if family not in LENDING and family not in LENDING_TRADES:
        return ()
    kinds = _LOANS if family in LENDING else _OFFERS
    found = (
        kinds[local_name(element)] + number
        for element in parsed.document.iter(*(f"{{*}}{tag}" for tag in kinds))
        if (number := lending_number(element.text)) and len(number) <= _LONGEST
    )
    return tuple(dict.fromkeys(found))
