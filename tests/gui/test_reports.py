from tests.gui.seat import column, label, minutes


async def test_a_clerk_asks_for_a_report_follows_it_and_reads_its_lines(seat):
    trade = seat.b3.capture(quantity=1500)
    await seat.exchange()
    seat.b3.capture(ticker="VALE3", quantity=200, side="SELL")
    seat.b3.take_outgoing()  # Lost on the way.
    pane = seat.window.reports
    await seat.press("Ctrl+Shift+T", "Ctrl+Return")
    await seat.question()
    await seat.press("Down", "Tab", "Tab")
    await seat.paste("\n".join(map(str, range(8990, 9050))) + "\nx")
    await seat.press("Return")
    assert 'o valor é "x"' in await seat.question()
    await seat.press("Tab", "Tab", "End", "Backspace")
    await seat.confirm()
    await seat.refreshed()
    assert column(pane.batches, "accounts") == ["60"]
    await seat.exchange()
    assert column(pane.requests, "state") == ["✓ Recebido", "✓ Vazio"]

    await seat.press("Return", "Return")
    await seat.refreshed()
    assert column(pane.lines, "quantity") == ["1.500", "200"]
    assert label(pane, "totals") == "▲ Compra 1.500   ▼ Venda 200"
    assert [row.source for row in pane.lines.rows] == ["online", "filled_in"]
    await seat.find("petr")
    assert (label(pane, "count"), label(pane, "totals")) == ("1 de 2", "▲ Compra 1.500")
    sheet = seat.home / "lines.csv"
    await seat.choose_file("Ctrl+E", sheet)
    await seat.until("the export", sheet.exists)
    assert trade in sheet.read_text("utf-8-sig").splitlines()[1]
    await seat.press("Return")
    assert seat.window.story.story.id == trade
    await seat.press("Ctrl+Shift+T", "Return", "Ctrl+M")
    assert [entry.type for entry in seat.inbox.rows] == ["bvmf.012.02"]

    seat.b3.change_rules(files_quote_request=False)
    seat.training.clock.advance(minutes(5))
    await seat.place.desk.call(lambda desk: [desk.reports.ask(4, None, "9000") for _ in "12"])
    await seat.exchange()
    await seat.press("Ctrl+Shift+T", "Escape", "PgUp")
    assert "Não se sabe a que pedido" in label(pane, "remark")
    await seat.press("Ctrl+L")
    await seat.question()
    await seat.type("\tconferido com a B3\n")
    await seat.refreshed()
    assert [file.tie for file in pane.files.rows[:2]] == ["by_hand", "only_candidate"]
