"""A view onto a stream that always holds more than the longest message, or all that is left."""

from collections.abc import Iterator

from workstation.wire.limits import MESSAGE_BYTES

_MARGIN = 2**16


class Window:
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self.data = bytearray()
        self.holds_the_end = False
        self._fill()

    def take(self, count: int) -> bytes:
        taken = bytes(self.data[:count])
        del self.data[:count]
        self._fill()
        return taken

    def rest(self) -> Iterator[bytes]:
        while self.data:
            yield self.take(_MARGIN)

    def _fill(self) -> None:
        while not self.holds_the_end and len(self.data) <= MESSAGE_BYTES + _MARGIN:
            chunk = next(self._chunks, None)
            self.holds_the_end = chunk is None
            self.data += chunk or b""
