"""The firm's own list of accounts. It helps and warns; nothing needs it."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum

import msgspec

from workstation.business.trade import Custody, Value
from workstation.journal.database import Database
from workstation.phrases import Phrase, phrase

TABLES = (
    """CREATE TABLE accounts (number TEXT PRIMARY KEY, kind TEXT NOT NULL, data BLOB NOT NULL)
        WITHOUT ROWID""",
)


class AccountKind(StrEnum):
    FINAL = "final"
    MASTER = "master"
    CAPTURE = "capture"
    """A capture or error account: what sits there is yet to be allocated."""
    UNKNOWN = "unknown"


class Account(Value, frozen=True, kw_only=True):
    number: str
    name: str | None = None
    type: str | None = None
    """As the firm wrote it. `kind` is what we make of it."""
    kind: AccountKind = AccountKind.UNKNOWN
    master: str | None = None
    give_up_link: str | None = None
    """The participant that takes up what is allocated here."""
    custody: Custody = Custody()


def bare(number: str) -> str:
    """Excel drops leading zeros, so the book is looked up without them."""
    return number.lstrip("0") or number[:1]


class AccountBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def replace(self, accounts: Iterable[Account]) -> None:
        self._db.execute("DELETE FROM accounts")
        rows = ((bare(each.number), each.kind, msgspec.msgpack.encode(each)) for each in accounts)
        self._db.executemany("INSERT OR REPLACE INTO accounts VALUES (?, ?, ?)", rows)

    def is_empty(self) -> bool:
        return self._db.execute("SELECT 1 FROM accounts").fetchone() is None

    def get(self, number: str) -> Account | None:
        return next(iter(self._select("number = ?", [bare(number)])), None)

    def all(self) -> list[Account]:
        return self._select("1 ORDER BY length(number), number", [])

    def gives_up(self, number: str) -> bool:
        account = self.get(number)
        return bool(account and account.give_up_link)

    def warnings(self, source: str, number: str) -> Iterator[Phrase]:
        """About moving quantity from the account `source` to this one."""
        account, origin = self.get(number), self.get(source)
        if account is None:
            if not self.is_empty():
                yield phrase("accounts.unknown", account=number)
            return
        is_master = origin is not None and origin.kind is AccountKind.MASTER
        if is_master and bare(source) not in (bare(number), bare(account.master or "")):
            key = "accounts.wrong_master" if account.master else "accounts.no_master"
            yield phrase(key, account=number, master=account.master, source=source)
        if account.give_up_link:
            yield phrase("accounts.gives_up", account=number, taker=account.give_up_link)

    def _select(self, condition: str, values: Sequence[str]) -> list[Account]:
        rows = self._db.execute(f"SELECT data FROM accounts WHERE {condition}", values)
        return [msgspec.msgpack.decode(data, type=Account) for (data,) in rows]
