"""Our lending offers and closings: where each stands, and entering and cancelling them."""

from pathlib import Path

from PySide6.QtWidgets import QApplication, QCheckBox, QLabel

from workstation.gui import cells
from workstation.gui.bridge import Bridge
from workstation.gui.directory import Directory
from workstation.gui.files import choose_sheet
from workstation.gui.lending import words
from workstation.gui.lending.request_form import RequestForm
from workstation.gui.lending.sheet_preview import SheetPreview
from workstation.gui.look import Look
from workstation.gui.pager import Listing, Pager
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question, is_asking
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.service.lending import (
    BookOffer,
    DirectRequest,
    OfferRequest,
    OwnOffer,
    Request,
    State,
)


class OffersPane(Pane):
    table: Table[OwnOffer]
    shortcut = "Ctrl+Shift+M"

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__("lending_offers", bridge, look)
        assert self.filter
        self._directory = directory
        columns: list[Column[OwnOffer]] = [
            cells.time_column(lambda o: o.time, bridge, look),
            Column("columns.kind", lambda o: look.say(f"lending_screens.kind_{o.kind}")),
            Column("columns.side", lambda o: o.side and o.side.words),
            Column("columns.ticker", lambda o: o.ticker or o.security_id),
            Column("columns.quantity", lambda o: o.quantity, decimals=0),
            Column("lending_screens.remaining", lambda o: o.remaining, decimals=0),
            Column("lending_screens.rate_column", lambda o: o.rate, decimals=2),
            Column("columns.state", lambda o: words.state(o, look), widest=30),
            Column("lending_screens.waits_or_errors", lambda o: words.obstacle(o, look), widest=34),
            Column("lending_screens.modality", lambda o: o.modality and o.modality.words),
            Column("columns.account", lambda o: o.account),
            Column("lending_screens.number", lambda o: o.number and str(o.number)),
            Column("lending_screens.expiry", lambda o: o.expiry),
            Column("lending_screens.deal", lambda o: o.deal),
        ]
        self.table = Table("lending_screens.offers", columns, lambda offer: offer.key, look)
        self.form.put("tableSlot", self.table)
        self._live = self.form.get(QCheckBox, "live")
        self._pager = Pager(
            self.table, self.form, bridge, look, lambda o: o.key, lambda o: o.key + 1
        )
        self._message = self.action("window.see_message", "Ctrl+M", self._open_message)
        self._cancel = self.decision("lending_screens.cancel", "Ctrl+D", self._ask_to_cancel)
        self._like = self.decision("lending_screens.like", "Ctrl+R", self._copy)
        self.decision("lending_screens.open_sheet", "Ctrl+O", self._choose_sheet)
        new = self.decision("lending_screens.new", "Ctrl+N", self._new)
        for action in self.actions():
            add_button(self.form, action, main=action is new)
        self.decision("lending_screens.direct", "Ctrl+T", self._direct)
        self.decision("lending_screens.paste", "Ctrl+V", self._paste)
        self._pager.loaded.connect(self._loaded)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._open_message)
        self.filter.textChanged.connect(self._search)
        self._live.toggled.connect(self._search)
        self._is_listed = self._wants_first = False
        self._chosen()

    def refresh(self) -> None:
        if self._is_listed:
            self._pager.refresh()
        else:
            self._search()

    def reveal(self, number: str) -> None:
        assert self.filter
        self._live.setChecked(False)
        self.filter.setText(number)

    def select_first_match(self) -> None:
        self._wants_first = self._pager.searching
        if not self._wants_first:
            super().select_first_match()

    def _loaded(self) -> None:
        if self._wants_first:
            self.select_first_match()
        self._chosen()

    def _search(self) -> None:
        self._is_listed = True
        ticker, live = self.filter_text(), self._live.isChecked()
        is_narrowed = bool(ticker or live)
        listing = Listing(
            page=lambda desk, before, limit: desk.lending.offers.page(
                limit, before, ticker=ticker, live=live
            ),
            count=lambda desk: desk.lending.offers.count(ticker=ticker, live=live),
            total=(lambda desk: desk.lending.offers.count()) if is_narrowed else None,
            when_empty=self.look.say(
                "window.no_match" if is_narrowed else "lending_screens.no_offers"
            ),
        )
        self._pager.show(listing)

    def _chosen(self) -> None:
        selected, one, say = self.table.selected(), self.table.only_selected(), self.look.say
        for action in (self._message, self._like):
            allow(action, None if one else say("lending_screens.choose_one"))
        why_not = None if selected else say("lending_screens.choose_open")
        if others := sum(not offer.can_cancel for offer in selected):
            why_not = say("lending_screens.not_cancellable", count=others)
        allow(self._cancel, why_not)
        about = self._about(one) if one else why_not if selected else None
        self.form.get(QLabel, "about").setText(about or "")

    def _about(self, offer: OwnOffer) -> str:
        say = self.look.say
        parts = (
            words.own_line(offer, self.look),
            offer.against and say("lending_screens.against", number=str(offer.against)),
            offer.approved and say("lending_screens.approved", who=offer.approved),
            words.obstacle(offer, self.look).text,
            offer.state in (State.ERROR, State.REJECTED) and say("lending_screens.how_to_correct"),
        )
        return words.joined(parts, self.look)

    def _enter(self, start: Request, draft: str, offer: BookOffer | None = None) -> None:
        if not is_asking(self):
            RequestForm(self, self.bridge, self._directory, self.look, start, draft, offer)

    def _new(self) -> None:
        self._enter(OfferRequest(), "offer")

    def _direct(self) -> None:
        self._enter(DirectRequest(), "direct")

    def _copy(self) -> None:
        if offer := self.table.only_selected():
            self.bridge.ask(
                lambda desk: desk.lending.previews.like(offer),
                lambda found: self._enter(found[0], f"like {offer.key}", found[1]),
                lambda error: self.bridge.told.emit(error.text(self.look.language)),
            )

    def _choose_sheet(self) -> None:
        choose_sheet(self, self.look, self._preview)

    def _paste(self) -> None:
        self._preview(QApplication.clipboard().text())

    def _preview(self, source: Path | str) -> None:
        SheetPreview(self, self.bridge, self.look, source)

    def _ask_to_cancel(self) -> None:
        offers, look = self.table.selected(), self.look
        numbers = [offer.number for offer in offers if offer.number]
        verb = look.say("lending_screens.cancel_verb", count=len(numbers))
        total = sum(offer.remaining or 0 for offer in offers)
        text = look.say("lending_screens.cancel_text", total=total)
        lines = [words.own_line(offer, look) for offer in offers]
        Question(self, look, f"{verb}?", verb, text, lines).act(
            self.bridge,
            lambda: lambda desk: desk.lending.offers.cancel(numbers),
            lambda queued: tell_queued(self.bridge, look, queued),
        )

    def _open_message(self) -> None:
        if offer := self.table.only_selected():
            self.wants_message.emit(offer.seq)
