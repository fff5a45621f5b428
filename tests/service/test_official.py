from hashlib import sha256

import pytest
from lxml import etree

from tests.cli.running import invoke, picked, rows
from tests.service.official import (
    as_folder,
    as_zip,
    code_workbook,
    constructed_pack,
    ours,
    zipped,
)
from tests.service.support import (
    GIVE_UP,
    MORNING,
    OTHER_GIVE_UP,
    ROOT,
    TRADE,
    approve,
    collect,
    everything,
    legs,
    one_pass,
    status,
    take,
)
from workstation.service import Desk, OffHour, Refused, create_home
from workstation.service.pack_review import review_pack
from workstation.service.trial_drafts import undraftable
from workstation.sheets.export import write_table
from workstation.wire.pack import SchemaPack

REAL_WORKBOOK = ROOT.parent / "shared" / "real" / "ExternalCodeLists_BVMF.xls"
ANSWER = ours("bvmf.016.01")


def root_of(data):
    root = etree.fromstring(data).find("{*}Document")[0]
    return etree.QName(root).localname, [etree.QName(each).localname for each in root]


def changed(old, new):
    assert old in ANSWER
    return {"bvmf.016.01.xsd": ANSWER.replace(old, new, 1)}


def including(location):
    top = b'<xs:element name="Document">'
    return changed(top, b'<xs:include schemaLocation="%s"/>' % location + top)


@pytest.mark.parametrize(
    "given",
    [as_folder, as_zip, lambda folder, files: as_zip(folder, {"v1/inner.zip": zipped(files)})],
    ids=["folder", "zip", "zip in zip"],
)
def test_what_leaves_follows_the_installed_pack(morning, home, tmp_path, given):
    def run(*words):
        return rows(invoke("--home", home, *words, "--json"))

    report = run("schemas", "install", given(tmp_path, constructed_pack()))
    assert picked(report, "type", "draftable") == [
        ("bvmf.013.01", True),
        ("bvmf.016.01", True),
        ("bvmf.019.02", True),
    ]
    assert all([d["kind"] for d in each["differences"]] == ["root", "order"] for each in report)
    (tmp_path / "legs.csv").write_text("account,quantity\n101,600\n")
    run("approve", GIVE_UP)
    run("allocate", TRADE, "--legs", tmp_path / "legs.csv")
    run("sync")
    assert dict(map(root_of, collect(home))) == {
        "GvUpRspn": ["Sts", "Refs", "TradLegDtls", "SctyId", "FinInstrmId", "PtyInf"],
        "AllcnReq": ["Allcn", "SctyId", "FinInstrmId", "TradLegDtls", "PtyId", "Ref"],
    }
    assert morning.verify().fault is None


def test_an_open_desk_follows_an_install_and_a_removal_made_elsewhere(
    morning, home, clock, tmp_path
):
    before = morning.approvals.pending()
    morning.approvals.approve([GIVE_UP], dry_run=True)
    with Desk(home, clock) as other:
        other.schemas.install(review_pack(as_zip(tmp_path, constructed_pack())))
        morning.rebuild()
        assert morning.approvals.pending() == before
        approve(morning)
        assert "One message not yet sent" in str(other.schemas.warnings()[0])
        other.schemas.remove()
    morning.allocations.allocate(TRADE, legs(100))
    one_pass(home, clock)
    assert {root_of(each)[0] for each in collect(home)} == {"GvUpRspn", "SctiesAllcnInstr"}


def test_the_record_says_who_when_and_what_and_outlives_the_files(morning, home, clock, tmp_path):
    files = constructed_pack()
    pack = morning.schemas.install(review_pack(as_zip(tmp_path, files)))
    assert (pack.name, pack.at, pack.kind, "@" in pack.by) == ("pack.zip", clock(), "mixed", True)
    assert pack.hashes == {n: sha256(d).hexdigest() for n, d in files.items() if "leia" not in n}
    for path in home.glob("schema-cache/*/*"):
        path.write_text("altered")
    with Desk(home, clock) as again:
        approve(again)
    one_pass(home, clock)
    assert root_of(collect(home)[0])[0] == "GvUpRspn"
    [checked] = rows(invoke("--home", home, "--json", "validate", MORNING[2]), 1)
    assert not checked["valid"]


def test_a_dry_run_changes_nothing(desk, home, tmp_path):
    revision = desk.overview().revision
    path = as_zip(tmp_path, constructed_pack())
    said = invoke("--home", home, "schemas", "install", path, "--dry-run").stdout
    assert "Root tag: GvUpRspn (ours: RspnGvUpAccptncOrRjctn)" in said
    invoke("--home", home, "codes", "import", code_workbook(tmp_path / "c.xlsx"), "--dry-run")
    assert desk.overview().revision == revision
    assert "rebuilt" in invoke("--home", home, "schemas").stdout
    assert "No pack is installed" in invoke("--home", home, "schemas", "remove").stderr


TICKER = b'<xs:element name="TckrSymb" type="TickerIdentifier"/>'


@pytest.mark.parametrize(
    ("new", "kinds", "draftable"),
    [
        (TICKER + b'<xs:element name="N" type="Max35Text"/>', ["added"], False),
        (TICKER + b'<xs:element name="N" type="Max35Text" fixed="1"/>', ["added"], True),
        (TICKER + b'<xs:element name="N" type="xs:NMTOKENS" minOccurs="0"/>', ["added"], True),
        (TICKER.replace(b"TckrSymb", b"Tckr"), ["missing", "added"], False),
        (TICKER.replace(b"/>", b' maxOccurs="2"/>'), ["cardinality"], True),
        (b'<xs:sequence minOccurs="0">%s</xs:sequence>' % TICKER, ["cardinality"], True),
        (TICKER.replace(b"TickerIdentifier", b"xs:int"), ["type"], False),
    ],
)
def test_each_difference_is_reported_with_whether_we_could_still_draft(
    tmp_path, new, kinds, draftable
):
    review = review_pack(as_zip(tmp_path, changed(TICKER, new)))
    [found] = review.types
    assert ([each.kind for each in found.differences], found.draftable) == (kinds, draftable)
    lost = "could no longer draft the approval of a give-up"
    assert any(lost in str(each) for each in review.undraftable) != draftable


