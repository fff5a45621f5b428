import asyncio
import gzip
import multiprocessing
import os
from contextlib import suppress

import pytest

from tests.service.interrupted import interrupted
from tests.service.support import (
    GARBAGE,
    REPORT,
    approve,
    collect,
    deliver,
    everything,
    large_report,
    one_pass,
    query,
    sample,
    take,
)
from workstation.business.fold import Fold
from workstation.service import Query, Refused, Standing, Trouble, receiver
from workstation.service.jobs import import_apart
from workstation.service.links import Links
from workstation.transport.protocol import TransportError

TRADES = Query("type:bvmf.012")


def waiting(home):
    return sorted(path.name for path in (home / "inbound").iterdir())


async def passes_until(link, reached):
    passes = []
    try:
        async with asyncio.timeout(60):
            while not passes or not reached():
                passes.append(await link.run_once())
                await asyncio.sleep(0.02)
    finally:
        await link.close()
    return passes


def test_a_file_moves_only_after_its_commit(desk, home, clock):
    def stop():
        assert query(home, "SELECT count(*) FROM questions") == [(1,)]
        raise TransportError("the share", "gone")

    deliver(home, sample(3))
    one_pass(home, clock, interrupted(home, "before acknowledge", stop))
    assert waiting(home) == ["delivered.xml"]
    one_pass(home, clock)
    assert waiting(home) == []
    assert [path.read_bytes() for path in (home / "received").rglob("*.xml")] == [sample(3)]
    assert [entry.repeats for entry in everything(desk)] == [1]


@pytest.mark.parametrize("error", [Trouble(), ZeroDivisionError()])
def test_a_file_whose_commit_fails_stays_and_the_next_is_taken(
    desk, home, clock, monkeypatch, error
):
    apply = Fold.apply

    def failing(fold, record, event, parsed=None):
        apply(fold, record, event, parsed)
        if event.name == "1.xml":
            raise error

    deliver(home, sample(3), "1.xml")
    deliver(home, sample(1), "2.xml")
    with monkeypatch.context() as patch:
        patch.setattr(Fold, "apply", failing)
        one_pass(home, clock)
    assert waiting(home) == ["1.xml"]
    assert [entry.type for entry in everything(desk)] == ["bvmf.012.02"]
    assert one_pass(home, clock).received[0].new == 1
    assert desk.verify().fault is None


def test_garbage_never_stops_the_next_file(desk, home, clock):
    entity = b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'
    rubbish = [
        GARBAGE,
        b"",
        b"<a></b>",
        b"<html/>",
        entity,
        b"PK\x03\x04",
        b"\x1f\x8b",
        sample(1)[:99],
    ]
    for number, data in enumerate(rubbish):
        deliver(home, data, f"{number}.xml")
        os.utime(home / "inbound" / f"{number}.xml", (1e9, 1e9))
    deliver(home, sample(3), "last.xml")
    done = one_pass(home, clock)
    assert [each.complete for each in done.received] == [False] * len(rubbish) + [True]
    assert (done.troubles, waiting(home), len(desk.approvals.pending())) == ([], [], 1)
    assert desk.inbox.count(Query(only_problems=True)) == len(rubbish)


def test_a_half_written_file_is_waited_for(desk, home, clock):
    deliver(home, sample(3)[:900])
    assert one_pass(home, clock).received == []
    deliver(home, sample(3))
    one_pass(home, clock)
    assert [entry.standing for entry in everything(desk)] == [Standing.LIVE]


def test_a_running_link_outlives_a_mistyped_config(desk, home, thread):

    async def run():
        link = Links(thread)
        await link.run_once()
        (home / "config.toml").write_text("participant = ")
        deliver(home, sample(3))
        return await passes_until(link, lambda: True)

    (done,) = asyncio.run(run())
    assert "line 1" in str(done.troubles[0])
    assert len(desk.approvals.pending()) == 1


def test_a_running_link_outlives_a_fault_in_whatever_shows_it(morning, home, thread):
    async def run():
        link, sent = Links(thread), asyncio.Event()

        def show(done):
            if done.sent:
                return sent.set()
            approve(morning)
            link.wake()
            raise ZeroDivisionError

        running = asyncio.create_task(link.run(show))
        await asyncio.wait_for(sent.wait(), 30)
        running.cancel()
        with suppress(asyncio.CancelledError):
            await running

    asyncio.run(run())
    assert len(collect(home)) == 1


