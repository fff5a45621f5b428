"""Lending offers, the book and the missing codes, by keys, against the simulator."""

import copy
from dataclasses import replace
from decimal import Decimal

import pytest
from PySide6.QtWidgets import QLabel, QLineEdit, QToolButton

from tests.gui.seat import label, minutes
from tests.gui.test_access import whole_in_view
from workstation.gui.exporting import export
from workstation.gui.lending import book_side
from workstation.gui.lending.book_pane import BookPane
from workstation.gui.lending.offers_pane import OffersPane
from workstation.service import Refused
from workstation.service.lending import ClosingRequest
from workstation.simulator import master


def shown(table, title):
    model = table.model()
    number = [each.title.partition(".")[2] for each in model.columns].index(title)
    return [model.index(row, number).data() for row in range(model.rowCount())]


def fields_in(form):
    return [name for name, entry in form.fields.entries.items() if entry.isVisible()]


def values_of(seat, family, tag):
    def within(fields):
        for name, value in fields.items():
            if name == tag:
                yield value
            elif isinstance(value, dict):
                yield from within(value)

    return [value for each in seat.received(family) for value in within(each.body.fields)]


async def confirmed(seat):
    await seat.press("Return")
    await seat.until("the form to close", lambda: not seat.dialog())
    await seat.exchange()


@pytest.fixture
def market(seat):
    seat.b3.capture(ticker="PETR4")  # With no instrument file, a trade tells the ticker.
    seat.b3.lending.offer(ticker="PETR4", rate="2.00", quantity=700)
    return seat.b3.lending


async def test_an_offer_is_typed_kept_over_a_restart_sent_copied_and_cancelled(seat, market):
    for file in master.start_of_day(["PETR4"], seat.training.clock()):
        seat.b3.publish(file)
    await seat.exchange()
    seat.window.resize(910, 480)
    await seat.press("Ctrl+Shift+M", "Ctrl+N")
    form = seat.dialog()
    assert {"sub_account", "counterparty", "grace_date", "custodian"}.isdisjoint(fields_in(form))
    await seat.type("\tR\tpetr4")
    await seat.press("Down")  # The instrument master's suggestion.
    await seat.type("\t115\t1.500\tmuito\t30/12/2026")
    assert {"sub_account", "counterparty", "grace_date"} <= set(fields_in(form))  # R1, R3, R9
    assert form.fields.typed()["ticker"] == "PETR4"
    assert "muito" in label(form, "rateNote")
    assert not form.send.isEnabled()
    assert "Taxa (%), Carteira, Participante que pode fechar" in label(form, "why")
    assert form.height() <= 480
    assert all(whole_in_view(b) for b in form.findChildren(QToolButton) if b.property("role"))

    await seat.restart()
    await seat.press("Ctrl+Shift+M", "Ctrl+N", "Ctrl+Return")
    form = seat.dialog()
    assert form.focusWidget().objectName() == "rate"
    await seat.press("Ctrl+A")
    await seat.type("1,25\n\n21016\n\n\n3-120")
    await seat.press("Ctrl+L")
    assert "<Rate>1.25</Rate>" in form.xml.toPlainText()
    await seat.press("Ctrl+Return")
    assert "Ofertar para doar 1.500 PETR4 a 1,25%?" in await seat.question()
    assert seat.received("bvmf.119") == []
    await confirmed(seat)
    assert values_of(seat, "bvmf.119", "InitlQty") == ["1500"]
    assert values_of(seat, "bvmf.119", "DaysToSttlm") == []  # R7

    await seat.press("Down", "Ctrl+R")
    typed = seat.dialog().fields.typed()
    assert (typed["sub_account"], typed["counterparty"], typed["rate"]) == (
        "21016",
        "3-120",
        "1,25",
    )
    await seat.press("Tab", "E", "Ctrl+Return")  # What only Registro has is left out: R3.
    await seat.question()
    await confirmed(seat)
    assert len(values_of(seat, "bvmf.119", "ClsPtyId")) == 1
    table = seat.window.pane(OffersPane).table
    assert shown(table, "remaining") == ["1.500", "1.500"]
    await seat.press("Ctrl+N")
    assert seat.dialog().fields.typed()["quantity"] == ""
    await seat.press("Escape", "Ctrl+A", "Ctrl+D")
    question = await seat.question()
    assert "Cancelar 2 ofertas?" in question
    assert "3.000" in question
    await confirmed(seat)
    assert shown(table, "state") == ["- Cancelada"] * 2


