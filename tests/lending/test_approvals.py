import random
from datetime import timedelta
from decimal import Decimal

import pytest

from tests.cli.running import invoke, picked, rows
from tests.lending.asked import (
    ACCEPTED,
    BORROWER,
    ERROR,
    LENDER,
    PENDING_CARRYING,
    PENDING_CUSTODIAN,
    REJECTED,
    SIDES,
    START,
    STATUSES,
    advice,
    carrying,
    custody,
    like_the_sample,
    refusal,
)
from tests.service.support import GIVE_UP, clock, collect, desk, home, one_pass, sample, take
from workstation.problems import Refused
from workstation.service import Desk, Outcome, Step, create_home
from workstation.service.pending import ItemKey, Response
from workstation.service.pending_lending import LendingItems
from workstation.wire.reader import parse

__all__ = ["clock", "desk", "home"]
FREE = "21016"


@pytest.fixture
def ready(desk):
    desk.configure(SIDES | STATUSES)
    return desk


def hear(desk, *messages):
    for data in messages:
        take(desk, data)


def ids(desk):
    return sorted(item.id for item in desk.approvals.pending())


def item(desk, id_):
    return next(each for each in desk.approvals.pending() if each.id == id_)


def approve(desk, id_, **more):
    return desk.approvals.approve([id_], sub_account=FREE, **more).sends[0].message_id


def sent(desk, clock):
    one_pass(desk.home, clock)
    return [parse(data).message for data in collect(desk.home)]


def outcome(desk, message_id):
    return desk.sends.get(message_id).legs[0].outcome


def alarms(desk):
    return {alarm.kind for alarm in desk.alarms.current()}


def test_a_firm_that_is_carrying_and_custodian_answers_each_in_turn(ready, clock):
    hear(ready, carrying(deal="77"), advice(PENDING_CARRYING, deal="77", at=0))
    asked = item(ready, "LC-5001-77")
    assert (asked.kind, asked.on_silence, asked.deadline) == ("lending_carrying", "accept", None)
    assert (asked.rate, asked.quantity, len(asked.updates)) == (Decimal("1.255"), 1000, 1)
    first = approve(ready, "lc-5001-77", custodian="120", custody_account="880011")
    (answer,) = sent(ready, clock)
    paths = "CrygPtcptId/PrtryId/Id", "CtdnInf/PtyId/PrtryId/Id", "CtdnInf/AcctId/Prtry/Id"
    assert [answer.body.get(path) for path in paths] == ["3-120", "1-120", "880011"]
    assert answer.body.fields["SctiesLndgInf"] == {
        "SdLndrBrrwr": LENDER,
        "TradId": "77",
        "OfferngNb": "5001",
        "SubAcctId": {"SubAcct": FREE},
    }
    assert item(ready, "LC-5001-77").answer_step is Step.SENT

    hear(ready, custody(deal="77", at=60), advice(PENDING_CUSTODIAN, deal="77"))
    assert ids(ready) == ["CU-5001-77"]
    assert item(ready, "CU-5001-77").on_silence == "reject"
    second = ready.approvals.reject(["77"]).sends[0].message_id
    (answer,) = sent(ready, clock)
    assert (answer.type, answer.header.sender) == ("bvmf.122.01", "1-120")
    assert answer.body.fields["SctiesLndgInf"] == {"OfferngNb": "5001"}
    assert answer.body.get("ApprvlSts/AffirmSts/Cd") == "NAFI"
    hear(ready, advice(REJECTED, deal="77", at=120, to="1-120"))
    assert ids(ready) == []
    assert {outcome(ready, first), outcome(ready, second)} == {Outcome.CONFIRMED}
    with pytest.raises(Refused, match="no longer pending"):
        approve(ready, "CU-5001-77")
    assert ready.verify().fault is None


def test_ids_tell_sides_offers_and_deals_apart_and_a_122_says_when_it_cannot(ready, clock):
    hear(ready, carrying(deal="77"), carrying("Brrwr", 5002, "77"), carrying())
    hear(ready, custody(deal="78"), custody(deal="79"))
    assert ids(ready) == ["BC-5002-77", "CU-5001-78", "CU-5001-79", "LC-5001", "LC-5001-77"]
    with pytest.raises(Refused, match="BC-5002-77, LC-5001-77"):
        approve(ready, "77")
    with pytest.raises(Refused, match="only a lender's carrying"):
        approve(ready, "BC-5002-77", custodian="1-9", custody_account="1")
    assert "CU-5001-79" in str(item(ready, "CU-5001-78").cautions[0])
    queued = ready.approvals.approve(["CU-5001-78", "BC-5002-77"], sub_account="21017")
    warned = [each.what.key for each in queued.warnings]
    assert warned == ["rules.sub_account_digit", "approvals.ambiguous"]
    sides = {each.body.get("SctiesLndgInf/SdLndrBrrwr") for each in sent(ready, clock)}
    assert sides == {None, BORROWER}
    # 120 R1: a direct deal is told under the lender's offer, even to the borrower's carrying.
    hear(ready, advice(ACCEPTED, 5001, "0077"))
    assert ids(ready) == ["CU-5001-78", "CU-5001-79", "LC-5001"]


