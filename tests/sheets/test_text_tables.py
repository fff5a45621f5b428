from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workstation.phrases import Language
from workstation.problems import Refused
from workstation.sheets import limits
from workstation.sheets.legs import LEG_COLUMNS
from workstation.sheets.table import Row, read_pasted, read_table

LEGS = [("4410", 1000), ("0077", 600)]


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "legs.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, LEG_COLUMNS)

    return read


def legs(rows):
    return [(row.values["account"], row.values["quantity"]) for row in rows]


def reasons(read, *arguments):
    with pytest.raises(Refused) as refusal:
        read(*arguments)
    assert refusal.value.text(Language.PT) != refusal.value.text(Language.EN)
    return [
        (problem.line, problem.what.values.get("why", problem.what).key.removeprefix("sheets."))
        for problem in refusal.value.problems
    ]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [";", ",", "\t", "|"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"]
)
def test_encoding_separator_and_line_ending_make_no_difference(read, encoding, separator, ending):
    text = "Alocação\n\nQTDE.;Conta de Custódia;Nome;conta_destino\n1.000;007;João;4410\n"
    rows = read(text.replace(";", separator).replace("\n", ending).encode(encoding))
    values = {"account": "4410", "quantity": Decimal(1000), "custody_account": "007"}
    assert rows == [Row(4, {"custodian": None, "sub_account": None} | values)]


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nconta;qtd\n4410;1000\n0077;600",
        'account,quantity\n"4410", "1.000,00" \n0077,"600,00"',
        "conta,qtd\n4410,1000,\n0077,600,",
        ";;\n;conta;;qtd;\n;\xa04410 ;;1000;\n;;;;\n;0077;;600;",
        "Conta;99\nconta;qtd\n4410;1000\nCONTA;QTD\n0077;600",
        "conta;qtd\n4410;1000\n0077;600\nTotal;1.600\nGerado em 01/02/2026",
        "conta;qtd\n4410;1000\n0077;600\n;1600",
        "conta;qtd\nTotal;1600\n4410;1000\n0077;600",
        "conta;qtd\n4410;1000\nSubtotal;1000\n0077;600\nSubtotal;600\nTotal geral;1600",
        "nome;conta;qtd\nTotal Return FIM;4410;1000\nTotal;0077;600\nTOTAL:;;1600",
        'conta;qtd;obs\n4410;1000;"never closed\n0077;600;',
        'conta;qtd;obs\n4410;1000;"two\nlines; ""quoted"""\n0077;600;',
        "| conta | qtd |\n|---|---|\n| 4410 | 1000 |\n| 0077 | 600 |",
        ",conta,qtd,preço\n0,4410,1000,38.5\n1,0077,600,38.5",
    ],
)
def test_an_untidy_table_reads_as_the_clean_one(read, text):
    assert legs(read(text)) == LEGS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("conta,qtd\n4410,1,000", (2, "split_number")),
        ("conta,qtd\n4410,600,00", (2, "split_number")),
        ("conta,qtd,\n4410,1,500", (2, "split_number")),
        ("conta,qtd,custodiante\n4410,1,500,", (2, "split_number")),
        ("conta,qtd,custodiante\n4410,1,000", (2, "split_number")),
        ("conta,qtd,obs\n4410,1,500\n4411,200", (2, "split_number")),
        ("conta,preço,qtd,obs\n4410,38,50,100,", (2, "split_number")),
        ("conta;qtd\n4410;100;200", (2, "stray_cell")),
        ("conta;qtd\n4410;100\nTotal;101", (3, "total_differs")),
        ("conta;qtd\n4410;100\nTotal: 101", (3, "total_differs")),
        ("conta;qtd\n1;100\nTotal;100\n2;50\nTotal geral;50", (5, "total_differs")),
        ("conta;qtd\n4410;100\n;101", (3, "blank")),
        ("conta;qtd\n4410;100\n4411", (3, "blank")),
        ("conta;qtd;Qtd venda\n4410;1;2", (1, "quantity_like")),
        ("conta;qtd;quantity\n4410;1;1", (1, "column_twice")),
        ("conta;qtd;custodiamte\n4410;1;1", (1, "misspelt_column")),
        ("conta;valor\n4410;1", (1, "missing_column")),
        ("4409;5\nconta;qtd\n4410;1", (1, "above_header")),
        ("conta;qtd\n4410;1\nqtd;conta\n2;4411", (3, "second_header")),
        ('conta;qtd;obs\n4410;1;"\n4411;2;"', (None, "stray_quote")),
        ("4410;100", (None, "no_header")),
        ("conta;qtd\n", (None, "no_rows")),
        ("", (None, "empty")),
        ("conta;qtd\n4410;1\x0000", (None, "control")),
        ("<html><table>", (None, "markup")),
        (bytes(range(256)), (None, "not_a_table")),
    ],
)
def test_what_could_be_misread_is_refused(read, text, expected):
    assert reasons(read, text) == [expected]


def test_a_refusal_names_file_row_column_value_and_remedy(read):
    with pytest.raises(Refused) as refusal:
        read("\n" * 1200 + "Conta;Qtd\n4410;1,500")
    assert refusal.value.text(Language.PT) == (
        "legs.csv, linha 1202, coluna B (Qtd): “1,500” pode ser lido de duas formas. "
        "Escreva 1500 ou 1,5, conforme o caso."
    )
    assert refusal.value.problems[0].field == "quantity"


def test_a_long_list_of_problems_is_capped(read):
    found = reasons(read, "conta;qtd\n" + "4410;0\n" * 50)
    assert found == [*((row, "not_positive") for row in range(2, 22)), (None, "more_problems")]


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert reasons(read_table, tmp_path / "absent.csv", LEG_COLUMNS) == [(None, "no_file")]
    assert reasons(read_table, tmp_path, LEG_COLUMNS) == [(None, "not_a_file")]


def test_files_past_the_limits_are_refused(read):
    assert reasons(read, b"x" * (limits.FILE_BYTES + 1)) == [(None, "too_big")]
    assert reasons(read, "conta;qtd\n" + "1;1\n" * limits.FILLED_ROWS) == [(None, "too_many_rows")]


@pytest.mark.parametrize(
    "text", ["4410\t1.000,00\r\n0077\t600,0\r\n", "Qtd\tConta\n1000\t4410\n600\t0077\n1600\tTotal"]
)
def test_a_paste_reads_with_or_without_a_header(text):
    assert legs(read_pasted(text, LEG_COLUMNS)) == LEGS


def test_a_paste_splits_at_tabs_alone():
    assert reasons(read_pasted, "4410,600", LEG_COLUMNS) == [(1, "not_a_code"), (1, "blank")]


@given(st.lists(st.sampled_from([*'\t\t\n\n"10.,-% ²\0', "conta", "qtd", "Total", "000"])))
def test_any_paste_is_read_or_refused(pieces):
    try:
        rows = read_pasted("".join(pieces), LEG_COLUMNS)
    except Refused as refusal:
        assert refusal.text(Language.PT)
    else:
        assert all(row.values["account"] and row.values["quantity"] > 0 for row in rows)
