"""BVBG.068 against our offers, and BVBG.067 against those made to us, as heard in 125s and 144s.

BVBG.066 is not compared: no position of ours hangs on it, and the book takes its word.
"""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

import msgspec

from workstation.business.accounts import bare
from workstation.business.books import Books
from workstation.business.lending import reconciling
from workstation.business.lending.codes import CodeList, meaning_of
from workstation.business.lending.contracts_finding import Finder, deal_state
from workstation.business.lending.deals import DealBook
from workstation.business.lending.offers_market import CLIENTS_FILE, PRIVATE_FILE
from workstation.business.lending.offers_reading import Source, Word
from workstation.business.lending.reconciling import Difference, Verdict, differ
from workstation.business.reconciliation.findings import Asked, Break, Entry, Fix, Kind, Reason
from workstation.business.snapshots import Snapshot, Snapshots
from workstation.business.terms import same_party
from workstation.journal.database import Database
from workstation.phrases import BRASILIA
from workstation.wire.message import PUBLIC

_ONLINE = Source.NOTICE, Source.DETAILS
_OPEN = "available"
_decode_word = msgspec.msgpack.Decoder(Word).decode
_decode_part = msgspec.msgpack.Decoder(tuple[int, list[Word]]).decode


class LendingOffers:
    def __init__(self, report: str) -> None:
        self.name = "lending_offers" if report == CLIENTS_FILE else "lending_private"
        self._report = report

    def days(self, db: Database) -> dict[date, int]:
        return reconciling.last_records(self._files(db))

    def breaks(self, asked: Asked) -> Iterator[Break]:
        files = self._files(asked.db)
        if file := reconciling.newest(files, asked):
            earlier = next((each for day, each in files if day < asked.day), None)
            yield from _Comparison(self.name, asked, file, earlier).breaks()
        elif self._report == CLIENTS_FILE:
            for number in _our_numbers(asked.db):
                if any(_day(_time(word)) == asked.day for word in _online(asked.db, number)):
                    asked.tally.leave(self._report, Reason.NO_FILE, str(number), "")

    def _files(self, db: Database) -> list[tuple[date, Snapshot]]:
        """One that holds an error, or is the custodian's, does not say that the rest is gone."""
        us = Books(db).terms().participant
        faulty = "SELECT 1 FROM offer_parts WHERE file = ? AND data IS NULL"
        return [
            (_day(each.created), each)
            for each in Snapshots(db).of_type(self._report)
            if each.whole
            and (each.addressee in (None, PUBLIC) or same_party(each.addressee or "", us))
            and not db.execute(faulty, (each.file,)).fetchone()
        ]


