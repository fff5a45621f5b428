import gzip
import io
import zipfile

import pytest

from tests.wire.support import (
    DECLARATION,
    REPORT,
    ROOT,
    TRADE,
    group,
    pair,
    problems,
    read,
    report,
    swap,
    unpack,
    zipped,
)
from workstation.wire import archives, limits
from workstation.wire.fields import shown_fields
from workstation.wire.reader import parse

MB = 2**20


@pytest.mark.parametrize("sample", [TRADE, REPORT], ids=["message", "report"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
@pytest.mark.parametrize("padding", [0, 70_000], ids=["first", "after a long comment"])
@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE x [<!ENTITY e "EXPANDED">]>',
        '<!DOCTYPE x [<!ENTITY e SYSTEM "{text}">]>',
        '<!DOCTYPE x SYSTEM "{dtd}">',
        '<!DOCTYPE x [<!ENTITY % p SYSTEM "{dtd}">%p;]>',
    ],
    ids=["internal", "external", "external DTD", "parameter"],
)
def test_entities_are_never_expanded(tmp_path, sample, codec, padding, doctype):
    text, dtd = tmp_path / "text", tmp_path / "dtd"
    text.write_text("EXPANDED")
    dtd.write_text('<!ENTITY e "EXPANDED">')
    prolog = f"<!--{' ' * padding}-->" + doctype.format(text=text.as_uri(), dtd=dtd.as_uri())
    data = swap(swap(sample, DECLARATION, DECLARATION + prolog), "PETR4", "&e;").encode(codec)
    [found] = unpack(data)
    assert (found.messages, found.fault) == ([], "wire.doctype")


def test_a_dtd_inside_a_report_defines_nothing():
    entity = '<!DOCTYPE x [<!ENTITY e "EXPANDED">]>'
    found = read(report(group(entity + swap(pair(1), "PETR4", "&e;")), group(pair(2))))
    assert found.trades == ["2"]
    assert found.fault


def test_a_message_over_the_limit_is_kept_but_not_parsed():
    data = swap(TRADE, "<ClrMmb>", " " * 16 * MB + "<ClrMmb>").encode()
    found = read(data)
    assert (found.messages, found.fault) == ([], "wire.too_large")
    assert b"".join(piece.data for piece in found.pieces) == data


@pytest.mark.parametrize("filler", [" " * 16 * MB, "<!--" + " " * 17 * MB], ids=["long", "open"])
def test_a_message_over_the_limit_does_not_stop_its_report(filler):
    huge = swap(pair(2), "<ClrMmb>", filler + "<ClrMmb>")
    found = read(report(group(pair(1)), group(huge), group(pair(3))))
    assert found.trades == ["1", "3"]
    assert [p.fault.what.key for p in found.pieces if p.fault] == ["wire.too_large"]


@pytest.mark.parametrize("place", ["<ClrMmb>", "<Cnts>", "<CreDt>"])
def test_deep_nesting_is_read_up_to_the_limit_and_refused_beyond(place):
    def nested(depth):
        return swap(TRADE, place, place + "<a>" * depth + "</a>" * depth)

    tolerated = parse(nested(240).encode())
    assert "PETR4" in [field.value for field in shown_fields(tolerated)]
    assert read(nested(100_000)).fault == "wire.malformed"


def test_a_first_tag_that_never_ends_is_malformed():
    assert read("<" + "a" * 200_000).fault == "wire.malformed"


def test_only_so_many_problems_are_listed():
    assert len(problems(swap(TRADE, "<ClrMmb>", "<a/>" * 1000 + "<ClrMmb>"))) == 50


def test_archives_nest_five_deep_and_no_more():
    data = TRADE.encode()
    for _ in range(5):
        data = zipped({"inner": data})
    assert [each.trades for each in unpack(data)] == [["10"]]
    assert [each.fault for each in unpack(gzip.compress(data))] == ["wire.archive_too_deep"]


def test_an_archive_with_too_many_entries_is_refused_before_any_is_read():
    data = zipped(dict.fromkeys(map(str, range(10_001)), ""), zipfile.ZIP_STORED)
    assert [each.fault for each in unpack(data)] == ["wire.archive_too_many"]


def test_expansion_stops_at_the_limit_for_the_whole_archive():
    zeros = gzip.compress(bytes(MB)) * 40
    data = io.BytesIO(zipped(dict.fromkeys("abcdefgh", zeros)))
    sizes, faults = [], []
    for member in archives.members("file", data):
        sizes.append(sum(map(len, member.chunks)))
        faults.append(member.fault and member.fault.key)
    assert faults == [None, "wire.archive_too_large"]
    assert sum(sizes) <= 64 * MB


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_method_whose_expansion_cannot_be_bounded_is_refused(method):
    assert [each.fault for each in unpack(zipped({"m": TRADE}, method))] == ["wire.archive_damaged"]


def test_the_reference_states_the_limits_in_force():
    page = (ROOT / "docs" / "formats.md").read_text("utf-8")
    for figure in (
        f"| {limits.MESSAGE_BYTES // MB} MB",
        f"| {limits.ARCHIVE_DEPTH} levels",
        f"| {limits.ARCHIVE_MEMBERS:,}",
        f"| {limits.EXPANSION_RATIO} times",
        f"or {limits.EXPANSION_FLOOR // MB} MB",
        f"| {limits.PROBLEMS_LISTED} for",
    ):
        assert figure in page