def test_our_own_schemas_pass_every_trial():
    assert list(undraftable(SchemaPack())) == []


def test_another_version_is_not_taken_for_ours_whatever_its_name(tmp_path):
    newer = ours("bvmf.013.01").replace(b"urn:bvmf.013.01", b"urn:bvmf.013.02")
    review = review_pack(as_zip(tmp_path, {"bvmf.013.01.xsd": newer, "a.xsd": ANSWER}))
    assert [each.type for each in review.types] == ["bvmf.016.01"]
    assert "describes bvmf.013.02, but the desk uses bvmf.013.01" in str(review.notes[0])


def test_an_envelope_finds_the_header_that_it_imports(tmp_path):
    files = {"PayloadBVMF.xsd": ours("PayloadBVMF"), "x/cabecalho.xsd": ours("head.001.001.01")}
    review = review_pack(as_zip(tmp_path, files))
    assert [(each.differences, each.draftable) for each in review.types] == [((), True)] * 2
    assert review.undraftable == ()


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"../out.xsd": ANSWER}, "leads out"),
        ({"C:\\out.txt": b""}, "leads out"),
        ({"big.xsd": b" " * 6_000_000}, "expands past"),
        ({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d.zip": b""})})})}, "more than 4"),
        ({"a.zip": b"junk"}, "not a zip"),
        ({"a.txt": b""}, "no .xsd"),
        ({"a.xsd": ANSWER, "b.xsd": b"<cut"}, "b.xsd does not load"),
        ({"a.xsd": b"<html/>"}, "not an XML schema"),
        ({"a.xsd": b"<!DOCTYPE a []><a/>"}, "a.xsd does not load"),
        ({"a.xsd": ANSWER, "b.xsd": ANSWER + b"\n"}, "Different files describe bvmf.016.01"),
        (changed(b'"TickerIdentifier"/>', b'"Unknown"/>'), "Unknown"),
        (changed(b'name="Document"', b'name="Doc"'), "no Document element"),
        (including(b"../outside.xsd"), "not in the pack"),
        (including(b"unknown-scheme://nowhere/types.xsd"), "not in the pack"),
    ],
)
def test_a_bad_pack_is_refused_with_its_cause_and_changes_nothing(
    desk, home, tmp_path, files, said
):
    (tmp_path / "outside.xsd").write_bytes(constructed_pack()["B3/common/types.xsd"])
    revision = desk.overview().revision
    result = invoke("--home", home, "schemas", "install", as_zip(tmp_path, files))
    assert (result.exit_code, desk.overview().revision) == (1, revision)
    assert said in result.stderr


def test_imported_codes_are_offered_and_not_warned_of_in_that_home_alone(morning, clock, tmp_path):
    def warnings():
        late = OffHour(reason="6")
        return morning.allocations.allocate(TRADE, legs(100), late, dry_run=True).warnings

    assert len(warnings()) == 1
    review = morning.codes.review(code_workbook(tmp_path / "codes.xlsx"))
    assert [each.new for each in review.lists] == [{"6": "Constructed meaning"}]
    morning.codes.take(review)
    morning.rebuild()
    assert warnings() == ()
    offered = {each.code: str(each.label) for each in morning.overview().off_hour_reasons}
    assert offered["6"] == "Constructed meaning"
    assert offered["2"] != "Theirs"
    assert morning.verify().fault is None
    create_home(tmp_path / "other", "3-120", clock=clock)
    with Desk(tmp_path / "other", clock) as other:
        assert [each.code for each in other.overview().off_hour_reasons] == list("12345")


def test_an_imported_meaning_shows_in_an_earlier_message(morning, tmp_path):
    take(morning, status(OTHER_GIVE_UP, 77))
    seq = everything(morning)[0].seq
    path = code_workbook(tmp_path / "codes.xlsx", "ExternalStatusAllocationAdviceCode", 77)
    morning.codes.take(morning.codes.review(path))
    shown = morning.inbox.show(seq)
    assert [str(f.meaning) for f in shown.fields if f.value == "77"] == ["Constructed meaning"]
    assert "Constructed meaning" in str(shown.entry.status)


def test_codes_are_found_by_their_header_when_the_columns_are_swapped(desk, tmp_path):
    rows = [["Name", "Code"], ["Constructed meaning", 6]]
    write_table(tmp_path / "codes.xlsx", ["ExternalOffHoursReasonCode", ""], rows)
    review = desk.codes.review(tmp_path / "codes.xlsx")
    assert [each.new for each in review.lists] == [{"6": "Constructed meaning"}]


def test_another_file_is_no_code_workbook(desk):
    with pytest.raises(Refused, match="not B3's code workbook"):
        desk.codes.review(MORNING[0])


@pytest.mark.skipif(not REAL_WORKBOOK.exists(), reason="B3's workbook is not at hand")
def test_b3s_own_workbook_is_read(desk):
    review = desk.codes.review(REAL_WORKBOOK)
    lists = {each.name: each for each in review.lists}
    assert len(lists) == 105
    assert lists["ExternalAllocationInstructionStatus"].codes == 3
    assert lists["ExternalOffHoursReasonCode"].new == {}
    assert not lists["ExternalSecurityAccountTypeCode"].is_new
    assert lists["ExternalCountryCode"].new["DEU"] == "ALEMANHA"