@pytest.mark.parametrize("asked", [custody, carrying], ids=["122 R1", "124 R1"])
def test_r1_an_acceptance_names_the_sub_account_even_from_the_repair_form(ready, clock, asked):
    hear(ready, asked())
    with pytest.raises(Refused, match="R1"):
        ready.approvals.approve(["5001"])
    first = approve(ready, "5001")
    sent(ready, clock)
    hear(ready, refusal(first))
    (reopened,) = ready.approvals.pending()
    assert (reopened.answered, reopened.errors) == (False, ("E42: Carteira",))
    assert reopened.blanks[0].offered is None
    assert "answer_refused" in alarms(ready)

    form = ready.repairs.of(ready.sends.get(first).seq)
    without = ready.repairs.changed(form, {"SctiesLndgInf/SubAcctId": ""})
    assert "R1" in str(ready.repairs.check(without).problems[0].what)
    refusing = ready.repairs.changed(without, {"ApprvlSts/AffirmSts/Cd": "NAFI"})
    assert ready.repairs.check(refusing).problems == ()
    ready.repairs.send(
        ready.repairs.changed(form, {"SctiesLndgInf/SubAcctId/SubAcct": "23019"}), "typo"
    )
    assert item(ready, reopened.id).answer is True
    assert not {"answer_refused", "refused"} & alarms(ready)
    with pytest.raises(Refused, match="has been answered"):
        ready.repairs.send(form, "again")
    hear(ready, asked(offer=5002))
    assert "23019" in str(ready.approvals.approve(["5002"]).warnings[0].what)


def test_the_fold_refuses_the_second_of_two_answers_drafted_at_once(ready, clock):
    hear(ready, custody())
    office = ready._office
    with office.drafting() as drafting:
        late = LendingItems(office).draft(ItemKey("CU-5001"), Response(False), drafting)
    approve(ready, "CU-5001")
    with pytest.raises(Refused, match="has been answered"):
        office.queue([(late, office.written(late))])


def test_an_answer_overtaken_before_it_leaves_is_held(ready, clock):
    hear(ready, carrying(), custody(5002))
    overtaken, outdated = approve(ready, "LC-5001"), approve(ready, "CU-5002")
    seen = item(ready, "CU-5002").key
    hear(ready, advice(ACCEPTED), custody(5002, at=90, quantity=9000))
    assert sent(ready, clock) == []
    for each in (overtaken, outdated):
        assert ready.sends.get(each).step is Step.HELD
        with pytest.raises(Refused):
            ready.sends.release(each)
    (again,) = ready.approvals.pending()
    assert (again.id, again.quantity, again.answered) == ("CU-5002", 9000, False)
    with pytest.raises(Refused, match="other terms"):
        approve(ready, seen)


def test_unknown_codes_end_nothing_until_they_are_set_or_a_clerk_dismisses(desk, clock):
    hear(desk, carrying(), custody(5002), custody(5003), sample(3))
    assert "lending.side_codes.lender" in str(item(desk, "LC-5001").lacks[0])
    with pytest.raises(Refused, match=r"lending\.side_codes\.lender"):
        desk.approvals.reject(["LC-5001"])
    answers = approve(desk, "CU-5002"), approve(desk, "CU-5003")
    with pytest.raises(Refused, match="not known to have left"):
        desk.approvals.dismiss(["CU-5002"], "early")
    sent(desk, clock)
    hear(desk, advice(ACCEPTED, 5002), advice(REJECTED, 5003), advice(ACCEPTED))
    waiting = item(desk, "CU-5002")
    assert (waiting.answer_step, ACCEPTED in str(waiting.updates[0].what)) == (Step.SENT, True)
    assert "lending.request_statuses" in str(waiting.cautions[0])
    for refused, note in ((["CU-5002"], " "), (["CU-5002", GIVE_UP], "both")):
        with pytest.raises(Refused):
            desk.approvals.dismiss(refused, note)
    desk.approvals.dismiss(["CU-5002"], "B3 confirmed by phone")
    hear(desk, custody(5002, at=300))
    assert ids(desk) == ["CU-5003", "LC-5001", GIVE_UP]
    desk.configure(STATUSES)
    assert ids(desk) == [GIVE_UP]
    assert [outcome(desk, each) for each in answers] == [Outcome.CONFIRMED, Outcome.OVERTAKEN]
    assert desk.verify().fault is None


