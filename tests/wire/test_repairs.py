import re

import pytest

from tests.wire.support import (
    ANSWER,
    DECLARATION,
    TRADE,
    every_field,
    group,
    pair,
    problems,
    read,
    report,
    swap,
)
from workstation.wire.reader import parse

CLEAN = parse(TRADE.encode())
BARE = TRADE[TRADE.index("<Document") : TRADE.index("</PayloadBVMF>")]
BODY = BARE[BARE.index("<TradLegNtfctn>") : BARE.rindex("</Document>")]


def undeclared(text):
    return re.sub(r"<(/?)(?=\w)", r"<\1ns0:", re.sub(r' xmlns="[^"]*"', "", text))


MENDED = {
    "whole": (TRADE.encode(), []),
    "bom": (("\n\n" + TRADE).encode("utf-8-sig"), ["bom", "blank_start"]),
    "utf-16": (TRADE.encode("utf-16"), ["wide"]),
    "bare": (BARE.encode(), ["no_header"]),
    "no wrapper": ((DECLARATION + pair(10)).encode(), ["no_wrapper"]),
    "prefix": (undeclared(TRADE).encode(), ["undeclared_prefix"]),
    "prefix, no wrapper": (undeclared(pair(10)).encode(), ["no_wrapper", "undeclared_prefix"]),
    "body": (
        swap(BODY, ">", ' xmlns="urn:bvmf.012.02.xsd">').encode(),
        ["no_document", "no_header"],
    ),
}


@pytest.mark.parametrize(("data", "repairs"), MENDED.values(), ids=MENDED)
def test_a_repair_is_said_and_leaves_the_message_valid(data, repairs):
    found = read(data)
    [message] = found.messages
    assert (message.type, message.body) == (CLEAN.message.type, CLEAN.message.body)
    assert "no_header" in repairs or message.header == CLEAN.message.header
    assert [each.key for each in found.reader.repairs] == [f"opening.{each}" for each in repairs]
    assert (found.fault, problems(data)) == (None, [])


@pytest.mark.parametrize(
    ("text", "type_id", "flagged"),
    [
        (TRADE, "bvmf.012.02", ["opening.type_guessed"]),
        (ANSWER, "bvmf.016.01", ["opening.type_guessed"]),
        (every_field("bvmf.018.02"), "bvmf.018.02", []),
    ],
    ids=["012", "016", "018"],
)
def test_a_root_tag_gives_the_type_and_is_flagged_if_two_types_share_it(text, type_id, flagged):
    data = undeclared(text[text.index("<Document") : text.index("</PayloadBVMF>")]).encode()
    assert parse(data).message.type == type_id
    assert [each.what.key for each in problems(data)] == flagged


def test_a_guessed_encoding_is_a_repair_and_a_problem():
    data = swap(TRADE, "PETR4", "AÇÃO4").encode("latin-1")
    assert [each.key for each in parse(data).repairs] == ["opening.guessed_encoding"]
    assert [each.what.key for each in problems(data)] == ["wire.encoding_differs"]


@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le"])
def test_messages_one_after_another_each_keep_their_own_bytes(codec):
    texts = [TRADE, "\ufeff" + TRADE, pair(2) + "\n", BARE, BARE, pair(3), TRADE]
    parts = [text.encode(codec) for text in texts]
    found = read(b"".join(parts), chunk_bytes=101)
    assert [piece.data for piece in found.pieces] == parts
    assert (found.trades, found.fault) == (["10", "10", "2", "10", "10", "3", "10"], None)


@pytest.mark.parametrize("broken", [TRADE[:900], "-----\n", "<?xml version="])
def test_what_is_broken_in_a_run_fails_alone(broken):
    found = read(TRADE + broken + TRADE)
    assert (len(found.messages), found.reader.unreadable) == (2, 1)
    assert found.reader.fault.line > TRADE.count("\n")


def test_a_prefix_that_the_file_declares_needs_no_repair():
    message = re.sub(r"<(/?)Fr>", r"<\1h:Fr>", pair(1))
    declared = '<Xchg xmlns:h="urn:iso:std:iso:20022:tech:xsd:head.001.001.01">'
    found = read(swap(report(group(message)), "<Xchg>", declared))
    assert (found.trades, found.reader.repairs) == (["1"], [])
