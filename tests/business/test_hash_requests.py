from datetime import date

from tests.business.bench import refusal
from tests.business.constructed import business_error
from tests.business.hash_files import hash_file, hashes
from workstation.service import Step

DAY, YESTERDAY = date(2026, 12, 22), date(2026, 12, 21)


def ask(bench, day=DAY, segments=()):
    (send,) = bench.desk.hashes.ask(day, segments).sends
    bench.send()
    return send


def states(bench):
    return [each.state for each in reversed(bench.desk.hashes.requests())]


def test_each_request_is_followed_to_its_file_its_error_or_its_empty_result(bench):
    first, second, third = ask(bench, DAY, [5, "1"]), ask(bench, YESTERDAY), ask(bench)
    assert bench.body(first).texts("FinInstrmAttrbts/Sgmt") == ["1", "5"]
    assert bench.body(first).text("TradDt/Dt") == "2026-12-22"

    bench.receive(hash_file(time="10:40"))  # It names no request, and could answer any.
    assert states(bench) == ["waiting"] * 3
    bench.receive(hash_file(business_error(third.message_id), time="10:41"))
    assert states(bench) == ["waiting", "waiting", "refused"]
    assert bench.desk.hashes.requests()[0].errors == ("E1",)
    bench.receive(hash_file(hashes({"115": "ab"})))
    assert states(bench) == ["answered", "empty", "refused"]
    assert {bench.step(each) for each in (first, second, third)} == {Step.ANSWERED}


def test_a_cut_off_file_or_another_systems_answers_nothing(bench):
    send, path = ask(bench), bench.desk.home / "cut.xml"
    whole = hash_file(hashes({"115": "ab"}, answers=send.message_id), hashes({"116": "cd"}))
    path.write_bytes(whole[: whole.rindex(b"<BizGrp>") + 40])
    bench.desk.inbox.import_file(path)
    bench.receive(hash_file(hashes({"117": "ef"}, answers="THEIRS"), time="11:01"))
    assert states(bench) == ["waiting"]
    bench.receive(whole)
    assert [(each.state, each.accounts) for each in bench.desk.hashes.requests()] == [
        ("answered", 2)
    ]


def test_a_date_out_of_range_and_a_bad_segment_are_refused(bench):
    assert refusal(bench.desk.hashes.ask, date(2026, 12, 18), ["x"]) == [
        "hashes.bad_segment",
        "hashes.date_out_of_range",
    ]
    assert bench.desk.sends.count() == 0
