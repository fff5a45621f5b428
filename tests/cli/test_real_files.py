"""Files that B3 published. They lie beside the checkout and are no part of the project."""

import re

import pytest

from tests.cli.running import picked, rows
from tests.service.support import ROOT

REAL = ROOT.parent / "shared" / "real"
pytestmark = pytest.mark.skipif(not REAL.is_dir(), reason="B3's published files are absent")


@pytest.mark.parametrize(
    ("name", "messages", "complete", "word"),
    [
        ("pricereport.xml.gz", 9261, True, "BVMF"),
        ("SPRD260112.zip", 1864, True, "DI1F27"),
        ("bvbg86_example.xml", 4, False, "BVMF"),
        ("bvbg87_example.xml", 1, True, "IBOV"),
        ("instruments/BVBG.028.02_fixture.xml", 5, True, "NVDCE202"),
        ("instruments/bvbg028_20261118_amostra.xml", 9, True, "BRPETRACNPR6"),
        ("instruments/bvbg028_di1_3blocos.xml", 3, True, "DI1Z28"),
    ],
)
def test_a_published_file_imports_and_is_searchable(b3ws, name, messages, complete, word):
    found = rows(b3ws("import", REAL / name, "--json"), 0 if complete else 1)
    assert picked(found, "messages", "complete") == [(messages, complete)]
    (match,) = rows(b3ws("search", word, "--limit", 1, "--json"))
    assert word in b3ws("show", match["seq"]).stdout
    (whole,) = rows(b3ws("search", "", "--limit", 1, "--json"))
    assert b3ws("show", whole["seq"], "--raw").stdout_bytes == (REAL / name).read_bytes()


@pytest.mark.parametrize("name", ["B3.cal", "ExternalCodeLists_BVMF.xls"])
def test_a_published_file_without_messages_is_unreadable(b3ws, name):
    assert picked(rows(b3ws("import", REAL / name, "--json"), 1), "messages") == [(0,)]


def test_every_published_instrument_is_found_with_its_unknown_tags(b3ws):
    files = sorted((REAL / "instruments").iterdir())
    rows(b3ws("import", *files, "--json"))
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    ids = re.findall(r"FinInstrmId>\s*<\S*OthrId>\s*<\S*?Id>(\d+)", text)
    found = rows(b3ws("instruments", "--json"))
    assert len(ids) == 17
    assert sorted(picked(found, "id", "source")) == sorted((each, "excerpt") for each in ids)
    assert len(rows(b3ws("instruments", "RECV3L", "--json"))) == 2
    (bond,) = (each for each in found if each["kind"] == "NtlBdInf")
    assert bond["ticker"] is None
    fields = rows(b3ws("instruments", bond["isin"], "--fields", "--json"))
    assert "GovntBdRepoGnlInd" in [each["tag"] for each in fields if each["label"] is None]
