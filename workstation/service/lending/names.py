"""Tickers and names for the ids that lending messages carry, and the id for a typed ticker."""

from typing import NamedTuple

from workstation.business.instruments.instrument import INSTRUMENT
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.office import Office

_REVISION = """SELECT (SELECT max(seq) FROM instrument_files), (SELECT count(*) FROM
    instrument_additions), count(*), max(rank), total(length(rank)) FROM tickers"""


class Named(NamedTuple):
    ticker: str | None
    name: str | None


class Names:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._revision: object = None
        self._known: dict[str, Named] = {}

    def refresh(self) -> None:
        """Call it once in each reading."""
        revision = self._office.journal.db.execute(_REVISION).fetchone()
        if revision != self._revision:
            self._revision, self._known = revision, {}

    def of(self, security_id: str | None) -> Named:
        if security_id is None:
            return Named(None, None)
        if security_id not in self._known:
            listed = self._office.books.master.last_known(security_id)
            query = "SELECT ticker FROM tickers WHERE security_id = ?"
            heard = self._office.journal.db.execute(query, (security_id,)).fetchone()
            ticker = (listed.ticker if listed else None) or (heard[0] if heard else None)
            self._known[security_id] = Named(ticker, listed.name if listed else None)
        return self._known[security_id]

    def matches(self, security_id: str | None, typed: str) -> bool:
        ticker = (self.of(security_id).ticker or "").upper()
        return ticker.startswith(typed.strip().upper()) or security_id == typed.strip()

    def security_id(self, typed: str) -> str:
        """Raises `Refused` unless exactly one instrument is meant."""
        if typed.isascii() and typed.isdigit() and len(typed) <= 35:
            return typed
        listed = [e for e in self._office.books.master.by_ticker(typed) if e.family == INSTRUMENT]
        # What is lent is the share, though other kinds of instrument may carry its ticker.
        ids = [e.id for e in listed if e.kind == "EqtyInf"] or [e.id for e in listed]
        if not ids:
            query = "SELECT security_id FROM tickers WHERE ticker = ? COLLATE NOCASE ORDER BY 1"
            ids = [each for (each,) in self._office.journal.db.execute(query, (typed,))]
        if len(ids) > 1:
            raise Refused(phrase("offers.several_ids", ticker=typed, ids=ids))
        if not ids:
            raise Refused(phrase("offers.unknown_ticker", ticker=typed[:40]))
        return ids[0]
