"""`run`, `status`, `links` and `demo --broker`, as an administrator uses them."""

import asyncio
import json
import signal
import subprocess
import time
from contextlib import closing, contextmanager
from datetime import timedelta

import pytest
from click.testing import CliRunner

from tests.broker.proxy import Proxy
from tests.broker.queues import Queues, add_link
from tests.broker.rabbit import HOST, ODD_PASSWORD, free_port
from tests.broker.secrecy import holders
from tests.broker.vault import vault
from tests.cli.running import COMMAND, invoke, picked, rows, spawn
from tests.service.support import GIVE_UP, MORNING, ROOT, TRADE
from workstation.cli.main import b3ws
from workstation.demo import Training, training_queues
from workstation.service import DeskError, presence
from workstation.transport.protocol import TransportError

__all__ = ["vault"]
pytestmark = pytest.mark.usefixtures("vault")
ACCOUNT = "7654321"


def until(happened):
    for _ in range(1200):
        if found := happened():
            return found
        time.sleep(0.05)
    raise AssertionError("It never happened.")


@contextmanager
def running(home, log):
    with log.open("w") as file:
        process = subprocess.Popen([*COMMAND, "--home", home, "run"], cwd=ROOT, stderr=file)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def logged(log, event=None):
    lines = map(json.loads, log.read_text().split("\n")[:-1])
    return [line for line in lines if event in (None, line["event"])]


def status(home):
    result = invoke("--home", home, "status", "--json")
    (found,) = json.loads(result.stdout)
    assert result.exit_code == (0 if found["ok"] else 1)
    return found


def gateway(home):
    return status(home)["links"][0]


def test_a_service_works_through_an_outage_and_leaks_nothing(rabbit, home, tmp_path, monkeypatch):
    monkeypatch.setenv("B3WS_PASSWORD_GATEWAY", ODD_PASSWORD)
    queues, log, spare_log = Queues(rabbit), tmp_path / "run.log", tmp_path / "spare.log"
    (tmp_path / "legs.csv").write_text(f"account,quantity\n{ACCOUNT},600\n")
    with closing(Proxy(rabbit.tls_port)) as proxy:
        add_link(home, queues.settings(user="odd", port=proxy.port))
        assert (gateway(home)["state"], status(home)["ok"]) == ("stopped", False)
        with running(home, log) as first:
            until(lambda: status(home)["ok"] and gateway(home)["state"] == "up")
            with running(home, spare_log) as spare:
                queues.deliver(*(path.read_bytes() for path in MORNING))
                until(lambda: sum(e["new"] for e in logged(log, "received")) == len(MORNING))
                with proxy.down():
                    until(lambda: gateway(home)["state"] == "down")
                    legs = ["--legs", tmp_path / "legs.csv", "--off-hour-reason", 1]
                    allocate = ["--home", home, "--json", "allocate", TRADE, "--delay-party", 1]
                    (sent,) = rows(invoke(*allocate, *legs))
                    until(lambda: "not_sending" in [e["kind"] for e in logged(log, "alarm")])
                    seen, tries = status(home), proxy.connections
                    until(lambda: proxy.connections >= tries + 1)
                assert (seen["ok"], seen["queued"]) == (False, 1)
                assert {"kind": "not_sending", "count": 1} in seen["urgent_alarms"]
                assert f"{HOST}:{proxy.port}" in seen["links"][0]["trouble"]
                until(lambda: "not_sending" in [e["kind"] for e in logged(log, "alarm_ended")])
                until(lambda: gateway(home)["uncollected"] == 1)

                until(lambda: logged(spare_log, "standing_by"))
                first.send_signal(signal.SIGTERM)
                assert first.wait() == 0
                until(lambda: logged(spare_log, "link_up") and gateway(home)["state"] == "up")
                assert gateway(home)["last_arrival"]

                spare.send_signal(signal.SIGSTOP)
                with monkeypatch.context() as impatient:
                    impatient.setattr(presence, "_FROZEN_AFTER", timedelta(0))
                    assert picked([gateway(home)], "state", "reason") == [("down", "frozen")]
                spare.send_signal(signal.SIGCONT)
                beat = presence.Presence(home).report().beat
                until(lambda: presence.Presence(home).report().beat > beat)
                spare.send_signal(signal.SIGINT)
                assert spare.wait() == 0

    assert [ACCOUNT.encode() in each for each in queues.collect()] == [True]
    assert picked(logged(log, "sent"), "link", "ids") == [("gateway", [sent["message_id"]])]
    causes = picked(logged(log, "link_down"), "reason", "link")
    assert 1 <= len(causes) <= 3  # One for each cause, of some ten passes.
    assert [line["event"] for line in logged(log)[-2:]] == ["stopping", "stopped"]
    assert all({"time", "level", "event", "link"} <= line.keys() for line in logged(log))
    assert gateway(home)["state"] == "stopped"

    bundle = ["bundle", "--trade", TRADE, "--trade", GIVE_UP, "-o", tmp_path / "evidence.zip"]
    assert invoke("--home", home, *bundle).exit_code == 0
    said = [invoke("--home", home, *c.split(), "--json").output for c in ("links", "links test")]
    assert holders(ODD_PASSWORD, tmp_path, said="".join(said)) == set()
    # The search does reach inside the journal and the bundle, and the logs name no account.
    with_account = holders(ACCOUNT, tmp_path)
    assert with_account >= {"contents", "rows", "evidence.zip/"}
    assert not with_account & {"run.log", "spare.log", "link.json"}


