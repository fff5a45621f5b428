from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.problems import Refused
from workstation.sheets.columns import Column, Kind
from workstation.sheets.numbers import parse_quantity
from workstation.sheets.table import read_pasted


def column_of(kind, *cells):
    columns = [Column("name", Kind.TEXT, ()), Column("value", kind, ())]
    rows = read_pasted("\n".join(f"x\t{cell}" for cell in cells), columns)
    return [str(row.values["value"]) for row in rows]


def reasons(kind, *cells):
    with pytest.raises(Refused) as refusal:
        column_of(kind, *cells)
    return [(problem.line, problem.what.values["why"].key) for problem in refusal.value.problems]


@pytest.mark.parametrize(
    "text",
    ["1000", "1.000", "1.000,00", "1000,0", "1000.0", "1 000", "1\xa0000", "1,000.00", " +1000 "],
)
def test_every_spelling_of_a_thousand_is_a_plain_thousand(text):
    assert str(parse_quantity(text)) == "1000"


@given(st.integers(1, 10**15 - 1), st.sampled_from(["", ",0", ",00"]))
def test_any_quantity_in_brazilian_writing_is_read_exactly(value, decimals):
    assert parse_quantity(f"{value:,}".replace(",", ".") + decimals) == Decimal(value)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("", "no_quantity"),
        ("0", "not_positive"),
        ("-100", "not_positive"),
        ("(100)", "not_positive"),
        ("10,5", "not_whole"),
        ("0.500", "not_whole"),
        ("1,000", "ambiguous"),
        ("1E+06", "scientific"),
        ("1.00.0", "not_a_number"),
        ("10 20", "not_a_number"),
        ("50%", "not_a_number"),
        ("NaN", "not_a_number"),
        ("9" * 16, "too_many_digits"),
    ],
)
def test_a_typed_quantity_is_refused_with_its_reason(text, key):
    with pytest.raises(Refused) as refusal:
        parse_quantity(text)
    assert [problem.what.key for problem in refusal.value.problems] == [f"sheets.{key}"]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("1,000", "2,000,000"), ["1000", "2000000"]),
        (("1,000", "600.00"), ["1000", "600"]),
        (("1,000", "600,00"), ["1", "600"]),
        (("1.000", "1.000.000"), ["1000", "1000000"]),
    ],
)
def test_other_cells_prove_the_convention(cells, expected):
    assert column_of(Kind.QUANTITY, *cells) == expected


@pytest.mark.parametrize(
    "cells", [("1,000", "600"), ("1,000", "2.000"), ("1.000", "600.0"), ("1,000", "1.0", "1,0")]
)
def test_an_unproved_or_contradicted_convention_is_refused(cells):
    assert reasons(Kind.QUANTITY, *cells) == [(1, "sheets.ambiguous")]


def test_numbers_keep_every_digit():
    cells = ("0,1", "-1.234,50", "38,123456789012345678")
    assert column_of(Kind.NUMBER, *cells) == ["0.1", "-1234.50", "38.123456789012345678"]


def test_a_mark_in_a_percentage_is_always_decimal():
    cells = ("12,5%", "12.5 %", "33,333", "33.333%")
    assert column_of(Kind.PERCENT, *cells) == ["12.5", "12.5", "33.333", "33.333"]


@pytest.mark.parametrize(
    "text", ["4410", "4410.0", "4410,00", "4.410", "4 410", "4.410,00", "'4410", "\uff14410"]
)
def test_a_code_formatted_as_a_number_is_recovered(text):
    assert column_of(Kind.CODE, text) == ["4410"]


def test_codes_keep_their_zeros_and_dashes():
    cells = ("00778", '="0044"', "1-120", "2101-6", "4.000")
    assert column_of(Kind.CODE, *cells) == ["00778", "0044", "1-120", "2101-6", "4000"]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("4,41E+03", "code_cut"),
        ("jun/01", "code_converted"),
        ("4410,5", "not_a_code"),
        ("4,000", "not_a_code"),
        ("#N/D", "broken"),
    ],
)
def test_a_damaged_code_is_refused(text, key):
    assert reasons(Kind.CODE, text) == [(1, f"sheets.{key}")]
