"""From the client's sheet to a confirmed lot."""

import random
from collections import Counter
from decimal import Decimal

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QListWidget

from tests.gui.seat import BOOK, column, label

FUNDS = {str(3001 + n): "1,5%" if n % 2 else "3,5%" for n in range(40)}


def lines(seat):
    return seat.lot_editor.grid.legs_model.lines


def planned(seat, title="quantity"):
    return column(seat.lot_editor.accounts, title)


async def hand_over(seat, how):
    rows = [("Conta", "Percentual"), *FUNDS.items()]
    path = seat.home / f"rateio.{how}"
    if how == "pasted":
        await seat.paste("".join("\t".join(row) + "\r\n" for row in rows))
        return
    if how == "csv":
        path.write_text("Divisão do dia\n" + "\n".join(map(";".join, rows)), encoding="cp1252")
    else:
        book = openpyxl.Workbook()
        book.active.append(rows[0])
        for account, percent in FUNDS.items():
            book.active.append([int(account), 0.015 if percent == "1,5%" else 0.035])
            book.active.cell(book.active.max_row, 2).number_format = "0.0%"
        book.save(path)
    await seat.choose_file("Ctrl+O", path)


async def test_a_sheet_of_40_funds_over_300_trades_ends_in_b3s_books_as_planned(seat):
    chance = random.Random(1)
    quantities = [200 * chance.randint(1, 10) for _ in range(300)]
    await seat.start_lot(quantities)
    plans = []
    for how in ("xlsx", "csv", "pasted"):
        await seat.press("Ctrl+Z")
        assert lines(seat) == []
        await hand_over(seat, how)
        plans.append(seat.lot_editor.plan)
    plan = plans[0]
    assert plans == [plan] * 3
    await seat.send()
    assert seat.held() == {
        account: sum(quantities) * Decimal(percent[:-1].replace(",", ".")) / 100
        for account, percent in FUNDS.items()
    }
    sent = Counter(
        (leg.get("DstnAcct/Prtry/Id"), leg.number("Qty/Unit"))
        for message in seat.received("bvmf.013")
        for leg in message.body.blocks("Allcn")
    )
    assert sent == Counter((plan.accounts[x.share].share.account, x.quantity) for x in plan.legs)
    assert column(seat.window.lot_sends.accounts, "state") == ["✓ Confirmada"] * 40


async def test_percentages_go_in_units_or_in_round_lots(seat):
    await seat.start_lot((300, 700))
    await seat.paste("Conta\t%\n115\t33,333%\n116\t66,667%\n")
    assert planned(seat) == ["333", "667"]
    await seat.press("Alt+L")
    await seat.type("100")
    assert planned(seat) == ["300", "700"]
    await seat.send()
    assert seat.held() == {"115": 300, "116": 700}


async def test_accounts_with_targets_get_the_trades_that_meet_them(seat):
    await seat.start_lot((100, 100, 100))
    await seat.type("115\t100\t\t10,20\n116\t200\t\t10,05\n")
    prices = [account.average_price for account in seat.lot_editor.plan.accounts]
    assert prices == [Decimal("10.20"), Decimal("10.05")]


async def test_a_fill_that_arrives_behind_the_question_is_not_sent_unseen(seat):
    await seat.start_lot()
    await seat.type("115\t\t100\n")
    await seat.press("Ctrl+Return")
    seat.b3.capture(quantity=50)
    await seat.exchange()
    assert "Alocar 600 PETR4" in await seat.question()
    await seat.confirm()
    await seat.exchange()
    assert seat.held() == {"115": 600, "9000": 50}


async def test_a_cancellation_behind_the_question_sends_nothing_until_planned_again(seat):
    first, *_ = await seat.start_lot()
    await seat.type("115\t\t100\n")
    await seat.press("Ctrl+Return")
    seat.b3.cancel_trade(first)
    await seat.exchange()
    await seat.press("Return")
    assert label(seat.dialog(), "problems")
    await seat.exchange()
    assert seat.legs() == []
    await seat.press("Esc")
    await seat.send()
    assert seat.held() == {"115": 500}


