"""B3's last word on each offer, and the book of those that are open.

An offer's standing is a function of the set of words and whole files heard, never of their order.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

import msgspec

from workstation.business.lending.codes import CodeList, Side, meaning_of, modality_of, side_of
from workstation.business.lending.offers_reading import Source, Taken, Word
from workstation.business.lending.offers_states import State
from workstation.business.terms import Terms
from workstation.journal.database import Database

PUBLIC_FILE, PRIVATE_FILE, CLIENTS_FILE = FILES = "BVBG.066", "BVBG.067", "BVBG.068"
TABLES = (
    # One for each status, since which of two in the same second wins depends on the settings.
    """CREATE TABLE offer_words (number INTEGER, source TEXT, status TEXT, data BLOB NOT NULL,
        PRIMARY KEY (number, source, status)) WITHOUT ROWID""",
    # `status` is a 128's, or else the id of our closing that a 120 accepted.
    """CREATE TABLE offer_takes (number INTEGER, status TEXT, deal TEXT, time TEXT NOT NULL,
        quantity TEXT NOT NULL, PRIMARY KEY (number, status, deal)) WITHOUT ROWID""",
    """CREATE TABLE offer_parts (file TEXT, part INTEGER, data BLOB, PRIMARY KEY (file, part))""",
    "CREATE TABLE offer_files (type TEXT PRIMARY KEY, created TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE offer_book (number INTEGER PRIMARY KEY, security_id TEXT NOT NULL,
        place TEXT NOT NULL, modality TEXT, private INTEGER NOT NULL, sure INTEGER NOT NULL,
        rate TEXT NOT NULL, quantity TEXT NOT NULL, time TEXT NOT NULL)""",
    """CREATE INDEX offer_book_in_order ON offer_book
        (security_id, place, number, modality, private, sure, rate, quantity)""",
)
SIDE_PLACE = {Side.LENDER: "0", Side.BORROWER: "1", None: "2"}
"""How a `place` starts. The rest of it sorts the best rate first."""

_STATES = {
    "available": State.OPEN,
    "closed": State.CLOSED,
    "cancelled": State.CANCELLED,
    "rejected": State.REJECTED,
}
_ENDED = (State.CLOSED, State.CANCELLED, State.REJECTED)
_PUBLISHED = (Source.NOTICE, Source.AVAILABLE)
_FILED = (Source.AVAILABLE, Source.CLIENTS)
_RATES = 10**21
encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Word).decode


class Offer(NamedTuple):
    word: Word
    """The newest that describes it, with the most that can be left as its quantity."""
    last: Word
    """The newest of all, whose status counts."""
    state: State
    side: Side | None
    party: str | None
    account: str | None
    initial: Decimal
    published: bool
    ours: bool
    """Whether we are its executor or its carrying."""

    @property
    def may_be_open(self) -> bool:
        return self.state in (State.OPEN, State.UNKNOWN)


