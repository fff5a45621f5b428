import pytest

from tests.business.constructed import business_error
from tests.business.lots import THREE, fill
from tests.cli.running import picked, rows
from tests.service.support import take
from tests.sheets.test_workbooks import save_xls, save_xlsx

BOOK = f"""conta;nome;tipo;máster;repasse;custodiante;conta de custódia;carteira
8000;=Gestão;;;;;;
0101;"Ação; ""A"" & Cia";Filhote;8000;sim;12;0077;21016
{"9" * 35};'t Hooft;;8000;3-308;;;
102;-Beta;;;;;;
"""


@pytest.fixture(autouse=True)
def lot(desk):
    for number, each in enumerate(THREE, 1):
        take(desk, fill(number, *each))


@pytest.fixture
def file(tmp_path):
    def write(text, name="given.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_a_lot_is_tried_sent_refused_and_corrected(b3ws, desk, file):
    command = ["allocate-lot", "petr4", "--legs", file("conta;%\n101;50\n102;50\n"), "--json"]
    keys = "account", "quantity", "average_price", "deviation"
    fair = [(account, "300", "10.400000", "0.000000") for account in ("101", "102")]
    assert picked(rows(b3ws(*command, "--dry-run")), *keys) == fair
    assert rows(b3ws("lot-sends", "--json")) == []
    lot_send = rows(b3ws(*command, "--side", "compra", "--date", "22/12/2026"))[0]["lot_send"]
    assert rows(b3ws(*command), 1) == []
    b3ws("sync")
    for send in desk.sends.recent():
        take(desk, business_error(send.message_id))
    assert b3ws("resend-lot", lot_send, "--to", "102=103", "--to", "102=104").exit_code == 2
    assert b3ws("resend-lot", lot_send, "--to", "102=103,500,77").exit_code == 0
    found = rows(b3ws("lot-sends", lot_send, "--json"))
    assert picked(found, "account", "waiting", "refused") == [
        ("101", "0", "300"),
        ("103", "300", "0"),
    ]


@pytest.mark.parametrize("save", [save_xlsx, save_xls])
@pytest.mark.parametrize("command", [("allocate", "T3"), ("allocate-lot", "PETR4")])
def test_a_workbook_is_read_by_quantity_and_for_its_own_ticker(b3ws, desk, tmp_path, save, command):
    def run(ticker):
        table = [["Rateio do dia"], [], ["Ativo", "Conta", "Qtde", "%"]]
        table += [["PETR4", 4410.0, 200, (2 / 3, "0%")], [ticker, "0078", 100, (1 / 3, "0%")]]
        save(tmp_path / "book", {"Dia": [*table, [None, "Total", 300, (1, "0%")]]})
        return b3ws(*command, "--legs", tmp_path / "book")

    refused = run("VALE3")
    assert (refused.exit_code, desk.sends.recent()) == (1, [])
    assert "row 5" in refused.stderr
    assert run("PETR4").exit_code == 0
    legs = [leg for send in desk.sends.recent() for leg in send.legs]
    for account, quantity in (("4410", 200), ("0078", 100)):
        assert sum(leg.quantity for leg in legs if leg.to_account == account) == quantity


@pytest.mark.parametrize(("options", "custodian"), [([], "1-12"), (["--no-default-custody"], None)])
def test_custody_comes_from_the_book_unless_declined(b3ws, desk, file, options, custodian):
    b3ws("accounts", "--import", file(BOOK))
    legs = file("conta;qtd\n101;10\n")
    assert b3ws("allocate", "T1", "--legs", legs, "--overrule-clock", *options).exit_code == 0
    assert desk.sends.recent()[0].legs[0].custody.custodian == custodian


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_exported_book_reads_back_the_same(b3ws, desk, file, tmp_path, name):
    assert b3ws("accounts", "--import", file(BOOK), "--export", tmp_path / name).exit_code == 0
    before = desk.accounts.all()
    assert "0 added, 0 changed, 0 removed" in b3ws("accounts", "--import", tmp_path / name).stderr
    assert (desk.accounts.all(), len(before)) == (before, 4)


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_exported_template_reads_back_the_same(b3ws, desk, file, tmp_path, name):
    text = (
        "conta;%;alvo;custodiante;conta de custódia\n0101;33,333;10,4250;1-12;07\n102;66,667;;;\n"
    )
    b3ws("templates", "--save", "Other", "--legs", file("conta;qtd\n5;5\n"))
    b3ws("templates", "--save", "Alfa", "--legs", file(text))
    b3ws("templates", "alfa", "--export", tmp_path / name)
    assert b3ws("templates", "--save", "Copy", "--legs", tmp_path / name).exit_code == 0
    assert desk.lots.template("Copy") == desk.lots.template("Alfa")
    found = rows(b3ws("allocate-lot", "PETR4", "--template", "copy", "--json"))
    assert picked(found, "account", "quantity") == [("0101", "200"), ("102", "400")]


def test_a_refused_command_leaves_an_older_export_alone(b3ws, file):
    older = file("kept", "older.csv")
    assert rows(b3ws("lot-sends", "L404", "--json", "--export", older), 1) == []
    assert older.read_text() == "kept"


def test_an_export_of_an_unknown_kind_is_refused_before_anything_changes(
    b3ws, desk, file, tmp_path
):
    result = b3ws("accounts", "--import", file(BOOK), "--export", tmp_path / "out.txt")
    assert (result.exit_code, desk.accounts.all()) == (2, [])
