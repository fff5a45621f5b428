"""Messages for other firms, and moves by the firm's other systems."""

from decimal import Decimal

import pytest

from tests.business.bench import refusal
from tests.business.constructed import GIVE_UP, SAMPLES, TRADE, give_up, status, trade
from workstation.service import Query

OF_THE_TRADE = {
    "FinInstrmId/OthrId/Id": "200000008402",
    "TradLegDtls": {"TradDt/Dt": "2026-12-22", "TradId": "10", "Sd": "BUYI"},
}
FOREIGN_MOVES = {
    "same id": lambda: status(TRADE, 1, "THEIRS"),
    "previous id": lambda: status("B", 1, "THEIRS", TRADE),
    "trade details alone": lambda: status("B", 1, "THEIRS", more=OF_THE_TRADE),
    "a give-up": lambda: status("B", 3, "THEIRS", TRADE),
    "a give-up under the same id": lambda: status(TRADE, 3, "THEIRS"),
}


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize("move", FOREIGN_MOVES)
def test_a_move_that_is_not_ours_leaves_the_position_unconfirmed(bench, move, reverse):
    said = [trade(), FOREIGN_MOVES[move]()]
    bench.receive(*(said[::-1] if reverse else said))
    assert refusal(bench.queue, {"1": 1}) == ["unconfirmed"]
    assert bench.alarms() == {"stray", "unconfirmed"}


def test_a_foreign_move_settles_no_leg_of_ours_and_holds_what_is_queued(bench):
    bench.receive(trade())
    sent, queued = bench.allocate({"1": 100}), bench.queue({"2": 100})
    bench.receive(FOREIGN_MOVES["previous id"]())
    assert (bench.outcomes(sent), bench.step(queued)) == (["waiting"], "held")


def test_a_foreign_error_moves_nothing(bench):
    bench.receive(trade(), status(TRADE, 2, "THEIRS"))
    assert bench.position().free == 1000


def test_adopting_b3s_position_holds_until_the_next_foreign_move(bench):
    bench.receive(trade(), FOREIGN_MOVES["previous id"]())
    adopt = bench.desk.allocations.adopt
    assert refusal(adopt, TRADE, "") == ["note_needed"]
    assert refusal(adopt, TRADE, "checked", quantity=Decimal(-1)) == ["quantity_negative"]
    adopt(TRADE, "checked", quantity=Decimal(700))
    adopt("B", "checked", account="115", quantity=Decimal(300))
    assert bench.holdings() == {(TRADE, "9000"): 700, ("B", "115"): 300}
    assert (bench.position().free, bench.position("B").free) == (700, 300)
    bench.receive(status("C", 1, "THEIRS TOO", TRADE, time="10:40"))
    assert (bench.position().status, bench.position("B").free) == ("unconfirmed", 300)


def test_a_message_for_another_firm_is_evidence_until_promoted(bench):
    bench.receive(give_up().replace(b"3-120", b"3-999", 1))
    (entry,) = bench.desk.inbox.search(Query("VALE3"))
    assert (entry.standing, bench.pending()) == ("evidence", {})
    bench.desk.inbox.promote(entry.seq)
    assert bench.pending()[GIVE_UP].quantity == 500
    assert refusal(bench.desk.inbox.promote, entry.seq) == ["not_evidence"]


def test_an_imported_outbound_message_is_never_queued(bench):
    bench.receive(give_up(), (SAMPLES / "answers" / "accept-give-up.xml").read_bytes())
    (entry,) = bench.desk.inbox.search(Query("type:bvmf.016"))
    assert refusal(bench.desk.inbox.promote, entry.seq) == ["not_evidence"]
    assert (bench.desk.sends.recent(), bench.pending()[GIVE_UP].answered) == ([], False)


def test_vouching_for_one_account_leaves_the_others_of_that_id_in_doubt(bench):
    bench.receive(trade())
    send = bench.allocate({"1": 600})
    bench.receive(status(TRADE, 1, send.legs[0].id), FOREIGN_MOVES["same id"]())
    bench.desk.allocations.adopt(TRADE, "checked", account="9000")
    assert (bench.position(TRADE, "9000").free, bench.position(TRADE, "1").free) == (400, 0)
