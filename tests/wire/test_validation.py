import pytest

from tests.wire.support import (
    ANSWER,
    PACK,
    TRADE,
    element,
    every_field,
    group,
    in_portuguese,
    line_with,
    pair,
    problems,
    read,
    report,
    swap,
)
from workstation.service.checking import validate
from workstation.wire.reader import parse
from workstation.wire.validation import is_valid

SUPPLEMENT = "SplmtryData/Envlp/Cnts"
QUANTITY = "TradLegDtls/TradQty/Unit"
PRICE = "TradLegDtls/DealPric/Val/Amt"


def faults(text):
    found = [(each.what.key.removeprefix("wire."), each.path) for each in problems(text)]
    assert is_valid(parse(text.encode()), PACK) is (not found)
    return found


def sub_account(value):
    return f"</AllcnId><SubAcct>{value}</SubAcct>"


def selic(value):
    return f"</TxDtTm><BacenAuctnDtls><SelicAcctId>{value}</SelicAcctId></BacenAuctnDtls>"


@pytest.mark.parametrize(
    ("old", "good", "bad", "path"),
    [
        (">9000<", f">{'9' * 35}<", f">{'9' * 36}<", "ClrAcct/Id"),
        (">9000<", ">9<", "><", "ClrAcct/Id"),
        (">BUYI<", ">SELL<", ">BUY<", "TradLegDtls/BuySellInd"),
        (">1000<", f">{'9' * 18}<", f">{'9' * 19}<", QUANTITY),
        (">1000<", ">1000.5<", ">1000,5<", QUANTITY),
        (">1000<", ">+1000<", ">1e3<", QUANTITY),
        (">38.42<", f">1.{'1' * 13}<", f">1.{'1' * 14}<", PRICE),
        ('"BRL">0<', '"BRL">0.01<', '"BRL">-0.01<', "SttlmDtls/SttlmAmt/Amt"),
        ('Ccy="BRL"', 'Ccy="USD"', 'Ccy="R$"', f"{PRICE}/@Ccy"),
        ('Ccy="BRL"', 'Ccy="EUR"', "", f"{PRICE}/@Ccy"),
        ("Cd>BVMF<", "Cd>B3B3<", "Cd>bvmf<", "TradLegDtls/PlcOfListg/Id/MktIdrCd"),
        ("2026-12-22T00", "2028-02-29T00", "2026-02-29T00", "TradLegDtls/TradDt"),
        ("2026-12-22T00", "2027-12-22T00", f"{'9' * 30}-12-22T00", "TradLegDtls/TradDt"),
        ("13:05:00Z", "10:05:00-03:00", "13h05", "AppHdr/CreDt"),
        (">PETR4<", f">{'P' * 35}<", f">{'P' * 36}<", f"{SUPPLEMENT}/FinInstrmId/TckrSymb"),
        ("<Mkt>10<", "<Mkt>999<", "<Mkt>1.5<", f"{SUPPLEMENT}/FinInstrmAttrbts/Mkt"),
        (
            "</AllcnId>",
            sub_account("21016"),
            sub_account("2101-6"),
            f"{SUPPLEMENT}/AllcnInf/Allcn/SubAcct",
        ),
        (
            "</TxDtTm>",
            selic("123456789"),
            selic("12345678X"),
            f"{SUPPLEMENT}/TradLegDtlsXtnsn/BacenAuctnDtls/SelicAcctId",
        ),
    ],
)
def test_a_value_passes_up_to_its_types_limit_and_no_further(old, good, bad, path):
    assert faults(swap(TRADE, old, good)) == []
    assert faults(swap(TRADE, old, bad)) == [("bad_value", path)]


@pytest.mark.parametrize(
    ("tag", "path"),
    [("BuySellInd", "TradLegDtls/BuySellInd"), ("TradId", f"{SUPPLEMENT}/TradLegDtlsXtnsn/TradId")],
)
def test_a_required_field_appears_exactly_once(tag, path):
    field = element(TRADE, tag)
    assert faults(swap(TRADE, field, "")) == [("missing", path)]
    assert faults(swap(TRADE, field, field * 2)) == [("too_many", f"{path}[2]")]


@pytest.mark.parametrize("tag", ["ClrMmb", "ClrAcct", "TradgSsnId", "SplmtryData"])
def test_an_optional_field_may_be_absent(tag):
    assert faults(swap(TRADE, element(TRADE, tag), "")) == []


@pytest.mark.parametrize(
    ("first", "second", "path"),
    [
        ("TradgCpcty", "TradTp", "TradLegDtls/TradgCpcty"),
        ("Sgmt", "Mkt", f"{SUPPLEMENT}/FinInstrmAttrbts/Sgmt"),
        ("BizMsgIdr", "MsgDefIdr", "AppHdr/BizMsgIdr"),
    ],
)
def test_fields_keep_their_order(first, second, path):
    one, two = element(TRADE, first), element(TRADE, second)
    assert faults(swap(swap(TRADE, one, ""), two, two + one)) == [("out_of_order", path)]


