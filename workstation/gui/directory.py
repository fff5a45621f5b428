"""The account book in memory, for names and completion that cannot wait for a query."""

import unicodedata
from dataclasses import replace
from itertools import chain, islice
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from workstation.gui.bridge import Bridge, Latest
from workstation.service import Account, Desk, Destination, Share

D = TypeVar("D", bound=Destination | Share)


class Directory(QObject):
    changed = Signal()

    def __init__(self, bridge: Bridge) -> None:
        super().__init__(bridge)
        self.accounts: list[Account] = []
        self._by_number: dict[str, Account] = {}
        self._texts: list[str] = []
        self._revision = -1
        self._reads = Latest(bridge)
        bridge.changed.connect(self._read)

    def get(self, number: str | None) -> Account | None:
        return self._by_number.get(number.lstrip("0")) if number else None

    def named(self, number: str | None) -> str:
        account = self.get(number)
        return f"{number} · {account.name}" if account and account.name else number or ""

    def without_default_custody(self, leg: D) -> D:
        """Keeps only the custody that the book would not have filled in."""
        if (account := self.get(leg.account)) is None:
            return leg
        default = account.custody
        if (leg.custodian, leg.custody_account) != (default.custodian, default.account):
            return leg
        own = None if leg.sub_account == default.sub_account else leg.sub_account
        return replace(leg, custodian=None, custody_account=None, sub_account=own)

    def matching(self, typed: str, limit: int | None = None) -> list[Account]:
        """Those whose number starts so, then those whose name, type or master has every word."""
        words, start = folded(typed).split(), typed.strip()
        by_number = (each for each in self.accounts if each.number.startswith(start))
        by_text = (
            each
            for each, text in zip(self.accounts, self._texts, strict=True)
            if all(word in text for word in words) and not each.number.startswith(start)
        )
        return list(islice(chain(by_number, by_text), limit))

    def _read(self) -> None:
        known = self._revision

        def read(desk: Desk) -> tuple[int, list[Account], list[str]] | None:
            revision = desk.accounts.revision()
            if revision == known:
                return None
            accounts = desk.accounts.all()
            texts = [folded(" ".join(filter(None, (a.name, a.type, a.master)))) for a in accounts]
            return revision, accounts, texts

        self._reads.ask(read, self._took)

    def _took(self, book: tuple[int, list[Account], list[str]] | None) -> None:
        if book:
            self._revision, self.accounts, self._texts = book
            self._by_number = {each.number.lstrip("0"): each for each in self.accounts}
            self.changed.emit()


def folded(text: str) -> str:
    """Without case or accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))
