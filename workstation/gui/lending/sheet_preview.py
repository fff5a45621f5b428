"""Many offers from a spreadsheet or a paste: each row with its problems, before any is queued."""

from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from PySide6.QtWidgets import QApplication, QComboBox, QPushButton, QWidget

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.lending import words
from workstation.gui.lending.codes_page import CodesPage
from workstation.gui.lending.page import Page
from workstation.gui.lending.request_fields import fill_with
from workstation.gui.look import Look, Tone
from workstation.gui.pane import allow, make_action, writing
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question, is_asking
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.service import DeskError, Problem, Queued
from workstation.service.lending import Modality, OfferRequest, OfferSheet, Side

_REASONS_SHOWN = 4
_DETAILS = ("sub_account", "custodian", "custody_account", "counterparty", "grace_date")
_FLAGS = ("certified", "early_settlement", "tender_settlement", "non_standard")


@dataclass(frozen=True)
class SheetRow:
    row: int
    offer: OfferRequest
    problems: list[Problem]
    warnings: list[Problem]


class SheetPreview(Page):
    def __init__(self, parent: QWidget, bridge: Bridge, look: Look, source: Path | str) -> None:
        title = look.say("lending_screens.sheet_title")
        super().__init__("lending_sheet", title, parent, bridge, look)
        self._source = source
        self._sheet: OfferSheet | None = None
        self._reads, self._version = Latest(bridge), 0
        columns: list[Column[SheetRow]] = [
            Column("lending_screens.sheet_row", lambda r: r.row, decimals=0),
            Column("lending_screens.sheet_check", self._verdict, widest=30),
            Column("columns.side", lambda r: r.offer.side.words),
            Column("columns.ticker", lambda r: r.offer.ticker),
            Column("columns.account", lambda r: r.offer.account),
            Column("columns.quantity", lambda r: r.offer.quantity, decimals=0),
            Column("lending_screens.rate_column", lambda r: r.offer.rate, decimals=2),
            Column("lending_screens.modality", lambda r: r.offer.modality.words),
            Column("lending_screens.expiry", lambda r: r.offer.expiry),
            Column("lending_screens.conditions", lambda r: self._details(r.offer)),
        ]
        self.table = Table("lending_screens.sheet_title", columns, lambda r: r.row, look)
        self.form.put("tableSlot", self.table)
        self.table.chosen.connect(self._chosen)
        self._side = self.form.get(QComboBox, "side")
        self._modality = self.form.get(QComboBox, "modality")
        fill_with(self._side, Side, look)
        fill_with(self._modality, Modality, look)
        self._modality.setCurrentIndex(self._modality.findData(OfferRequest().modality.value))
        for box in (self._side, self._modality):
            box.currentIndexChanged.connect(self._read)
        self._codes = self.form.get(QPushButton, "codes")
        self._codes.clicked.connect(self._show_codes)
        make_action(self, self._codes.text(), "Ctrl+K", self._show_codes)
        self.button("lending_screens.sheet_again", "F5", self._read_again)
        self.button("lending_screens.leave", "", self.reject)
        send = self.button("lending_screens.send", "Ctrl+Return", self._confirm, main=True)
        self.send = writing(send, bridge, look)
        self._read()
        self.open()
        self.table.setFocus()

    def _read_again(self) -> None:
        if isinstance(self._source, str):
            self._source = QApplication.clipboard().text()
        self._read()

    def _read(self) -> None:
        side, modality = Side(self._side.currentData()), Modality(self._modality.currentData())
        source, defaults = self._source, OfferRequest(side=side, modality=modality)
        self._version += 1
        self._sheet, version = None, self._version
        loading = self.look.say("window.loading")
        allow(self.send, loading)
        self.tell("why", loading, "quiet")
        self._codes.hide()

        def took(sheet: OfferSheet) -> None:
            if version == self._version:
                self._show(sheet)

        def refused(error: DeskError) -> None:
            took(OfferSheet((), (), tuple(replace(p, leg=None) for p in error.problems), ()))

        self._reads.ask(
            lambda desk: desk.lending.offers.read_sheet(source, defaults),
            self.while_open(took),
            self.while_open(refused),
        )

    def _show(self, sheet: OfferSheet) -> None:
        look, source = self.look, self._source
        rows = [SheetRow(*each, [], []) for each in zip(sheet.rows, sheet.offers, strict=True)]
        for problem in sheet.problems:
            if problem.leg is not None:
                rows[problem.leg].problems.append(problem)
        for warning in sheet.warnings:
            if warning.leg is not None:
                rows[warning.leg].warnings.append(warning)
        name = source.name if isinstance(source, Path) else look.say("lending_screens.sheet_pasted")
        self.tell(
            "heading", look.say("lending_screens.sheet_heading", source=name, count=len(rows))
        )
        empty = look.say("lending_screens.sheet_empty")
        self.table.show_rows(rows, empty)
        reasons = [look.spell(each.what) for each in sheet.problems if each.leg is None]
        if wrong := sum(bool(row.problems) for row in rows):
            reasons.insert(0, look.say("lending_screens.sheet_wrong", count=wrong))
        reasons[_REASONS_SHOWN:] = ["…"] * (len(reasons) > _REASONS_SHOWN)
        why_not = "\n".join(reasons) or (None if rows else empty)
        self._sheet = None if why_not else sheet
        allow(self.send, why_not)
        self.tell(
            "why", why_not or look.say("lending_screens.ready"), "bad" if why_not else "quiet"
        )
        self._codes.setVisible(any(each.field == "codes" for each in sheet.problems))
        self.table.select(lambda row: bool(row.problems), only_first=True)
        self._chosen()

    def _said(self, row: SheetRow) -> str:
        return " ".join(self.look.spell(each.what) for each in (*row.problems, *row.warnings))

    def _verdict(self, row: SheetRow) -> Cell:
        if row.problems:
            return Cell(f"✕ {self._said(row)}", Tone.BAD)
        if row.warnings:
            return Cell(f"! {self._said(row)}", Tone.WARNING)
        return Cell(f"✓ {self.look.say('lending_screens.sheet_fine')}", Tone.GOOD)

    def _details(self, offer: OfferRequest) -> str:
        say = self.look.say
        values = {name: self.look.spell(getattr(offer, name)) for name in _DETAILS}
        for name in _FLAGS:
            if (flag := getattr(offer, name)) is not None:
                values[name] = say("lending_screens.yes" if flag else "lending_screens.no")
        said = (
            f"{say(f'lending_screens.{name}')}: {text}" for name, text in values.items() if text
        )
        return words.joined(said, self.look)

    def _chosen(self) -> None:
        row = self.table.only_selected()
        role = "bad" if row and row.problems else "warning"
        self.tell("rowProblems", self._said(row) if row else "", role)

    def _show_codes(self) -> None:
        CodesPage(self, self.bridge, self.look).finished.connect(self._read)

    def _confirm(self) -> None:
        sheet, look = self._sheet, self.look
        if sheet is None or is_asking(self):
            return
        offers = sheet.offers
        verb = look.say("lending_screens.sheet_verb", count=len(offers))
        total = sum(Decimal(offer.quantity or 0) for offer in offers)
        text = [look.say("lending_screens.sheet_total", total=total)]
        text += [look.spell(each.what) for each in sheet.warnings[:_REASONS_SHOWN]]
        text += ["…"] * (len(sheet.warnings) > _REASONS_SHOWN)

        def sent(queued: Queued) -> None:
            tell_queued(self.bridge, look, replace(queued, warnings=()))
            if not self.is_over:
                self.accept()

        lines = list(map(self._line, offers))
        Question(self, look, f"{verb}?", verb, "\n".join(text), lines).act(
            self.bridge,
            lambda: lambda desk: desk.lending.offers.send(offers),
            sent,
            risky=bool(sheet.warnings),
        )

    def _line(self, offer: OfferRequest) -> str:
        amount = words.amount(offer.quantity, offer.ticker, offer.rate, self.look)
        account = self.look.say("window.in_account", account=offer.account)
        return words.joined((offer.side.words, amount, offer.modality.words, account), self.look)
