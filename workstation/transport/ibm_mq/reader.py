"""Gets under syncpoint. A commit takes the whole unit of work, so it waits for the last word."""

import secrets
from collections.abc import Iterable
from typing import Any

from workstation.transport.broker import BackOff, QueueMessage
from workstation.transport.ibm_mq.connection import Connection
from workstation.transport.ibm_mq.endpoint import Endpoint
from workstation.transport.ibm_mq.payload import document
from workstation.transport.protocol import Reason, TransportError

UNIT_BYTES = 32 * 2**20
"""A unit of work takes no more once it holds this much."""
_USUAL_BYTES = 32_768


class Reader:
    """Used only on its connection's thread."""

    def __init__(self, endpoint: Endpoint, connecting: BackOff) -> None:
        self._endpoint = endpoint
        self._connection = Connection(endpoint, connecting)
        self._back_off = BackOff()
        self._room = endpoint.prefetch
        self._joins_segments = True
        self._held: dict[QueueMessage, None] = {}
        self._new_unit()

    def receive(self) -> list[QueueMessage]:
        self._take(0)
        self._has_news = False
        return list(self._held)

    def wait(self, seconds: float) -> bool | None:
        """Whether there is something new. None if it could not wait for it."""
        if not self._has_news and self._is_full():
            return None
        if not self._has_news:
            self._take(seconds)
        return self._has_news

    def backlog(self) -> int:
        name = self._endpoint.inbound
        try:
            with self._connection.using(name) as codes:
                depth = self._connection.count(name, codes.MQIA_CURRENT_Q_DEPTH)
        except BaseException:
            self._new_unit()
            raise
        if depth is None:  # Then only what we can get is known to be there.
            self._take(0)
        return (depth or 0) + len(self._held)

    def acknowledge(self, messages: Iterable[QueueMessage]) -> None:
        for each in messages:
            self._held.pop(each, None)
        if self._count and not self._held:
            # If this fails they come again, and the journal knows them.
            try:
                with self._connection.using(self._endpoint.inbound):
                    self._connection.manager.commit()
            finally:
                self._new_unit()
            self._room = self._endpoint.prefetch

    def close(self) -> None:
        self._new_unit()
        self._connection.close()

    def _new_unit(self) -> None:
        self._unit = secrets.token_hex(8)
        self._held.clear()
        self._count = self._bytes = 0
        self._has_news = False

    def _is_full(self) -> bool:
        return self._count >= self._room or self._bytes >= UNIT_BYTES

    def _take(self, seconds: float) -> None:
        self._back_off.check()
        while True:
            try:
                with self._connection.using(self._endpoint.inbound) as codes:
                    while not self._is_full() and self._get(codes, seconds):
                        seconds = 0
                break
            except TransportError as error:
                # A failed get may have taken a message that we never saw, so its unit is never
                # committed. Those before it are taken again, in a unit that stops short of it.
                before = self._count
                self._new_unit()
                if not before or error.reason is Reason.LOST:
                    raise self._back_off.failed(error) from error
                self._room = before
            except BaseException:
                self._new_unit()
                raise
        self._back_off.worked()

    def _get(self, codes: Any, seconds: float) -> bool:
        mq = self._connection.mq
        queue = self._connection.queue(self._endpoint.inbound, codes.MQOO_INPUT_SHARED)
        # Given no length, the library would keep its largest buffer for every later get.
        length, data = _USUAL_BYTES, None
        while data is None:
            descriptor = mq.MD()
            try:
                data = queue.get(length, descriptor, self._options(codes, seconds))
            except mq.MQMIError as error:
                if error.reason == codes.MQRC_NO_MSG_AVAILABLE:
                    return False
                if error.reason == codes.MQRC_TRUNCATED_MSG_FAILED:
                    length = max(error.original_length, length + 1)
                elif error.comp == codes.MQCC_WARNING:  # It was got all the same.
                    data = error.message
                elif error.reason == codes.MQRC_OPTIONS_ERROR and self._joins_segments:
                    self._joins_segments = False  # z/OS has no segments.
                else:
                    raise
        self._count += 1
        self._bytes += len(data)
        inside = document(data, descriptor.Format, descriptor.CodedCharSetId)
        self._held[QueueMessage(descriptor.MsgId.hex(), (self._unit, self._count), inside)] = None
        self._has_news = True
        return True

    def _options(self, codes: Any, seconds: float) -> Any:
        """Without MQGMO_CONVERT, which would garble UTF-8 that is labelled as something else."""
        options = codes.MQGMO_SYNCPOINT | codes.MQGMO_FAIL_IF_QUIESCING
        options |= codes.MQGMO_WAIT if seconds else codes.MQGMO_NO_WAIT
        options |= codes.MQGMO_COMPLETE_MSG if self._joins_segments else 0
        return self._connection.mq.GMO(
            Options=options, WaitInterval=round(seconds * 1000), MatchOptions=codes.MQMO_NONE
        )