class _Comparison:
    def __init__(self, source: str, asked: Asked, file: Snapshot, earlier: Snapshot | None) -> None:
        self._source, self._asked, self._file, self._earlier = source, asked, file, earlier
        self._db, self._books = asked.db, Books(asked.db)
        self._firm = self._books.terms()
        self._listed_earlier = set(_rows(self._db, earlier)) if earlier else set()

    def breaks(self) -> Iterator[Break]:
        file, listed = self._file, _rows(self._db, self._file)
        expected = self._made_to_us() if file.type == PRIVATE_FILE else _our_numbers(self._db)
        for number in sorted({*listed, *expected}):
            online, theirs = _online(self._db, number), listed.get(number)
            # Within one second, an end comes last.
            online.sort(key=lambda word: (word.time, self._meaning(word) != _OPEN))
            known = [each for each in online if _time(each) <= file.created]
            if theirs is None and not self._is_awaited(known or online):
                continue
            times = [*map(_time, online), *(time for time, _ in self._deals(number))]
            verdict = self._judge(known, theirs) if known or not online else Reason.LATER
            verdict = reconciling.in_time(verdict, times, file, known=bool(known or not online))
            if found := reconciling.counted(verdict, file.type, str(number), self._asked):
                yield self._break(found, known, theirs)

    def _is_awaited(self, words: list[Word]) -> bool:
        """Whether the file should list it. One that an earlier day's lacked was a break then."""
        if not words or self._meaning(last := words[-1]) not in (_OPEN, None):
            return False
        if last.expiry < self._asked.day or _day(_time(words[0])) > self._asked.day:
            return False
        if self._earlier and _time(last) < self._earlier.created:
            return last.number in self._listed_earlier
        return True

    def _judge(self, known: list[Word], theirs: Word | None) -> Verdict:
        if not known:
            assert theirs
            if theirs.number in self._listed_earlier:
                return Reason.EARLIER_FILE
            return Difference(Kind.ONLY_B3, None, f"{theirs.quantity:f}")
        ours, meaning = known[-1], self._meaning(known[-1])
        if theirs is None:
            if meaning is None:
                return Reason.UNKNOWN_CODE
            if (left := self._left(known)) <= 0:
                return None
            if ours.expiry == self._asked.day:
                return Reason.LAST_DAY
            return Difference(Kind.ONLY_OURS, f"{left:f}", None)
        if meaning not in (_OPEN, None) and self._meaning(theirs) in (_OPEN, None):
            return Difference(Kind.STATUS, meaning, _OPEN)
        if difference := next(self._differences(known, theirs), None):
            return difference
        if self._file.type == CLIENTS_FILE and theirs.quantity < self._left(known, theirs):
            return Reason.TAKEN_UNHEARD
        return None if meaning else Reason.UNKNOWN_CODE

    def _differences(self, known: list[Word], theirs: Word) -> Iterator[Difference]:
        ours = known[-1]
        yield from differ(Kind.INSTRUMENT, bare(ours.security_id), bare(theirs.security_id))
        yield from differ(Kind.SIDE, ours.side, theirs.side)
        # The catalogue does not say whether a 125's only quantity falls as the offer is taken.
        if not {theirs.initial, theirs.quantity} & {each.initial for each in known}:
            yield from differ(Kind.QUANTITY, ours.initial, theirs.initial)
        if theirs.quantity > (left := self._left(known, theirs)):
            yield from differ(Kind.QUANTITY, left, theirs.quantity)
        yield from differ(Kind.RATE, ours.rate, theirs.rate)
        yield from differ(Kind.EXPIRY, ours.expiry, theirs.expiry)
        # A carrying's file gives its own account, and a 144 the executor's.
        if (account := _account(known)) and theirs.account and self._firm.is_ours(theirs.party):
            yield from differ(Kind.ACCOUNT, bare(account), bare(theirs.account))

    def _left(self, known: list[Word], theirs: Word | None = None) -> Decimal:
        """At most, by the deals that we had heard of."""
        initial = theirs.initial if theirs else max(each.initial for each in known)
        deals = self._deals(known[0].number)
        return initial - sum(quantity for time, quantity in deals if time <= self._file.created)

    def _deals(self, number: int) -> list[tuple[datetime, Decimal]]:
        return [
            (deal.heard, deal.terms.quantity)
            for deal in DealBook(self._db).of_offer(str(number))
            if deal.heard
            and deal_state(self._firm, True, deal.terms.status, None) in ("confirmed", None)
        ]

    def _made_to_us(self) -> Iterator[int]:
        rows = self._db.execute("SELECT data FROM offer_words WHERE source = ?", (Source.NOTICE,))
        words = (_decode_word(data) for (data,) in rows)
        return (word.number for word in words if self._firm.is_ours(word.closer))

    def _meaning(self, word: Word) -> str | None:
        return meaning_of(self._firm, CodeList.OFFER_STATUSES, word.status)

    def _break(self, found: Difference, known: list[Word], theirs: Word | None) -> Break:
        shown, report = known[-1] if known else theirs, self._file.type
        assert shown
        ours = [self._line(shown, self._left(known), _account(known))] if known else []
        return Break(
            source=self._source,
            day=self._asked.day,
            report=report,
            id=str(shown.number),
            kind=found.kind,
            ours=found.ours,
            theirs=found.theirs,
            our_lines=tuple(ours),
            their_lines=(self._line(theirs, theirs.quantity, theirs.account),) if theirs else (),
            ticker=Finder(self._db, self._books).ticker(shown.security_id, shown.ticker),
            story=f"offer:{shown.number}",
            advice=reconciling.advice("offer", found.kind),
            place="lending_offers" if report == CLIENTS_FILE else None,
            message=shown.seq,
            fixes=(Fix.PLACE, Fix.MESSAGE) if report == CLIENTS_FILE else (Fix.MESSAGE,),
        )

    def _line(self, word: Word, quantity: Decimal, account: str | None) -> Entry:
        return Entry(
            report=self._file.type,
            id=str(word.number),
            account=account or "",
            quantity=quantity,
            status=self._meaning(word),
            statuses="lending_codes.offer_statuses",
            rate=word.rate,
            expiry=word.expiry,
            time=self._file.created,
        )


def _rows(db: Database, file: Snapshot) -> dict[int, Word]:
    query = "SELECT data FROM offer_parts WHERE file = ? ORDER BY part"
    parts = (_decode_part(data) for (data,) in db.execute(query, (file.file,)))
    return {w.number: msgspec.structs.replace(w, seq=seq) for seq, words in parts for w in words}


def _online(db: Database, number: int) -> list[Word]:
    """The newest of each status. A file's rows are kept beside them, and are left out here."""
    query = "SELECT data FROM offer_words WHERE number = ? AND source IN (?, ?)"
    return [_decode_word(data) for (data,) in db.execute(query, (number, *_ONLINE))]


def _our_numbers(db: Database) -> list[int]:
    return [n for (n,) in db.execute("SELECT number FROM own_offers WHERE number NOT NULL")]


def _account(words: list[Word]) -> str | None:
    return next((each.account for each in reversed(words) if each.account), None)


def _time(word: Word) -> datetime:
    return datetime.fromisoformat(word.time)


def _day(time: datetime) -> date:
    return time.astimezone(BRASILIA).date()
