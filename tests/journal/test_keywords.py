"""The constructed morning's files are numbered 1 to 10; see tests/samples/README.md."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.journal.test_search import QUICK, finds, found
from tests.service.support import GARBAGE, GIVE_UP, approve, sample, take
from workstation.journal.keywords import KEYWORDS
from workstation.journal.periods import period
from workstation.journal.records import time_text
from workstation.service import Query, Refused

EXPECTED = {
    "TradId:20": [3],
    "tradid:20 TRADID:10": [3, 1],
    'negócio:"20"': [3],
    "TradId:900": [],
    "GvUpInf/Qty/Unit:900": [5],
    "Unit:900": [5],
    "TradQty:1.000": [1],
    "DealPric:38,42": [1],
    "ativo: petr4": [1],
    "ticker:PETR4,BBAS3": [7, 2, 1],
    "ticker:1000": [],
    "conta:142": [6],
    "account:2000": [],
    f"ALOCAÇÃO:{GIVE_UP}": [3],
    "tipo:19 situação:8": [10],
    "state:approved": [8],
    "status:1": [],
    "estado:pendente": [10, 9, 5, 4, 3],
    "sentido:saída": [],
    "direction:in from:BVMF petr4": [1],
    "to:3-999": [],
    "petr4 - *": [1],
    "petr4 conta:": [1],
    "petr4 22/12/2026": [1],
    "petr4 data:22/12/2026": [1],
    "petr4 date:2026-12-21": [],
    "petr4 date:2026-12-21..2026-12-22": [1],
    "petr4 até:22/12/26": [1],
    "petr4 before:22/12/2026": [],
}


def test_each_keyword_looks_at_its_own_field(morning):
    assert {text: found(morning, text) for text in EXPECTED} == EXPECTED


def test_times_are_brasilias_and_the_senders_time_counts(morning):
    take(morning, sample(3, CreDt="2026-03-02T01:30:15Z"))
    for text in (
        "data:01/03/2026",
        "data:01/03/2026 22:30",
        "hora:22:30:15 data:01/03/2026",
        "from:2026-03-01T22:00 to:22:30",
        "date:2026-03-02T01:30Z",
    ):
        assert found(morning, text) == [11], text
    for text in ("date:2026-03-02", "data:01/03/2026 de:22:31", "to:2026-03-01T22:29"):
        assert found(morning, text) == [], text


def test_a_time_with_no_date_is_todays():
    assert time_text(period("10h", date(2026, 12, 22)).end).startswith("2026-12-22T14:00")


def test_our_steps_and_validity_are_searched(morning):
    approve(morning)
    take(morning, GARBAGE)
    take(morning, sample(1, Unit="mil"))
    assert found(morning, 'estado:"na fila"') == [11]
    assert found(morning, "state:sent") == []
    assert found(morning, "state:queued state:4") == [11, 8]
    assert found(morning, "válida:não") == [13, 12]
    assert found(morning, "valid:yes petr4") == [1]


def test_what_is_not_understood_gets_a_hint(morning):
    for text, key in {
        "data:31/02/2026": "search.bad_date",
        "from:9999-12-31": "search.bad_date",
        "cor:azul": "search.unknown_keyword",
        "state:happy": "search.bad_state",
        "dir:up": "search.bad_direction",
    }.items():
        assert found(morning, text) == []
        assert [hint.key for hint in morning.inbox.hints(Query(text))] == [key]
    assert morning.inbox.hints(Query("TradId:20 data:hoje")) == []


@QUICK
@given(st.sampled_from(sorted(KEYWORDS)), st.text("019/:.-,\"'*Th{}=² é", max_size=12))
def test_no_value_of_a_keyword_is_an_error(keyword, value):
    assert not finds("PETR4", f"VALE3 {keyword}:{value}")


def test_a_very_long_search_is_no_error():
    for word in ("{n},5", "TradId:{n}", "type:{n},1{n},2{n},3{n},4{n}", "date:1/1/2{n:03}", "#{n}"):
        assert not finds("PETR4", "VALE3 " + " ".join(word.format(n=n) for n in range(999)))


def test_saved_searches_stay_outside_the_chain(morning):
    saved, revision = morning.inbox.saved, morning.overview().revision
    saved.save("Petrobrás", "petr4")
    saved.save("PETROBRAS", "ativo:petr4")
    assert saved.all() == {"PETROBRAS": "ativo:petr4"}
    assert morning.overview().revision == revision
    saved.remove("petrobras")
    with pytest.raises(Refused, match="No search is saved"):
        saved.get("petrobras")
