import pytest

from tests.simulator.desk import FLAG, JUSTIFIED, REASON, errors, leg, new_id, statuses
from workstation.simulator.exchange import Holding

either_market = pytest.mark.parametrize("lending", [False, True])


@either_market
@pytest.mark.parametrize("off_hour", [False, True])
@pytest.mark.parametrize(
    ("code", "status", "held"), [("AFFI", "4", [("4410", 500)]), ("NAFI", "5", [])]
)
def test_the_destination_answers_without_block_7(desk, lending, off_hour, code, status, held):
    give_up = desk.given("give_up_to_us", lending=lending, off_hour=off_hour)
    assert desk.notice.family == ("bvmf.146" if lending else "bvmf.019")
    assert (desk.notice.body.flag("OffHrsInf/OffHrsInd"), desk.held()) == (off_hour, [])
    assert errors(*desk.answer(give_up, code, off_hour=FLAG)) == ["SIM-EXTRA"]
    [advice] = desk.answer(give_up, code)
    assert (new_id(advice), statuses(advice), desk.held()) == (give_up, [status], held)
    assert errors(*desk.answer(give_up, "AFFI")) == ["SIM-NOWAIT"]


@either_market
@pytest.mark.parametrize(("off_hour", "minutes", "status"), [(False, 40, "4"), (True, 60, "5")])
def test_silence_accepts_in_the_window_and_rejects_off_hour(
    desk, lending, off_hour, minutes, status
):
    desk.given("give_up_to_us", lending=lending, off_hour=off_hour)
    assert desk.after(minutes=minutes, seconds=-1) == []
    [advice] = desk.after(seconds=1)
    assert (statuses(advice), advice.header.related) == ([status], None)


def test_an_approved_give_up_is_rejected_in_the_window_with_its_account(desk):
    give_up = desk.given("give_up_to_us")
    desk.answer(give_up, "AFFI")
    assert errors(*desk.answer(give_up, "NAFI")) == ["SIM-NOACCT"]
    assert errors(*desk.answer(give_up, "NAFI", "1")) == ["SIM-FROM"]
    assert errors(*desk.answer(give_up, "NAFI", "4410", JUSTIFIED)) == ["SIM-EXTRA"]
    assert (statuses(*desk.answer(give_up, "NAFI", "4410")), desk.held()) == (["5"], [])


def test_a_give_up_that_is_partly_allocated_cannot_be_sent_back(desk):
    give_up = desk.given("give_up_to_us")
    assert errors(*desk.allocate(give_up, leg(1, origin="4410"))) == ["SIM-HOLDER"]
    desk.answer(give_up, "AFFI")
    desk.allocate(give_up, leg(1, origin="4410"))
    assert errors(*desk.answer(give_up, "NAFI", "4410")) == ["SIM-MOVED"]


@pytest.mark.parametrize(("approve", "status", "held"), [(1, "9", []), (0, "10", [("4410", 500)])])
def test_a_late_rejection_asks_the_origin(desk, approve, status, held):
    give_up = desk.given("give_up_to_us")
    desk.after(minutes=40)
    for block, error in [
        (None, "SIM-NOFLAG"),
        (REASON, "SIM-FAULT"),
        (JUSTIFIED | {"OffHrsRsn": None}, "SIM-REASON"),
    ]:
        assert errors(*desk.answer(give_up, "NAFI", "4410", block)) == [error]
    assert desk.answer(give_up, "NAFI", "4410", JUSTIFIED) == []
    assert (desk.b3.waiting(), desk.held()) == ([give_up], [])
    assert (statuses(*desk.decided(give_up, approve)), desk.held()) == ([status], held)


@either_market
def test_a_linked_account_gives_up_on_capture(desk, lending):
    give_up = desk.given("capture", account="7001", lending=lending)
    notice = desk.notice
    assert notice.supplement.flag("GvUpInf/GvUpOnCaptr") or notice.body.flag(
        "GvUpInf/GvUpOnCaptrInd"
    )
    assert errors(*desk.answer(give_up, "AFFI")) == ["SIM-NOWAIT"]
    assert (statuses(*desk.after(minutes=40)), desk.held()) == (["4"], [])


def test_a_rejected_give_up_stays_in_the_linked_account_under_its_id(desk):
    [advice] = desk.allocate(desk.given("capture"), leg(1000, "7001"))
    assert desk.held() == []
    [outcome] = desk.decided(new_id(advice), False)
    assert statuses(advice, outcome) == ["3", "5"]
    assert outcome.body.get("AllcnDtls/IndvAllcnId") is None
    assert desk.b3.holdings() == [Holding(new_id(advice), "7001", 1000)]
    assert statuses(*desk.allocate(new_id(advice), leg(1, origin="7001"))) == ["1"]


def test_a_give_up_after_twenty_minutes_needs_reason_and_party_at_fault(desk):
    trade = desk.given("capture")
    desk.after(minutes=20, seconds=1)
    [advice] = desk.allocate(
        trade, *(leg(1, "7001", off_hour=block) for block in (None, REASON, JUSTIFIED))
    )
    assert statuses(advice) == ["2", "2", "3"]
    assert errors(advice) == ["SIM-LATE", "SIM-FAULT"]
    assert statuses(*desk.after(minutes=60)) == ["5"]


def asked_to_cancel(desk, lending):
    give_up = desk.given("capture", account="7001", lending=lending)
    desk.decided(give_up, True)
    desk.given("ask_cancellation", allocation_id=give_up)
    assert (
        desk.notice.body.get("AllcnInf/StsCd" if lending else "AllcnStsAdvc/PrtrySts/StsCd") == "8"
    )
    return give_up


@either_market
@pytest.mark.parametrize(
    ("code", "status", "held"), [("AFFI", "9", [("7001", 1000)]), ("NAFI", "10", [])]
)
def test_the_origin_answers_a_cancellation_with_the_flag_alone(desk, lending, code, status, held):
    give_up = asked_to_cancel(desk, lending)
    assert errors(*desk.answer(give_up, code)) == ["SIM-NOFLAG"]
    assert errors(*desk.answer(give_up, code, off_hour=REASON)) == ["SIM-EXTRA"]
    assert (statuses(*desk.answer(give_up, code, off_hour=FLAG)), desk.held()) == ([status], held)


@either_market
def test_silence_rejects_a_cancellation(desk, lending):
    asked_to_cancel(desk, lending)
    assert statuses(*desk.after(minutes=60)) == ["10"]


def test_nobody_decides_for_the_desk(desk):
    give_up = desk.given("give_up_to_us")
    with pytest.raises(ValueError, match="waits for no other party"):
        desk.b3.decide(give_up, True)
    with pytest.raises(ValueError, match="not an approved give-up of ours"):
        desk.b3.ask_cancellation(give_up)
