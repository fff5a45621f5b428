"""Takes the values of a summary from a message, whatever it lacks."""

from decimal import Decimal

from workstation.business.terms import Terms
from workstation.phrases import Phrase, phrase
from workstation.service.wording import status_words
from workstation.wire import codes
from workstation.wire.reader import Parsed
from workstation.wire.values import to_decimal

UNSAID = "?"
LONGEST_VALUE = 120
PARTY = "PtyId/PrtryId/Id"
ACCOUNT = "AcctId/Prtry/Id"


class Reading:
    def __init__(
        self, parsed: Parsed, imported: codes.Imported | None, terms: Terms | None
    ) -> None:
        self.terms = terms
        self.imported = imported
        self.parsed = parsed
        self.body = parsed.message.body
        self.sender = (parsed.message.header.sender or UNSAID)[:LONGEST_VALUE]

    def text(self, *endings: str) -> str | None:
        """The first value whose path has one of those endings."""
        for ending in endings:
            steps = "/".join(f"{{*}}{tag}" for tag in ending.split("/"))
            if found := (self.parsed.document.findtext(f".//{steps}") or "").strip():
                return found[:LONGEST_VALUE]
        return None

    def said(self, *endings: str) -> str:
        return self.text(*endings) or UNSAID

    def number(self, *endings: str) -> Decimal | str:
        return as_number(self.said(*endings))

    def ticker(self) -> Phrase | str:
        ticker = self.text("UndrlygSctyId/TckrSymb", "TckrSymb", "ISIN")
        return ticker or phrase("summary.instrument", id=self.said("OthrId/Id"))

    def common(self, *quantity: str) -> dict[str, object]:
        side = codes.meaning("Side1Code", self.said("BuySellInd", "Sd"))
        code = self.text("StsCd")
        return {
            "sender": self.sender,
            "ticker": self.ticker(),
            "quantity": self.number(*quantity),
            "trade": clause("of_trade", self.text("TradId"))
            or clause("of_allocation", self.text("AllcnId")),
            "side": clause("side", side),
            "status": clause("status", _status(code.lstrip("0"), self.imported) if code else None),
        }


def _status(code: str, imported: codes.Imported | None) -> Phrase | str:
    known = codes.meaning(codes.ALLOCATION_STATUS, code, imported)
    return (known and status_words(code, imported)) or code


def as_number(text: str) -> Decimal | str:
    try:
        return to_decimal(text)
    except ValueError:
        return text[:LONGEST_VALUE]


def clause(key: str, value: object) -> Phrase | None:
    return None if value in (None, UNSAID, []) else phrase(f"summary.{key}", value=value)
