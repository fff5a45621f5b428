"""Kills the broker, kills `b3ws run` and cuts its connections while messages go both ways.

python -m tests.broker.chaos [--size N] [--seed N] [--queue-type quorum|classic]
"""

import argparse
import os
import random
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import closing
from hashlib import sha256
from itertools import cycle, islice
from pathlib import Path

from tests.broker.loops import eventually
from tests.broker.proxy import Proxy
from tests.broker.queues import Queues, add_link
from tests.broker.rabbit import Rabbit
from tests.broker.running import trade, trade_id
from tests.cli.running import COMMAND
from tests.service.support import ROOT, Clock, legs, query, take
from workstation.service import Desk, Step, create_home

_FAULTS = ("kill the broker", *("kill the workstation", "cut the connection") * 2)
_MESSAGES_A_FAULT = 200
_PATIENCE_SECONDS = 180


class Workstation:
    def __init__(self, home, password):
        self.home = home
        self._variables = os.environ | {"B3WS_PASSWORD_GATEWAY": password}
        self._log = home.parent / "run.log"
        self.start()

    def start(self):
        command = [*COMMAND, "--home", self.home, "run"]
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(command, cwd=ROOT, env=self._variables, stderr=log)

    def close(self):
        self._process.kill()
        self._process.wait()

    def count(self, rows):
        assert self._process.poll() is None, self.last_words()
        return query(self.home, f"SELECT count(*) FROM {rows}")[0][0]

    def taken(self):
        return self.count("records WHERE kind = 'message_received'")

    def unsent(self):
        return self.count("outbox WHERE step IN ('queued', 'sending')")

    def in_doubt(self):
        return self.count("outbox WHERE step = 'outcome_unknown'")

    def reach(self, taken=0, unsent=float("inf")):
        until = time.monotonic() + _PATIENCE_SECONDS
        while self.taken() < taken or self.unsent() > unsent:
            assert time.monotonic() < until, self.last_words()
            time.sleep(0.004)

    def last_words(self):
        return self._log.read_text()[-3000:]


def show(rabbit, folder, size, seed, queue_type="quorum"):
    """Asserts every promise, and returns what it counted."""
    chance, home, clock = random.Random(seed), folder / "home", Clock()
    faults = list(islice(cycle(_FAULTS), max(len(_FAULTS), size // _MESSAGES_A_FAULT)))
    chance.shuffle(faults)
    queues = Queues(rabbit, {"x-queue-type": queue_type})
    create_home(home, "3-120", "1-120", clock=clock)
    counted, sends, taken = Counter(), [], 0
    with (
        closing(Proxy(rabbit.tls_port)) as proxy,
        Desk(home, clock) as desk,
    ):
        add_link(home, queues.settings(port=proxy.port))
        with closing(Workstation(home, rabbit.password)) as station:
            for turn, fault in enumerate(faults):
                numbers = range(size * turn // len(faults), size * (turn + 1) // len(faults))
                before = station.in_doubt()
                # In one commit, so that the fault meets a line of sends and not an idle link.
                with desk._office.journal.writing():
                    sends += [_allocate(desk, size + number) for number in numbers]
                taken += 2 * len(numbers)  # Those to allocate were imported.
                queues.deliver(*map(trade, numbers))
                left = chance.randint(1, len(numbers))
                if chance.random() < 0.5:
                    station.reach(taken=taken - left)
                else:
                    station.reach(unsent=left)
                time.sleep(chance.uniform(0, 0.01))
                counted["faults during arrivals"] += station.taken() < taken
                counted["faults during sends"] += station.unsent() > 0
                _strike(fault, rabbit, station, proxy)
                station.reach(taken, unsent=0)
                doubts = station.in_doubt() - before
                assert doubts <= 1, f"{doubts} in doubt after: {fault}"
                counted[fault] += 1
                counted[f"in doubt after: {fault}"] += doubts
            eventually(lambda: queues.depth(queues.inbound) == 0)
        _judge_inbound(desk, size, counted)
        _judge_outbound(desk, sends, queues.collect(), counted)
        assert desk.verify().fault is None
    return counted


def _allocate(desk, number):
    take(desk, trade(number))
    return desk.allocations.allocate(trade_id(number), legs(600)).sends[0].message_id


def _strike(fault, rabbit, station, proxy):
    if fault == "kill the broker":
        rabbit.kill()
        rabbit.start()
    elif fault == "kill the workstation":
        station.close()
        station.start()
    else:
        proxy.cut()


def _judge_inbound(desk, size, counted):
    records = Counter(query(desk.home, "SELECT kind, digest FROM records"))
    for number in range(size):
        digest = sha256(trade(number)).digest()
        assert records["message_received", digest] == 1, number
        assert desk.allocations.get(trade_id(number)).quantity == 1000, number
        counted["inbound, applied once"] += 1
        counted["inbound, delivered again and recognised"] += records["delivery_repeated", digest]


def _judge_outbound(desk, message_ids, collected, counted):
    arrived = Counter(collected)
    for send in map(desk.sends.get, message_ids):
        times = arrived.pop(b"".join(desk.inbox.raw(send.seq)), 0)
        assert (send.step, times) in [(Step.SENT, 1), (Step.UNKNOWN, 0), (Step.UNKNOWN, 1)], send
        counted[f"outbound, {send.step}, arrived {times} time(s)"] += 1
    assert not arrived


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10_000, help="messages each way")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--queue-type", choices=["quorum", "classic"], default="quorum")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Rabbit(Path(folder, "rabbit")) as rabbit:
        for what, count in sorted(show(rabbit, Path(folder), **vars(options)).items()):
            print(f"{count:7,} {what}")


if __name__ == "__main__":
    main()
