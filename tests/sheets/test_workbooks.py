from datetime import date
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import pytest
import xlwt

from workstation.phrases import Language
from workstation.problems import Refused
from workstation.sheets import limits
from workstation.sheets.columns import Column, Kind
from workstation.sheets.legs import LEG_COLUMNS
from workstation.sheets.table import read_table

HEADER = ["Conta", "Qtd", "Custodiante"]
TABLE = [HEADER, [4410, 1000]]


def filled(rows):
    """Each cell as (row, column, value, number format). A tuple gives a value its format."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def save_xlsx(path, sheets, hidden=(), merge=None, far=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value, style in filled(rows):
            sheet.cell(row + 1, column + 1, value).number_format = style
    if merge is not None:
        sheet.merge_cells(None, 2, merge + 1, 3, merge + 1)
    if far:
        sheet["XFD1048576"] = 1
    book.save(path)


def save_xls(path, sheets, hidden=(), merge=None, far=False):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, value, style in filled(rows):
            if value == "#N/A":
                sheet.row(row).set_cell_error(column, 42)
            else:
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=style))
    if merge is not None:
        sheet.merge(1, 2, merge, merge)
    if far:
        sheet.write(65535, 255, 1)
    book.save(str(path))


@pytest.fixture(params=[save_xlsx, save_xls])
def save(request):
    return request.param


@pytest.fixture
def path(tmp_path):
    return tmp_path / "legs.csv"  # The content decides, not the name.


def values(path, key, columns=LEG_COLUMNS):
    return [(row.number, str(row.values[key])) for row in read_table(path, columns)]


def reasons(path):
    with pytest.raises(Refused) as refusal:
        read_table(path, LEG_COLUMNS)
    assert refusal.value.text(Language.PT)
    return [p.what.values["why"].key.removeprefix("sheets.") for p in refusal.value.problems]


def test_numeric_and_text_cells_read_alike_wherever_the_table_starts(save, path):
    table = [["Título"], HEADER, [4410, 0.07 * 100], ["0077", "1.000"], [None, 1007]]
    save(path, {"A": [[], *([None, *row] for row in table)]})
    assert values(path, "account") == [(4, "4410"), (5, "0077")]
    assert values(path, "quantity") == [(4, "7"), (5, "1000")]


def test_only_a_cell_shown_as_a_percentage_is_scaled(save, path):
    cells = [(0.125, "0.0%"), (0.07, "0%"), (1, "0.00%"), 0.5, (12.5, '0.0"%"')]
    save(path, {"Divisão €": [["Parte (%)"], *([cell] for cell in cells)]})
    found = values(path, "share", [Column("share", Kind.PERCENT, ("parte",), required=True)])
    assert found == [(2, "12.5"), (3, "7"), (4, "100"), (5, "0.5"), (6, "12.5")]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ([4410, (1, "0%")], "not_a_plain_number"),
        ([4410, True], "not_a_plain_number"),
        ([4410, 1.5], "not_whole"),
        ([4410.5, 1], "not_a_code"),
        ([1e17, 1], "code_cut"),
        ([4410, 1, (date(2101, 6, 1), "mm/yy")], "code_converted"),
        ([4410, 1, "#N/A"], "broken"),
    ],
)
def test_a_cell_of_the_wrong_sort_is_refused(save, path, row, reason):
    save(path, {"A": [HEADER, row]})
    assert reasons(path) == [reason]


def test_a_formula_never_calculated_is_not_taken_for_a_blank(path):
    save_xlsx(path, {"A": [*TABLE, ["=A2+1", "=B2"]]})
    assert reasons(path) == ["broken", "broken"]


def test_a_merged_custodian_serves_each_of_its_rows(save, path):
    save(path, {"A": [HEADER, [1, 10, "1-120"], [2, 20]]}, merge=2)
    assert values(path, "custodian") == [(2, "1-120"), (3, "1-120")]


def test_a_merged_quantity_is_refused(save, path):
    save(path, {"A": [HEADER, [1, 10], [2]]}, merge=1)
    assert reasons(path) == ["merged"]


def test_the_one_visible_sheet_with_the_header_is_used(save, path):
    sheets = {"Capa": [["Conta", 9]], "Vazia": [], "Velha": [HEADER, [1, 1]], "Hoje": TABLE}
    save(path, sheets, hidden=["Velha"])
    assert values(path, "account") == [(2, "4410")]


def test_several_sheets_with_the_header_are_named(save, path):
    save(path, {"PETR4": TABLE, "VALE3": TABLE})
    with pytest.raises(Refused, match="More than one sheet has the table: PETR4, VALE3"):
        read_table(path, LEG_COLUMNS)


def test_a_far_away_cell_is_refused_before_the_sheet_is_loaded(save, path):
    save(path, {"A": TABLE}, far=True)
    assert reasons(path) == ["far_cell"]


def test_a_truncated_workbook_is_refused(save, path):
    save(path, {"A": TABLE})
    path.write_bytes(path.read_bytes()[:1500])
    assert reasons(path) == ["damaged_workbook"]


def test_an_encrypted_workbook_is_refused(path):
    save_xls(path, {"A": TABLE})
    old, new = (
        name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])
        for name in ("Workbook", "EncryptedPackage")
    )
    path.write_bytes(path.read_bytes().replace(old, new))
    assert reasons(path) == ["encrypted"]


def test_a_workbook_that_expands_past_the_limit_is_refused(path):
    save_xlsx(path, {"A": TABLE})
    with ZipFile(path, "a", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/media/image1.bmp", bytes(limits.EXPANDED_BYTES))
    assert reasons(path) == ["expands_too_much"]
