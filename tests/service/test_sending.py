import asyncio
import json
import subprocess
import sys
import threading
from contextlib import suppress

import pytest

from tests.cli.running import COMMAND, spawn
from tests.service.interrupted import POINTS, interrupted
from tests.service.support import (
    GIVE_UP,
    OTHER_GIVE_UP,
    ROOT,
    TRADE,
    approve,
    collect,
    deliver,
    folders,
    legs,
    one_pass,
    query,
    remove_folder,
    sql,
    status,
)
from workstation.service import Refused, Step, Trouble
from workstation.service import link as link_module
from workstation.service.dispatch import Dispatch
from workstation.service.links import Links
from workstation.service.office import Office
from workstation.transport.folder import FolderTransport
from workstation.transport.protocol import Fate, TransportError


def fail():
    raise TransportError("the share", "gone")


def allocate(desk, quantity=600):
    return desk.allocations.allocate(TRADE, legs(quantity)).sends[0].message_id


def deliveries(home, clock, transport=None):
    """Counts what the gateway gets over several starts, collecting after each."""
    count = len(collect(home))
    for _ in range(2):
        one_pass(home, clock, transport)
        count += len(collect(home))
    return count


def test_what_leaves_is_the_journalled_bytes_and_sending_is_committed_first(morning, home, clock):
    send, steps = morning.sends.get(allocate(morning)), []
    watching = interrupted(
        home, "before release", lambda: steps.extend(query(home, "SELECT step FROM outbox"))
    )
    assert one_pass(home, clock, watching).sent == 1
    assert steps == [("sending",)]
    assert collect(home) == [b"".join(morning.inbox.raw(send.seq))]
    assert list((home / "outbound").iterdir()) == []


@pytest.mark.parametrize("point", POINTS)
def test_a_send_that_fails_at_any_point_is_delivered_once(morning, home, clock, point):
    message_id = allocate(morning)
    assert one_pass(home, clock, interrupted(home, point, fail)).troubles
    assert morning.allocations.get(TRADE).reserved == 600
    assert deliveries(home, clock) == 1
    assert morning.sends.get(message_id).step is Step.SENT
    assert morning.verify().fault is None


@pytest.mark.parametrize("point", POINTS)
def test_a_send_whose_process_is_killed_is_delivered_once(morning, home, clock, point):
    message_id = allocate(morning)
    command = [sys.executable, "-m", "tests.service.interrupted", home, point]
    killed = subprocess.run(command, cwd=ROOT, capture_output=True)
    assert (killed.returncode != 0, killed.stderr) == (True, b"")
    assert deliveries(home, clock) == 1
    assert morning.sends.get(message_id).step is Step.SENT
    assert morning.verify().fault is None


@pytest.mark.parametrize("commit", ["start", "conclude"])
def test_a_send_whose_commit_fails_is_delivered_once(morning, home, clock, monkeypatch, commit):
    def full_disk(*_):
        raise Trouble()

    allocate(morning)
    with monkeypatch.context() as patch:
        patch.setattr(Dispatch, commit, full_disk)
        one_pass(home, clock)
    assert deliveries(home, clock) == 1


@pytest.mark.parametrize(("point", "count"), [("before release", 0), ("after release", 1)])
def test_without_proof_the_outcome_is_unknown_and_stays_reserved(
    morning, home, clock, point, count
):
    class Unsure(FolderTransport):
        async def fate(self, name):
            return Fate.UNKNOWN

    message_id = allocate(morning)
    one_pass(home, clock, interrupted(home, point, fail))
    assert deliveries(home, clock, folders(home, Unsure)) == count
    assert morning.sends.get(message_id).step is Step.UNKNOWN
    assert morning.allocations.get(TRADE).free == 400
    assert [alarm.kind for alarm in morning.alarms.current()] == ["outcome_unknown"]


def test_another_outbound_folder_proves_nothing(morning, home, clock):
    message_id = allocate(morning)
    one_pass(home, clock, interrupted(home, "before release", fail))
    (home / "elsewhere").mkdir()
    morning.configure({"folders.outbound": "elsewhere"})
    assert one_pass(home, clock).sent == 0
    assert morning.sends.get(message_id).step is Step.UNKNOWN


def test_a_folder_that_is_away_proves_nothing_until_it_is_back(morning, home, clock):
    message_id = allocate(morning)
    one_pass(home, clock, interrupted(home, "before release", fail))
    (home / "outbound").rename(home / "away")
    assert one_pass(home, clock).troubles
    assert morning.sends.get(message_id).step is Step.SENDING
    (home / "away").rename(home / "outbound")
    assert deliveries(home, clock) == 1


