"""Several links at once. Folders stand for any transport: a route does not know the kind."""

import asyncio
import threading
from contextlib import suppress

import pytest

from tests.service.support import approve, collect, one_pass, query, sample
from workstation.service import Refused, Step, create_home
from workstation.service.config import parse_config
from workstation.service.desk import Desk
from workstation.service.link_settings import Family, LinkSettings, route
from workstation.service.links import Links
from workstation.transport.folder import FolderTransport

BROKER = {"name": "mq", "kind": "amqp", "host": "localhost", "user": "u"}
BROKER |= {"inbound": "in", "outbound": "out"}


def folder_link(home, name, **more):
    for end in ("inbound", "outbound"):
        (home / name / end).mkdir(parents=True)
    ends = {end: f"{name}/{end}" for end in ("inbound", "outbound")}
    return {"name": name, "kind": "folders", **ends, **more}


def cancel_an_offer(desk):
    party = {"Id": "3-120", "Issr": "40", "SchmeNm": "39"}
    values = {f"PtyId/PrtryId/{tag}": value for tag, value in party.items()}
    blank = desk.repairs.blank("bvmf.126.01")
    desk.repairs.send(desk.repairs.changed(blank, values | {"SctiesLndgId/OfferngNb": "1"}), "test")


def test_each_family_leaves_by_its_link_and_all_links_are_heard(morning, home, clock):
    links = [folder_link(home, "clearing", carries=["clearing"])]
    morning.configure({"links": [*links, folder_link(home, "loans", carries=["lending"])]})
    approve(morning)
    cancel_an_offer(morning)
    for place, number in ((home, 7), (home / "clearing", 8), (home / "loans", 9)):
        (place / "inbound" / "a.xml").write_bytes(sample(number) + b"\n")
    done = one_pass(home, clock)
    assert (done.troubles, done.sent, len(done.received)) == ([], 2, 3)
    assert [b"bvmf.016" in data for data in collect(home / "clearing")] == [True]
    assert [b"bvmf.126" in data for data in collect(home / "loans")] == [True]
    assert collect(home) == []
    brought = query(home, "SELECT data ->> 'link' FROM records WHERE data ->> 'source' = 'link'")
    assert sorted(brought) == [("clearing",), ("folders",), ("loans",)]


@pytest.mark.parametrize(
    ("family", "addressee", "link"),
    [
        (Family.CLEARING, "BVMF", "b3"),
        (Family.LENDING, "BVMF", "folders"),
        (Family.IMERCADO, "3-045", "manager"),
        (Family.IMERCADO, "3-46", "b3"),
        (Family.CLEARING, "3-45", "b3"),
    ],
)
def test_a_counterpartys_link_comes_before_its_familys(family, addressee, link):
    ends = {"kind": "folders", "inbound": "a", "outbound": "b"}
    links = [
        LinkSettings(name="b3", carries=(Family.CLEARING, Family.IMERCADO), **ends),
        LinkSettings(name="manager", carries=(), counterparties=("3-45",), **ends),
    ]
    assert route(links, family, addressee) == link


def test_a_message_with_no_route_stays_queued_until_it_has_one(morning, home, clock):
    loans = folder_link(home, "loans", carries=["lending"])
    morning.configure({"links": [loans], "folders.enabled": False})
    message_id = approve(morning)
    assert "No link carries clearing" in str(one_pass(home, clock).troubles[0])
    assert morning.sends.get(message_id).step is Step.QUEUED
    morning.configure({"links": [loans | {"carries": ["lending", "clearing"]}]})
    assert (one_pass(home, clock).sent, len(collect(home / "loans"))) == (1, 1)


def test_a_link_that_hangs_holds_up_no_other(morning, home, thread):
    morning.configure({"links": [folder_link(home, "clearing")], "folders.poll_seconds": 0.02})
    go_on = threading.Event()

    class Hanging(FolderTransport):
        async def receive(self):
            await asyncio.to_thread(go_on.wait, 30)
            return []

    async def run():
        sent = asyncio.Event()
        hanging = Hanging(home / "inbound", home / "outbound", home / "received", bool)
        running = asyncio.create_task(Links(thread, hanging).run(lambda p: p.sent and sent.set()))
        approve(morning)
        await asyncio.wait_for(sent.wait(), 20)
        go_on.set()
        running.cancel()
        with suppress(asyncio.CancelledError):
            await running

    asyncio.run(run())
    assert len(collect(home / "clearing")) == 1


@pytest.mark.parametrize(
    ("links", "setting", "words"),
    [
        ([BROKER, BROKER | {"inbound": "a", "outbound": "b"}], "name", "another link"),
        ([BROKER, BROKER | {"name": "b", "host": "other"}], "carries", "already carries clearing"),
        ([BROKER, BROKER | {"name": "b", "carries": []}], "inbound", "already uses in"),
        ([BROKER | {"outbound": "in"}], "outbound", "must differ"),
        ([BROKER | {"channel": "A"}], "channel", "does not apply"),
        ([BROKER | {"kind": "ibmmq"}], "queue_manager", "needs"),
        ([BROKER | {"tls": False, "ca_file": "ca.pem"}], "ca_file", "TLS is off"),
        ([BROKER | {"carries": ["loans"]}], "carries", '"lending"'),
        ([BROKER | {"password": "hunter2"}], "password", "no place in this file"),
        ([BROKER | {"host": "amqp://u:hunter2@mq"}], "host", "name or address alone"),
    ],
)
def test_a_wrong_link_is_refused_with_its_line(desk, links, setting, words):
    with pytest.raises(Refused, match=words) as refusal:
        desk.configure({"links": links})
    (problem,) = refusal.value.problems
    assert (problem.field, bool(problem.line)) == (f"links.{setting}", True)
    assert "hunter2" not in problem.text()


def test_a_line_with_a_password_is_not_quoted(tmp_path):
    with pytest.raises(Refused, match="line 2") as refusal:
        parse_config('participant = "3-120"\npassword = hunter2\n', tmp_path)
    assert "hunter2" not in str(refusal.value)


def test_training_and_production_never_share_a_queue(desk, tmp_path):
    simulated = BROKER | {"inbound": "b3ws.training.in", "outbound": "b3ws.training.out"}
    with pytest.raises(Refused, match="only a training home"):
        desk.configure({"links": [simulated]})
    create_home(tmp_path / "training", "3-120", training=True)
    with Desk(tmp_path / "training") as training:
        training.configure({"links": [simulated]})
        for real in (BROKER, simulated | {"routing_key": "out"}, simulated | {"exchange": "b3"}):
            with pytest.raises(Refused, match="nothing reaches a real gateway"):
                training.configure({"links": [real]})


def test_another_links_traffic_does_not_hide_a_silent_clearing_link(desk, home, clock):
    desk.configure({"links": [folder_link(home, "clearing")]})
    (home / "clearing" / "inbound" / "a.xml").write_bytes(sample(1))
    one_pass(home, clock)
    clock.skip(minutes=30)
    (home / "inbound" / "b.xml").write_bytes(sample(2))
    one_pass(home, clock)
    assert [alarm.kind for alarm in desk.alarms.current()] == ["silent_link"]