async def test_a_double_key_asks_once_and_sends_once(seat):
    await seat.start_lot()
    await seat.type("115\t200")
    for _ in range(2):
        QTest.keyClick(
            seat.window.focusWidget(), Qt.Key.Key_Return, Qt.KeyboardModifier.ControlModifier
        )
    await seat.press("Ctrl+Return")
    assert "Alocar 200 PETR4 em 1 conta?" in await seat.question()
    await seat.press("Return", "Return", "Ctrl+Return", "Ctrl+6", "Ctrl+Return")
    await seat.exchange()
    assert (seat.dialog(), seat.held()) == (None, {"115": 200, "9000": 400})


async def test_a_refused_account_is_corrected_and_sent_alone(seat):
    await seat.import_book()
    await seat.start_lot()
    await seat.type("115\t400\n9999\t200\n")
    await seat.send()
    accounts, before = seat.window.lot_sends.accounts, len(seat.legs())
    assert column(accounts, "refused") == ["200", ""]
    assert column(accounts, "b3_word")[0]
    await seat.press("Ctrl+Return")
    assert label(seat.dialog(), "remark") == "! A conta 9999 não está no cadastro."
    await seat.type("jatoba")
    await seat.press("Down", "Return")
    assert seat.dialog().focusWidget().text() == "1150"
    assert label(seat.dialog(), "remark") == "Cliente Jatobá"
    await seat.confirm()
    await seat.exchange()
    assert {account for account, _ in seat.legs()[before:]} == {"1150"}
    assert seat.held() == {"115": 400, "1150": 200}
    assert column(seat.window.lot_sends.table, "state") == ["✓ Confirmada"]


async def test_legs_refused_by_a_passing_failure_go_again_as_they_were(seat):
    await seat.start_lot()
    await seat.type("115\t600\n")
    seat.b3.fail_next()
    await seat.send()
    assert column(seat.window.lot_sends.table, "state") == ["✕ Rejeitada em parte"]
    await seat.press("Ctrl+R")
    await seat.confirm()
    await seat.exchange()
    assert seat.held() == {"115": 600}


async def test_a_template_takes_the_custody_that_the_book_has_when_it_is_used(seat):
    await seat.import_book()
    await seat.start_lot()
    await seat.type("201\t\t25\n115\t\t75\t\t1-500\t77\n")
    await seat.press("Ctrl+S")
    await seat.type("Cedro\n")
    await seat.import_book(BOOK.replace(";901;", ";777;"))
    await seat.start_lot((1000,), ticker="VALE3")
    await seat.press("Ctrl+U", "Return")
    assert planned(seat) == ["250", "750"]
    assert [line[4:6] for line in lines(seat)] == [("1-120", "777"), ("1-500", "77")]
    await seat.press("Ctrl+Return")
    assert "777" in await seat.question()
    assert seat.dialog().findChild(QListWidget).horizontalScrollBar().maximum() == 0


async def test_a_sheet_pasted_over_everything_replaces_it_and_can_be_undone(seat):
    await seat.start_lot()
    await seat.type("115\t100\n116\t200\n")
    await seat.press("Ctrl+A")
    await seat.paste("117\t300\n")
    assert planned(seat) == ["300"]
    await seat.press("Ctrl+Z")
    assert planned(seat) == ["100", "200"]
    await seat.press("Ctrl+Y")
    assert planned(seat) == ["300"]


async def test_a_sheet_pasted_into_an_open_cell_fills_the_grid(seat):
    await seat.start_lot()
    await seat.press("F2")
    await seat.paste("115\t100\n116\t200\n")
    assert planned(seat) == ["100", "200"]


@pytest.mark.parametrize("typed", ["115\t100\t\t10,2\n", "115\t\t25\t\t1-120\t142\t21016\n"])
async def test_lines_copied_from_the_grid_paste_back_the_same(seat, typed):
    await seat.start_lot()
    await seat.type(typed)
    before = lines(seat)
    await seat.press("Ctrl+A", "Ctrl+C", "Delete", "Ctrl+V")
    assert lines(seat) == before
