"""The two queues that one training run has to itself on a broker."""

from workstation.transport.amqp.session import Endpoint, Session, attempt

# If the run is killed, the broker deletes them once they have lain unused for this long.
_EXPIRY_MS = 3_600_000


async def declare(endpoint: Endpoint) -> None:
    session = await Session.open(endpoint)
    try:
        channel = await session.channel()
        for queue in (endpoint.inbound, endpoint.outbound):
            making = channel.queue_declare(queue, durable=True, arguments={"x-expires": _EXPIRY_MS})
            await attempt(making, endpoint.address)
    finally:
        await session.close()


async def delete(endpoint: Endpoint) -> None:
    session = await Session.open(endpoint)
    try:
        channel = await session.channel()
        for queue in (endpoint.inbound, endpoint.outbound):
            await attempt(channel.queue_delete(queue), endpoint.address)
    finally:
        await session.close()
