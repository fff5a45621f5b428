from datetime import timedelta
from decimal import Decimal

import pytest

from tests.business import constructed as b3
from tests.business.constructed import NO_TICKER, TRADE, at
from workstation.service import Lifeline, Weight
from workstation.transport.protocol import Fate


def kinds(bench, name):
    (story,) = bench.desk.trace(name).stories
    return [moment.kind for moment in story.moments]


def split(bench):
    bench.receive(b3.trade(), b3.give_up())
    bench.now = at("10:21:30")
    send = bench.allocate({"101": 600})
    bench.receive(b3.status("CHILD", 1, send.legs[0].id, TRADE))
    return send


def test_every_id_of_the_chain_leads_to_the_same_story(bench):
    send = split(bench)
    second = bench.queue({"102": 100}, "CHILD")
    bench.desk.sends.withdraw(second.message_id)
    b3s_id = "BV000333202612220000000000000000001"
    for name in ("10", TRADE, TRADE.lower(), "CHILD", send.legs[0].id, send.message_id, b3s_id):
        assert kinds(bench, name) == [
            *("message_received", "message_queued", "send_started", "send_finished"),
            *("message_received", "message_queued", "send_withdrawn"),
        ]
    _, queued, _, left, *_ = bench.desk.trace("10").stories[0].moments
    assert (queued.source, queued.elapsed) == (Lifeline.CLERK, timedelta(seconds=90))
    assert (left.target, left.message_seq) == (Lifeline.B3, send.seq)


def test_a_number_shared_by_two_trades_tells_each(bench):
    bench.receive(b3.trade(), b3.trade(AllcnId="OTHER", BuySellInd="SELL"))
    found = {story.id: story.trade.side for story in bench.desk.trace("10").stories}
    assert found == {TRADE: "BUYI", "OTHER": "SELL"}


def test_what_had_no_effect_is_told_too(bench):
    elsewhere = b3.status(TRADE, 1, to="3-999")
    bench.receive(b3.trade(), b3.trade(), elsewhere, b3.again(b3.trade(Unit="many")))
    (bench.desk.home / "cut.xml").write_bytes(b3.trade()[:-200])
    bench.desk.inbox.import_file(bench.desk.home / "cut.xml")
    moments = bench.desk.trace("10").stories[0].moments
    assert [each.weight for each in moments] == [
        *(Weight.PLAIN, Weight.NO_EFFECT, Weight.NO_EFFECT, Weight.TROUBLE, Weight.TROUBLE)
    ]
    assert bench.desk.trace(f"#{moments[-1].seq}").stories[0].id == TRADE


def test_errors_and_decisions_carry_their_words(bench):
    bench.receive(b3.trade())
    refused = bench.allocate({"101": 600})
    bench.receive(b3.technical_error(refused.message_id))
    lost = bench.queue({"102": 100})
    bench.send(Fate.UNKNOWN)
    bench.desk.sends.write_off(lost.message_id, "B3 never had it")
    told = [str(d) for m in bench.desk.trace(TRADE).stories[0].moments for d in m.details]
    assert {"error E1: constructed", "note: B3 never had it"} <= set(told)


def test_a_typed_ticker_is_told(bench):
    bench.receive(b3.morning(4))
    bench.desk.approvals.type_ticker(NO_TICKER, "PETR4")
    assert kinds(bench, NO_TICKER) == ["message_received", "ticker_typed"]


def test_a_custody_direction_is_found_by_its_number_after_it_is_answered(bench):
    bench.receive(b3.direction())
    item = bench.pending()[b3.DIRECTION]
    bench.answer(item.id)
    (story,) = bench.desk.trace(item.trade.trade_id).stories
    assert (story.id, story.quantity) == (item.id, Decimal(item.quantity))


@pytest.mark.parametrize("name", ["", "404", '"*', "type:bvmf", "#0", "#999", "\udcff", "x" * 9999])
def test_an_unknown_id_names_nothing(bench, name):
    bench.receive(b3.trade())
    assert bench.desk.trace(name).stories == ()


def test_no_table_is_scanned(bench):
    send, statements = split(bench), []
    db = bench.desk._office.journal.db
    db.set_trace_callback(statements.append)
    bench.desk.trace("10", send.message_id, "NOTHING-AT-ALL")
    db.set_trace_callback(None)
    queries = {each for each in statements if each.startswith("SELECT")}
    plans = [row[3] for each in queries for row in db.execute(f"EXPLAIN QUERY PLAN {each}")]
    assert plans
    assert [each for each in plans if each.startswith("SCAN") and "VIRTUAL" not in each] == []


def test_resends_and_repairs_name_their_original_and_reason(bench):
    bench.receive(b3.trade())
    first, repairs = bench.allocate({"101": 600}), bench.desk.repairs
    (again,) = repairs.resend(first.message_id, "gateway lost it").sends
    bench.send()
    second = bench.allocate({"102": 100})
    bench.receive(b3.business_error(second.message_id))
    repairs.send(repairs.of(second.seq), "account reopened")
    (story,) = bench.desk.trace(again.message_id).stories
    assert {
        f"resends the bytes of message {first.message_id}",
        f"repairs message {second.message_id}",
        "note: gateway lost it",
        "note: account reopened",
    } <= {str(detail) for moment in story.moments for detail in moment.details}
    assert kinds(bench, "10").count("send_finished") == 3
