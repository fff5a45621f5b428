"""Importing the book, and what it does for the editors."""

from PySide6.QtWidgets import QApplication

from tests.gui.seat import BOOK, column


def lines(seat):
    return seat.editor.grid.legs_model.lines


async def start(seat, **terms):
    await seat.import_book()
    await seat.start_allocating(**terms)


async def test_an_import_says_what_it_changes_and_can_keep_the_other_accounts(seat):
    await seat.import_book()
    await seat.offer_book("Conta;Nome\n115;Outro nome\n300;Nova\n")
    assert "Novas: 1. Alteradas: 1." in await seat.question()
    await seat.press("Space", "Return")
    await seat.refreshed()
    assert len(seat.window.accounts.table.rows) == 7
    await seat.find("araucaria")
    assert column(seat.window.accounts.table, "account") == ["201"]


async def test_a_faulty_book_is_refused_with_its_row(seat):
    await seat.offer_book(BOOK + "115;Outra vez;;;;;\n")
    assert "linha 8" in await seat.question()
    await seat.press("Return")
    assert seat.window.accounts.table.rows == []


async def test_tab_with_the_list_open_keeps_the_number_as_typed(seat):
    await start(seat)
    await seat.type("115")
    assert QApplication.activePopupWidget().model().rowCount() == 2
    await seat.type("\t600\n11\t5\n")
    assert [line[:2] for line in lines(seat)] == [("115", "600"), ("11", "5")]


async def test_an_account_picked_by_name_shows_its_name_and_brings_its_custody(seat):
    await start(seat)
    await seat.type("barauna")
    await seat.press("Down", "Return")
    await seat.type("\t600\n")
    assert lines(seat) == [("202", "600", "1-120", "902", "21016")]
    assert seat.editor.grid.model().index(0, 0).data() == "202 · Fundo Baraúna"


async def test_default_custody_does_not_follow_a_line_to_another_account(seat):
    await start(seat)
    await seat.type("201\t100\n201\t100\t\t\t27014\n115\t100\t1-500\t77\n")
    await seat.press("Ctrl+Home")
    await seat.type("115\n202\n201\n")
    assert [line[2:] for line in lines(seat)] == [
        ("", "", ""),
        ("1-120", "902", "27014"),
        ("1-500", "77", ""),
    ]


async def test_an_unknown_account_and_a_wrong_master_are_warned_of_up_to_the_question(seat):
    await seat.import_book(BOOK + "8100;Outra gestora;Máster;;;;\n8101;Outra I;Normal;8100;;;\n")
    await seat.start_lot(account="8000")
    await seat.type("8001\t100\n4242\t100\n8101\t100\n")
    unknown, wrong_master = seat.lot_editor.problems.text().splitlines()
    assert unknown == "Linha 2: A conta 4242 não está no cadastro."
    assert wrong_master.startswith("Linha 3: ")
    assert "8100" in wrong_master
    await seat.press("Ctrl+Return")
    assert "8100" in await seat.question()


async def test_the_lot_editor_has_room_for_a_name(seat):
    await seat.import_book()
    await seat.start_lot()
    await seat.type("201\t100\n")
    grid = seat.lot_editor.grid
    assert grid.columnWidth(0) >= grid.sizeHintForColumn(0)
