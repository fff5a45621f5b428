"""The account book: importing it, and using it to fill in legs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import msgspec

from workstation.business import events
from workstation.business.accounts import Account, AccountKind, bare
from workstation.business.allocation.leg import AllocationLeg, Destination
from workstation.business.allocation.rules import custodian_id, custody_faults, is_account
from workstation.business.trade import Custody
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office, storable
from workstation.sheets.accounts import ACCOUNT_COLUMNS
from workstation.sheets.columns import fold
from workstation.sheets.table import Row, read_table

L = TypeVar("L", bound=AllocationLeg | Destination)

# Words, and the numbers of B3's list of account types.
_KINDS = {
    AccountKind.FINAL: ("1", "normal", "final", "filhote", "regular", "child"),
    AccountKind.MASTER: ("2", "master", "mae"),
    AccountKind.CAPTURE: ("3", "7", "11", "captura", "capture", "erro", "error", "errooperacional"),
}
_NO = ("nao", "n", "no", "false", "falso", "0", "nenhum", "none", "sem", "semvinculo", "na")
_YES = ("sim", "s", "yes", "y", "x", "true", "verdadeiro")
_PROBLEMS_LISTED = 20


@dataclass(frozen=True)
class BookImported:
    accounts: int
    added: int
    changed: int
    removed: int
    warnings: tuple[Problem, ...]


class Accounts:
    def __init__(self, office: Office) -> None:
        self._office = office

    def all(self) -> list[Account]:
        with self._office.journal.reading():
            return self._office.books.accounts.all()

    def revision(self) -> int:
        """It changes when the book does."""
        with self._office.journal.reading():
            return self._office.books.accounts_revision()

    def import_book(self, path: Path, *, add: bool = False, dry_run: bool = False) -> BookImported:
        """Replaces the book with the sheet's, or with `add` keeps the accounts that it lacks."""
        name, office = storable(path.name), self._office
        read = _accounts_in(read_table(path, ACCOUNT_COLUMNS), name)
        with office.journal.writing(keep=not dry_run):
            old = {bare(account.number): account for account in office.books.accounts.all()}
            new = _with_kinds((old if add else {}) | read)
            data = msgspec.json.encode(list(new.values()))
            office.record(events.AccountsImported(name=name), office.journal.contents.put(data))
        unlisted = sorted(
            {a.master for a in new.values() if a.master and bare(a.master) not in new}
        )
        warning = Problem(phrase("accounts.masters_unlisted", masters=unlisted[:_PROBLEMS_LISTED]))
        return BookImported(
            accounts=len(new),
            added=len(new.keys() - old.keys()),
            changed=sum(old.get(number, account) != account for number, account in new.items()),
            removed=len(old.keys() - new.keys()),
            warnings=(warning,) if unlisted else (),
        )

    def with_default_custody(self, legs: Sequence[L]) -> list[L]:
        with self._office.journal.reading():
            book = self._office.books.accounts
            return [with_custody_of(book.get(leg.account), leg) for leg in legs]


def with_custody_of(account: Account | None, leg: L) -> L:
    """A leg that names a custodian is left as it is. Otherwise its blanks are the account's."""
    if account is None or leg.custodian or leg.custody_account:
        return leg
    custody = account.custody
    return replace(
        leg,
        custodian=custody.custodian,
        custody_account=custody.account,
        sub_account=leg.sub_account or custody.sub_account,
    )


def _accounts_in(rows: list[Row], file: str) -> dict[str, Account]:
    accounts: dict[str, Account] = {}
    problems = []
    for row in rows:
        account = _account({key: str(value) for key, value in row.values.items() if value})
        faults = list(_faults(account))
        if accounts.setdefault(bare(account.number), account) != account:
            faults.append(phrase("accounts.twice", account=account.number))
        for what in faults:
            placed = phrase("rules.at_row", file=file, row=str(row.number), what=what)
            problems.append(Problem(placed, line=row.number))
    if problems:
        raise Refused(*problems[:_PROBLEMS_LISTED])
    return accounts


def _account(cells: dict[str, str]) -> Account:
    return Account(
        number=cells["account"],
        name=cells.get("name"),
        type=cells.get("type"),
        master=None if _says_no(cells.get("master", "0")) else cells["master"],
        give_up_link=_link(cells.get("give_up_link", "0")),
        custody=Custody(
            custodian=custodian_id(cells.get("custodian")),
            account=cells.get("custody_account"),
            sub_account=cells.get("sub_account"),
        ),
    )


def _says_no(text: str) -> bool:
    return fold(text) in _NO or fold(text.split()[0]) in ("nao", "sem", "no")


def _link(text: str) -> str | None:
    if _says_no(text):
        return None
    return "?" if fold(text) in _YES else text


def _faults(account: Account) -> Iterator[Phrase]:
    for field, number in (("Conta", account.number), ("Conta máster", account.master)):
        if number is not None and not is_account(number):
            yield phrase("rules.bad_account", field=field, value=number)
    custody = account.custody
    yield from (
        what for _, what in custody_faults(custody.custodian, custody.account, custody.sub_account)
    )


def _with_kinds(accounts: dict[str, Account]) -> dict[str, Account]:
    """Without a type, an account is a master if others name it, and final if it names one."""
    masters = {bare(account.master) for account in accounts.values() if account.master}

    def kind(number: str, account: Account) -> AccountKind:
        typed = fold(account.type or "").removeprefix("conta").removesuffix("account")
        for known, words in _KINDS.items():
            if typed in words:
                return known
        if number in masters:
            return AccountKind.MASTER
        return AccountKind.FINAL if account.master else AccountKind.UNKNOWN

    return {n: msgspec.structs.replace(each, kind=kind(n, each)) for n, each in accounts.items()}
