"""What a broker does to a running link: each trouble has its words, and mends with nothing lost."""

from contextlib import ExitStack, closing

import pytest

from tests.broker.loops import eventually
from tests.broker.proxy import Proxy
from tests.broker.queues import Queues
from tests.broker.running import Running, trade
from tests.service.support import TRADE, legs
from workstation.service import Step

QUORUM = {"x-queue-type": "quorum"}


@pytest.fixture
def run(thread, queues):
    with ExitStack() as stack:

        def started(on=queues, **changes):
            return stack.enter_context(closing(Running(thread, on.settings(**changes))))

        yield started


@pytest.fixture
def proxy(rabbit):
    with closing(Proxy(rabbit.tls_port)) as made:
        yield made


def allocate(desk, count=1):
    queued = [desk.allocations.allocate(TRADE, legs(10 + n)) for n in range(count)]
    return [each.sends[0].message_id for each in queued]


def steps(desk, message_ids):
    return [desk.sends.get(each).step for each in message_ids]


def sent_ids(queues):
    return [each.header.properties.message_id for each in queues.take(queues.outbound)]


def all_leave_once(desk, queues, message_ids):
    eventually(lambda: set(steps(desk, message_ids)) == {Step.SENT})
    assert sent_ids(queues) == message_ids


@pytest.mark.parametrize("arguments", [None, QUORUM], ids=["classic", "quorum"])
def test_queues_are_deleted_and_made_again(run, rabbit, morning, arguments):
    queues = Queues(rabbit, arguments)
    link = run(queues)
    link.is_up()
    queues.delete(queues.inbound)
    link.fails_with("queue_deleted", f"{queues.inbound} was deleted")
    all_leave_once(morning, queues, allocate(morning))
    queues.declare(queues.inbound)
    queues.deliver(trade(1))
    link.until(lambda: link.received)

    queues.delete(queues.outbound)
    link.fails_with("queue_deleted", f"{queues.outbound} was deleted")
    waiting = allocate(morning, 2)
    link.until(lambda: "returned our message" in link.words)
    queues.declare(queues.outbound)
    all_leave_once(morning, queues, waiting)
    link.is_up()


def test_a_returned_message_stays_queued_and_goes_once_when_bound(run, queues, morning):
    waiting = allocate(morning, 2)
    link = run(exchange="amq.direct")
    link.fails_with("returned", "NO_ROUTE")
    link.until(lambda: steps(morning, waiting) == [Step.QUEUED] * 2)
    queues.on_channel(lambda c: c.queue_bind(queues.outbound, "amq.direct", queues.outbound))
    all_leave_once(morning, queues, waiting)


@pytest.mark.parametrize("has_sent", [False, True])
def test_a_blocked_broker_holds_sends_and_not_arrivals(run, queues, rabbit, morning, has_sent):
    link = run()
    if has_sent:
        all_leave_once(morning, queues, allocate(morning))
    late = f"{queues.inbound}.late"
    queues.declare(late)
    queues.deliver(trade(1), queue=late)
    with rabbit.short_of_memory():
        waiting = allocate(morning, 3)
        link.fails_with("blocked", "has blocked sending")
        assert steps(morning, waiting).count(Step.QUEUED) == 3 - has_sent
        # No client can publish now, but the broker itself can hand a rejected message on.
        dead_letters = (
            f'[{{<<"dead-letter-exchange">>, <<>>}},'
            f' {{<<"dead-letter-routing-key">>, <<"{queues.inbound}">>}}]'
        )
        rabbit.set_policy(late, dead_letters)

        async def reject(channel):
            await channel.basic_reject((await channel.basic_get(late)).delivery_tag, requeue=False)
            await channel.queue_declare(late, passive=True)

        queues.on_channel(reject)
        link.until(lambda: link.received)
        link.fails_with("blocked", "Arrivals go on")
    all_leave_once(morning, queues, waiting)
    link.is_up()


@pytest.mark.parametrize("arguments", [None, QUORUM], ids=["classic", "quorum"])
def test_a_full_queue_leaves_one_in_doubt_and_the_rest_wait(run, rabbit, morning, arguments):
    queues = Queues(rabbit, arguments)
    queues.delete(queues.outbound)
    queues.declare(queues.outbound, {"x-max-length": 3, "x-overflow": "reject-publish"})
    waiting = allocate(morning, 7)
    link = run(queues)
    link.fails_with("refused", "it is full")
    queues.deliver(trade(1))
    link.until(lambda: link.received)
    assert steps(morning, waiting).count(Step.UNKNOWN) == 1
    arrived = []

    def collected():
        arrived.extend(sent_ids(queues))
        return set(steps(morning, waiting)) == {Step.SENT, Step.UNKNOWN}

    link.until(collected)
    arrived += sent_ids(queues)
    ended = dict(zip(waiting, steps(morning, waiting), strict=True))
    [doubt] = [each for each in waiting if ended[each] is Step.UNKNOWN]
    assert arrived in (waiting, [each for each in waiting if each != doubt])


def test_heartbeats_find_a_frozen_connection(proxy, run, queues, morning):
    link = run(port=proxy.port, heartbeat_seconds=1)
    all_leave_once(morning, queues, allocate(morning))
    proxy.freeze()
    first, second = waiting = allocate(morning, 2)
    queues.deliver(trade(1))
    link.until(lambda: link.received and steps(morning, [second]) == [Step.SENT])
    assert (morning.sends.get(first).step, sent_ids(queues)) in [
        (Step.UNKNOWN, [second]),  # It went into the frozen connection.
        (Step.SENT, waiting),
    ]
    link.is_up()


def test_work_waits_while_the_broker_is_away(proxy, run, queues, morning):
    with proxy.down():
        waiting = allocate(morning, 2)
        link = run(port=proxy.port)
        link.until(lambda: link.state and link.state.up is False)
        assert steps(morning, waiting) == [Step.QUEUED] * 2
    all_leave_once(morning, queues, waiting)
    link.is_up()
