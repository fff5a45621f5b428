import pytest

from tests.wire.support import DECLARATION, REPORT, TRADE, line_with, problems, swap, unpack
from workstation.phrases import Language
from workstation.service.checking import validate
from workstation.wire.sniff import as_text

both = pytest.mark.parametrize("sample", [TRADE, REPORT], ids=["message", "report"])


def accented(sample, declared="UTF-8"):
    return swap(swap(sample, "PETR4", "AÇÃO4"), "UTF-8", declared)


def first_ticker(data):
    [document] = unpack(data)
    assert document.fault is None
    return document.messages[0].supplement.text("FinInstrmId/TckrSymb")


@pytest.fixture
def check(tmp_path):
    def check(data):
        (tmp_path / "file.xml").write_bytes(data)
        [checked] = validate([tmp_path / "file.xml"])
        return list(checked.problems)

    return check


@both
@pytest.mark.parametrize("before", ["", "\r\n\r\n  "], ids=["clean", "blank lines"])
@pytest.mark.parametrize(
    ("declared", "codec"),
    [
        ("UTF-8", "utf-8"),
        ("utf8", "utf-8-sig"),
        ("ISO-8859-1", "latin-1"),
        ("windows-1252", "cp1252"),
        ("UTF-16", "utf-16"),
        ("UTF-16", "utf-16-be"),
        ("UTF-8", "utf-16"),
        ("UTF-32", "utf-32"),
    ],
)
def test_any_honest_encoding_reads_the_same(check, sample, before, declared, codec):
    data = (before + accented(sample, declared)).encode(codec)
    assert first_ticker(data) == "AÇÃO4"
    assert check(data) == []
    assert "AÇÃO4" in as_text(data)


def test_blank_lines_before_the_declaration_count_as_lines():
    text = "\n\n\n" + swap(TRADE, ">BUYI<", ">COMPRA<")
    assert [each.line for each in problems(text)] == [line_with(text, "COMPRA")]


@both
@pytest.mark.parametrize(
    ("declared", "codec", "read_as"),
    [("UTF-8", "latin-1", "Latin-1"), ("ISO-8859-1", "utf-8", "UTF-8")],
)
def test_bytes_that_belie_the_declaration_are_read_and_flagged(
    check, sample, declared, codec, read_as
):
    text = accented(sample, declared)
    assert first_ticker(text.encode(codec)) == "AÇÃO4"
    [problem] = check(text.encode(codec))
    assert problem.line == line_with(text, "AÇÃO4")
    said = problem.text(Language.PT)
    assert said.startswith(f"Codificação errada: o arquivo deveria estar em {declared}")
    assert f"lido como {read_as}" in said


@both
def test_latin_1_with_no_declaration_is_read_and_flagged(check, sample):
    data = swap(accented(sample), DECLARATION, "").encode("latin-1")
    assert first_ticker(data) == "AÇÃO4"
    assert [each.what.key for each in check(data)] == ["wire.encoding_differs"]


@both
@pytest.mark.parametrize("declared", ["utf-16", "ANSI", "idna", "hex", "a\0b", "padrão"])
def test_an_unusable_declaration_is_named_and_ignored(check, sample, declared):
    data = swap(sample, "UTF-8", declared).encode()
    assert first_ticker(data) == "PETR4"
    [problem] = check(data)
    assert f'declares "{declared}"' in problem.text()
    assert "PETR4" in as_text(data)
