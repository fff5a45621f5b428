"""How much the transport holds, how often it tries, and the broker's limits on both."""

from contextlib import closing, suppress
from types import SimpleNamespace

import pytest

from tests.broker.loops import eventually
from tests.broker.queues import Queues
from tests.transport.gateways import AmqpGateway, contents
from workstation.transport import broker
from workstation.transport.protocol import TransportError


@pytest.fixture
def gateway(queues):
    with closing(AmqpGateway(queues)) as made:
        yield made


def test_no_more_than_the_prefetch_is_held(gateway, queues):
    queues.deliver(*(b"%d" % number for number in range(12)))
    transport = gateway.connect(prefetch=5)
    first = transport.receive()
    assert (len(first), queues.depth(queues.inbound), transport.backlog()) == (5, 7, 12)
    transport.acknowledge(*first[:2])
    eventually(lambda: contents(transport.receive()) == [b"2", b"3", b"4", b"5", b"6"])
    assert queues.depth(queues.inbound) == 5


def test_tries_come_at_pauses_that_double_up_to_five_seconds(gateway, monkeypatch):
    now, tries = [0], []
    monkeypatch.setattr(broker, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(broker, "random", SimpleNamespace(uniform=lambda low, high: high))
    transport = gateway.connect()
    with gateway.down():
        for tenth in range(180):
            now[0] = tenth / 10 + tenth / 1e6
            with pytest.raises(TransportError):
                transport.receive()
            tries += [tenth] * (gateway.proxy.connections - len(tries))
    assert tries == [0, 2, 6, 14, 30, 62, 112, 162]


@pytest.mark.parametrize("limit", [2, 1_000_000])
def test_a_quorum_queue_drops_what_was_held_too_often_unless_told_otherwise(rabbit, limit):
    queues = Queues(rabbit, {"x-queue-type": "quorum"})
    rabbit.set_policy(queues.inbound, f'[{{<<"delivery-limit">>, {limit}}}]')
    queues.deliver(b"one", b"two")
    with closing(AmqpGateway(queues)) as gateway:
        for _ in range(3):
            transport = gateway.connect()
            eventually(lambda: len(transport.receive()) == 2)  # noqa: B023
        gateway.connect()
        queues.deliver(b"three")
        left = [b"three"] if limit == 2 else [b"one", b"three", b"two"]
        transport = gateway.connect()
        eventually(lambda: sorted(contents(transport.receive())) == left)


def test_what_the_consumer_timeout_takes_back_comes_again(gateway, queues, rabbit):
    queues.deliver(b"slow")
    with rabbit.impatient():
        transport = gateway.connect()
        [first] = transport.receive()

        def offered_anew():
            with suppress(TransportError):
                return [each for each in transport.receive() if each != first]

        assert contents(eventually(offered_anew)) == [b"slow"]
    transport.acknowledge(first)
    assert contents(eventually(gateway.connect().receive)) == [b"slow"]
