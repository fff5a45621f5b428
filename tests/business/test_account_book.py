from decimal import Decimal

import pytest

from tests.business.bench import refusal
from tests.business.lots import capture, fill, import_book, plan, warned
from workstation.problems import Refused
from workstation.service import Account, AllocationLeg, Custody

BOOK = """conta;nome;tipo;conta máster;repasse;custodiante;conta de custódia;carteira
8000;Gestora;Máster;;;;;
8001;Fundo Ação;Filhote;8000;não;500;77;21016
8101;Outro;;8100;;;;
0115;Avulso;Normal;;;;;
7001;Repassado;;;3-308;;;
"""


@pytest.mark.parametrize(
    "header",
    [
        "Conta;Cliente;Tipo de Conta;Conta Mãe;Vínculo;Custodiante padrão;Conta de custódia padrão",
        "ACCOUNT;NAME;TYPE;MASTER;GIVE-UP LINK;DEFAULT CUSTODIAN;DEFAULT CUSTODY ACCOUNT",
        "account;name;type;master;give_up_link;custodian;custody_account",
    ],
)
def test_headers_in_either_language_read_the_same(bench, header):
    assert warned(import_book(bench, f"{header}\n8001;Ação;Normal;8000;3-308;500;77\n")) == [
        "accounts.masters_unlisted"
    ]
    custody = Custody(custodian="1-500", account="77")
    known = {"name": "Ação", "type": "Normal", "master": "8000", "give_up_link": "3-308"}
    assert bench.desk.accounts.all() == [
        Account(number="8001", kind="final", custody=custody, **known)
    ]


def column(bench, name, cells):
    rows = "".join(f"{number};{cell}\n" for number, cell in enumerate(cells, 1))
    import_book(bench, f"conta;{name}\n{rows}")
    return bench.desk.accounts.all()


def test_types_are_known_by_word_or_number(bench):
    kinds = {"Conta Máster": "master", "2": "master", "FILHOTE": "final", "Erro": "capture"}
    kinds |= {"Capture account": "capture", "Varejo": "unknown", "": "unknown"}
    assert [each.kind for each in column(bench, "tipo", kinds)] == list(kinds.values())


def test_a_link_is_a_participant_a_yes_or_a_no(bench):
    links = {"3-308": "3-308", "Sim": "?", "Nova Futura": "Nova Futura"}
    links |= dict.fromkeys(["Não", "-", "N/A", "0", "não possui", "Sem repasse", "No link"])
    assert [each.give_up_link for each in column(bench, "repasse", links)] == list(links.values())


def test_a_repeated_row_is_one_account_and_a_contradiction_refuses_the_file(bench):
    assert import_book(bench, "conta;nome\n1;A\n1;A\n").accounts == 1
    for rows in ("2;A\n02;B\n", "2;A\nx;B\n"):
        with pytest.raises(Refused) as caught:
            import_book(bench, f"conta;nome\n{rows}")
        assert [problem.line for problem in caught.value.problems] == [3]
    assert refusal(import_book, bench, "conta;custodiante\n2;500\n") == ["at_row"]
    assert [each.number for each in bench.desk.accounts.all()] == ["1"]


@pytest.mark.parametrize(
    ("options", "counts", "names"),
    [
        ({}, (2, 1, 1, 1), "XC"),
        ({"add": True}, (3, 1, 1, 0), "AXC"),
        ({"dry_run": True}, (2, 1, 1, 1), "AB"),
    ],
)
def test_an_import_replaces_adds_or_only_counts(bench, options, counts, names):
    import_book(bench, "conta;nome\n1;A\n2;B\n")
    done = import_book(bench, "conta;nome\n2;X\n3;C\n", **options)
    assert (done.accounts, done.added, done.changed, done.removed) == counts
    bench.desk.rebuild()
    assert "".join(each.name for each in bench.desk.accounts.all()) == names


def test_an_untyped_account_is_a_master_only_while_another_names_it(bench):
    import_book(bench, "conta;máster\n1;\n2;1\n")
    assert [each.kind for each in bench.desk.accounts.all()] == ["master", "final"]
    import_book(bench, "conta;máster\n2;3\n3;\n", add=True)
    assert [each.kind for each in bench.desk.accounts.all()] == ["unknown", "final", "master"]


def test_default_custody_fills_only_a_leg_that_names_none(bench):
    import_book(bench, BOOK)
    one = Decimal(1)
    own, unknown = AllocationLeg("8001", one, "1-9", "5"), AllocationLeg("404", one)
    filled = bench.desk.accounts.with_default_custody([AllocationLeg("8001", one), own, unknown])
    assert filled == [AllocationLeg("8001", one, "1-500", "77", "21016"), own, unknown]


def test_the_book_warns_and_never_refuses(bench):
    bench.receive(fill(1, 100, account="8000"))
    split = dict.fromkeys(["8001", "8101", "115", "404"], 10)
    assert warned(plan(bench, split)) == []
    import_book(bench, BOOK)
    queued = bench.desk.lot_sends.send(plan(bench, split))
    assert [(each.leg, each.what.key) for each in queued.warnings] == [
        (1, "accounts.wrong_master"),
        (2, "accounts.no_master"),
        (3, "accounts.unknown"),
    ]
    assert bench.desk.lots.find()[0].account_name == "Gestora"


def test_a_linked_account_is_announced_and_a_final_one_is_not_left_to_allocate(bench):
    import_book(bench, BOOK)
    capture(bench)
    bench.receive(fill(4, 100, account="115"))
    assert [lot.key.account for lot in bench.desk.lots.find()] == ["9000"]
    assert warned(plan(bench, {"7001": 100})) == ["accounts.gives_up"]