class Market:
    def __init__(self, db: Database, terms: Terms) -> None:
        self.db = db
        self.terms = terms
        self._meanings: dict[str, str | None] = {}
        self.files: dict[str, str] = dict(db.execute("SELECT type, created FROM offer_files"))

    def get(self, number: int | None) -> Offer | None:
        if number is None or not 0 < number < 2**63:
            return None
        words = self._words(number)
        return self._standing(words) if words else None

    def hear(self, word: Word) -> Offer:
        words = self._words(word.number)
        same = [each for each in words if (each.source, each.status) == (word.source, word.status)]
        if not same or _recency(word) > _recency(same[0]):
            row = word.number, word.source, word.status, encode(word)
            self.db.execute("REPLACE INTO offer_words VALUES (?, ?, ?, ?)", row)
            words = [each for each in words if each not in same] + [word]
        return self._list(self._standing(words))

    def take(self, taken: Taken, time: str) -> None:
        query = """INSERT INTO offer_takes VALUES (?, ?, ?, ?, ?)
            ON CONFLICT DO UPDATE SET time = excluded.time, quantity = excluded.quantity
            WHERE (excluded.time, excluded.quantity) < (time, quantity)"""
        for number in taken.numbers:
            self.db.execute(query, (number, taken.status, taken.deal, time, f"{taken.quantity:f}"))
        self._list_again((number,) for number in taken.numbers)

    def give_back(self, number: int, status: str) -> None:
        query = "DELETE FROM offer_takes WHERE number = ? AND status = ?"
        if self.db.execute(query, (number, status)).rowcount:
            self._list_again([(number,)])

    def file_closed(self, file_type: str, created: str) -> None:
        """Call it once the file's own offers are heard: what is older than it is gone."""
        if created > self.files.get(file_type, ""):
            self.files[file_type] = created
            self.db.execute("REPLACE INTO offer_files VALUES (?, ?)", (file_type, created))
            query = "SELECT number FROM offer_book WHERE time < ? AND private IN (?, ?)"
            kinds = {PUBLIC_FILE: (0, 0), PRIVATE_FILE: (1, 1), CLIENTS_FILE: (0, 1)}[file_type]
            self._list_again(self.db.execute(query, (created, *kinds)).fetchall())

    def read_codes_again(self) -> None:
        self._list_again(self.db.execute("SELECT DISTINCT number FROM offer_words").fetchall())

    def _list_again(self, numbers: Iterable[tuple[int]]) -> None:
        for (number,) in numbers:
            if offer := self.get(number):
                self._list(offer)

    def _words(self, number: int) -> list[Word]:
        rows = self.db.execute("SELECT data FROM offer_words WHERE number = ?", (number,))
        return [_decode(data) for (data,) in rows]

    def _state(self, word: Word) -> State:
        if word.status not in self._meanings:
            self._meanings[word.status] = meaning_of(
                self.terms, CodeList.OFFER_STATUSES, word.status
            )
        meaning = self._meanings[word.status]
        if meaning is None and word.source in _FILED:
            return State.OPEN  # These files hold open offers only.
        return _STATES.get(meaning or "", State.UNKNOWN)

    def _standing(self, words: list[Word]) -> Offer:
        terms = self.terms
        if len(words) > 1:  # Within one second, an end wins: closing against it would fail.
            words.sort(key=lambda w: (w.time, self._state(w) in _ENDED, _recency(w)), reverse=True)
        last = words[0]
        word = next((each for each in words if each.source is not Source.DETAILS), last)
        initial = max(each.initial for each in words)
        if (left := self._left(words, word, initial)) != word.quantity:
            word = msgspec.structs.replace(word, quantity=left)
        party = next((each.party for each in words if each.party), None)
        published = any(each.source in _PUBLISHED for each in words)
        ours = terms.is_ours(party) or any(each.source not in _PUBLISHED for each in words)
        files = [CLIENTS_FILE] if ours else []
        if published and (word.closer is None or terms.is_ours(word.closer)):
            files.append(PRIVATE_FILE if word.closer else PUBLIC_FILE)
        state = self._state(last)
        if state not in _ENDED and any(self.files.get(each, "") > last.time for each in files):
            state = State.GONE
        elif state is State.OPEN and word.quantity <= 0:
            state = State.CLOSED
        side = next((w.side for w in words if w.side), None) or side_of(terms, word.side_code)
        account = next((each.account for each in words if each.account), None)
        return Offer(word, last, state, side, party, account, initial, published, ours)

    def _left(self, words: list[Word], newest: Word, initial: Decimal) -> Decimal:
        """The least of three bounds, which holds whether or not a 125's `InitlQty` ever falls."""
        query = (
            "SELECT deal, status, time, quantity FROM offer_takes WHERE number = ? ORDER BY time"
        )
        deals: dict[str, tuple[str, Decimal]] = {}
        undone = set()
        for deal, status, time, quantity in self.db.execute(query, (newest.number,)):
            deals.setdefault(deal, (time, Decimal(quantity)))
            if meaning_of(self.terms, CodeList.DEAL_STATUSES, status) in ("rejected", "cancelled"):
                undone.add(deal)
        made = [each for deal, each in deals.items() if deal not in undone]
        left = min(newest.quantity, initial - sum(quantity for _, quantity in made))
        if listed := next((each for each in words if each.source in _FILED), None):
            left = min(left, listed.quantity - sum(q for time, q in made if time > listed.time))
        return max(left, Decimal(0))

    def _list(self, offer: Offer) -> Offer:
        word = offer.word
        for_us = word.closer is None or self.terms.is_ours(word.closer)
        if not (offer.published and offer.may_be_open and for_us):
            self.db.execute("DELETE FROM offer_book WHERE number = ?", (word.number,))
            return offer
        rate = max(-_RATES, min(int(word.rate * 10**10), _RATES))
        rank = _RATES - rate if offer.side is Side.BORROWER else _RATES + rate
        self.db.execute(
            "REPLACE INTO offer_book VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                word.number,
                word.security_id,
                f"{SIDE_PLACE[offer.side]}{rank:022}",
                modality_of(word.days),
                word.closer is not None,
                offer.state is State.OPEN,
                f"{word.rate:f}",
                f"{word.quantity:f}",
                offer.last.time,
            ),
        )
        return offer


def _recency(word: Word) -> tuple[str, Decimal, bytes]:
    """Quantity only falls within a second. The bytes break a tie the same way in any order."""
    return word.time, -word.quantity, encode(msgspec.structs.replace(word, seq=0))
