"""The tables of requests, report files and their lines. Only the follower writes them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec

from workstation.business.accounts import AccountBook
from workstation.business.allocation.captures import captures
from workstation.business.reports.rows import MOST_ACCOUNTS, Line, ReportFile, Request
from workstation.business.stories import Stories
from workstation.business.terms import Terms, same_party
from workstation.business.trade import Custody, Value
from workstation.journal.database import Database
from workstation.journal.records import time_text
from workstation.phrases import BRASILIA

TABLES = (
    f"""CREATE TABLE report_lines (file TEXT, part INTEGER, n INTEGER, seq INTEGER NOT NULL,
        {", ".join(Line._fields)}, PRIMARY KEY (file, part, n)) WITHOUT ROWID""",
    # What a file's messages say besides their lines, until it closes.
    """CREATE TABLE report_notes (file TEXT, kind TEXT, value TEXT,
        PRIMARY KEY (file, kind, value)) WITHOUT ROWID""",
    """CREATE TABLE report_files (file TEXT PRIMARY KEY, type TEXT NOT NULL, created TEXT NOT NULL,
        made_on TEXT NOT NULL, day TEXT, request TEXT, data BLOB NOT NULL) WITHOUT ROWID""",
    "CREATE INDEX report_files_by_making ON report_files (made_on, type)",
    "CREATE INDEX report_files_by_day ON report_files (day, type)",
    "CREATE INDEX report_files_by_request ON report_files (request)",
    # The trades that a BVBG.012 brought before any online message did.
    "CREATE TABLE report_fills (allocation_id TEXT PRIMARY KEY) WITHOUT ROWID",
    """CREATE TABLE report_requests (seq INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE,
        batch TEXT NOT NULL, type TEXT NOT NULL, sent_on TEXT, data BLOB NOT NULL)""",
    "CREATE INDEX report_requests_by_sending ON report_requests (sent_on, type)",
    "CREATE INDEX report_requests_by_batch ON report_requests (batch)",
)
_ADD_LINE = f"INSERT INTO report_lines VALUES (?, ?, ?, ?{', ?' * len(Line._fields)})"
_AT = Line._fields.index("at")
_encode = msgspec.msgpack.Encoder().encode


class Placed(NamedTuple):
    file: str
    part: int
    n: int
    seq: int
    """The record of its message."""
    line: Line


class Alike(NamedTuple):
    """So many lines that count the same in a total."""

    ticker: str | None
    side: str | None
    security_id: str
    price: Decimal | None
    quantity: Decimal
    times: int


class _Held(Value, frozen=True):
    custody: Custody = Custody()


def day_of(instant: datetime) -> date:
    return instant.astimezone(BRASILIA).date()


class ReportBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def file(self, file: str) -> ReportFile | None:
        return next(iter(self._files("file = ?", file)), None)

    def files(self, family: str | None = None, limit: int = -1) -> list[ReportFile]:
        """Newest first, by B3's time."""
        return self._files("?1 IS NULL OR type = ?1", family, limit=limit)

    def covering(self, family: str, day: date) -> list[ReportFile]:
        """The whole files known to speak for that trade date, newest first."""
        return self._files("day = ? AND type = ?", str(day), family)

    def made_on(self, family: str, day: date) -> list[ReportFile]:
        return self._files("made_on = ? AND type = ?", str(day), family)

    def answers(self, message_id: str) -> list[ReportFile]:
        return self._files("request = ?", message_id)

    def request(self, message_id: str) -> Request | None:
        return next(iter(self._requests("message_id = ?", message_id)), None)

    def sent_on(self, family: str, day: date) -> list[Request]:
        return self._requests("sent_on = ? AND type = ? ORDER BY seq", str(day), family)

    def batch(self, batch: str) -> list[Request]:
        return self._requests("batch = ? ORDER BY seq", batch)

    def batches(self, limit: int) -> list[str]:
        """Newest first."""
        query = "SELECT batch FROM report_requests GROUP BY batch ORDER BY min(seq) DESC LIMIT ?"
        return [batch for (batch,) in self._db.execute(query, (limit,))]

    def lines(self, file: str) -> Iterator[Placed]:
        """In the file's order. Those of a cut-off file are here too: check `counts` first."""
        return self.select("file = ? ORDER BY part, n", [file])

    def select(self, condition: str, values: Sequence[object]) -> Iterator[Placed]:
        for row in self._db.execute(f"SELECT * FROM report_lines WHERE {condition}", values):
            yield Placed(row[0], row[1], row[2], row[3], _line(list(row[4:])))

    def page(
        self,
        file: str,
        words: Sequence[str],
        only_filled_in: bool,
        after: tuple[int, int] | None,
        limit: int,
    ) -> Iterator[Placed]:
        condition, values = _filter(file, words, only_filled_in)
        condition += " AND (part, n) > (?, ?) ORDER BY part, n LIMIT ?"
        return self.select(condition, [*values, *(after or (-1, -1)), limit])

    def tally(self, file: str, words: Sequence[str], only_filled_in: bool) -> Iterator[Alike]:
        """SQLite's own sums are floats, so it only counts."""
        condition, values = _filter(file, words, only_filled_in)
        fields = "ticker, side, security_id, price, quantity"
        query = f"SELECT {fields}, count(*) FROM report_lines WHERE {condition} GROUP BY {fields}"
        for *named, price, quantity, times in self._db.execute(query, values):
            yield Alike._make((*named, price and Decimal(price), Decimal(quantity), times))

    def was_filled_in(self, allocation_id: str) -> bool:
        query = "SELECT 1 FROM report_fills WHERE allocation_id = ?"
        return self._db.execute(query, (allocation_id,)).fetchone() is not None

    def came_online(self, allocation_id: str) -> bool:
        stories = Stories(self._db)
        story = stories.load(stories.name(allocation_id))
        return all(
            not each.from_report for each in captures(story) if each.allocation_id == allocation_id
        )

    def note_filled_in(self, allocation_id: str) -> None:
        self._db.execute("INSERT OR IGNORE INTO report_fills VALUES (?)", (allocation_id,))

    def accounts_known(self, day: date, terms: Terms, of_custody: bool) -> set[str]:
        book = AccountBook(self._db).all()
        if not of_custody:
            query = "SELECT DISTINCT account FROM positions WHERE trade_date = ?"
            held = {account for (account,) in self._db.execute(query, (str(day),))}
            return held | {each.number for each in book}
        custodies = [each.custody for each in book]
        for table, where in ("positions", "trade_date = ?"), ("questions", "? IS NOT NULL"):
            rows = self._db.execute(f"SELECT data FROM {table} WHERE {where}", (str(day),))
            custodies += {msgspec.msgpack.decode(data, type=_Held).custody for (data,) in rows}
        return {
            each.account
            for each in custodies
            if each.account and same_party(each.custodian or "", terms.custodian or "-")
        }

    def add_lines(self, file: str, part: int, seq: int, lines: Iterable[Line]) -> None:
        rows = ((file, part, n, seq, *_row(line)) for n, line in enumerate(lines))
        self._db.executemany(_ADD_LINE, rows)

    def note(self, file: str, kind: str, values: Iterable[object]) -> None:
        rows = [(file, kind, str(value)) for value in values if value]
        self._db.executemany("INSERT OR IGNORE INTO report_notes VALUES (?, ?, ?)", rows)

    def notes(self, file: str, kind: str) -> tuple[str, ...]:
        query = "SELECT value FROM report_notes WHERE file = ? AND kind = ? ORDER BY value"
        return tuple(value for (value,) in self._db.execute(query, (file, kind)))

    def drop_notes(self, file: str) -> None:
        self._db.execute("DELETE FROM report_notes WHERE file = ?", (file,))

    def lines_by_day(self, file: str) -> dict[date, int]:
        query = "SELECT trade_date, count(*) FROM report_lines WHERE file = ? GROUP BY 1 ORDER BY 1"
        return {date.fromisoformat(day): count for day, count in self._db.execute(query, (file,))}

    def some_accounts(self, file: str, of_custody: bool) -> tuple[str, ...]:
        account = "coalesce(custody_account, account)" if of_custody else "account"
        query = f"SELECT DISTINCT {account} FROM report_lines WHERE file = ? AND {account} != ''"
        rows = self._db.execute(f"{query} LIMIT ?", (file, MOST_ACCOUNTS + 1))
        return tuple(sorted(each for (each,) in rows))

    def put_file(self, each: ReportFile) -> None:
        made = time_text(each.created), str(day_of(each.created))
        row = each.file, each.type, *made, each.scope and str(each.scope.day), each.request
        query = "REPLACE INTO report_files VALUES (?, ?, ?, ?, ?, ?, ?)"
        self._db.execute(query, (*row, _encode(each)))

    def put_request(self, each: Request) -> None:
        sent_on = each.sent_at and str(day_of(each.sent_at))
        row = each.seq, each.message_id, each.batch, each.type, sent_on, _encode(each)
        self._db.execute("REPLACE INTO report_requests VALUES (?, ?, ?, ?, ?, ?)", row)

    def _files(self, condition: str, *values: object, limit: int = -1) -> list[ReportFile]:
        query = f"SELECT data FROM report_files WHERE {condition} ORDER BY created DESC, file"
        rows = self._db.execute(f"{query} LIMIT ?", (*values, limit))
        return [msgspec.msgpack.decode(data, type=ReportFile) for (data,) in rows]

    def _requests(self, condition: str, *values: object) -> list[Request]:
        rows = self._db.execute(f"SELECT data FROM report_requests WHERE {condition}", values)
        return [msgspec.msgpack.decode(data, type=Request) for (data,) in rows]


