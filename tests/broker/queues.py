"""The gateway's side of a pair of queues. Each call blocks, and runs on a thread of its own."""

import asyncio
import secrets
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import aiormq
import tomlkit

from tests.broker.rabbit import HOST

_AT_ONCE = 250


class Queues:
    """`arguments` are those of both queues, such as {"x-queue-type": "quorum"}."""

    def __init__(self, rabbit, arguments=None, *, prefix="test.", virtual_host="/"):
        self.rabbit = rabbit
        name = f"{prefix}{secrets.token_hex(4)}"
        self.inbound, self.outbound = f"{name}.in", f"{name}.out"
        self._arguments = arguments
        self._virtual_host = virtual_host
        self.declare(self.inbound)
        self.declare(self.outbound)

    def settings(self, **changes):
        """One `[[links]]` entry, over TLS unless `tls=False`. None leaves a setting out."""
        rabbit = self.rabbit
        link = {"name": "gateway", "kind": "amqp", "host": HOST, "user": rabbit.user}
        link |= {"inbound": self.inbound, "outbound": self.outbound}
        if changes.get("tls", True):
            link |= {"port": rabbit.tls_port, "ca_file": str(rabbit.ca_file)}
        else:
            link |= {"port": rabbit.port}
        return {key: value for key, value in (link | changes).items() if value is not None}

    def on_channel(self, work):
        """Returns what `await work(channel)` does."""

        async def connected():
            url = self.rabbit.url + quote(self._virtual_host, safe="")
            async with asyncio.timeout(120), aiormq.Connection(url) as connection:
                return await work(await connection.channel())

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, connected()).result()

    def declare(self, queue, arguments=None):
        arguments = {**(self._arguments or {}), **(arguments or {})}
        self.on_channel(lambda c: c.queue_declare(queue, durable=True, arguments=arguments))

    def delete(self, *queues):
        async def work(channel):
            for queue in queues:
                await channel.queue_delete(queue)

        self.on_channel(work)

    def depth(self, queue):
        """Ready messages: not those that a reader holds."""
        return self.on_channel(lambda c: c.queue_declare(queue, passive=True)).message_count

    def deliver(self, *messages, queue=None):
        """Returns once the broker has confirmed them all."""

        async def work(channel):
            def publish(data):
                lasting = aiormq.spec.Basic.Properties(delivery_mode=2)
                key = queue or self.inbound
                return channel.basic_publish(data, routing_key=key, properties=lasting)

            for start in range(0, len(messages), _AT_ONCE):
                await asyncio.gather(*map(publish, messages[start : start + _AT_ONCE]))

        self.on_channel(work)

    def collect(self):
        """Takes the bytes of all that was sent, oldest first."""
        return [message.body for message in self.take(self.outbound)]

    def take(self, queue):
        async def work(channel):
            taken = []
            while (message := await channel.basic_get(queue, no_ack=True)).delivery_tag:
                taken.append(message)
            return taken

        return self.on_channel(work)


def add_link(home, settings):
    """Appends a `[[links]]` section to a home's `config.toml`."""
    with (home / "config.toml").open("a", encoding="utf-8") as file:
        file.write("\n" + tomlkit.dumps({"links": [settings]}))
