"""Pre-contracts and trades: one for each number, derived from all that B3 has said of it."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

import msgspec

from workstation.business.accounts import bare
from workstation.business.follower import Arrived, Folding, Follower
from workstation.business.lending import deals_reading
from workstation.business.lending.deals_merging import disputed, encode, joined, print_of
from workstation.business.lending.deals_reading import DealSide, DealsPart, DealTerms, plain_number
from workstation.business.snapshots import Snapshot
from workstation.business.terms import Terms
from workstation.business.trade import Value
from workstation.journal.database import Database
from workstation.journal.records import Record, time_text
from workstation.phrases import BRASILIA

DEALS_FILE = "BVBG.069"
SIDES = ("lender", "borrower")
ONLINE = ""
"""In the place of a file's key."""


class DealWord(NamedTuple):
    """One 128, or one line of a whole file."""

    time: datetime
    file: str
    seq: int
    terms: DealTerms


class Deal(Value, frozen=True, kw_only=True):
    terms: DealTerms
    """As heard online, with what only a file tells. A file never overwrites a 128."""
    day: date
    roles: tuple[str, ...]
    """Ours, such as `lender_executor` or `borrower_carrying`."""
    sides: tuple[str, ...]
    """Ours: both in a direct deal, and none where our copy does not tell."""
    heard: datetime | None
    """B3's time of the first 128. None for a deal that only a file has shown."""
    conflict: tuple[str, ...] = ()
    """The fields in which its latest messages, of the same time, differ."""
    seq: int
    """Its latest 128, or else the part of the file."""

    @property
    def number(self) -> str:
        return self.terms.number

    @property
    def halves(self) -> list[DealSide]:
        return [getattr(self.terms, side) for side in self.sides or SIDES]

    @property
    def offers(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.terms.lender.offer, self.terms.borrower.offer)))

    @property
    def accounts(self) -> tuple[str, ...]:
        named = (a for h in self.halves for a in (h.account, h.carrying_account, h.custody_account))
        return tuple(dict.fromkeys(filter(None, named)))

    @property
    def place(self) -> str:
        return f"{self.day} {self.number:>35}"


def deal_of(words: Sequence[DealWord], firm: Terms) -> Deal:
    """`words` are in the order of their times."""
    online = [each for each in words if each.file == ONLINE]
    filed = [each for each in words if each.file != ONLINE]
    # A repeat under a later header says nothing new.
    online = [w for n, w in enumerate(online) if all(w.terms != e.terms for e in online[:n])]
    terms, last = joined(each.terms for each in (*filed, *online)), (online or filed)[-1]
    tied = (each.terms for each in online or filed if each.time == last.time)
    roles = roles_in(terms, firm)
    return Deal(
        terms=terms,
        day=terms.trade_date or (online or filed)[0].time.astimezone(BRASILIA).date(),
        roles=roles,
        sides=_sides(terms, roles),
        heard=online[0].time if online else None,
        conflict=disputed(tied),
        seq=last.seq,
    )


def roles_in(terms: DealTerms, firm: Terms) -> tuple[str, ...]:
    return tuple(
        f"{side}_{role}"
        for side in SIDES
        for role in ("executor", "carrying", "custodian")
        if firm.is_ours(getattr(getattr(terms, side), role))
    )


def _sides(terms: DealTerms, roles: tuple[str, ...]) -> tuple[str, ...]:
    """A compulsory trade names no executor (128 R1), but shows each side its own offer (R4, R5)."""
    named = tuple(side for side in SIDES if any(role.startswith(side) for role in roles))
    return named or tuple(side for side in SIDES if getattr(terms, side).offer)


_decode_terms = msgspec.msgpack.Decoder(DealTerms).decode
_decode_deal = msgspec.msgpack.Decoder(Deal).decode


class DealBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def get(self, number: str) -> Deal | None:
        return next(self.select("number = ?", plain_number(number)), None)

    def of_offer(self, offer: str) -> list[Deal]:
        """Oldest first."""
        where = "lender_offer = ?1 OR borrower_offer = ?1 ORDER BY place"
        return list(self.select(where, plain_number(offer)))

    def words(self, number: str) -> list[DealWord]:
        """By B3's time. A file's lines have the file's, and count once it is whole."""
        rows = self._db.execute(
            "SELECT coalesce(s.created, w.time) AS at, w.file, w.seq, w.data"
            " FROM lending_deal_words w LEFT JOIN snapshots s ON s.file = w.file"
            " WHERE number = ? AND (w.file = '' OR s.whole) ORDER BY at, w.print, w.file",
            (plain_number(number),),
        )
        return [
            DealWord(datetime.fromisoformat(time), file, seq, _decode_terms(data))
            for time, file, seq, data in rows
        ]

    def select(self, condition: str, *values: Any) -> Iterator[Deal]:
        rows = self._db.execute(f"SELECT data FROM lending_deals WHERE {condition}", values)
        return (_decode_deal(data) for (data,) in rows)

    def numbers_in(self, file: str) -> list[str]:
        query = "SELECT DISTINCT number FROM lending_deal_words WHERE file = ?"
        return [number for (number,) in self._db.execute(query, (file,))]


