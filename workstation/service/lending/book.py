"""The open offers that can be closed against."""

from datetime import datetime
from decimal import Decimal

from workstation.business.lending.codes import (
    CodeList,
    Modality,
    Side,
    modality_of,
    unknown,
    words_of,
)
from workstation.business.lending.offers_market import SIDE_PLACE, Offer
from workstation.business.lending.offers_own import Own
from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.lending.names import Names
from workstation.service.lending.rows import BookFilter, BookOffer, BookTicker, Level
from workstation.service.office import Office

Key = tuple[str, str, str, str, int]
# One step of the index for each instrument, however many offers it has.
_SECURITIES = """WITH RECURSIVE each(id) AS (SELECT min(security_id) FROM offer_book UNION ALL
    SELECT (SELECT min(security_id) FROM offer_book WHERE security_id > id) FROM each
    WHERE id NOT NULL) SELECT id FROM each WHERE id NOT NULL"""
_UNNAMED = "\U0010ffff"


class Book:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._names = Names(office)

    def page(
        self, only: BookFilter | None = None, limit: int = 200, after: Key | None = None
    ) -> list[BookOffer]:
        """By ticker, lenders first, best rate first. For the next page, pass the last `key`."""
        only = only or BookFilter()
        found: list[BookOffer] = []
        with self._office.journal.reading():
            own, (condition, values) = self._own(), _condition(only)
            query = f"""SELECT place, number FROM offer_book WHERE security_id = ?
                AND (place, number) > (?, ?) AND {condition} ORDER BY place, number LIMIT ?"""
            for security in self._securities(only):
                if len(found) >= limit:
                    break
                if after and security < after[:2]:
                    continue
                start = (after[2] + after[3], after[4]) if after and security == after[:2] else None
                asked = security[1], *(start or ("", 0)), *values, limit - len(found)
                for place, number in own.db.execute(query, asked).fetchall():
                    offer = own.market.get(number)
                    assert offer
                    found.append(self._row(own, offer, place))
        return found

    def count(self, only: BookFilter | None = None) -> int:
        only = only or BookFilter()
        with self._office.journal.reading():
            db, (condition, values) = self._office.journal.db, _condition(only)
            query = f"SELECT count(*) FROM offer_book WHERE {condition}"
            if not (only.ticker or only.security_id):
                return int(db.execute(query, values).fetchone()[0])
            query += " AND security_id = ?"
            ids = [each for _, each in self._securities(only)]
            return sum(db.execute(query, (*values, each)).fetchone()[0] for each in ids)

    def get(self, number: int) -> BookOffer:
        with self._office.journal.reading():
            own = self._own()
            offer, query = own.market.get(number), "SELECT place FROM offer_book WHERE number = ?"
            row = offer and own.db.execute(query, (number,)).fetchone()
            if not (offer and row):
                raise Refused(phrase("offers.not_in_book", number=str(number)))
            self._names.refresh()
            return self._row(own, offer, row[0])

    def tickers(self, only: BookFilter | None = None) -> list[BookTicker]:
        only = only or BookFilter()
        found = []
        with self._office.journal.reading():
            db, (condition, values) = self._office.journal.db, _condition(only)
            these = f"FROM offer_book WHERE {condition} AND security_id = ?"
            best = (
                f"SELECT rate {these} AND sure AND place > ? AND place < ? ORDER BY place LIMIT 1"
            )
            for _, security_id in self._securities(only):
                given = *values, security_id
                if count := db.execute(f"SELECT count(*) {these}", given).fetchone()[0]:
                    rows = (db.execute(best, (*given, *_span(side))).fetchone() for side in Side)
                    lender, borrower = (Decimal(row[0]) if row else None for row in rows)
                    ticker, name = self._names.of(security_id)
                    found.append(BookTicker(security_id, ticker, name, count, lender, borrower))
        return found

    def depth(self, security_id: str, modality: Modality | None = None) -> list[Level]:
        """Lenders, then borrowers, each from the best rate. An unknown status does not count."""
        levels = []
        with self._office.journal.reading():
            for side in Side:
                condition, values = _condition(BookFilter(side=side, modality=modality))
                # SQLite would add the quantities as floats.
                query = f"""SELECT min(rate), group_concat(quantity) FROM offer_book
                    WHERE security_id = ? AND sure AND {condition} GROUP BY place ORDER BY place"""
                total = Decimal(0)
                for rate, listed in self._office.journal.db.execute(query, (security_id, *values)):
                    quantities = [Decimal(each) for each in listed.split(",")]
                    total += (quantity := sum(quantities, Decimal(0)))
                    levels.append(Level(side, Decimal(rate), quantity, len(quantities), total))
        return levels

    def _own(self) -> Own:
        return Own(self._office.journal.db, self._office.books)

    def _securities(self, only: BookFilter) -> list[tuple[str, str]]:
        self._names.refresh()
        db, names = self._office.journal.db, self._names
        ids = [only.security_id] if only.security_id else [e for (e,) in db.execute(_SECURITIES)]
        wanted = (each for each in ids if names.matches(each, only.ticker))
        return sorted((names.of(each).ticker or _UNNAMED, each) for each in wanted)

    def _row(self, own: Own, offer: Offer, place: str) -> BookOffer:
        word, named = offer.word, self._names.of(offer.word.security_id)
        return BookOffer(
            key=(named.ticker or _UNNAMED, word.security_id, place[0], place[1:], word.number),
            number=word.number,
            security_id=word.security_id,
            ticker=named.ticker,
            name=named.name,
            side=offer.side,
            side_words=offer.side.words if offer.side else unknown(word.side_code or "?"),
            modality=modality_of(word.days),
            rate=word.rate,
            quantity=word.quantity,
            in_flight=own.in_flight(offer),
            party=offer.party,
            private=word.closer is not None,
            ours=own.terms.is_ours(offer.party) if offer.party else offer.ours,
            status=words_of(own.terms, CodeList.OFFER_STATUSES, offer.last.status),
            expiry=word.expiry,
            grace_date=word.grace_date,
            early_settlement=word.early_settlement,
            tender_settlement=word.tender_settlement,
            non_standard=word.non_standard,
            time=datetime.fromisoformat(offer.last.time),
            seq=offer.last.seq,
        )


def _span(side: Side) -> tuple[str, str]:
    return SIDE_PLACE[side], SIDE_PLACE[side] + ":"


def _condition(only: BookFilter) -> tuple[str, list[object]]:
    parts = ["1"]
    values: list[object] = []
    if only.side:
        parts.append("place > ? AND place < ?")
        values += _span(only.side)
    for column, value in (("modality", only.modality), ("private", only.private)):
        if value is not None:
            parts.append(f"{column} = ?")
            values.append(value)
    return " AND ".join(parts), values
