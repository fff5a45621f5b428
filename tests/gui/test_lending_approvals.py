from PySide6.QtWidgets import QLabel, QLineEdit

from tests.gui.seat import column, label
from tests.lending.asked import advice, carrying, custody


async def arrive(seat, *messages):
    for number, data in enumerate(messages):
        path = seat.home / f"asked-{number}.xml"
        path.write_bytes(data)
        await seat.place.desk.call(lambda desk, path=path: desk.inbox.import_file(path))
    await seat.refreshed()


async def answers(seat):
    sends = await seat.place.desk.call(lambda desk: desk.sends.recent())
    return {each.allocation_id: each.legs[0].custody for each in sends}


async def test_a_clerk_answers_lending_with_a_give_up_then_dismisses_and_traces(seat):
    (give_up,) = await seat.give_ups(100)
    await arrive(seat, carrying(), advice("4242", at=0))
    await seat.press("Down")
    assert "Oferta 5001" in label(seat.window.pending, "why")
    assert "4242" in label(seat.window.pending, "why")
    await seat.press("Ctrl+Return")
    await seat.question()
    await seat.press("Return")
    await seat.until("the refusal", lambda: "R1" in label(seat.dialog(), "problems"))
    await seat.type("21017")
    assert "verificador" in seat.dialog().findChild(QLabel, "remark").text()
    await seat.press("Backspace")
    await seat.type("6\t9\t55")
    await seat.confirm()

    await arrive(seat, carrying(offer=5002), custody(5003), custody(5004, account="7"))
    await seat.press("Ctrl+Home", *["Shift+Down"] * 3, "Ctrl+Return")
    assert "LC-5002 · Carteira 21016 · Custodiante 1-9" in await seat.question()
    assert len(seat.dialog().findChildren(QLineEdit)) == 1
    await seat.type("23019")
    await seat.confirm()
    given = await answers(seat)
    assert {id_: (each.sub_account, each.account) for id_, each in given.items()} == {
        "LC-5001": ("21016", "55"),
        "LC-5002": ("21016", "55"),
        "CU-5003": ("23019", None),
        "CU-5004": ("23019", None),
        give_up: (None, None),
    }

    await arrive(seat, custody(5005))
    await seat.find("5005")
    await seat.press("Ctrl+Del")
    await seat.question()
    await seat.type("respondida na tela da B3")
    await seat.confirm()
    await seat.refreshed()
    assert column(seat.pending, "state") == ["● Encerrada"]
    await seat.press("Ctrl+H")
    await seat.until("the story", lambda: seat.window.story.story)
    assert [each.kind for each in seat.window.story.table.rows][-1] == "item_dismissed"
