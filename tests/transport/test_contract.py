"""What every transport promises."""

import pickle

import pytest

from tests.transport.gateways import contents
from workstation.transport.protocol import Fate, Parcel, TransportError

PARCEL = Parcel("00000120202612220000000000000000001", b"\xef\xbb\xbf<a>\r\n\xe7\0</a>.")


def test_deliveries_come_exactly_as_sent_and_oldest_first(gateway):
    sent = [b"first.", PARCEL.data, b"first."]
    for data in sent:
        gateway.deliver(data)
    deliveries = gateway.connect().receive()
    assert contents(deliveries) == sent
    assert [each.size for each in deliveries] == [len(data) for data in sent]


def test_a_delivery_is_offered_until_acknowledged_also_after_a_restart(gateway):
    gateway.deliver(b"one.")
    gateway.deliver(b"two.")
    transport = gateway.connect()
    transport.receive()
    transport.acknowledge(transport.receive()[0])
    assert contents(transport.receive()) == [b"two."]
    assert contents(gateway.connect().receive()) == [b"two."]


def test_acknowledging_twice_takes_nothing_else(gateway):
    gateway.deliver(b"one.")
    transport = gateway.connect()
    [delivery] = transport.receive()
    transport.acknowledge(delivery)
    gateway.deliver(b"two.")
    transport.acknowledge(delivery)
    assert contents(transport.receive()) == [b"two."]


def test_a_delivery_can_go_to_another_process(gateway):
    gateway.deliver(b"one.")
    [delivery] = gateway.connect().receive()
    copy = pickle.loads(pickle.dumps(delivery))
    assert contents([copy]) == [b"one."]
    assert copy in {delivery}


def test_a_parcel_is_seen_only_once_released_and_only_once(gateway):
    transport = gateway.connect()
    transport.prepare(PARCEL)
    assert (transport.uncollected([PARCEL.name]), gateway.collect()) == ([], [])
    transport.release(PARCEL)
    assert transport.uncollected([PARCEL.name]) == [PARCEL.name]
    assert gateway.collect() == [PARCEL.data]
    assert (transport.uncollected([PARCEL.name]), gateway.collect()) == ([], [])


def test_an_abandoned_parcel_never_leaves(gateway):
    transport = gateway.connect()
    transport.prepare(PARCEL)
    transport.abandon(PARCEL.name)
    transport.abandon(PARCEL.name)
    assert gateway.collect() == []


def test_a_parcel_that_stayed_is_never_said_to_have_left(gateway):
    gateway.connect().prepare(PARCEL)
    assert gateway.connect().fate(PARCEL.name) in (Fate.STAYED, Fate.UNKNOWN)


def test_a_parcel_that_left_is_never_said_to_have_stayed(gateway):
    transport = gateway.connect()
    transport.prepare(PARCEL)
    transport.release(PARCEL)
    gateway.collect()
    assert gateway.connect().fate(PARCEL.name) in (Fate.LEFT, Fate.UNKNOWN)
    assert gateway.connect().place == transport.place


def test_an_absent_gateway_is_an_error_and_loses_nothing(gateway):
    gateway.deliver(b"one.")
    transport = gateway.connect()
    transport.prepare(PARCEL)
    with gateway.down():
        for call in (
            transport.receive,
            lambda: transport.uncollected([]),
            lambda: transport.prepare(PARCEL),
            lambda: transport.release(PARCEL),
            lambda: transport.fate(PARCEL.name),
        ):
            with pytest.raises(TransportError):
                call()
    assert contents(transport.receive()) == [b"one."]
    assert gateway.collect() == []
    transport.prepare(PARCEL)
    transport.release(PARCEL)
    assert gateway.collect() == [PARCEL.data]
