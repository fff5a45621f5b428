"""A lot's shares from a paste or a file."""

from decimal import Decimal

import pytest

from tests.sheets.test_workbooks import save_xls, save_xlsx
from workstation.service import Refused, Share, pasted_legs, pasted_shares, read_shares


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("101\t1.000", {"quantity": "1000"}),
        ("101\t12,5%", {"percent": "12.5"}),
        ("101\t600\t60%\t38,42", {"quantity": "600", "percent": "60", "target_price": "38.42"}),
        ("Ativo\t%\tConta\tC/V\npetr4\t12,5\t101\tC", {"percent": "12.5"}),
    ],
)
def test_a_paste_is_read_with_or_without_a_header(text, amounts):
    exact = {key: Decimal(value) for key, value in amounts.items()}
    assert pasted_shares(text, "PETR4") == [Share("101", **exact)]


@pytest.mark.parametrize("read", [pasted_shares, pasted_legs])
@pytest.mark.parametrize(
    ("name", "cells"), [("Lado", ("Compra", "buy", "V")), ("Ativo", ("PETR4", "petr4", "VALE3"))]
)
def test_rows_of_two_sides_or_tickers_never_land_on_one_lot(read, name, cells):
    rows = "".join(f"10{n}\t100\t{cell}\n" for n, cell in enumerate(cells))
    with pytest.raises(Refused) as caught:
        read(f"Conta\tQtd\t{name}\n{rows}")
    assert [problem.line for problem in caught.value.problems] == [4]


@pytest.mark.parametrize("save", [save_xlsx, save_xls])
@pytest.mark.parametrize("label", ["Total", None])
def test_excels_three_thirds_agree_with_their_total(tmp_path, save, label):
    rows = [["Conta", "%"], *([n, (1 / 3, "0.00%")] for n in (1, 2, 3)), [label, (1, "0%")]]
    save(tmp_path / "thirds", {"Rateio": rows})
    found = [share.percent for share in read_shares(tmp_path / "thirds").legs]
    assert found == [Decimal("33.3333333333333")] * 3
