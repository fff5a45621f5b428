"""The scripted morning's lending: an approval, an offer, and a closing from the book."""

from collections.abc import Awaitable, Callable
from datetime import timedelta

from workstation.demo import Training
from workstation.gui.contracts_pane import ContractsPane
from workstation.gui.lending.book_pane import BookPane
from workstation.gui.lending.offers_pane import OffersPane
from workstation.gui.tour_clerk import Clerk
from workstation.phrases import phrase
from workstation.service.lending import Kind, State


async def lend(clerk: Clerk, training: Training, picture: Callable[[str], Awaitable[None]]) -> None:
    window, pending = clerk.window, clerk.window.pending.table
    await clerk.press("Ctrl+1")
    await clerk.until("a 121", lambda: any(r.item.kind == "lending_custody" for r in pending.rows))
    pending.select(lambda row: row.item.kind == "lending_custody", only_first=True)
    await clerk.press("Ctrl+Return")
    await clerk.until("a question", clerk.dialog)
    await clerk.type("21016")
    await clerk.confirm()

    await clerk.press(OffersPane.shortcut, "Ctrl+N")
    expiry = training.clock() + timedelta(weeks=5)
    await clerk.type(f"\t\tPETR4\t115\t2000\t1,95\t{expiry:%d/%m/%Y}")
    await picture("lending-form")
    await clerk.send_form()

    await clerk.press(BookPane.shortcut, "Return")
    await picture("lending-book")
    await clerk.press("Return")
    await clerk.type("116\t300")
    await clerk.send_form()

    await clerk.press(OffersPane.shortcut)
    offers = window.pane(OffersPane).table
    wanted = {(Kind.OFFER, State.OPEN), (Kind.CLOSING, State.CLOSED)}
    await clerk.until(
        "B3's word on the offer and the closing",
        lambda: {(each.kind, each.state) for each in offers.rows if each.message_id} == wanted,
    )
    await picture("lending-offers")
    await clerk.press(ContractsPane.shortcut, "Down")
    await picture("lending-contracts")
    print(phrase("tour_lending.done", count=len(window.pane(ContractsPane).table.rows)))