def test_a_refused_password_is_named_and_shown_nowhere(rabbit, home, tmp_path, vault):
    add_link(home, Queues(rabbit).settings())

    def keep(*words, typed=None):
        return CliRunner().invoke(b3ws, ["--home", home, "links", "password", *words], input=typed)

    def tested(exit_code):
        return rows(invoke("--home", home, "links", "test", "gateway", "--json"), exit_code)[0]

    assert tested(1)["reason"] == "no_password"
    refused = [keep("gateway", ODD_PASSWORD), keep("gateway", f"--password={ODD_PASSWORD}")]
    refused += keep("gateway", typed=""), keep("folders", typed="x"), keep("other", typed="x")
    assert ([each.exit_code for each in refused], vault.kept) == ([2, 2, 1, 1, 1], {})
    assert keep("gateway", typed=f"{ODD_PASSWORD}\r\n").exit_code == 0
    assert list(vault.kept.values()) == [ODD_PASSWORD]
    wrong = tested(1)
    assert wrong["reason"] == "password"
    refused.append(invoke("--home", home, "sync"))
    said = wrong["trouble"] + "".join(each.output for each in refused)
    assert holders(ODD_PASSWORD, tmp_path, said=said) == set()
    keep("gateway", typed=rabbit.password)
    assert picked([tested(0)], "ok", "inbound", "outbound") == [(True, 0, 0)]
    vault.exists = False
    assert "B3WS_PASSWORD_GATEWAY" in keep("gateway", typed="x").stderr


def training_queue_count(rabbit):
    names = "[element(4, N) || N <- rabbit_amqqueue:list_names()]"
    ours = f'[N || <<"b3ws.training.", N/binary>> <- {names}]'
    return int(rabbit.evaluate(f"length({ours})").strip("{ok, }\n"))


def test_a_drill_over_a_broker_keeps_neither_queues_nor_password(rabbit, tmp_path):
    before, home = training_queue_count(rabbit), tmp_path / "kept"
    url = f"amqps://desk:{rabbit.password}@{HOST}:{rabbit.tls_port}/?cacertfile={rabbit.ca_file}"
    drill = ["--drill", "duplicate-burst", "--screenshots", tmp_path / "pictures"]
    done = spawn("--home", home, "demo", "--broker", url, *drill)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "repeated" in invoke("--home", home, "stuck").stdout
    assert not any(home.glob("received/**/*.xml"))
    assert training_queue_count(rabbit) == before
    assert holders(rabbit.password, tmp_path, said=done.stdout.decode()) == set()
    assert picked(rows(invoke("--home", home, "links", "--json")), "name") == [("folders",)]


def test_a_bad_address_or_broker_gets_a_sentence_without_the_password(rabbit):
    server = f"{HOST}:{rabbit.port}"
    for url, words in {
        "s3cret": "must look like",
        f"http://desk:s3cret@{server}": "must look like",
        f"amqp://desk:s3cret@{HOST}:port": "must look like",
        f"amqp://{server}/s3cret@{server}": "must look like",
        f"amqp://desk@{server}?password=s3cret": "must look like",
        f"amqp://desk:s3cret@{server}": "refused the user or the password",
        f"amqp://desk:s3cret@{HOST}:{free_port()}": "nothing listens",
        f"amqp://desk@{server}": "B3WS_PASSWORD_TRAINING",
    }.items():
        with pytest.raises(DeskError) as refusal, training_queues(url):
            pass
        assert words in str(refusal.value)
        assert "s3cret" not in str(refusal.value)


def test_the_simulator_hears_once_what_the_broker_offers_twice(rabbit, tmp_path):
    async def play(training):
        transport = training.gateway._transport
        acknowledge = transport.acknowledge

        async def connection_breaks(_):
            transport.acknowledge = acknowledge
            await transport.close()
            raise TransportError("broker", "lost")

        transport.acknowledge = connection_breaks
        with pytest.raises(TransportError):
            await training.gateway.run_once()
        await training.gateway.run_once()
        await training.gateway.hang_up()

    before = training_queue_count(rabbit)
    with training_queues(rabbit.url) as broker:
        assert training_queue_count(rabbit) == before + 2
        training, queues = Training(tmp_path / "home", speed=0, broker=broker), Queues(rabbit)
        ours = (ROOT / "tests" / "samples" / "every-field/bvmf.016.01.xml").read_bytes()
        queues.deliver(ours, queue=broker.link.outbound)
        asyncio.run(play(training))
        assert (len(training.exchange.received), queues.depth(broker.link.outbound)) == (1, 0)