def test_an_allocation_takes_sixty_legs_and_no_more():
    text = every_field("bvmf.013.01")
    leg = element(text, "Allcn")
    others = text.count("<Allcn>") - 1
    assert faults(swap(text, leg, leg * (60 - others))) == []
    assert faults(swap(text, leg, leg * (61 - others))) == [("too_many", "Allcn[61]")]


def test_a_choice_takes_exactly_one_alternative():
    text = every_field("bvmf.119.02")
    chosen = element(text, "LndrExctn")
    both = chosen + chosen.replace("LndrExctn", "BrrwrExctn")
    assert [key for key, _ in faults(swap(text, chosen, ""))] == ["choose_one"]
    assert "choose_one" in [key for key, _ in faults(swap(text, chosen, both))]


def test_a_tag_that_the_catalogue_lacks_is_flagged_and_kept():
    text = swap(TRADE, "</ClrAcct>", "<Novo>7</Novo></ClrAcct>")
    assert faults(text) == [("unknown_tag", "ClrAcct/Novo")]
    assert parse(text.encode()).message.body.text("ClrAcct/Novo") == "7"


def test_a_supplement_with_none_of_its_blocks_is_invalid():
    text = swap(TRADE, element(TRADE, "TradLegNtfctnSD"), "<TradLegNtfctnSD/>")
    assert ("missing", f"{SUPPLEMENT}/AllcnInf") in faults(text)


def test_an_envelope_needs_its_header():
    assert len(faults(swap(ANSWER, element(ANSWER, "AppHdr"), ""))) == 1


def test_a_type_without_a_schema_is_neither_valid_nor_invalid():
    text = ANSWER.replace("bvmf.016.01", "bvmf.999.01")
    assert is_valid(parse(text.encode()), PACK) is None
    assert "bvmf.999.01" in problems(text)[0].text()


def test_a_problem_gives_the_name_the_value_what_is_expected_the_path_and_the_line():
    text = swap(ANSWER, ">SELL<", ">VENDA<")
    said = 'Compra ou venda (Sd): o valor é "VENDA", e o esperado é um destes: BUYI, SELL.'
    assert in_portuguese(problems(text)) == [("TradLegDtls/Sd", line_with(text, "VENDA"), said)]


@pytest.mark.parametrize("root", ["TradLegNtfctnSD", "Outro"])
def test_a_problem_in_a_supplement_has_its_own_line(root):
    text = swap(TRADE, "<Mkt>10<", "<Mkt>vista<").replace("TradLegNtfctnSD", root)
    said = 'Mercado (Mkt): o valor é "vista", e o esperado é um número inteiro.'
    path = f"{SUPPLEMENT}/FinInstrmAttrbts/Mkt"
    assert in_portuguese(problems(text)) == [(path, line_with(text, "vista"), said)]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_problem_deep_in_a_report_has_the_files_line(tmp_path, newline):
    bad = swap(pair(0), ">1000<", ">mil<")
    text = "\n\n" + report(group(pair(1)) * 500, group(bad), group(pair(2)))
    (tmp_path / "report.xml").write_bytes(text.replace("\n", newline).encode())
    [checked] = validate([tmp_path / "report.xml"])
    said = (
        'Quantidade (Unit): o valor é "mil", e o esperado é um número com ponto decimal, '
        "até 18 dígitos, até 17 casas decimais."
    )
    assert line_with(text, ">mil<") > 65_535
    assert in_portuguese(checked.problems) == [(QUANTITY, line_with(text, ">mil<"), said)]


def test_a_problem_in_a_reports_header_has_the_files_line(tmp_path):
    text = "\n\n" + swap(report(group(pair(1))), "T10:07:00<", " cedo<")
    (tmp_path / "report.xml").write_bytes(text.encode())
    [checked] = validate([tmp_path / "report.xml"])
    path = "BizFileHdr/Xchg/BizGrpDesc/BizGrpDtls/CreDtAndTm"
    assert [(p.path, p.line) for p in checked.problems] == [(path, line_with(text, "cedo"))]


def test_malformed_xml_in_a_report_names_only_the_files_line():
    text = report(group(pair(1)), group(swap(pair(2), "</TradTp>", "</Errado>")))
    [piece] = [piece for piece in read(text).pieces if piece.fault]
    assert piece.placed(piece.fault).line == line_with(text, "</Errado>")
    assert "Errado" in piece.fault.text()
    assert "line" not in piece.fault.text()
