from tests.gui.seat import column, minutes


async def test_a_clerk_works_the_morning_by_keyboard_and_b3_gets_each_message_once(seat):
    b3 = seat.b3
    trade = b3.capture(ticker="PETR4", quantity=1000, traded_ago=minutes(30))
    first, second, third = await seat.give_ups(500, 1500, 800)
    nameless = b3.give_up_to_us(ticker="WEGE3", quantity=600, with_ticker=False)
    ours = b3.capture(ticker="BBDC4", quantity=400, account="7001", traded_ago=minutes(5))
    b3.decide(ours)
    b3.ask_cancellation(ours)
    b3.direct_custody()
    await seat.exchange()
    assert seat.window.queues.item(0).text() == "Pendências (6)"
    assert column(seat.pending, "silence")[0] == "Aceite automático em 20 min"

    await seat.press("Ctrl+Home", "Shift+Down", "Ctrl+Return")
    question = await seat.question()
    assert "Aprovar 2 repasses?" in question
    assert "quantidade total de 2.000" in question
    await seat.confirm()
    await seat.press("Ctrl+R")
    question = await seat.question()
    assert "Rejeitar 1 repasse?" in question
    assert third in question
    await seat.confirm()

    assert "Falta o ativo" in column(seat.pending, "state")[0]
    await seat.press("Ctrl+Return")
    assert not seat.dialog()
    await seat.press("Ctrl+T")
    await seat.type("WEGE3\n")
    await seat.press("Ctrl+Return")
    assert "600 WEGE3" in await seat.question()
    await seat.confirm()

    await seat.find("custodia")
    await seat.press("Ctrl+Return")
    assert "Aprovar 1 direcionamento de custódia?" in await seat.question()
    await seat.confirm()
    await seat.find("cancelamento")
    await seat.press("Ctrl+R")
    assert "Rejeitar 1 cancelamento de repasse?" in await seat.question()
    await seat.confirm()
    await seat.press("Esc")
    await seat.exchange()
    assert seat.window.queues.item(0).text() == "Pendências"

    await seat.press("Ctrl+2")
    await seat.find("PETR4")
    await seat.type("\n115\t600\n9999\t300\n\t3\t1")
    assert seat.editor.totals.text() == "Livre 1.000  ·  A alocar 900  ·  Restante 100"
    await seat.press("Ctrl+L")
    assert seat.editor.preview.isVisible()
    assert "<OffHrsRsn>3</OffHrsRsn>" in seat.editor.preview.toPlainText()
    await seat.press("Ctrl+Return")
    question = await seat.question()
    assert "Alocar 900 PETR4 em 2 contas?" in question
    assert "Justificativa: 3 · Erro operacional do participante. Responsável: 1" in question
    await seat.confirm()
    await seat.exchange()
    seat.training.skip(1)
    await seat.exchange()
    assert column(seat.editor.answers, "state") == ["✓ Confirmada", "✕ Rejeitada"]
    assert "SIM-TO" in column(seat.editor.answers, "b3_word")[1]
    assert seat.editor.totals.text().startswith("Livre 400 ")

    await seat.press("Esc", "Down", "Ctrl+D")
    assert "600 PETR4" in await seat.question()
    await seat.confirm()
    await seat.exchange()

    seat.training.skip(30)
    await seat.find(first)
    await seat.press("Ctrl+R")
    assert "Pedir o cancelamento" in await seat.question()
    await seat.type("3\t1")
    await seat.confirm()
    await seat.exchange()
    await seat.restart()
    await seat.exchange()

    assert sorted(seat.answers()) == sorted(
        [
            *((each, "AFFI") for each in (first, second, nameless)),
            *((each, "NAFI") for each in (third, ours, first)),
        ]
    )
    assert seat.legs() == [("115", 600), ("9999", 300)]
    (allocation,) = seat.received("bvmf.013")
    assert trade in str(allocation.body.fields)
    assert allocation.body.texts("Allcn/OffHrsInf/OffHrsRsn") == ["3", "3"]
    assert [len(seat.received(each)) for each in ("bvmf.015", "bvmf.148")] == [1, 1]
    assert len({message.header.id for message in b3.received}) == len(b3.received) == 9
    assert b3.waiting() == [first]
    await seat.press("Ctrl+4")
    assert set(column(seat.sends, "step")[1:]) == {"● Respondida"}
    assert not (await seat.place.desk.call(lambda desk: desk.verify())).fault
