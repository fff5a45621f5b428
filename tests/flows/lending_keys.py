"""The lending verbs from the window. `verbs/lending.py` has them through the service."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialogButtonBox

from tests.flows.window_runner import check_cells
from workstation.gui.contracts_pane import ContractsPane
from workstation.gui.lending.book_pane import BookPane
from workstation.gui.lending.offers_pane import OffersPane
from workstation.service.lending import ClosingRequest, OfferRequest


class Window:
    # These three only spell the request, which `send_request` then types.
    def clerk_offers(self, name, **terms):
        super().clerk_offers(name, **terms)

    def clerk_closes(self, name, **terms):
        super().clerk_closes(name, **terms)

    def clerk_deals(self, name, **terms):
        super().clerk_deals(name, **terms)

    def send_request(self, request):
        if isinstance(request, ClosingRequest):
            self._choose_in_book(request.offer)
            self.keys.press("Ctrl+Return")
        else:
            key = "Ctrl+N" if isinstance(request, OfferRequest) else "Ctrl+T"
            self.keys.press(OffersPane.shortcut, key)
        for name, entry in self.keys.dialog().fields.entries.items():
            if (value := getattr(request, name)) not in (None, "") and entry.isVisible():
                self._fill(entry, value)
        self.keys.press("Ctrl+Return")
        self._agree()
        return self.ask(lambda desk: desk.sends.recent(1))[0].message_id

    def clerk_cancels(self, name):
        self._choose_own(name)
        self._ask(self.window.pane(OffersPane), "Ctrl+D")
        self._agree()

    def clerk_accepts(self, name, *, sub_account="21016", custodian="", **role):
        self._choose_item(name, **role)
        self._ask(self.window.pending, "Ctrl+Return")
        self.keys.press("Ctrl+A")
        self.keys.type(f"{sub_account}\t{custodian}\t142" if custodian else sub_account)
        self._confirm()

    def clerk_refuses(self, name, **role):
        self._choose_item(name, **role)
        self._ask(self.window.pending, "Ctrl+R")
        self._confirm()

    def expect_asked(self, name, **wanted):
        super().expect_asked(name, **wanted)
        row = self._choose_item(name, **{"as": wanted["as"]})
        check_cells(row, wanted, texts=[], numbers=["quantity"])

    def expect_offer(self, name, **wanted):
        super().expect_offer(name, **wanted)
        row = self._choose_own(name)
        assert self.keys.look.spell(self._own(name).status) in row["state"]
        left = {"remaining": row["lending_screens.remaining"]}
        check_cells(left, wanted, texts=[], numbers=["remaining"])

    def expect_book(self, *none, **quantities):
        super().expect_book(*none, **quantities)
        for name, quantity in quantities.items():
            row = self._choose_in_book(int(self._number(name)))
            assert self.keys.look.spell(int(quantity)) in row.values(), row

    def expect_deal(self, name, **wanted):
        super().expect_deal(name, **wanted)
        number = self._number(name)
        row = self.keys.select(self._loans("deals"), lambda each: each.deal.number == number)
        check_cells(row, wanted, texts=[], numbers=["quantity"])

    def expect_contract(self, name, **wanted):
        super().expect_contract(name, **wanted)
        if wanted.get("state") == "open":
            table, number = self._loans("contracts"), self._number(name)
            row = self.keys.select(table, lambda each: each.contract.number == number)
            assert self.keys.look.spell(int(wanted["current"])) in row.values(), row

    def expect_lending_breaks(self, *none, **kinds):
        super().expect_lending_breaks(*none, **kinds)
        self.keys.refresh()
        self.keys.press(self.window.breaks.shortcut)
        found = {row.found.id: row.found.kind for row in self.window.breaks.table.rows}
        assert found == {self._number(name): kind for name, kind in kinds.items()}

    def _fill(self, entry, value):
        if isinstance(entry, QComboBox):
            if entry.currentData() != value:
                self.keys.tab_to(entry)
                self.keys.press("Home", *["Down"] * entry.findData(str(value)))
        elif isinstance(entry, QCheckBox):
            if entry.isChecked() != value:
                self.keys.tab_to(entry)
                self.keys.press("Space")
        else:
            self.keys.tab_to(entry)
            self.keys.type(str(value).replace(".", ","))

    def _agree(self):
        """A question with a warning starts on its refusal, so the button is chosen by name."""
        buttons = self.keys.dialog().findChild(QDialogButtonBox, "buttons")
        assert buttons, "the form would not send it"
        self.keys.tab_to(buttons.button(QDialogButtonBox.StandardButton.Ok))
        self.keys.press("Space")
        assert not self.keys.dialog(), "the window would not send it"

    def _choose_item(self, name, **role):
        wanted, table = self._item(name, **role).id, self.window.pending.table
        self.keys.press("Ctrl+1")
        return self.keys.select(table, lambda row: row.item.id == wanted and not row.settled)

    def _choose_own(self, name):
        self.keys.press(OffersPane.shortcut)
        wanted = self._own(name).key
        return self.keys.select(self.window.pane(OffersPane).table, lambda row: row.key == wanted)

    def _choose_in_book(self, number):
        self.keys.press(BookPane.shortcut)
        pane = self.window.pane(BookPane)
        self.keys.select(pane.table, lambda _: True)
        lends = self.lending.books.offers[str(number)].side.name == "LENDER"
        side = pane.lenders if lends else pane.borrowers
        self.keys.tab_to(side)
        return self.keys.select(side, lambda row: row.number == number)

    def _loans(self, table):
        self.keys.press(ContractsPane.shortcut)
        pane = self.window.pane(ContractsPane)
        for _ in range(4):
            if pane.table is getattr(pane, table):
                return pane.table
            self.keys.press("Ctrl+PgDown")
        raise AssertionError(f"no tab has {table}")
