import gzip

import pytest

from tests.wire.logs import entry, heartbeat
from tests.wire.support import TRADE, read, swap, unpack

QUOTING = swap(TRADE, "PETR4", "AÇÃO|10=123|\n8=FIX.4.4|35=n|20001=<![CDATA[</a>|10=001|\n]]>")
LENGTHS = {
    "right": (len, []),
    "characters": (lambda xml: len(xml.decode()) - 1, ["opening.wrong_length"]),
    "long": (lambda xml: len(xml) + 90, ["opening.wrong_length"]),
    "huge": (lambda xml: 10**11, ["opening.wrong_length"]),
    "zero": (lambda xml: 0, ["opening.wrong_length"]),
    "missing": (None, ["opening.no_length"]),
}


def trade(number):
    return swap(TRADE, "<TradId>10<", f"<TradId>{number}<").strip()


@pytest.mark.parametrize("separator", ["\x01", "|", "^A"], ids=ascii)
@pytest.mark.parametrize(("length", "repairs"), LENGTHS.values(), ids=LENGTHS)
def test_the_exact_xml_comes_out_of_each_entry(separator, length, repairs):
    sent = [trade(1).encode(), QUOTING.strip().encode(), trade(3).encode()]
    between = heartbeat(separator) + b"INFO session is up\r\n"
    log = between + between.join(entry(xml, separator, length) for xml in sent)
    found = read(log, chunk_bytes=97)
    pieces = [piece for piece in found.pieces if piece.parsed]
    assert (found.fault, [piece.data for piece in pieces]) == (None, sent)
    assert [[each.key for each in piece.parsed.repairs] for piece in pieces] == [repairs] * 3
    assert b"".join(piece.data for piece in found.pieces) == log
    assert pieces[0].line == 3


@pytest.mark.parametrize(
    "prefix", ["", "<20261222-13:05:00, FIX.4.4:A->B, incoming> (", "<134>gw "]
)
def test_anything_may_stand_before_an_entry(prefix):
    assert read(entry(trade(1), prefix=prefix) + entry(trade(2), prefix=prefix)).trades == [
        "1",
        "2",
    ]


def test_a_length_that_reaches_the_end_of_the_next_entry_does_not_swallow_it():
    second = entry(trade(2))
    first = entry(trade(1), length=lambda xml: len(xml) + len(second))
    assert read(first + second).trades == ["1", "2"]


@pytest.mark.parametrize("kept", [44, 60, 100, 900, -30])
@pytest.mark.parametrize("after", [b"", b"\n" + entry(trade(3))], ids=["last", "in the middle"])
def test_a_cut_off_entry_is_reported_and_costs_no_other(kept, after):
    found = read(entry(trade(1)) + entry(trade(2))[:kept] + after)
    assert found.trades == ["1", "3"][: 1 + bool(after)]
    assert found.fault in ("opening.entry_cut", "opening.no_xml")


def test_broken_xml_in_a_whole_entry_is_called_malformed():
    found = read(entry(swap(trade(1), "</Fr>", "")) + entry(trade(2)))
    assert (found.trades, found.fault) == (["2"], "wire.malformed")


@pytest.mark.parametrize("saved", [gzip.compress, lambda log: log.decode().encode("utf-16")])
def test_a_log_is_read_gzipped_or_in_utf_16(saved):
    [found] = unpack(saved(entry(trade(1)) + entry(trade(2))))
    assert (found.trades, found.fault) == (["1", "2"], None)


def test_a_log_longer_than_any_message_is_streamed():
    found = read(entry(trade(1)) + heartbeat() * 400_000 + entry(trade(2)))
    assert (found.trades, found.fault) == (["1", "2"], None)
    assert max(len(piece.data) for piece in found.pieces) < 2**20


def test_a_message_that_quotes_fix_is_no_log():
    assert not read(QUOTING).reader.is_log