def test_closing_during_a_slow_rename_keeps_the_link_until_it_ends(morning, home, clock, thread):
    renaming, go_on = threading.Event(), threading.Event()

    class Slow(FolderTransport):
        async def release(self, parcel):
            def slowly(rest):
                renaming.set()
                go_on.wait(30)
                asyncio.run(rest)

            await asyncio.to_thread(slowly, super().release(parcel))

    async def close_midway():
        running = asyncio.create_task(Links(thread, folders(home, Slow)).run(lambda _: None))
        await asyncio.to_thread(renaming.wait, 30)
        running.cancel()
        other = await asyncio.to_thread(one_pass, home, clock)
        go_on.set()
        with suppress(asyncio.CancelledError):
            await running
        return other

    allocate(morning)
    assert asyncio.run(close_midway()).elsewhere
    assert deliveries(home, clock) == 1


def test_two_passes_at_once_on_one_link_send_once(morning, home, thread):
    async def both():
        link = Links(thread)
        passes = await asyncio.gather(link.run_once(), link.run_once())
        await link.close()
        return [(done.sent, done.troubles) for done in passes]

    allocate(morning)
    assert asyncio.run(both()) == [(1, []), (0, [])]


def test_an_answer_that_b3_has_overtaken_is_held(morning, home, clock):
    held = morning.approvals.reject([GIVE_UP]).sends[0].message_id
    approve(morning, OTHER_GIVE_UP)
    deliver(home, status(GIVE_UP, 4))
    one_pass(home, clock)
    assert [OTHER_GIVE_UP.encode() in data for data in collect(home)] == [True]
    assert morning.sends.get(held).step is Step.HELD
    with pytest.raises(Refused):
        morning.sends.release(held)


def test_a_message_withdrawn_at_the_last_moment_does_not_leave(morning, home, clock):
    message_id = allocate(morning)
    withdrawing = interrupted(home, "after prepare", lambda: morning.sends.withdraw(message_id))
    assert one_pass(home, clock, withdrawing).sent == 0
    assert list((home / "outbound").iterdir()) == []


def test_one_pass_empties_a_long_queue_though_one_drops_out(morning, home, clock, monkeypatch):
    monkeypatch.setattr(link_module, "_SENDS_BETWEEN_LOOKS", 2)
    first, *_ = [allocate(morning, 100) for _ in range(5)]

    def withdraw_once():
        with suppress(Refused):
            morning.sends.withdraw(first)

    assert one_pass(home, clock, interrupted(home, "after prepare", withdraw_once)).sent == 4


def test_damaged_bytes_do_not_leave_or_hold_up_the_next(morning, home, clock):
    allocate(morning)
    sql(home, "UPDATE blocks SET data = x'00' WHERE id = (SELECT max(id) FROM blocks)")
    approve(morning)
    assert "were changed" in str(one_pass(home, clock).troubles[0])
    assert [GIVE_UP.encode() in data for data in collect(home)] == [True]


def test_a_vanished_outbound_folder_is_reported_and_not_made_again(morning, home, clock):
    allocate(morning)
    remove_folder(home, "outbound")
    assert "outbound" in str(one_pass(home, clock).troubles[0])
    (home / "outbound").mkdir()
    assert deliveries(home, clock) == 1


def test_a_vanished_inbound_folder_does_not_stop_an_answer(morning, home, clock):
    approve(morning)
    remove_folder(home, "inbound")
    done = one_pass(home, clock)
    assert (done.sent, "inbound" in str(done.troubles[0])) == (1, True)


def test_only_the_process_that_holds_the_link_sends(morning, home, thread):
    async def while_held():
        link = Links(thread)
        await link.run_once()
        allocate(morning)
        other = spawn("--home", home, "sync", "--json")
        assert (other.returncode, json.loads(other.stdout)[0]["sent"]) == (0, 0)
        assert b"another program" in other.stderr
        await link.run_once()
        await link.close()

    asyncio.run(while_held())
    assert len(collect(home)) == 1


def race(home, *arguments):
    command = [*COMMAND, "--home", home, "--json", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    started = [subprocess.Popen(command, cwd=ROOT, **pipes) for _ in range(2)]
    return [(json.loads(each.communicate()[0]), each.returncode) for each in started]


def test_two_processes_that_sync_at_once_send_each_message_once(morning, home):
    for _ in range(10):
        allocate(morning, 100)
    assert sum(rows[0]["sent"] for rows, _ in race(home, "sync")) == 10
    assert len(collect(home)) == 10


def test_of_two_commands_racing_for_one_quantity_one_is_refused(morning, home):
    (home / "legs.csv").write_text("account,quantity\n101,600\n")
    ended = race(home, "allocate", TRADE, "--legs", home / "legs.csv")
    assert sorted(code for _, code in ended) == [0, 1]
    assert morning.allocations.get(TRADE).reserved == 600


def test_a_quantity_taken_between_drafting_and_queueing_is_refused(morning, thread, monkeypatch):
    written = Office.written

    def overtaken(office, draft):
        monkeypatch.setattr(Office, "written", written)
        thread.submit(allocate).result()
        return written(office, draft)

    monkeypatch.setattr(Office, "written", overtaken)
    with pytest.raises(Refused, match="400"):
        allocate(morning)
    assert len(morning.sends.recent()) == 1
    assert morning.verify().fault is None