def _filter(file: str, words: Sequence[str], only_filled_in: bool) -> tuple[str, list[str]]:
    """`words` are in upper case."""
    conditions, values = ["file = ?1"], [file, *words]
    for word in (f"?{number}" for number in range(2, len(values) + 1)):
        conditions.append(
            f"({word} IN (account, trade_id, security_id, side, custodian, custody_account,"
            f" counterparty, counterparty_account) OR instr(upper(ticker), {word}) = 1"
            f" OR {word} = 'STATUS:' || status"
            f" OR (length({word}) > 5 AND instr(upper(allocation_id), {word})))"
        )
    if only_filled_in:
        conditions.append("allocation_id IN report_fills")
    return " AND ".join(conditions), values


def _row(line: Line) -> list[object]:
    row: list[object] = list(line)
    row[2], row[10] = line.trade_date.isoformat(), f"{line.quantity:f}"
    row[6] = None if line.price is None else f"{line.price:f}"
    row[_AT] = line.at and time_text(line.at)
    return row


def _line(row: list[Any]) -> Line:
    row[2], row[10] = date.fromisoformat(row[2]), Decimal(row[10])
    row[6] = row[6] and Decimal(row[6])
    row[_AT], row[_AT + 1] = row[_AT] and datetime.fromisoformat(row[_AT]), bool(row[_AT + 1])
    return Line._make(row)
