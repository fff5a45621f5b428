import csv
from datetime import UTC, date, datetime
from decimal import Decimal
from zipfile import ZipFile

import openpyxl
import pytest

from workstation.problems import Refused, Trouble
from workstation.sheets.export import write_table

LONG_ID = "12345678901234567890123456789012345"
MOMENT = datetime(2026, 12, 22, 13, 5, 9, tzinfo=UTC)
FORMULAS = ["=1+1", "+55 11", "-2+3", "@SUM(A1)", " =1+1", "\t=1+1"]
# The value, its CSV cell, and its XLSX cell.
CELLS = [
    (Decimal("1234567.891234"), "1234567,891234", 1234567.891234),
    (Decimal("-0.000001"), "-0,000001", -0.000001),
    (Decimal("1E+3"), "1000", 1000),
    (Decimal("38.425"), "38,4250", 38.425),
    (Decimal("12345678901234567.5"), "'12345678901234567,5", "12345678901234567,5"),
    (date(2026, 2, 1), "01/02/2026", datetime.fromisoformat("2026-02-01")),
    (MOMENT, "22/12/2026 10:05:09", datetime.fromisoformat("2026-12-22T10:05:09")),
    (None, "", None),
    *((text, text, text) for text in ('Ação; "São" João', "4410", "3-120", "{=1+1}", "<r>a&b</r>")),
    *((text, f"'{text}", text) for text in ("00778", LONG_ID, "1-12", "2101-6", "1.000", "1E5")),
    *((text, f"'{text}", text) for text in FORMULAS),
]


def exported(path):
    write_table(path, ["n", "=título"], [[n, value] for n, (value, *_) in enumerate(CELLS)])
    return path


def test_a_csv_has_a_bom_semicolons_decimal_commas_and_guarded_text(tmp_path):
    with exported(tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file, delimiter=";")
    assert header == ["\ufeffn", "'=título"]
    assert [row[1] for row in rows] == [text for _, text, _ in CELLS]


def test_an_xlsx_has_typed_cells_and_no_formula(tmp_path):
    path = exported(tmp_path / "t.XLSX")
    found = [row[1] for row in openpyxl.load_workbook(path).active.values]
    assert found == ["=título", *(cell for *_, cell in CELLS)]
    with ZipFile(path) as archive:
        assert b"<f" not in archive.read("xl/worksheets/sheet1.xml")


def test_an_export_that_cannot_be_written_leaves_nothing(tmp_path):
    (tmp_path / "taken.csv").mkdir()
    with pytest.raises(Trouble):
        exported(tmp_path / "taken.csv")
    with pytest.raises(Refused):
        exported(tmp_path / "t.xls")
    assert [path.name for path in tmp_path.iterdir()] == ["taken.csv"]
