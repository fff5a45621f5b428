"""A message that cannot be understood is kept, and the next one is taken."""

import random
import struct
from contextlib import closing
from hashlib import sha256

import pytest
from aiormq import spec

from tests.broker.running import Running, trade, trade_id
from tests.service.support import GARBAGE, everything, query
from workstation.business.fold import Fold

# Property flags, then values, as AMQP 0-9-1 lays them out.
UNDECODABLE = [
    b"\x00\x80\x02\xff\xfe",  # A message id that is not UTF-8
    b"\x00\x40" + b"\x7f" * 8,  # A timestamp billions of years away
    b"\x20\x00" + struct.pack(">I", 11) + b"\x01aT" + b"\x7f" * 8,  # The same, in a header
    b"\x20\x00" + struct.pack(">I", 4) + b"\x01\xfft\x01",  # A header's name that is not UTF-8
    b"\x00\x80\x06../\x00\x1b\n",  # This one decodes, to a message id that is no name
]


class Raw(spec.Basic.Properties):
    def marshal(self):
        return self.content_type


def kept(desk):
    return [b"".join(desk.inbox.raw(entry.seq)) for entry in everything(desk)]


def drain(thread, queues, count, apart=False):
    with closing(Running(thread, queues.settings(), apart=apart)) as link:
        link.until(lambda: len(link.received) == count)
        link.is_up()
    assert queues.depth(queues.inbound) == 0


def test_garbage_nothing_and_twenty_megabytes(thread, queues, desk):
    poisons = [GARBAGE, b"", random.Random(5).randbytes(20_000_000)]
    queues.deliver(*poisons, trade(1))
    drain(thread, queues, 4, apart=True)
    assert {sha256(each).digest() for each in poisons} <= {sha256(k).digest() for k in kept(desk)}
    assert desk.allocations.get(trade_id(1)).quantity == 1000


@pytest.mark.parametrize("apart", [False, True])
def test_one_that_breaks_the_fold(thread, queues, desk, monkeypatch, apart):
    apply, poison = Fold.apply, trade(2)

    def breaking(self, record, *rest):
        if record.kind == "message_received" and record.digest == sha256(poison).digest():
            raise ZeroDivisionError
        return apply(self, record, *rest)

    monkeypatch.setattr(Fold, "apply", breaking)
    queues.deliver(trade(1), poison, trade(3))
    drain(thread, queues, 3, apart)
    assert sorted(kept(desk)) == [trade(1), poison, trade(3)]
    [aside] = [entry for entry in everything(desk) if entry.fault]
    assert "ZeroDivisionError" in aside.fault.what.text()
    assert query(desk.home, "SELECT count(*) FROM records WHERE kind = 'message_received'") == [
        (2,)
    ]
    assert desk.verify().fault is None


def test_properties_that_cannot_be_decoded_do_not_hide_a_good_body(thread, queues, desk):
    async def publish(channel):
        for number, data in enumerate(UNDECODABLE):
            properties = Raw()
            properties.content_type = data
            await channel.basic_publish(
                trade(number), routing_key=queues.inbound, properties=properties
            )

    queues.on_channel(publish)
    count = len(UNDECODABLE) + 1
    queues.deliver(trade(count - 1))
    drain(thread, queues, count)
    assert [desk.allocations.get(trade_id(n)).quantity for n in range(count)] == [1000] * count
