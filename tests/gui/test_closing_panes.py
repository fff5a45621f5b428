from pypdf import PdfReader

from tests.gui.seat import label, minutes


def shown(table, number):
    return [table.model().index(row, number).data() for row in range(len(table.rows))]


async def test_a_clerk_finds_the_recipe_follows_a_difference_and_closes_the_day(
    seat, tmp_path, monkeypatch
):
    window = seat.window
    hashes, closing = window.hashes, window.closing
    seat.b3.capture(account="115")
    seat.b3.capture(account="116")
    (offered,) = await seat.give_ups(100)
    seat.b3.plant("quantity")
    seat.training.clock.advance(minutes(1))

    await seat.press("Ctrl+Shift+K", "Ctrl+N")
    await seat.confirm()
    await seat.exchange()
    assert set(shown(hashes.table, 4)) == {"? Não comparável"}
    await seat.press("Ctrl+D")
    assert "ordem dos registros: sem decisão" in await seat.question()
    await seat.confirm()
    await seat.refreshed()
    assert shown(hashes.table, 0)[0] == "116"
    assert shown(hashes.table, 4)[::2] == ["≠ Diverge", "✓ Confere"]
    await seat.find("116")
    await seat.press("Return")
    assert "BVBG.013 da conta 116" in await seat.question()
    await seat.confirm()
    await seat.exchange()
    await seat.press("Return")
    assert window.reports.isVisible()
    assert (window.reports.filter_text(), len(window.reports.lines.rows)) == ("116", 1)

    await seat.press("Ctrl+Shift+F", "Return")
    assert [row.item.id for row in seat.pending.selected()] == [offered]
    await seat.press("Ctrl+Shift+F", "Ctrl+D")
    await seat.until("the check", lambda: shown(closing.table, 0)[5] == "✓ Em ordem")
    for line in range(1, 5):  # Each leads out of this pane.
        closing.table.select(closing.table.rows[line].__eq__)
        await seat.press("Return")
        assert not closing.isVisible()
        await seat.press("Ctrl+Shift+F")
    await seat.press("Ctrl+Return", "Return")
    assert "Escreva uma nota" in await seat.question()
    assert "Ressalva · Não coberto" in await seat.question()
    assert seat.dialog().width() >= seat.dialog().minimumSizeHint().width()
    await seat.type("B3 avisada\n")
    await seat.refreshed()
    assert label(closing, "headline").startswith("Assinado com itens em aberto por")
    await seat.choose_file("Ctrl+P", tmp_path / "fechamento.pdf")
    assert "TREINAMENTO" in PdfReader(tmp_path / "fechamento.pdf").pages[0].extract_text()

    # A large day is read by another process, which has a `checklist` of its own.
    monkeypatch.setattr("workstation.service.closing.LARGE_DAY", 0)
    monkeypatch.setattr("workstation.service.closing.Closing.checklist", None)
    seat.b3.capture()
    await seat.exchange()
    await seat.until("the change", lambda: "Alterado desde" in label(closing, "headline"))
    assert closing.is_large
