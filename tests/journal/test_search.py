import sqlite3
from contextlib import closing

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.service.support import GARBAGE, GIVE_UP, REPORT, approve, sample, take
from workstation.journal.search import NEWEST, TABLES, Listing, MessageIndex
from workstation.service import Direction, Query

QUICK = settings(max_examples=150, derandomize=True, database=None, deadline=None)
SYNTAX = st.sampled_from([*"\"'*-^:.,()+{}\0 _%\\\ud800", "NEAR", "AND", "NOT", "type:", "1", "a"])


def found(desk, text, **more):
    """The numbers of the morning's files."""
    return [entry.seq - 2 for entry in desk.inbox.search(Query(text, **more))]


def finds(stored, typed):
    with closing(sqlite3.connect(":memory:")) as db:
        db.executescript(";".join(TABLES))
        index = MessageIndex(db)
        index.add(Listing(1, "live", "in", "bvmf.012.02", ""), stored)
        count = index.count(Query(typed))
        assert count == len(index.find(Query(typed), NEWEST, 10))
        return bool(count)


@pytest.mark.parametrize(
    ("text", "files"),
    [
        ("type:bvmf.019", [10, 9, 5, 4, 3]),
        ("TYPE:BVMF.019.02", [10, 9, 5, 4, 3]),
        ("type:bvmf.014 type:bvmf.147", [8, 6]),
        ("type:bvmf.%", []),
        ("petr4", [1]),
        ("VALE3 900", [5]),
        ("VALE3 type:bvmf.012", []),
        (GIVE_UP, [3]),
        ("1766408700005", [8, 5]),
        ("BV000333202612220000000000000000008", [8]),
        ("2.000", [6]),
        ("TckrSymb", []),
        ("PETR*", []),
        ('"PETR4"', [1]),
        ("-PETR4", [1]),
        ("PETR4 OR VALE3", []),
        ("NEAR(PETR4 1000)", []),
        ("*", []),
    ],
)
def test_the_morning_is_searched_newest_first(morning, text, files):
    assert found(morning, text) == files
    assert morning.inbox.count(Query(text)) == len(files)


@pytest.mark.parametrize(
    ("stored", "typed"),
    [
        ("Alocação inválida.", "ALOCACAO invalida"),
        ("ALOCACAO", "alocação"),
        ("alocac\u0327a\u0303o", "ALOCAÇÃO"),
        ("conta\u00a0“inválida”", "invalida conta"),
        ("1000", "1.000"),
        ("1000", "1,000"),
        ("38.42", "38,42"),
        ("38.4", "38,40"),
        ("38.4000", "38.40"),
        ("1234567.5", "1.234.567,50"),
        ("-12.5", "-12,5"),
    ],
)
def test_accents_case_and_the_spelling_of_numbers_do_not_matter(stored, typed):
    assert finds(stored, typed)


@pytest.mark.parametrize(
    ("stored", "typed"), [("38.600", "600"), ("1", "1.000"), ("3-120", "120"), ("38.42", "38,4")]
)
def test_a_number_does_not_find_another(stored, typed):
    assert not finds(stored, typed)


@QUICK
@given(st.lists(SYNTAX | st.text(max_size=4)).map("".join))
@example("a\u19b0b")
def test_whatever_is_typed_is_text_and_narrows_the_search(typed):
    assert not finds("PETR4 1000", f"VALE3 {typed}")


@QUICK
@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=12))
@example("a\u19b0b")
@example("..")
def test_any_value_is_found_by_itself(value):
    assert finds(f"x{value}x", f"x{value}x")


def test_pages_follow_each_other_while_messages_arrive(morning):
    query = Query("VALE3")
    expected, seen, before = morning.inbox.search(query), [], NEWEST
    while page := morning.inbox.search(query, 2, before):
        seen += page
        before = page[-1].seq
        take(morning, sample(3, BizMsgIdr=f"LATER{before}"))
    assert len(seen) > 2
    assert seen == expected


def test_direction_problems_and_file_types_filter(morning):
    approve(morning)
    take(morning, GARBAGE)
    morning.inbox.import_file(REPORT)
    assert found(morning, GIVE_UP, direction=Direction.OUT) == [11]
    assert found(morning, "", only_problems=True) == [12]
    assert found(morning, "type:BVBG.012") == [15]
