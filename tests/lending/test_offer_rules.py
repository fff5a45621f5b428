"""Each rule of the 119 and the 127 by its number, and sheets of offers."""

import re
from decimal import Decimal

import pytest
import xlsxwriter

from tests.business.constructed import US
from tests.cli.running import invoke, rows
from tests.lending import offered as b3
from tests.lending.offered import a_closing, an_offer, notice
from tests.lending.test_offers import opened
from workstation.business.message_rules import rule_problems
from workstation.service import Refused
from workstation.service.lending import DirectRequest, Modality, Side
from workstation.wire.reader import parse

REGISTRO = {"modality": Modality.REGISTRO, "sub_account": "21016", "counterparty": "308"}
LENDERS, BORROWERS, PRIVATE = 1, 2, 3


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with opened(tmp_path_factory.mktemp("offers") / "home") as found:
        found.receive(
            b3.file_of("066", "10:00", b3.available([b3.listed(LENDERS, rate="0.1234567891")])),
            notice(BORROWERS, side="borrower"),
            notice(PRIVATE, closer=US),
        )
        yield found


def direct(**changes):
    usual = {"ticker": "petr4", "account": "1", "borrower_account": "2", "quantity": 5, "rate": 2}
    return DirectRequest(**usual | changes)


def data_of(bench, request):
    (send,) = bench.offers.send([request]).sends
    bench.desk.sends.withdraw(send.message_id)
    return bench.bytes_of(send)


@pytest.mark.parametrize(
    ("rule", "field", "asked"),
    [
        ("119 R1", "sub_account", an_offer(**REGISTRO | {"sub_account": ""})),
        ("119 R1", "sub_account", an_offer(certified=True)),
        ("119 R2", "custodian", an_offer(custodian="77", custody_account="5")),
        ("119 R3", "counterparty", an_offer(**REGISTRO | {"counterparty": ""})),
        ("119 R3", "counterparty", an_offer(counterparty="3-308")),
        ("119 R4", "early_settlement", an_offer(early_settlement=False)),
        ("119 R4", "tender_settlement", an_offer(tender_settlement=False)),
        ("119 R6", "non_standard", an_offer(non_standard=True)),
        ("119 R8", "certified", an_offer(side=Side.BORROWER, certified=True)),
        ("119 R9", "grace_date", an_offer(grace_date="D+1")),
        ("only certified", "side", an_offer(side=Side.BORROWER, **REGISTRO)),
        ("127 R3", "early_settlement", direct(early_settlement=False)),
        ("127 R5", "sub_account", a_closing(PRIVATE, 1)),
        ("127 R5", "sub_account", a_closing(BORROWERS, 1, certified=True)),
        ("127 R5", "borrower_sub_account", direct(certified=True, sub_account="21016")),
        ("127 R6", "grace_date", direct(grace_date="D+1")),
        ("127 R8", "certified", a_closing(PRIVATE, 1, certified=True, sub_account="21016")),
        ("127 R9", "maturity", a_closing(LENDERS, 1, maturity=b3.EXPIRY)),
        ("next trading day is 28/12/2026", "expiry", an_offer(expiry="24/12/2026")),
        ("has passed", "expiry", an_offer(expiry="21/12/2026")),
        ("not a date", "expiry", an_offer(expiry="12/30/2026")),
        ("11 digits", "rate", an_offer(rate="10,0000000001")),
        ("NaN", "rate", an_offer(rate=Decimal("NaN"))),
        ("whole number", "quantity", an_offer(quantity=Decimal("1.5"))),
        ("fill it in", "quantity", an_offer(quantity=" ")),
        ("No instrument", "ticker", an_offer(ticker="NOPE3")),
        ("when there is a custodian", "custody_account", a_closing(LENDERS, 1, custodian="77")),
        ("no offer 99", "offer", a_closing(99, 1)),
    ],
)
def test_a_request_that_breaks_a_rule_is_refused_at_its_field(bench, rule, field, asked):
    (problem,) = bench.offers.check(asked).problems
    assert problem.field == field
    with pytest.raises(Refused, match=rule):
        bench.offers.send([an_offer(), asked])
    assert bench.offers.count(live=True) == 0


@pytest.mark.parametrize(
    ("rule", "asked", "old", "new"),
    [
        ("119 R5", an_offer(), "<AnmtyInd>false", "<AnmtyInd>true"),
        ("R7", an_offer(**REGISTRO), "<InitlQty>", "<DaysToSttlm>1</DaysToSttlm><InitlQty>"),
        ("119 R7", an_offer(), "<DaysToSttlm>1", "<DaysToSttlm>2"),
        ("127 R1", direct(), "<PmtTp>", "<OfferngNb>1</OfferngNb><PmtTp>"),
        ("R2", direct(), "<CtrPtySctiesLndgInf>.*</CtrPtySctiesLndgInf>", ""),
        ("127 R7", direct(), "<DaysToSttlm>1", "<DaysToSttlm>2"),
    ],
)
def test_rules_that_only_a_message_made_by_hand_can_break(bench, rule, asked, old, new):
    data = data_of(bench, asked)
    assert rule_problems(parse(data).message, len(data)) == []
    edited = re.sub(old.encode(), new.encode(), data, flags=re.DOTALL)
    (problem,) = rule_problems(parse(edited).message, len(edited))
    assert rule in problem.text()


