import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.wire.support import (
    DECLARATION,
    PACK,
    REPORT,
    SHARED,
    group,
    pair,
    read,
    report,
    swap,
    unpack,
)
from workstation.wire import frame
from workstation.wire.reader import parse
from workstation.wire.splitter import Cut, split
from workstation.wire.validation import is_valid

quick = settings(max_examples=150, derandomize=True, database=None, deadline=None)

THREE = report(group(pair(1)), group(pair(2)), group(pair(3)))
DECOY = "</Document></BizGrp><BizGrp><AppHdr>"
BODY = ' xmlns="urn:bvmf.012.02.xsd"'


def prefixed_trade(number, prefix):
    text = swap(pair(number), f"<Document{BODY}>", f"<{prefix}:Document{BODY}>")
    return text.removesuffix("</Document>") + f"</{prefix}:Document>"


def own_prefix(number):
    opening = f'<BizGrp xmlns:p{number}="urn:bvmf.012.02.xsd">'
    return f"{opening}{prefixed_trade(number, f'p{number}')}</BizGrp>"


SPELLINGS = {
    "plain": THREE,
    "one line": re.sub(r">\s+<", "><", THREE),
    "BOM and CRLF": "\ufeff" + THREE.replace("\n", "\r\n"),
    "comments": re.sub("(<BizGrp>|<ClrMmb>|<BizFileHdr>)", rf"<!--{DECOY}-->\1", THREE),
    "instructions": re.sub("(<BizGrp>|<ClrMmb>)", rf"<?note {DECOY}?>\1", THREE),
    "CDATA": THREE.replace("//Document/TradLegNtfctn<", f"<![CDATA[{DECOY}<!--]]><"),
    "odd tags": THREE.replace("<BizGrp>", '<BizGrp\n a="/>">').replace("ent>", "ent >"),
    "prefix on the root": swap(
        report(*(group(prefixed_trade(n, "t")) for n in (1, 2, 3))),
        "<Document ",
        '<Document xmlns:t="urn:bvmf.012.02.xsd" ',
    ),
    "prefix on each group": report(*map(own_prefix, (1, 2, 3))),
    "one group": report(group(pair(1), pair(2), pair(3))),
    "an empty group": report(group(pair(1)), "<BizGrp/>", group(pair(2), pair(3))),
    "no root": group(pair(1)) + group(pair(2), pair(3)),
    "no root, declared": DECLARATION + group(pair(1)) + group(pair(2), pair(3)),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_any_spelling_gives_the_same_messages_at_any_chunk_size(text):
    found = read(text)
    assert (found.trades, found.fault) == (["1", "2", "3"], None)
    assert all(is_valid(piece.parsed, PACK) for piece in found.pieces if piece.parsed)
    data, pieces = text.encode(), [piece.data for piece in found.pieces]
    assert b"".join(pieces) == data
    for size in (1, 2, 7, 64, 1000):
        chunks = (data[at : at + size] for at in range(0, len(data), size))
        assert [piece for _, piece in split(chunks)] == pieces
    assert read(text, 5).messages == found.messages


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_a_message_can_be_read_again_from_its_bytes_and_scope(text):
    found = read(text)
    again = [parse(piece.data, piece.scope).message for piece in found.pieces if piece.parsed]
    assert again == found.messages


TOKENS = [
    *(f"<{end}{tag}>".encode() for end in ("", "/") for tag in ("BizGrp", "AppHdr", "x:Document")),
    *rb"""<Document/> <Document <!-- --> <![CDATA[ ]]> <? ?> < > " ' a""".split(),
    b" ",
]


@quick
@given(st.lists(st.sampled_from(TOKENS) | st.binary(max_size=3), max_size=40), st.integers(1, 30))
def test_the_pieces_of_anything_join_to_it_whatever_the_chunks(tokens, size):
    data = b"".join(tokens)
    pieces = list(split(data[at : at + size] for at in range(0, len(data), size)))
    assert b"".join(piece for _, piece in pieces) == data
    assert pieces == list(split([data]))


def test_a_message_is_cut_from_its_header_to_the_end_of_its_document():
    cuts = [data.decode() for cut, data in split([THREE.encode()]) if cut is Cut.MESSAGE]
    assert cuts == [pair(1), pair(2), pair(3)]


def test_the_files_header_is_read():
    described = read(REPORT).reader.frame.description
    assert (described.type, described.sender, described.addressee, described.announced) == (
        "BVBG.012.02",
        "BVMF",
        "3-120",
        2,
    )
    assert described.created.isoformat() == "2026-12-22T10:07:00-03:00"


def test_a_file_with_no_groups_is_whole():
    found = read(report())
    assert (found.messages, found.fault) == ([], None)


@pytest.mark.parametrize("announced", [0, 1, 3])
def test_a_count_that_differs_is_reported_and_the_messages_are_kept(announced):
    found = read(report(group(pair(1)), group(pair(2)), announced=announced))
    assert found.trades == ["1", "2"]
    assert f"announces {announced} messages, and 2 were read" in found.reader.fault.text()


def test_a_file_cut_anywhere_is_incomplete_and_gives_the_messages_before_the_cut():
    ends = [THREE.index(pair(n)) + len(pair(n)) for n in (1, 2, 3)]
    for cut in {*range(1, len(THREE), 13), *ends, *range(ends[-1], len(THREE))}:
        found = read(THREE[:cut])
        assert found.fault, cut
        assert len(found.messages) == sum(end <= cut for end in ends), cut
        assert b"".join(piece.data for piece in found.pieces) == THREE[:cut].encode()


BROKEN = {
    "mismatched tag": swap(pair(2), "</TradTp>", "</Errado>"),
    "cut in the body": pair(2)[:2000],
    "cut in the header": pair(2)[:200],
    "no last tag": pair(2).removesuffix("</Document>"),
    "bare ampersand": swap(pair(2), "PETR4", "P&G"),
    "NUL": swap(pair(2), "PETR4", "\0"),
    "open comment": swap(pair(2), "PETR4", "<!--"),
    "open CDATA": swap(pair(2), "PETR4", "<![CDATA["),
    "open instruction": swap(pair(2), "PETR4", "<?"),
}


@pytest.mark.parametrize("broken", BROKEN.values(), ids=BROKEN)
@pytest.mark.parametrize("one_group", [False, True])
def test_a_broken_message_fails_alone(broken, one_group):
    pairs = pair(1), broken, pair(3)
    found = read(report(group(*pairs)) if one_group else report(*map(group, pairs)))
    assert (found.trades, found.reader.unreadable) == (["1", "3"], 1)
    assert found.fault


def test_comments_and_attributes_between_groups_do_not_fill_the_frame(monkeypatch):
    monkeypatch.setattr(frame, "_FRAME_BYTES", 2000)
    found = read(report(*(f"<!-- trade number {n} -->{own_prefix(n)}" for n in range(40))))
    assert (len(found.messages), found.fault) == (40, None)


@pytest.mark.skipif(not (SHARED / "real").is_dir(), reason="B3's published files are absent")
@pytest.mark.parametrize(
    ("name", "messages", "ids", "fault"),
    [
        ("pricereport.xml.gz", 9261, 192, None),
        ("SPRD260112.zip", 1864, 467, None),
        ("bvbg86_example.xml", 4, None, "wire.count_differs"),
        ("bvbg87_example.xml", 1, None, None),
        ("instruments/BVBG.028.02_fixture.xml", 5, None, None),
        ("instruments/bvbg028_20261118_amostra.xml", 9, None, None),
        ("instruments/bvbg028_di1_3blocos.xml", 3, None, None),
    ],
)
def test_files_that_b3_published_give_their_counts(name, messages, ids, fault):
    [found] = unpack((SHARED / "real" / name).read_bytes())
    assert (len(found.messages), found.fault) == (messages, fault)
    if ids:
        assert len({message.header.id for message in found.messages}) == ids
