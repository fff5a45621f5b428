"""The account book, and importing it."""

from pathlib import Path

from PySide6.QtWidgets import QLabel

from workstation.gui.bridge import Bridge, Work
from workstation.gui.directory import Directory
from workstation.gui.files import choose_sheet
from workstation.gui.look import Look
from workstation.gui.pane import Pane, add_button
from workstation.gui.question import Question
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.service import Account, AccountKind, BookImported, DeskError

_PROBLEMS_SHOWN = 8


class AccountsPane(Pane):
    table: Table[Account]

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("accounts", bridge, look)
        self._directory = directory
        columns: list[Column[Account]] = [
            Column("columns.account", lambda account: account.number),
            Column("columns.name", lambda account: account.name),
            Column("columns.type", self._type),
            Column("columns.master", lambda account: account.master),
            Column("columns.give_up_link", lambda account: account.give_up_link),
            Column("columns.custodian", lambda account: account.custody.custodian),
            Column("columns.custody_account", lambda account: account.custody.account),
            Column("columns.sub_account", lambda account: account.custody.sub_account),
        ]
        self.table = Table("book.title", columns, lambda account: account.number, look)
        self.form.put("tableSlot", self.table)
        choose = self.decision(
            "book.import", "Ctrl+O", lambda: choose_sheet(self, look, self.import_file)
        )
        add_button(self.form, choose, main=True)
        assert self.filter
        self.filter.textChanged.connect(self._show)
        directory.changed.connect(self._show)

    def refresh(self) -> None:
        """The directory says when the book has changed."""

    def import_file(self, path: Path) -> None:
        self.bridge.ask(
            lambda desk: desk.accounts.import_book(path, dry_run=True),
            lambda found: self._confirm(path, found),
            self._refused,
        )

    def _show(self) -> None:
        text, say = self.filter_text(), self.look.say
        rows, total = self._directory.matching(text), len(self._directory.accounts)
        count = say("window.count_of" if text else "window.count", count=len(rows), total=total)
        self.form.get(QLabel, "count").setText(count)
        self.table.show_rows(rows, say("window.no_match" if total else "book.empty"))

    def _type(self, account: Account) -> str | None:
        unknown = account.kind is AccountKind.UNKNOWN
        return account.type or (None if unknown else self.look.say(f"book.kind_{account.kind}"))

    def _confirm(self, path: Path, found: BookImported) -> None:
        look = self.look
        changes = look.say(
            "book.changes", added=found.added, changed=found.changed, removed=found.removed
        )
        text = "\n".join([changes, *(warning.text(look.language) for warning in found.warnings)])
        verb = look.say("book.import_verb", count=found.accounts)
        question = Question(self, look, f"{verb}?", verb, text)
        keep = question.add_check("book.keep_others") if found.removed else None

        def prepare() -> Work:
            add = bool(keep and keep.isChecked())
            return lambda desk: desk.accounts.import_book(path, add=add)

        question.act(self.bridge, prepare)

    def _refused(self, error: DeskError) -> None:
        say = self.look.say
        text = "\n".join(error.text(self.look.language).splitlines()[:_PROBLEMS_SHOWN])
        Question(self, self.look, say("book.refused"), say("window.ok"), text).inform()
