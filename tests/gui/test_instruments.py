from tests.gui.seat import column, label
from workstation.simulator.day import UNKNOWN_TICKER


def values(pane):
    model = pane.fields.rows_model
    return {field.tag: model.cell(n, 1).text for n, field in enumerate(pane.fields.rows)}


async def test_a_clerk_finds_follows_and_compares_the_mornings_instruments(seat):
    pane = seat.window.instruments
    seat.training.furnish()
    for ticker in ("PETR4", UNKNOWN_TICKER):
        seat.b3.give_up_to_us(ticker=ticker, with_ticker=False)
    await seat.exchange()
    assert sorted(column(seat.pending, "ticker")) == ["?", "PETR4"]

    await seat.press("Ctrl+Shift+I")
    await seat.find("inclinacao")
    await seat.until("the strategy", lambda: values(pane).get("TckrSymb") == "DIIV35Z35")
    assert "Comparado com" in label(pane, "files")
    await seat.press("Return", "Down", "Down", "Down", "Return")
    await seat.until("its last leg", lambda: values(pane).get("TckrSymb") == "DI1Z35")
    assert values(pane)["UndrlygInstrmId"] == "→ Taxa DI"
    await seat.press("Alt+Left")
    await seat.until("the way back", lambda: column(pane.table, "ticker") == ["DIIV35Z35"])

    await seat.find("troc")
    await seat.until("the change", lambda: column(pane.table, "state") == ["≠ Alterado"])
    assert [(f.was, f.value) for f in pane.fields.rows[:1]] == [("1000", "100")]

    seat.training.skip(21)
    await seat.training.carry()
    await seat.exchange()
    await seat.find(UNKNOWN_TICKER)
    assert column(pane.table, "state") == ["+ Novo · Mensagem avulsa"]
