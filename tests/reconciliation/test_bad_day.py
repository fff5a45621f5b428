"""What must not pass for agreement, and adoptions that must neither double nor lose quantity."""

from tests.business.bench import refusal
from tests.cli.running import invoke
from tests.reconciliation.floor import ALLOCATIONS, CAPTURES, DAY, TAKE_UPS

ONLY = (ALLOCATIONS,)


def held(floor):
    return {(each.id, each.account): each.quantity for each in floor.desk.allocations.find()}


def states(floor):
    lines = floor.desk.closing.checklist(DAY).summary.lines
    return [line.state for line in lines if line.key in ("breaks", "not_covered")]


def test_the_close_a_script_and_the_alarm_tell_agreement_from_not_having_looked(floor):
    def status(*more):
        return invoke("--home", floor.desk.home, "reconcile", "--date", DAY, *more).exit_code

    def rings():
        return "unreconciled" in [alarm.kind for alarm in floor.desk.alarms.current()]

    floor.b3.give_up_to_us(account="4410")
    floor.capture(account="101")
    floor.capture(account="102")
    assert (status(), status("--strict"), rings()) == (0, 1, False)
    floor.receive(*floor.files((ALLOCATIONS, TAKE_UPS), ["4410"]))
    assert rings()
    assert [case.key for case in cases(floor)] == [str(DAY)]
    assert states(floor) == ["open", "noted"]  # A give-up agrees, and no allocation was compared.
    assert not rings()
    floor.report(ONLY, ["101"])
    assert (states(floor), status("--strict")) == (["noted", "noted"], 1)
    floor.report(ONLY, ["102"])
    assert (states(floor), status("--strict")) == (["done", "noted"], 0)  # There is no BVBG.014.
    floor.report()
    assert states(floor) == ["done", "done"]
    floor.desk.closing.verify()
    floor.desk.closing.sign(DAY, "note")
    assert floor.breaks.last(DAY).current  # A large day is not reconciled again for those.


def cases(floor):
    (alarm,) = (each for each in floor.desk.stuck.everything() if each.kind == "unreconciled")
    return floor.desk.stuck.cases(alarm)


def test_a_lost_capture_that_comes_after_its_adoption_in_another_account_is_not_doubled(floor):
    trade = floor.b3.capture(quantity=1000)
    lost = floor.post()
    floor.wait()
    floor.b3.plant("account", allocation_id=trade, account="101")
    floor.report(ONLY)
    floor.breaks.adopt(floor.done.breaks[0], "checked")
    for arrivals in floor.files((CAPTURES,)), lost:
        floor.receive(*arrivals)
        assert held(floor) == {(trade, "101"): 1000}
        assert floor.found() == set()


def test_quantity_is_not_written_off_on_a_guess_at_what_a_file_covers(floor):
    leg = floor.split(floor.capture(), "101", 300)
    floor.b3.plant("only_ours", allocation_id=leg)
    floor.b3.change_rules(files_quote_request=False)
    assert floor.report(ONLY) == {(leg, "only_ours")}
    assert refusal(floor.breaks.adopt, floor.done.breaks[0], "x") == ["breaks.cannot_adopt"]

    (file,) = floor.desk.reports.files()
    floor.desk.reports.tie(file.file, file.request, "no other system asked")
    floor.found()
    floor.breaks.adopt(floor.done.breaks[0], "x")
    assert held(floor) == floor.b3s()