async def test_a_closing_never_lands_on_other_terms_or_another_offer(
    seat, market, monkeypatch, tmp_path
):
    best = market.offer(ticker="PETR4", rate="1.10", quantity=1000)
    market.offer(ticker="PETR4", rate="1.50", days=None)
    for rate in ("0.80", "0.95"):
        market.offer(ticker="PETR4", side="borrower", rate=rate, quantity=400)
    market.offer(ticker="VALE3")
    await seat.exchange()
    await seat.press("Ctrl+Shift+B", "Return")
    pane = seat.window.pane(BookPane)
    assert shown(pane.lenders, "rate_column") == ["1,10", "1,50", "2,00"]
    assert shown(pane.borrowers, "rate_column") == ["0,95", "0,80"]
    assert shown(pane.lenders, "access") == ["Pública", "Privada", "Pública"]
    assert "1.000 na melhor taxa, 1,10%; 2.700 ao todo" in pane.chart.accessibleDescription()

    await seat.press("Return")
    form, seen = seat.dialog(), pane.offer()
    await seat.type("115\t300")
    await seat.press("Ctrl+Return")
    assert "Tomar 300 PETR4 a 1,10%?" in await seat.question()
    moved = replace(seen, rate=Decimal("1.05"))
    with pytest.raises(Refused, match=r"1\.05%.*now 1,000 at 1\.10%"):
        await seat.place.desk.call(lambda desk: desk.lending.previews.require_as_seen(moved))
    market.cancel(best)
    await seat.exchange()
    await seat.press("Return")
    assert f"A oferta {best} saiu do livro" in await seat.question()
    await seat.press("Escape")
    assert "saiu do livro" in label(form, "notice")
    assert not form.send.isEnabled()
    await seat.press("Escape", "Ctrl+Return")
    assert (seat.dialog(), pane.offer()) == (None, None)
    assert best in label(pane, "notice")

    monkeypatch.setattr(book_side, "PAGE", 2)
    pane.lenders.limit = 2
    await seat.press("Down", "Down")
    chosen = pane.offer().number
    market.offer(ticker="PETR4", rate="0.99")
    await seat.exchange()
    assert (pane.offer().number, pane.offer().rate) == (chosen, 2)
    export(pane.lenders, tmp_path / "book.csv", seat.place.bridge, seat.place.look)
    await seat.press("Return")
    assert len((tmp_path / "book.csv").read_text(encoding="utf-8-sig").splitlines()) == 4
    form = seat.dialog()
    await seat.type("115\t300")
    market.books.offers[str(chosen)].terms = replace(
        market.books.offers[str(chosen)].terms, rate=Decimal("2.40")
    )
    seat.training.skip(1)
    market.send_files()
    await seat.exchange()
    await seat.until("the news", lambda: "2,40%" in label(form, "notice"))
    await seat.press("Ctrl+Return")
    assert seat.dialog() is form
    assert seat.received("bvmf.127") == []
    await seat.press("Ctrl+T", "Ctrl+Return")
    assert "Tomar 300 PETR4 a 2,40%?" in await seat.question()
    await confirmed(seat)
    assert values_of(seat, "bvmf.127", "OfferngNb") == [str(chosen)]


async def test_a_missing_code_stops_a_direct_deal_until_it_is_set(seat, market):
    await seat.configure({"lending.closing_types": {"lender": 1, "borrower": 2}})
    await seat.exchange()
    await seat.press("Ctrl+Shift+B", "Return", "Ctrl+T")
    form = seat.dialog()
    await seat.type("\t\t115\t500\t\t\t\t\t201")
    assert "lending.closing_types.direct" in label(form, "why")
    assert not form.send.isEnabled()
    await seat.press("Ctrl+K")
    page = seat.dialog()
    assert page.findChild(QLabel, "invented").isVisible()
    assert page.table.only_selected().setting == "lending.closing_types.direct"
    seen = dict(
        zip((c.setting for c in page.table.rows), shown(page.table, "code_seen"), strict=True)
    )
    assert (seen["lending.offer_statuses.closed"], seen["lending.contract_updates.created"]) == (
        "1",
        "",
    )
    await seat.type("\n1\n")  # That one already means another kind of closing.
    assert label(page, "problems")
    assert page.findChild(QLineEdit, "value").text() == "1"
    await seat.press("Ctrl+A")
    await seat.type("3\n")
    await seat.press("Escape", "Ctrl+Return")
    assert "negócio direto de 500 PETR4 a 2,00%" in await seat.question()
    await confirmed(seat)
    assert values_of(seat, "bvmf.127", "ClsdOfferngTp") == ["3"]