def test_a_closing_copies_from_its_offer_and_a_direct_deal_follows_127_r4(bench):
    def said(request):
        body = parse(data_of(bench, request)).message.body
        tags = "ClsdOfferngTp", "OfferngCertInd", "PmtTp", "DaysToSttlm", "OfferRate/Rate"
        return [*body.all("PtyInf")[0], *(body.get(f"SctiesLndgInf/{tag}") for tag in tags)]

    assert said(a_closing(LENDERS, 1)) == ["BrrwrExctn", "21", "false", "0", "1", "0.1234567891"]
    assert said(a_closing(BORROWERS, 1)) == ["LndrExctn", "22", "false", "0", "1", "1.25"]
    private = a_closing(PRIVATE, 1, sub_account="2101-6")
    assert said(private) == ["BrrwrExctn", "21", "false", "3", None, "1.25"]
    registro = direct(modality=Modality.REGISTRO, sub_account="21016", borrower_sub_account="21016")
    assert said(registro) == ["LndrExctn", "23", "true", "1", None, "2"]


def test_what_was_typed_in_a_field_that_no_longer_applies_is_trimmed(bench):
    asked = an_offer(side=Side.BORROWER, certified=True, sub_account="21016", counterparty="308")
    assert not {"certified", "sub_account", "counterparty"} & {
        *bench.offers.fields_that_apply(asked)
    }
    assert bench.offers.trimmed(asked) == an_offer(side=Side.BORROWER)


def test_a_workbook_and_a_paste_give_the_same_exact_offers(bench, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "offers.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(
            0, 0, ["Conta", "Papel", "Qtde", "Taxa (%)", "Validade", "Lado", "Modalidade"]
        )
        sheet.write_row(1, 0, [1001, "PETR4", 1000, 0, 0, "Doador", "Eletrônico D+1"])
        sheet.write(1, 3, 0.0125, book.add_format({"num_format": "0.00%"}))
        sheet.write(1, 4, b3.EXPIRY, book.add_format({"num_format": "mm/dd/yy"}))
    expected = an_offer(ticker="PETR4", rate=Decimal("1.25"))
    assert bench.offers.read_sheet(tmp_path / "offers.xlsx").offers == (expected,)
    spellings = [("1,25", "29/01/2027"), ("1.25", "2027-01-29"), ("1,25 %", "29-jan-27")]
    pasted = "".join(f"1001\tPETR4\t1.000\t{rate}\t{day}\tD\tD+1\n" for rate, day in spellings)
    assert bench.offers.read_sheet(pasted).offers == (expected,) * 3


def test_what_a_sheet_leaves_in_doubt_is_named_with_its_row(bench):
    head = "conta\tativo\tquantidade\ttaxa\tvalidade\tlado\tmodalidade\tcertificada\n"
    with pytest.raises(Refused, match=r'Row 2: Modality: "Eletrônico"(.|\n)*Row 2: Certified'):
        bench.offers.read_sheet(head + "1\tPETR4\t1\t1\tD+1\tdoador\tEletrônico\ttalvez")
    sheet = bench.offers.read_sheet(head + "1\tPETR4\t1\t1\t01/04/2027\tdoador\tD0\tsim")
    assert [(e.line, e.field) for e in sheet.problems] == [(2, "sub_account")]
    assert sheet.offers[0].expiry == "01/04/2027"
    assert ["write 04/01/2027" in each.text() for each in sheet.warnings] == [True]


def test_the_commands_send_a_sheet_once_and_list_the_book(tmp_path):
    def run(*arguments, status=0):
        return rows(invoke("--home", tmp_path / "home", "--json", "lending", *arguments), status)

    with opened(tmp_path / "home") as bench:
        bench.receive(notice(1), notice(2, party=US, rate="1.5"))
    sheet = tmp_path / "offers.csv"
    sheet.write_text(f"conta;ativo;qtd;taxa\n1;{b3.PETR4};1.000;1,25%\n2;{b3.PETR4};5;2\n")
    offer = "offer", "--file", sheet, "--side", "lender", "--modality", "d0", "--expiry", "D+2"
    assert [each["step"] for each in run(*offer, "--dry-run")] == ["not_queued"] * 2
    assert [each["rate"] for each in run(*offer)] == ["1.25", "2"]
    assert run(*offer, status=1) == []
    assert len(run(*offer, "--again")) == 2
    run("close", "1", "--account", "3", "--quantity", "400")
    run("cancel", "1", status=1)
    run("cancel", "2")
    assert [each["state"] for each in run("offers")] == ["queued"] * 5 + ["cancelling"]
    assert [each["available"] for each in run("book")] == ["600", "1000"]
    assert [each["cumulative"] for each in run("book", "--depth")] == ["1000", "2000"]
