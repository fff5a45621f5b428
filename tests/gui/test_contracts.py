import os
from datetime import timedelta

from tests.gui.seat import column, label
from workstation.gui.contracts_pane import ContractsPane

US = "3-120"


async def test_a_clerk_follows_contracts_to_their_maturities_and_a_break_to_its_deal(
    seat, tmp_path
):
    async def later():
        seat.training.clock.advance(timedelta(seconds=2))
        await seat.exchange()

    async def listed(count):
        await seat.until("the list", lambda: len(pane.table.rows) == count)

    def shot(name):
        if folder := os.environ.get("B3WS_TEST_SHOTS"):
            seat.window.grab().save(f"{folder}/{name}.png")

    market = seat.b3.lending
    lent = market.close(
        market.offer(party=US, account="115", quantity=12000, days=None, to="3-772")
    )
    borrowed = market.close(market.offer(ticker="VALE3", quantity=500), party=US, account="116")
    market.create(lent), market.create(borrowed)
    await later()
    market.settle(lent, 2000)
    await later()
    renewed = market.renew(lent, rate="2.5")
    await later()

    await seat.press("Ctrl+Shift+C")
    pane = seat.window.pane(ContractsPane)
    await listed(3)
    await seat.until(
        "totals", lambda: label(pane.tabs.widget(0), "totals") == "Doado: 10.000. Tomado: 500."
    )
    await seat.find(f"petr {renewed}")
    await listed(1)
    await seat.press("Down")
    await seat.until("the history", lambda: len(pane.history.rows) >= 4)
    updates = [each.update for each in pane.history.rows]
    assert list(dict.fromkeys(updates)) == ["created", "settled_early", "renewed"]
    await seat.press("Escape")
    await listed(3)
    shot("contracts")
    await seat.choose_file("Ctrl+E", exported := tmp_path / "contratos.csv")
    await seat.until("the export", lambda: exported.exists() and exported.stat().st_size)
    assert f"{lent};Renovado;PETR4;Doador;115" in exported.read_text("utf-8-sig")

    await seat.press("Ctrl+PgUp")
    await seat.until("the maturities", lambda: pane.table is pane.maturities and pane.table.rows)
    shot("maturities")
    pane.table.select(lambda row: row.maturing.borrowed)
    await seat.press("Return")
    await listed(1)
    assert column(pane.contracts, "ticker") == ["VALE3"]

    market.plant("quantity", number=borrowed)
    market.send_files("069")
    await later()
    await seat.press("Ctrl+Shift+D")
    breaks = seat.window.breaks
    await seat.until("the break", lambda: breaks.table.rows)
    await seat.press("Down")
    assert "como veio no 128" in label(breaks, "why")
    shot("break")
    await seat.press("Ctrl+G")
    await listed(1)
    assert column(pane.deals, "quantity") == ["500"]
    await seat.press("Down")
    await seat.until("the history", lambda: pane.history.rows)
    shot("deals")
    seat.window.resize(910, 512)
    await seat.refreshed()
    shot("small")
    await seat.press("Ctrl+M")
    await seat.until("the message", lambda: [r.type for r in seat.inbox.rows] == ["bvmf.128.02"])
    await seat.press("Ctrl+Shift+C", "Return")
    await seat.until("the story", lambda: seat.window.story.story)
    assert pane.deals.rows[0].deal.seq in [each.seq for each in seat.window.story.story.moments]
