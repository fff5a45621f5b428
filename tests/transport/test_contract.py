"""What every transport promises."""

import pickle
from contextlib import suppress

from tests.broker.loops import eventually
from tests.transport.gateways import contents
from workstation.transport.protocol import Fate, Parcel, TransportError

PARCEL = Parcel("00000120202612220000000000000000001", b"\xef\xbb\xbf<a>\r\n\xe7\0</a>.")


def offered(transport):
    """A broker hands a new arrival on a moment after it has it."""
    return contents(eventually(transport.receive))


def fails(call):
    try:
        call()
    except TransportError:
        return True
    return False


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
    again = [b"two."] if gateway.acknowledges_singly else [b"one.", b"two."]
    assert contents(gateway.connect().receive()) == again


def test_acknowledging_twice_takes_nothing_else(gateway):
    gateway.deliver(b"one.")
    transport = gateway.connect()
    [delivery] = transport.receive()
    transport.acknowledge(delivery)
    gateway.deliver(b"two.")
    assert offered(transport) == [b"two."]
    transport.acknowledge(delivery)
    assert contents(transport.receive()) == [b"two."]
    assert contents(gateway.connect().receive()) == [b"two."]


def test_several_are_acknowledged_at_once_and_those_between_stay(gateway):
    for number in range(6):
        gateway.deliver(b"%d." % number)
    transport = gateway.connect()
    found = transport.receive()
    transport.acknowledge(found[0], found[1])
    transport.acknowledge(found[5], found[3])
    transport.acknowledge()
    assert contents(transport.receive()) == [b"2.", b"4."]
    again = (2, 4) if gateway.acknowledges_singly else range(6)
    assert contents(gateway.connect().receive()) == [b"%d." % number for number in again]


def test_the_backlog_is_what_is_not_acknowledged(gateway):
    for data in (b"one.", b"two.", b"three."):
        gateway.deliver(data)
    transport = gateway.connect()
    found = transport.receive()
    eventually(lambda: transport.backlog() == 3)
    transport.acknowledge(*found[:2])
    assert transport.backlog() == 1


def test_waiting_ends_with_an_arrival_and_not_with_what_was_already_offered(gateway):
    gateway.deliver(b"one.")
    transport = gateway.connect()
    transport.receive()
    assert not transport.wait(0.05)
    gateway.deliver(b"two.")
    # A transport that is not told of arrivals just waits, and finds them at the next look.
    assert transport.wait(30 if gateway.tells_of_arrivals else 0.05) == gateway.tells_of_arrivals
    assert contents(transport.receive()) == [b"one.", b"two."]


def test_a_check_counts_and_neither_takes_nor_leaves_a_message(gateway):
    gateway.deliver(b"one.")
    transport = gateway.connect()
    checked = transport.check()
    assert checked.inbound in (1, None)
    assert checked.outbound in (0, None)
    assert gateway.collect() == []
    assert contents(gateway.connect().receive()) == [b"one."]


def test_closing_is_harmless_before_use_twice_and_while_away(gateway):
    gateway.connect().close()
    gateway.deliver(b"one.")
    transport = gateway.connect()
    transport.receive()
    with gateway.down():
        transport.close()
        transport.close()
    assert offered(gateway.connect()) == [b"one."]


def test_parcels_leave_in_order_and_are_uncollected_until_taken(gateway):
    transport = gateway.connect()
    parcels = [Parcel(f"{PARCEL.name[:-1]}{n}", b"<a>%d</a>." % n) for n in range(3)]
    names = [parcel.name for parcel in parcels]
    for parcel in parcels:
        transport.prepare(parcel)
        transport.release(parcel)
        if parcel is parcels[0]:
            assert gateway.collect() == [parcel.data]
    assert gateway.connect().uncollected(names) == names[1:]
    assert gateway.collect() == [parcel.data for parcel in parcels[1:]]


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
        eventually(lambda: fails(transport.receive))
        assert fails(lambda: transport.release(PARCEL))
        with suppress(TransportError):
            assert transport.fate(PARCEL.name) is not Fate.LEFT
        assert fails(lambda: transport.uncollected([]))
        assert fails(lambda: transport.prepare(PARCEL))
        assert fails(transport.check)
        assert not transport.wait(0.01)
    eventually(lambda: not fails(transport.receive))
    assert offered(transport) == [b"one."]
    assert gateway.collect() == []
    eventually(lambda: not fails(lambda: transport.prepare(PARCEL)))
    transport.release(PARCEL)
    assert gateway.collect() == [PARCEL.data]