async def test_pasted_offers_go_only_when_every_row_is_right(seat, market):
    await seat.exchange()
    await seat.press("Ctrl+Shift+M")
    await seat.paste("")
    assert not seat.dialog().send.isEnabled()
    await seat.press("Escape")
    rows = "Ativo\tConta\tQuantidade\tTaxa\tValidade\nPETR4\t115\t1.000\t1,5\t30/12/2026\n"
    await seat.paste(rows + "<b>X</b>\t201\t200\t2\t30/12/2026")
    preview = seat.dialog()
    assert [each[0] for each in shown(preview.table, "sheet_check")] == ["✓", "✕"]
    assert "<b>X</b>" in label(preview, "rowProblems")
    await seat.press("Ctrl+Return")
    assert seat.dialog() is preview
    await seat.press("Escape")
    path = seat.home / "ofertas.csv"
    path.write_text(rows + "PETR4\t201\t200\t2\t30/12/2026", encoding="utf-8")
    await seat.choose_file("Ctrl+O", path)
    await seat.press("Ctrl+Return")
    question = await seat.question()
    assert "Enviar 2 ofertas?" in question
    assert "1.200" in question
    await confirmed(seat)
    assert values_of(seat, "bvmf.119", "InitlQty") == ["1000", "200"]


async def test_a_refused_offer_shows_the_error_and_leads_to_its_story(seat, market):
    await seat.exchange()
    seat.b3.fail_next()
    await seat.press("Ctrl+Shift+M", "Ctrl+N")
    await seat.type("T\t\tPETR4\t115\t100\t0,5\t30/12/2026")
    assert "certified" not in fields_in(seat.dialog())  # R8
    await seat.press("Ctrl+Return")
    assert "Ofertar para tomar 100 PETR4" in await seat.question()
    await confirmed(seat)
    pane = seat.window.pane(OffersPane)
    await seat.find("vale")
    assert pane.table.rows == []
    await seat.find("pet")
    (code,) = pane.table.only_selected().errors
    assert f"Erros da B3: {code}" in label(pane, "about")
    await seat.press("Ctrl+D")
    assert seat.dialog() is None
    await seat.press("Ctrl+H")
    await seat.until("the 119 and its 120", lambda: len(seat.window.story.table.rows) >= 2)


async def test_rows_open_their_story_and_the_past_shows_the_book_as_it_was(seat, market):
    await seat.exchange()
    await seat.press("Ctrl+Shift+B", "Return")
    number = seat.window.pane(BookPane).offer().number
    await seat.press("Ctrl+H")
    assert seat.window.story.story.id == f"offer:{number}"
    seat.training.clock.advance(minutes(2))
    request = ClosingRequest(offer=number, account="115", quantity=300)
    await seat.place.desk.call(lambda desk: desk.lending.offers.send([request]))
    await seat.exchange()
    await seat.press("Ctrl+Shift+M", "Down")
    (closing,) = seat.window.pane(OffersPane).table.selected()
    await seat.press("Ctrl+H")
    assert seat.window.story.story.id == f"deal:{closing.deal}"

    await seat.press("Ctrl+Shift+H")
    await seat.type("10:31\n")
    await seat.until("the past", lambda: seat.place.past.window)
    back = copy.copy(seat)
    back.window = seat.place.past.window
    await back.press("Ctrl+Shift+B")
    book = back.window.pane(BookPane)
    await seat.until("its book", lambda: book.lenders.rows)
    assert [each.available for each in book.lenders.rows] == [700]
    await back.press("Return", "Ctrl+Return", "Ctrl+T", "Ctrl+Shift+M", "Ctrl+N")
    assert (back.dialog(), list(back.window.pane(OffersPane).table.rows)) == (None, [])
    folder = back.window.bridge.desk.home
    await back.press("Ctrl+Q")
    await seat.until("the copy to go", lambda: not folder.exists())
