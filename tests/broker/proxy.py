"""A TCP proxy in front of the tests' own broker, to play a bad network."""

import asyncio
from contextlib import contextmanager, suppress

from tests.broker.loops import LoopThread
from tests.broker.rabbit import HOST, free_port


class Proxy:
    def __init__(self, to_port):
        self.port = free_port()
        self.connections = 0
        """How many were ever tried."""
        self._to_port = to_port
        self._ends = set()
        self._frozen = set()
        self._is_down = False
        self._loop = LoopThread()
        self._server = self._loop.run(asyncio.start_server(self._serve, HOST, self.port))

    def cut(self):
        """Drops each open connection, with whatever is on its way."""
        self._loop.run(self._cut())

    def freeze(self):
        """Each open connection swallows everything from now on. New ones work."""
        self._frozen = set(self._ends)

    @contextmanager
    def down(self):
        self._is_down = True
        self.cut()
        try:
            yield
        finally:
            self._is_down = False

    def close(self):
        self._loop.run(self._cut(self._server))
        self._loop.close()

    async def _cut(self, server=None):
        if server:
            server.close()
        for end in self._ends:
            end.transport.abort()

    async def _serve(self, reader, writer):
        self.connections += 1
        with suppress(OSError, asyncio.CancelledError):
            if not self._is_down:
                far_reader, far_writer = await asyncio.open_connection(HOST, self._to_port)
                await asyncio.gather(self._pump(reader, far_writer), self._pump(far_reader, writer))
        writer.close()

    async def _pump(self, reader, writer):
        self._ends.add(writer)
        with suppress(OSError):
            while data := await reader.read(2**16):
                if writer not in self._frozen:
                    writer.write(data)
                    await writer.drain()
        if writer not in self._frozen:
            self._ends.discard(writer)
            writer.close()
