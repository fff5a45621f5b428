import random
from contextlib import closing
from dataclasses import replace
from decimal import Decimal

import pytest

from tests.business.bench import Bench
from tests.business.constructed import US, business_error
from tests.lending import offered as b3
from tests.lending.offered import a_closing, advice, an_offer, file_of, listed, notice
from workstation.service import Outcome, Refused, Step
from workstation.service.lending import BookFilter, Side, State


def opened(home, codes=b3.CODES):
    bench = Bench(home)
    bench.desk.configure(codes)
    bench.offers, bench.book = bench.desk.lending.offers, bench.desk.lending.book
    return closing(bench)


@pytest.fixture
def bench(tmp_path):
    with opened(tmp_path / "home") as found:
        yield found


def sent(bench, request):
    (send,) = bench.offers.send([request]).sends
    bench.send()
    return send, bench.body(send).get("Id/TxId")


def states(bench):
    return [each.state for each in reversed(bench.offers.page())]


def in_book(bench):
    return {each.number: each.available for each in bench.book.page()}


def test_an_offer_goes_through_both_approvals_is_partly_taken_and_is_cancelled(bench):
    send, tx = sent(bench, an_offer(certified=True, sub_account="21016"))
    bench.receive(advice(b3.AT_CARRYING, 7, tx, PdgApprvlInf=[51]))
    assert [str(each) for each in bench.offers.get(7).pending] == ["Lender's carrying"]
    bench.receive(advice(b3.AT_CUSTODIAN, 7, None, "10:22", ApprvlInf=[51], PdgApprvlInf=[53]))
    assert [str(each) for each in bench.offers.get(7).pending] == ["Custodian"]
    assert bench.outcomes(send) == [Outcome.PENDING]

    bench.receive(advice(b3.ACCEPTED, 7, tx, "10:23"), notice(7, "10:23", party=US))
    assert (states(bench), bench.outcomes(send)) == ([State.OPEN], [Outcome.CONFIRMED])
    bench.receive(notice(7, "10:24", party=US), b3.deal(7, "900", 300, "10:24"))
    assert bench.offers.get(7).remaining == 700

    (first,) = bench.offers.cancel([7]).sends
    with pytest.raises(Refused, match="already awaits"):
        bench.offers.cancel([7])
    bench.send()
    bench.receive(advice(b3.ERROR, 0, time="10:25", errors=["E9"]))
    assert (states(bench), bench.offers.get(7).errors) == ([State.OPEN], ("E9",))
    assert bench.outcomes(first) == [Outcome.REFUSED]

    (second,) = bench.offers.cancel([7]).sends
    bench.send()
    assert states(bench) == [State.CANCELLING]
    bench.receive(notice(7, "10:26", b3.CANCELLED, party=US))  # Its 120 is lost.
    assert (states(bench), bench.step(second)) == ([State.CANCELLED], Step.ANSWERED)
    assert (in_book(bench), bench.offers.count(live=True), bench.offers.count()) == ({}, 0, 1)


def test_an_error_that_names_no_request_frees_nothing_until_only_one_fits(bench):
    bench.receive(notice(1))
    sent(bench, a_closing(1, 600))
    _, tx = sent(bench, a_closing(1, 300))
    bench.receive(advice(b3.ERROR, 0, errors=["E1"]))
    assert (states(bench), in_book(bench)) == ([State.SENT, State.SENT], {1: 100})
    with pytest.raises(Refused, match="100 left after the 900"):
        bench.offers.send([a_closing(1, 101)])

    bench.receive(advice(b3.ACCEPTED, 8, tx, deal="900"))
    assert (states(bench), in_book(bench)) == ([State.ERROR, State.CLOSED], {1: 700})
    with pytest.raises(Refused, match="100 left after the 600"):  # Only the fold sees both.
        bench.offers.send([a_closing(1, 600), a_closing(1, 600)])
    assert bench.offers.count() == 2


def test_the_120_of_another_firms_closing_does_not_settle_ours(bench):
    bench.receive(notice(1), notice(7, party=US))
    sent(bench, a_closing(1, 1000))
    bench.receive(advice(b3.ACCEPTED, 7, deal="900"))
    assert states(bench) == [State.OPEN, State.SENT]
    bench.receive(advice(b3.ACCEPTED, 8, deal="901"))
    assert (states(bench), in_book(bench)) == ([State.OPEN, State.CLOSED], {7: 1000})