class Deals(Follower):
    TABLES = (
        """CREATE TABLE lending_deal_words (number TEXT, file TEXT, time TEXT, print BLOB,
            seq INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (number, file, time, print))
            WITHOUT ROWID""",
        "CREATE INDEX lending_deal_words_by_file ON lending_deal_words (file, time)",
        """CREATE TABLE lending_deal_files (file TEXT PRIMARY KEY, day TEXT NOT NULL)
            WITHOUT ROWID""",
        """CREATE TABLE lending_deals (number TEXT PRIMARY KEY, place TEXT NOT NULL,
            day TEXT NOT NULL, security_id TEXT NOT NULL, ticker TEXT, sides TEXT NOT NULL,
            accounts TEXT NOT NULL, lender_offer TEXT, borrower_offer TEXT, quantity TEXT NOT NULL,
            heard INTEGER NOT NULL, status TEXT, file_status TEXT, doubtful INTEGER NOT NULL,
            data BLOB NOT NULL) WITHOUT ROWID""",
        "CREATE INDEX lending_deals_in_order ON lending_deals (place)",
        "CREATE INDEX lending_deals_by_lender_offer ON lending_deals (lender_offer)",
        "CREATE INDEX lending_deals_by_borrower_offer ON lending_deals (borrower_offer)",
        "CREATE INDEX lending_deals_in_doubt ON lending_deals (day) WHERE doubtful",
    )
    READERS = {  # noqa: RUF012
        "bvmf.128": deals_reading.read_notice,
        "bvmf.142": deals_reading.read_report,
    }
    SNAPSHOTS = (DEALS_FILE,)

    def __init__(self, folding: Folding) -> None:
        super().__init__(folding)
        self._book = DealBook(folding.db)

    def message(self, arrived: Arrived) -> None:
        part: DealsPart = arrived.content
        is_online, db = arrived.family == "bvmf.128", self.folding.db
        file = ONLINE if is_online else arrived.file
        if file is None:  # Outside its file, nothing says that a report is whole.
            return
        if part.day:
            db.execute(
                "INSERT INTO lending_deal_files VALUES (?, ?)"
                " ON CONFLICT DO UPDATE SET day = max(day, excluded.day)",
                (file, str(part.day)),
            )
        time, seq = time_text(arrived.time) if is_online else "", arrived.record.seq
        rows = [(d.number, file, time, print_of(d), seq, encode(d)) for d in part.deals]
        db.executemany("INSERT OR IGNORE INTO lending_deal_words VALUES (?, ?, ?, ?, ?, ?)", rows)
        if is_online:
            self._derive(part.deals[0].number)

    def snapshot(self, record: Record, snapshot: Snapshot) -> None:
        if snapshot.whole:
            row = snapshot.file, str(snapshot.created.astimezone(BRASILIA).date())
            self.folding.db.execute("INSERT OR IGNORE INTO lending_deal_files VALUES (?, ?)", row)
            for number in self._book.numbers_in(snapshot.file):
                self._derive(number)

    def _derive(self, number: str) -> None:
        deal = deal_of(self._book.words(number), self.folding.books.terms())
        terms = deal.terms
        row = (
            *(number, deal.place, str(deal.day), terms.security_id, terms.ticker),
            *(" ".join(deal.sides), spaced(deal.accounts)),
            *(terms.lender.offer, terms.borrower.offer, f"{terms.quantity:f}"),
            *(deal.heard is not None, terms.status, terms.file_status),
            *(bool(deal.conflict), encode(deal)),
        )
        self.folding.db.execute(f"REPLACE INTO lending_deals VALUES (?{', ?' * 14})", row)


def spaced(accounts: Sequence[str]) -> str:
    """So that a filter finds a whole account, and never a part of another."""
    return f" {' '.join(map(bare, accounts))} "
