"""What a file speaks for, and what is left open."""

from datetime import timedelta
from decimal import Decimal

from tests.reconciliation.floor import ALLOCATIONS, DAY
from workstation.service import AllocationLeg

ONLY = (ALLOCATIONS,)


def test_only_a_whole_files_scope_is_compared_and_the_newest_file_counts(floor):
    trade, other = floor.capture(), floor.capture()
    leg = floor.split(trade, "101", 300)
    assert floor.found() == set()
    assert (floor.done.covered, floor.done.words.key) == (0, "breaks.no_file")
    assert floor.gaps() == {("no_file", each) for each in (trade, other, leg)}

    (older,) = floor.files(ONLY)
    floor.b3.plant("only_ours", allocation_id=leg)
    assert floor.report(ONLY, ["9000"]) == set()
    assert (floor.done.agreed, floor.gaps()) == ({"BVBG.013": 2}, {("out_of_scope", leg)})
    assert floor.done.not_covered[0].accounts == ("101",)
    for filters in {"segments": ["2"]}, {"trade_id": "1"}, {"payment_type": "1"}:
        assert floor.report(ONLY, ["101"], **filters) == set()
        assert floor.gaps() == {("out_of_scope", leg)}

    (newer,) = floor.files(ONLY, ["101"], segments=["1"])
    path = floor.desk.home / "cut.xml"
    path.write_bytes(newer[:-200])
    floor.desk.inbox.import_file(path)
    assert floor.found() == set()
    floor.receive(newer, older)
    assert floor.found() == {(leg, "only_ours")}
    assert floor.done.agreed == {"BVBG.013": 2}
    assert floor.breaks.of_day(DAY + timedelta(1)).covered == 0


def test_a_file_that_answers_no_known_request_proves_only_what_it_holds(floor):
    lost, changed = floor.capture(), floor.capture()
    floor.b3.plant("only_ours", allocation_id=lost)
    floor.b3.plant("quantity", allocation_id=changed)
    floor.b3.change_rules(files_quote_request=False)
    (file,) = floor.files(ONLY)
    floor.files(ONLY, ["9000"])  # It could be this one's answer too.
    floor.now -= timedelta(seconds=1)
    floor.receive(file)
    assert floor.found() == {(changed, "quantity")}
    assert floor.gaps() == {("out_of_scope", lost)}


def test_later_work_a_request_in_flight_and_a_tie_are_neither_break_nor_agreement(floor):
    later, flying, tied = (floor.capture() for _ in range(3))
    legs = [AllocationLeg("101", Decimal(300))]
    floor.desk.allocations.allocate(flying, legs)
    unheard = floor.post()
    floor.wait()
    floor.desk.reports.ask(ALLOCATIONS, DAY, ["101", "9000"])
    floor.desk.allocations.allocate(tied, legs)
    floor.talk()
    leg = floor.split(later, "101", 300)

    assert floor.found() == set()
    assert floor.done.agreed == {"BVBG.013": 1}
    assert {("later", leg), ("in_flight", flying), ("same_second", tied)} < floor.gaps()
    floor.receive(*unheard)
    assert floor.found() == set()
    assert floor.done.agreed == {"BVBG.013": 3}


def test_what_the_catalogue_leaves_open_is_not_covered(floor):
    strategy = floor.b3.capture()
    (told,) = floor.post()
    marked = told.replace(b"</TradLegDtlsXtnsn>", b"<StrtgyTp>1</StrtgyTp></TradLegDtlsXtnsn>")
    floor.receive(marked)
    floor.b3.plant("only_ours", allocation_id=strategy)
    linked, source = floor.capture(), floor.capture()
    floor.b3.plant("custody", allocation_id=linked)
    directed = floor.split(source, "101", 300, "1-120", "142")
    floor.b3.direct_custody()
    floor.talk()

    (file,) = floor.files(ONLY)
    floor.receive(file.replace(source.encode(), b"T-1-77-1"))
    assert floor.found() == set()
    assert floor.gaps() == {("strategy", strategy), ("custody_link", linked), ("remainder", source)}
    assert floor.done.agreed == {"BVBG.013": 1}

    floor.b3.end_of_day()  # To the custodian, with no status.
    floor.talk()
    assert floor.found() == set()
    assert ("no_status", directed) in floor.gaps()
    assert floor.done.agreed == {}
