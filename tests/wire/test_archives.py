import gzip
import io
import zipfile

import pytest

from tests.wire.support import TRADE, group, pair, report, unpack, zipped
from workstation.wire.archives import is_unfinished

FILE = report(group(pair(1)), group(pair(2))).encode()
MESSAGE = TRADE.strip().encode()
INNER = zipped({"report.xml": FILE})
STORED = zipfile.ZIP_STORED


def summary(data):
    return [(each.name, each.trades, each.fault) for each in unpack(data)]


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (gzip.compress(FILE), "file"),
        (gzip.compress(FILE[:10]) + gzip.compress(FILE[10:]), "file"),
        (gzip.compress(FILE.decode().encode("utf-16")), "file"),
        (INNER, "file/report.xml"),
        (zipped({"inner.zip": INNER}), "file/inner.zip/report.xml"),
        (zipped({"report.gz": gzip.compress(FILE)}), "file/report.gz"),
        (zipped({"a/": "", "a/r": FILE, "__MACOSX/._r": "x"}), "file/a/r"),
    ],
    ids=["gzip", "two gzips", "UTF-16", "zip", "zip in zip", "gzip in zip", "clutter"],
)
def test_an_archive_is_opened_by_its_content(data, name):
    assert summary(data) == [(name, ["1", "2"], None)]


def test_the_empty_zip_of_a_day_without_trading_holds_nothing():
    assert unpack(b"PK\x05\x06" + bytes(18)) == []


def test_a_bad_entry_does_not_stop_the_next():
    data = zipped({"a.txt": "leia-me", "b.zip": INNER[:-30], "c.xml": MESSAGE})
    assert summary(data) == [
        ("file/a.txt", [], "wire.not_xml"),
        ("file/b.zip", [], "wire.archive_damaged"),
        ("file/c.xml", ["10"], None),
    ]


@pytest.mark.parametrize("data", [gzip.compress(FILE), INNER], ids=["gzip", "zip"])
def test_an_archive_cut_anywhere_is_damaged(data):
    for cut in range(4, len(data), 7):
        assert [each.fault for each in unpack(data[:cut])] == ["wire.archive_damaged"], cut


def test_a_cut_zip_is_not_mistaken_for_the_zip_stored_inside_it():
    data = zipped({"first.zip": INNER, "second.xml": MESSAGE}, STORED)
    assert summary(data[:-500]) == [("file", [], "wire.archive_damaged")]


def test_a_cut_gzip_gives_the_messages_before_the_cut():
    data = gzip.compress(FILE, compresslevel=0)
    assert summary(data[:-500]) == [("file", ["1"], "wire.archive_damaged")]


@pytest.mark.parametrize(
    "pack",
    [lambda data: zipped({"m.xml": data}, STORED), lambda data: gzip.compress(data, 0)],
    ids=["zip", "gzip"],
)
@pytest.mark.parametrize("text", [TRADE, report(group(pair(1)) * 200)], ids=["message", "long"])
def test_a_wrong_checksum_gives_no_message(pack, text):
    [found] = unpack(pack(text.encode()).replace(b">1000<", b">9000<", 1))
    assert (found.messages, found.fault) == ([], "wire.archive_damaged")


WHOLE = {
    "message": MESSAGE,
    "message with BOM": b"\xef\xbb\xbf\n" + MESSAGE,
    "message in UTF-16": TRADE.strip().encode("utf-16"),
    "bare document": MESSAGE[MESSAGE.index(b"<Document") : MESSAGE.rindex(b"\n")],
    "file": FILE,
    "gzip": gzip.compress(FILE),
    "zip": INNER,
    "zip with a comment": zipped({"m.xml": MESSAGE}, comment=b"daily"),
    "zips stored in a zip": zipped({"a.zip": INNER, "b.zip": zipped({})}, STORED),
    "empty zip": zipped({}),
}


@pytest.mark.parametrize("data", WHOLE.values(), ids=WHOLE)
def test_every_proper_prefix_is_unfinished_and_the_whole_is_not(data):
    assert [cut for cut in range(len(data)) if not is_unfinished(io.BytesIO(data[:cut]))] == []
    assert not is_unfinished(io.BytesIO(data))


@pytest.mark.parametrize(
    "data",
    [FILE + b"\r\n<!-- end -->\r\n", b"conta;quantidade\n", b"<a/>\n", b"<!DOCTYPE a><a>"],
    ids=["trailing comment", "text", "empty root", "DTD"],
)
def test_what_no_more_bytes_could_mend_is_not_waited_for(data):
    assert not is_unfinished(io.BytesIO(data))


@pytest.mark.parametrize("written", [0, 1000])
def test_a_file_filled_with_zeros_beforehand_is_unfinished(written):
    assert is_unfinished(io.BytesIO(MESSAGE[:written].ljust(len(MESSAGE), b"\0")))
