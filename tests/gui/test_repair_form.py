from PySide6.QtWidgets import QApplication, QPushButton

from workstation.service import Outcome


async def refused_send(seat):
    await seat.start_allocating(quantity=1000)
    await seat.type("9999\t600\n")
    await seat.press("Ctrl+Return")
    await seat.confirm()
    await seat.exchange()
    await seat.press("Ctrl+4", "Down")


async def opened_form(seat):
    await seat.press("Ctrl+Shift+R")
    await seat.until(
        "the form", lambda: seat.window.repairing.form and seat.window.repairing.form.entries
    )
    return seat.window.repairing.form


async def retype(seat, entry, text):
    entry.setFocus()
    entry.selectAll()
    await seat.type(text)


async def test_a_refused_send_is_repaired_with_a_reason_and_confirmed(seat):
    await refused_send(seat)
    form = await opened_form(seat)
    assert form.entries["Allcn[1]/DstnAcct/Prtry/Id"].text() == "9999"

    assert "<Document" in form.preview.firstVisibleBlock().text()
    form.preview.verticalScrollBar().setValue(40)

    quantity = form.entries["Allcn[1]/Qty/Unit"]
    await retype(seat, quantity, "6x")
    await seat.until("the problem", lambda: quantity.property("role") == "wrong")
    assert "Quantidade a alocar" in form.problems.text()
    assert form.preview.toPlainText() == ""  # So the sentence shows as a placeholder, which wraps.
    await retype(seat, quantity, "600")
    await seat.until("the XML", form.preview.toPlainText)
    assert form.preview.verticalScrollBar().value() == 40
    await retype(seat, form.entries["Allcn[1]/DstnAcct/Prtry/Id"], "115")
    await seat.press("Ctrl+Return")
    assert QApplication.focusWidget() is form.reason
    await seat.type("conta errada")
    await seat.press("Ctrl+Return")
    await seat.until("the question", lambda: seat.dialog() is not form.dialog)
    await seat.press("Return")
    await seat.until("the form to close", lambda: not seat.dialog())
    await seat.exchange()

    assert seat.legs() == [("9999", 600), ("115", 600)]
    repair, original = seat.sends.rows
    assert (repair.repairs, repair.note) == (original.message_id, "conta errada")
    assert repair.legs[0].outcome is Outcome.CONFIRMED


async def test_what_was_typed_comes_back_and_a_further_leg_appears(seat):
    await refused_send(seat)
    form = await opened_form(seat)
    await retype(seat, form.entries["Allcn[2]/Qty/Unit"], "50")
    await seat.until("a third leg", lambda: "Allcn[3]/Qty/Unit" in form.entries)
    await seat.press("Esc")
    await seat.restart()
    await seat.press("Ctrl+4", "Down")
    assert (await opened_form(seat)).entries["Allcn[2]/Qty/Unit"].text() == "50"


async def test_a_resend_warns_and_enter_alone_goes_back(seat):
    await seat.start_allocating(quantity=1000)
    await seat.type("115\t400\n")
    await seat.press("Ctrl+Return")
    await seat.confirm()
    await seat.place.link.run_once()
    await seat.press("Ctrl+4", "Down")
    seat.window.repairing.resend(seat.sends.rows[0])
    assert "pode processar as duas" in await seat.question()
    await seat.type("sem resposta\n")
    assert len(seat.sends.rows) == 1

    seat.window.repairing.resend(seat.sends.rows[0])
    await seat.question()
    await seat.type("sem resposta")
    buttons = seat.dialog().findChildren(QPushButton)
    next(each for each in buttons if each.text() == "Reenviar os mesmos bytes").setFocus()
    await seat.press("Space")
    await seat.exchange()
    assert seat.legs() == [("115", 400), ("115", 400)]
    assert sorted(each.quantity for each in seat.b3.holdings()) == [200, 400, 400]
    assert "mais de uma vez" in seat.window.banner.text()
