"""One connection and its unit of work. Everything here blocks."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from workstation.transport.broker import BackOff
from workstation.transport.ibm_mq.endpoint import Endpoint
from workstation.transport.ibm_mq.reasons import explained
from workstation.transport.protocol import Reason, TransportError

# IBM's client keeps one key repository a process, for as long as any connection uses it.
_key_repositories: dict[object, Path | None] = {}


def library(place: str) -> Any:
    try:
        return import_module("ibmmq")
    except (ImportError, OSError) as error:
        if not find_spec("ibmmq"):
            raise TransportError(place, "ibmmq", Reason.NO_LIBRARY) from error
        # The package hides the loader's words behind a second try under another name.
        cause = str(error.__context__ or error)
        raise TransportError(place, cause, Reason.NO_CLIENT) from error


class Connection:
    def __init__(self, endpoint: Endpoint, connecting: BackOff) -> None:
        self.mq: Any = None
        self.manager: Any = None
        self._endpoint = endpoint
        self._connecting = connecting
        self._queues: dict[tuple[str, int], Any] = {}
        self._hidden: set[tuple[str, int]] = set()

    @contextmanager
    def using(self, queue: str) -> Iterator[Any]:
        """Connects if need be, and gives IBM's constants. Any failure ends the unit of work."""
        if self.manager is None:
            self._connecting.check()
            try:
                self._connect()
            except TransportError as error:
                raise self._connecting.failed(error) from error
            self._connecting.worked()
        try:
            yield self.mq.CMQC
        except self.mq.MQMIError as error:
            self.close()
            raise explained(self.mq, error.reason, self._endpoint.address, queue) from error
        except BaseException:
            self.close()
            raise

    def queue(self, name: str, purpose: int) -> Any:
        if (name, purpose) not in self._queues:
            options = purpose | self.mq.CMQC.MQOO_FAIL_IF_QUIESCING
            self._queues[name, purpose] = self.mq.Queue(self.manager, name, options)
        return self._queues[name, purpose]

    def attribute(self, name: str, selector: int) -> Any:
        """None if we may not inquire, or if that kind of queue has no such attribute."""
        codes = self.mq.CMQC
        if (name, selector) not in self._hidden:
            try:
                return self.queue(name, codes.MQOO_INQUIRE).inquire(selector)
            except self.mq.MQMIError as error:
                if error.reason not in (
                    codes.MQRC_SELECTOR_NOT_FOR_TYPE,
                    codes.MQRC_NOT_AUTHORIZED,
                ):
                    raise
                self._hidden.add((name, selector))  # Each refusal is a line in the server's log.
        return None

    def count(self, name: str, selector: int) -> int | None:
        """A figure that only a local queue has. An alias is followed to its target."""
        found: int | None = self.attribute(name, selector)
        if found is None and (base := self.attribute(name, self.mq.CMQC.MQCA_BASE_Q_NAME)):
            target = self.mq.to_string(base)
            try:
                found = self.attribute(target, selector)
            except self.mq.MQMIError as error:  # It may be a topic, or elsewhere in a cluster.
                if error.reason != self.mq.CMQC.MQRC_UNKNOWN_OBJECT_NAME:
                    raise
        return found

    def close(self) -> None:
        """MQDISC commits, so it is called only when nothing can be left to commit."""
        manager, queues = self.manager, self._queues
        self.manager, self._queues, self._hidden = None, {}, set()
        if manager is None:
            return
        try:
            manager.backout()
        except self.mq.MQMIError as error:
            is_safe = error.reason == self.mq.CMQC.MQRC_CONNECTION_BROKEN
        else:
            is_safe = True
        for queue in queues.values():
            with suppress(self.mq.Error):
                queue.close()
            queue.set_handle(None)  # Or the collector would try again, on any thread.
        if is_safe:
            with suppress(self.mq.Error):
                manager.disconnect()
            _key_repositories.pop(self, None)

    def _connect(self) -> None:
        endpoint = self._endpoint
        self.mq = mq = library(endpoint.address)
        options = endpoint.connect_options(mq)
        # Left to itself, the library disconnects when collected, and that would commit.
        manager = mq.QueueManager(None, disconnect_on_exit=False)
        try:
            manager.connect_with_options(endpoint.queue_manager, **options)
        except mq.MQMIError as error:
            if error.comp != mq.CMQC.MQCC_WARNING:
                raise self._refusal(error.reason) from None
            # Connected, but under the key repository of an earlier connection.
            is_shared = error.reason == mq.CMQC.MQRC_SSL_ALREADY_INITIALIZED
            if is_shared and set(_key_repositories.values()) - {endpoint.key_repository}:
                with suppress(mq.Error):
                    manager.disconnect()
                raise self._refusal(error.reason) from None
        self.manager = manager
        if endpoint.tls:
            _key_repositories[self] = endpoint.key_repository

    def _refusal(self, code: int) -> TransportError:
        endpoint = self._endpoint
        error = explained(self.mq, code, endpoint.address)
        if code == self.mq.CMQC.MQRC_NOT_AUTHORIZED and endpoint.user:
            return TransportError(error.place, error.cause, Reason.PASSWORD)
        if error.reason is Reason.PORT:  # IBM has one code for a wrong name and a wrong port.
            try:
                socket.getaddrinfo(endpoint.host, endpoint.port)
            except (OSError, UnicodeError):
                return TransportError(error.place, error.cause, Reason.NAME)
        return error