def test_a_refused_closing_gives_its_quantity_back(bench):
    bench.receive(notice(1))
    _, tx = sent(bench, a_closing(1, 600))
    garbled, _ = sent(bench, a_closing(1, 400))
    bench.receive(advice(b3.AT_CARRYING, 8, tx, deal="900", PdgApprvlInf=[52]))
    assert in_book(bench) == {1: 0}
    bench.receive(
        advice(b3.REJECTED, 8, None, "10:22", deal="900", RjctnInf=[52]),
        business_error(garbled.message_id),
    )
    assert (states(bench), in_book(bench)) == ([State.REJECTED, State.ERROR], {1: 1000})
    assert bench.offers.count(live=True) == 0


def test_a_queued_request_that_b3_overtakes_is_held(bench):
    bench.receive(notice(1), notice(2, party=US))
    first, second = bench.offers.send([a_closing(1, 400), a_closing(1, 400)]).sends
    (cancellation,) = bench.offers.cancel([2]).sends
    bench.receive(notice(1, "10:20", quantity=500), notice(2, "10:20", b3.CLOSED, party=US))
    steps = [bench.step(each) for each in (first, second, cancellation)]
    assert steps == [Step.QUEUED, Step.HELD, Step.HELD]
    with pytest.raises(Refused, match="100 left"):
        bench.desk.sends.release(second.message_id)
    bench.desk.sends.withdraw(first.message_id)
    bench.desk.sends.release(second.message_id)
    assert (bench.step(second), in_book(bench)) == (Step.QUEUED, {1: 100})


def test_the_book_is_by_ticker_and_best_rate_in_pages_with_its_depth(bench):
    lenders = [listed(1, rate="10"), listed(2, 250, rate="9.5"), listed(3, rate="9.50")]
    borrowers = [listed(4, rate="0.9"), listed(5, rate="1.1")]
    parts = (
        b3.available([listed(6, security=b3.VALE3), *lenders]),
        b3.available(borrowers, "borrower"),
    )
    bench.receive(file_of("066", "10:00", *parts))
    pages = [bench.book.page(limit=4)]
    pages.append(bench.book.page(limit=4, after=pages[0][-1].key))
    assert [[each.number for each in page] for page in pages] == [[2, 3, 1, 5], [4, 6]]
    assert [(e.side, e.rate, e.quantity, e.cumulative) for e in bench.book.depth(b3.PETR4)] == [
        (Side.LENDER, Decimal("9.5"), 1250, 1250),
        (Side.LENDER, 10, 1000, 2250),
        (Side.BORROWER, Decimal("1.1"), 1000, 1000),
        (Side.BORROWER, Decimal("0.9"), 1000, 2000),
    ]
    assert bench.book.count(BookFilter(ticker="pet", side=Side.BORROWER)) == 2
    best = [(e.ticker, e.best_lender_rate, e.best_borrower_rate) for e in bench.book.tickers()]
    assert best == [("PETR4", Decimal("9.5"), Decimal("1.1")), ("VALE3", Decimal("1.25"), None)]


def test_only_a_whole_file_without_errors_replaces_what_is_older(bench):
    bench.receive(notice(1, "10:00"), notice(2, "10:12"), notice(3, "10:00", closer=US))
    bench.receive(notice(5, "10:12", party=US, closer=b3.THEM))  # Not ours to close.
    part = b3.available([listed(4, 400)])
    cut = bench.desk.home / "cut.xml"
    cut.write_bytes(file_of("066", "10:09", part, announced=2))
    bench.desk.inbox.import_file(cut)
    bench.receive(file_of("066", "10:08", business_error()))
    assert in_book(bench) == {1: 1000, 2: 1000, 3: 1000}

    bench.receive(file_of("066", "10:10", part), notice(4, "10:11"))
    assert in_book(bench) == {2: 1000, 3: 1000, 4: 400}
    bench.receive(file_of("067", "10:10"))
    assert in_book(bench) == {2: 1000, 4: 400}