def test_an_archive_goes_to_another_process_while_messages_pass(desk, home, thread):
    deliver(home, gzip.compress(REPORT.read_bytes()), "a.xml.gz")
    deliver(home, sample(3), "b.xml")
    passes = asyncio.run(passes_until(Links(thread, apart=True), lambda: not waiting(home)))
    assert (passes[0].importing, passes[0].received[0].file) == (("a.xml.gz",), "b.xml")
    assert [each.new for done in passes for each in done.received] == [1, 2]
    assert desk.verify().fault is None


def test_closing_the_link_stops_its_import_and_leaves_the_file(home, thread):
    deliver(home, large_report(100))
    (done,) = asyncio.run(passes_until(Links(thread, apart=True), lambda: True))
    assert done.importing == ("delivered.xml",)
    assert (waiting(home), multiprocessing.active_children()) == (["delivered.xml"], [])


def test_a_large_file_that_keeps_failing_lets_the_next_one_in(home, thread, monkeypatch):
    async def failing(_, delivery, **__):
        if delivery.name == "a.gz":
            raise Trouble()
        return []

    monkeypatch.setattr(receiver, "import_apart", failing)
    for name in ("a.gz", "b.gz"):
        deliver(home, gzip.compress(sample(1)), name)
    asyncio.run(passes_until(Links(thread, apart=True), lambda: "b.gz" not in waiting(home)))
    assert waiting(home) == ["a.gz"]


def test_a_cancelled_import_keeps_whole_batches_and_a_second_adds_the_rest(desk, home):
    path, progress = home / "report.xml", []
    path.write_bytes(large_report(1000))

    async def cancelled():
        task = asyncio.create_task(import_apart(home, path, lambda *_: task.cancel()))
        await asyncio.wait([task])
        return task.cancelled()

    assert asyncio.run(cancelled())
    assert multiprocessing.active_children() == []
    kept = desk.inbox.count(TRADES)
    assert kept > 0
    (rest,) = asyncio.run(import_apart(home, path, lambda *step: progress.append(step)))
    assert (rest.messages, rest.new, desk.inbox.count(TRADES)) == (1000, 1000 - kept, 1000)
    assert progress == sorted(progress)
    assert progress[0][0] < progress[-1][0] == progress[-1][1] == path.stat().st_size
    assert desk.verify().fault is None


def test_a_refusal_in_the_other_process_arrives_in_words(tmp_path):
    with pytest.raises(Refused, match="no home"):
        asyncio.run(import_apart(tmp_path, REPORT))


def test_the_death_of_the_other_process_is_reported(home):
    async def killed():
        task = asyncio.create_task(import_apart(home, REPORT))
        await asyncio.sleep(0)
        multiprocessing.active_children()[0].kill()
        await task

    with pytest.raises(Trouble, match="stopped unexpectedly"):
        asyncio.run(killed())


def test_a_file_that_cannot_be_moved_keeps_no_later_batch_out(desk, home, clock, monkeypatch):
    def stop():
        raise TransportError("the share", "read-only")

    monkeypatch.setattr(receiver, "_ARRIVALS_A_COMMIT", 1)
    for number in (3, 4, 5):
        deliver(home, sample(number), f"{number}.xml")
    assert one_pass(home, clock, interrupted(home, "before acknowledge", stop)).troubles
    assert len(desk.approvals.pending()) == 3


def test_one_pass_sends_an_answer_before_it_takes_in_a_slow_file(desk, home, clock, monkeypatch):
    monkeypatch.setattr(receiver, "_BULK_BYTES", 10_000)
    monkeypatch.setattr(receiver, "_SLOW_BYTES", 10_000)
    take(desk, sample(3))
    approve(desk)
    deliver(home, large_report(10))
    done = one_pass(home, clock)
    assert (done.sent, [each.new for each in done.received], waiting(home)) == (1, [10], [])
    kinds = [kind for (kind,) in query(home, "SELECT kind FROM records ORDER BY seq")]
    assert "message_received" in kinds[kinds.index("send_finished") :]


def test_an_archive_of_give_ups_overtakes_a_slow_file(home, thread, monkeypatch):
    async def importing(_, delivery, **__):
        if delivery.name == "a.gz":
            await asyncio.Event().wait()
        return []

    monkeypatch.setattr(receiver, "import_apart", importing)
    monkeypatch.setattr(receiver, "_SLOW_BYTES", 5000)
    deliver(home, gzip.compress(os.urandom(6000)), "a.gz")
    deliver(home, gzip.compress(sample(3)), "b.gz")
    asyncio.run(passes_until(Links(thread, apart=True), lambda: "b.gz" not in waiting(home)))
    assert waiting(home) == ["a.gz"]