@pytest.mark.parametrize("before", [-5, 0])
def test_f31_a_120_before_the_request_ends_nothing_and_the_contract_does(ready, clock, before):
    hear(ready, advice(ACCEPTED, deal="77", at=before, to="1-120"), custody(deal="77"))
    assert len(item(ready, "CU-5001-77").updates) == 1
    answer = approve(ready, "77")
    assert len(sent(ready, clock)) == 1
    assert ids(ready) == (["CU-5001-77"] if before else [])
    hear(ready, like_the_sample("bvmf.193.02", 200, SctiesFincgTradId="77"))
    assert (ids(ready), outcome(ready, answer)) == ([], Outcome.CONFIRMED)


def test_a_120_with_errors_ends_nothing_and_reopens_the_answer_that_it_names(ready, clock):
    hear(ready, custody())
    answer = approve(ready, "5001")
    sent(ready, clock)
    hear(ready, advice(ERROR, 0, answers=answer, **{"OfferngInstrSts/ErrId/RuleId": "E7"}))
    assert (item(ready, "CU-5001").errors, outcome(ready, answer)) == (("E7",), Outcome.REFUSED)


def test_a_deadline_rings_and_blocks_the_close_and_changes_nothing(ready, clock):
    ready.configure({"limits": [{"window": "answer_lending_custody", "minutes": 22}]})
    hear(ready, custody(), carrying())
    assert [i.deadline for i in ready.approvals.pending()] == [START + timedelta(minutes=22), None]
    assert "deadline_near" in alarms(ready)
    clock.skip(hours=3)
    line = next(
        e for e in ready.closing.checklist(START.date()).summary.lines if e.key == "pending"
    )
    assert [each.id for each in line.items] == ["CU-5001", "LC-5001"]
    approve(ready, "CU-5001")
    hear(ready, advice(REJECTED, at=1320), custody(at=86400))
    past = invoke("--home", ready.home, "--as-of", "2026-12-22T10:21", "--json", "pending")
    assert picked(rows(past), "id", "answered") == [("CU-5001", False), ("LC-5001", False)]
    assert (ids(ready), item(ready, "CU-5001").answered) == (["CU-5001"], False)


def test_any_order_and_any_repeat_end_in_the_same_state(tmp_path, clock):
    told = [
        lambda: carrying(deal="77"),
        lambda: carrying(deal="77", at=400),
        lambda: carrying("Brrwr", 5002, "77"),
        lambda: advice(PENDING_CARRYING, deal="77", at=0),
        lambda: advice(PENDING_CUSTODIAN, deal="77"),
        lambda: custody(deal="77", at=60),
        lambda: custody(deal="77", at=70),
        lambda: custody(5003),
        lambda: advice(REJECTED, 5003),
        lambda: custody(5003, at=90),
        lambda: advice(ACCEPTED, 5004, "78", at=-1),
        lambda: custody(5004, "78"),
    ]
    for seed in range(5):
        chance = random.Random(seed)
        create_home(tmp_path / str(seed), "3-120", "1-120", clock=clock)
        with Desk(tmp_path / str(seed), clock) as desk:
            hear(desk, custody(5005), custody(5006), custody(5007))
            answers = [approve(desk, number) for number in ("5005", "5006", "5007")]
            sent(desk, clock)
            messages = [make() for make in told + chance.sample(told, 3)]
            messages += refusal(answers[0]), advice(REJECTED, 5005), refusal(answers[1])
            messages += advice("404", 5007, at=5), advice(ACCEPTED, 5007)
            messages += chance.sample(messages, 2)
            chance.shuffle(messages)
            settings_at = chance.randrange(len(messages))
            hear(desk, *messages[:settings_at])
            desk.configure(STATUSES)
            hear(desk, *messages[settings_at:])
            state = [(i.id, i.since, len(i.updates)) for i in desk.approvals.pending()]
            outcomes = [outcome(desk, each) for each in answers]
        assert outcomes == [Outcome.REFUSED, Outcome.REFUSED, Outcome.CONFIRMED], seed
        later = START + timedelta(seconds=60)
        expected = [("CU-5004-78", START, 1), ("CU-5006", START, 0), ("CU-5001-77", later, 2)]
        assert state == expected, seed


def test_the_command_line_answers_a_mixed_selection_and_dismisses(ready, tmp_path):
    def run(*words, status=0):
        return rows(invoke("--home", ready.home, "--json", *words), status)

    book = tmp_path / "contas.csv"
    book.write_text("conta,carteira\n880011,24090\n", encoding="utf-8")
    run("accounts", "--import", book)
    hear(ready, custody(), custody(5002), carrying(), sample(3))
    assert picked(run("pending")[1:2], "id", "offered_sub_account") == [("CU-5001", "24090")]
    run("approve", GIVE_UP, "--sub-account", FREE, status=1)
    run("approve", GIVE_UP, "CU-5001", "LC-5001", status=1)
    directing = "--custodian", "1-9", "--custody-account", "5"
    assert (
        len(run("approve", GIVE_UP, "CU-5001", "LC-5001", "--sub-account", FREE, *directing)) == 3
    )
    run("dismiss", "5002", "--note", "answered in B3's own screen")
    assert picked(run("pending"), "answered") == [(True,)] * 3