def test_a_code_set_later_corrects_what_is_shown(tmp_path):
    with opened(tmp_path / "home", {}) as bench:
        with pytest.raises(Refused, match=r"lending\.payment_types\.electronic_d1"):
            bench.offers.send([an_offer()])
        codes = bench.desk.lending.codes
        missing = len(codes.missing())
        codes.set({"lending.payment_types.electronic_d1": "0"})
        assert len(codes.missing()) == missing - 1
        send, tx = sent(bench, an_offer())
        bench.receive(advice(b3.ACCEPTED, 7, tx), notice(1, status=b3.CANCELLED))
        shown = bench.offers.get(7).status, bench.book.get(1).status
        assert [str(each) for each in shown] == ["unknown code 41", "unknown code 33"]
        assert (bench.outcomes(send), bench.book.depth(b3.PETR4)) == ([Outcome.PENDING], [])
        with pytest.raises(Refused, match=r"lending\.closing_types\.lender"):
            bench.offers.send([a_closing(1, 100)])
        with pytest.raises(Refused, match="two meanings"):
            codes.set({"lending.side_codes.lender": "1", "lending.side_codes.borrower": "01"})

        bench.desk.configure(b3.CODES)
        assert (states(bench), in_book(bench)) == ([State.OPEN], {})
        assert bench.outcomes(send) == [Outcome.CONFIRMED]


def test_a_repaired_offer_gets_a_new_id_keeps_the_rules_and_is_followed(bench):
    send, tx = sent(bench, an_offer())
    bench.receive(advice(b3.ERROR, 0, tx, errors=["E2"]))
    repairs = bench.desk.repairs
    repair = repairs.of(send.seq)
    anonymous = replace(repair, values={**repair.values, "SctiesLndgInf/AnmtyInd": "true"})
    assert ["119 R5" in each.text() for each in repairs.check(anonymous).problems] == [True]
    (again,) = repairs.send(repair, "the account was blocked").sends
    bench.send()
    bench.receive(advice(b3.ACCEPTED, 7, bench.body(again).get("Id/TxId")))
    assert (states(bench), bench.step(again)) == ([State.ERROR, State.OPEN], Step.ANSWERED)


@pytest.mark.parametrize("seed", range(6))
def test_any_order_and_any_repeat_end_in_the_same_state(tmp_path, seed):
    with opened(tmp_path / "home") as bench:
        bench.receive(notice(1, "10:00"), notice(9, "10:00", party=US))
        requests = an_offer(), an_offer(account="1002"), a_closing(1, 100), a_closing(1, 200)
        offer, _, taken, refused = (sent(bench, each)[1] for each in requests)
        bench.offers.cancel([9])
        bench.send()
        heard = [
            advice(b3.AT_CARRYING, 7, offer, PdgApprvlInf=[51]),
            advice(b3.ACCEPTED, 7, None, ApprvlInf=[51]),
            advice(b3.ERROR, 0, errors=["E1"]),
            advice(b3.ACCEPTED, 20, taken, "10:31", deal="901"),
            advice(b3.AT_CUSTODIAN, 21, refused, deal="902", PdgApprvlInf=[53]),
            advice(b3.REJECTED, 21, None, deal="902", RjctnInf=[53]),
            advice(b3.ACCEPTED, 9),
            notice(9, "10:21", b3.CANCELLED, party=US),
            notice(7, "10:21", party=US),
            b3.deal(7, "903", 100, "10:25"),
            b3.deal(7, "904", 50, "10:35"),
            b3.deal(7, "905", 10, "10:36"),
            b3.deal(7, "905", 10, "10:37", status=62),
            notice(2, "10:22"),
            notice(3, "10:40"),
            notice(3, "10:40", b3.CANCELLED),
            notice(4, "10:41"),
            file_of("066", "10:05", b3.available([listed(5), listed(1)])),
            file_of("066", "10:30", b3.available([listed(1, 800), listed(7, 900)])),
            file_of("068", "10:30", b3.clients({7: 900, 8: 250})),
        ]
        chance = random.Random(seed)
        heard += chance.sample(heard, 4)
        heard += [each.replace(b"CONSTRUCTED", b"AGAIN") for each in chance.sample(heard, 4)]
        chance.shuffle(heard)
        bench.receive(*heard)

        assert in_book(bench) == {1: 700, 4: 1000, 7: 850}
        assert {(e.number, e.state, e.remaining) for e in bench.offers.page()} == {
            (7, State.OPEN, 850),
            (None, State.ERROR, 0),
            (20, State.CLOSED, None),
            (21, State.REJECTED, None),
            (9, State.CANCELLED, 0),
            (8, State.OPEN, 250),
        }
        assert {each.number for each in bench.offers.page(live=True)} == {7, 8}
        assert {each.step for each in bench.desk.sends.recent()} == {Step.ANSWERED}
