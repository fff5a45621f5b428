"""Which request a file answers, when B3 does not say."""

from contextlib import closing
from datetime import date

import pytest

from tests.business.bench import refusal
from tests.reports.floor import Floor
from workstation.service import Step

TODAY = date(2026, 12, 22)


@pytest.fixture
def silent(floor):
    floor.b3.change_rules(files_quote_request=False)
    floor.b3.capture(account="9000")
    floor.b3.capture(account="9001")
    floor.talk()
    return floor


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_files_without_a_reference_are_tied_alike_in_any_order(tmp_path, order):
    with closing(Floor(tmp_path / "home")) as floor:
        floor.b3.change_rules(files_quote_request=False)
        floor.b3.capture(account="9000")
        floor.b3.capture(account="9001")
        floor.talk()
        sends = [floor.reports.ask(4, None, each).sends[0] for each in ("9000", "9001", "115")]
        files = floor.post()
        floor.receive(*(files[each] for each in order), files[order[0]])
        ends = [floor.asked(each) for each in sends]
        assert [(each.state, each.file.tie, each.file.scope.accounts) for each in ends] == [
            ("received", "only_candidate", ("9000",)),
            ("received", "only_candidate", ("9001",)),
            ("empty", "only_candidate", ("115",)),
        ]


def test_two_candidates_leave_the_scope_unknown_until_a_clerk_ties_it(silent):
    reports = silent.reports
    narrow, wide, other = (reports.ask(4, None, n).sends[0] for n in ("9000", "9000 115", "9001"))
    silent.receive(silent.post()[0])
    (file,) = reports.files()
    assert (file.tie, file.scope, silent.step(narrow)) == ("unknown", None, Step.SENT)
    assert [each.seq for each in reports.candidates(file.file)] == [narrow.seq, wide.seq]
    assert refusal(reports.tie, file.file, other.message_id, "x") == ["reports.tie_accounts"]
    assert refusal(reports.tie, file.file, wide.message_id, " ") == ["note_needed"]
    reports.tie(file.file, wide.message_id, "a slip")
    reports.tie(file.file, narrow.message_id, "B3's desk confirmed it")
    assert (reports.file(file.file).tie, reports.file(file.file).scope.accounts) == (
        "by_hand",
        ("9000",),
    )
    assert (silent.step(narrow), silent.step(wide)) == (Step.ANSWERED, Step.SENT)
    (story,) = silent.desk.trace(narrow.message_id).stories
    assert "Tied a report file to this request" in [str(each.what) for each in story.moments]


def test_a_file_made_before_the_request_or_for_another_system_is_not_its_answer(silent):
    earlier = silent.reports.ask(4, None, "9000").sends[0]
    (old,) = silent.post()
    silent.desk.sends.write_off(earlier.message_id, "nothing came")
    silent.wait(10)
    silent.b3.change_rules(files_quote_request=True)
    send = silent.reports.ask(4, None, "9000").sends[0]
    (new,) = silent.post()
    silent.receive(old, new.replace(send.message_id.encode(), b"7" * 35))
    assert [each.scope for each in silent.reports.files()] == [None, None]
    assert silent.step(send) is Step.SENT


def test_a_second_file_for_the_only_request_takes_the_tie_back(silent):
    asked = silent.fetch(4, None, "9000")
    silent.b3.receive(silent.bytes_of(asked))
    silent.talk()
    assert [each.scope for each in silent.reports.files()] == [None, None]
    assert silent.step(asked.request) is Step.SENT


def test_f54_the_unasked_file_has_all_that_is_directed_to_the_custodian(silent):
    silent.b3.etf_operation(trades=2)
    assert silent.fetch(4, None, "142", as_custodian=True).file.tie == "only_candidate"
    silent.b3.end_of_day()
    silent.talk()
    (file,) = [each for each in silent.reports.files("BVBG.013") if not each.request]
    assert (file.tie, file.lines) == ("unasked", 2)
    assert (file.scope.party, file.scope.day, file.scope.accounts) == ("1-120", TODAY, None)


def test_a_cut_off_file_counts_for_nothing_until_a_whole_copy_comes(silent):
    silent.b3.change_rules(files_quote_request=True, rows_per_message=1)
    (send,) = silent.reports.ask(4).sends
    (data,) = silent.post()
    silent.receive_cut_off(data)
    asked, tables = silent.asked(send), silent.reports.tables
    assert (asked.state, asked.file.scope, silent.step(send)) == ("cut_off", None, Step.SENT)
    assert (tables.page(asked.file.file), tables.totals(asked.file.file).lines) == ([], 0)
    silent.receive(data)
    silent.receive_cut_off(data)
    asked = silent.asked(send)
    assert (asked.state, silent.lines(asked.file, "account")) == (
        "received",
        [("9000",), ("9001",)],
    )
