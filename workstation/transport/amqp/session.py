"""One connection to the broker, with a time limit on each call and a reason for each failure."""

import asyncio
import logging
import socket
import ssl
from collections.abc import Awaitable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import aio_pika
from aio_pika.abc import AbstractConnection
from aiormq import exceptions
from aiormq.abc import AbstractChannel as Channel

from workstation.transport.broker import Password
from workstation.transport.protocol import Reason, TransportError

T = TypeVar("T")

PATIENCE_SECONDS = 10.0
_CLOSING_SECONDS = 2

# Every failure reaches the clerk in words. These would repeat it with a traceback at each try.
for _library in ("aiormq", "aio_pika"):
    logging.getLogger(_library).setLevel(logging.CRITICAL)


@dataclass(frozen=True, kw_only=True)
class Endpoint:
    host: str
    port: int
    inbound: str
    outbound: str
    user: str | None = None
    """None to be known by the client certificate alone."""
    password: Password = lambda: None
    virtual_host: str = "/"
    exchange: str = ""
    routing_key: str | None = None
    tls: bool = True
    ca_file: Path | None = None
    certificate_file: Path | None = None
    key_file: Path | None = None
    heartbeat_seconds: int = 10
    prefetch: int = 1000

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Session:
    def __init__(self, endpoint: Endpoint, connection: AbstractConnection) -> None:
        self._endpoint = endpoint
        self._connection = connection
        assert connection.transport
        self._wire = connection.transport.connection
        # A channel that is collected closes itself, so its wrapper is kept while it is open.
        self._channels: list[aio_pika.abc.AbstractChannel] = []

    @classmethod
    async def open(cls, endpoint: Endpoint) -> "Session":
        try:
            return cls(endpoint, await attempt(_connect(endpoint), endpoint.address))
        except TransportError as error:
            if error.reason is Reason.PASSWORD and endpoint.user is None:
                raise TransportError(error.place, error.cause, Reason.CLIENT_CERTIFICATE) from error
            raise

    @property
    def is_open(self) -> bool:
        return self._wire.is_opened

    async def is_blocked(self) -> bool:
        """Whether the broker has said that it stopped reading from this connection."""
        ready = asyncio.ensure_future(self._wire.ready())
        await asyncio.wait([ready], timeout=0.02)
        return ready.cancel() and self.is_open

    async def channel(self, *, confirms: bool = False) -> Channel:
        async def opened() -> Channel:
            channel = await self._connection.channel(None, confirms, confirms)
            self._channels = [*(each for each in self._channels if not each.is_closed), channel]
            return await channel.get_underlay_channel()

        return await attempt(opened(), self._endpoint.address)

    async def close(self) -> None:
        with suppress(TransportError):
            await attempt(self._connection.close(), self._endpoint.address, _CLOSING_SECONDS)


def start(call: Awaitable[T]) -> "asyncio.Future[T]":
    """For a call that may end after its caller has stopped waiting."""
    task = asyncio.ensure_future(call)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
    return task


async def attempt(call: Awaitable[T], place: str, seconds: float | None = None) -> T:
    task, seconds = start(call), seconds or PATIENCE_SECONDS
    try:
        await asyncio.wait([task], timeout=seconds)
        if not task.done():
            raise TransportError(place, f"{seconds:g} s", Reason.NO_ANSWER)
    finally:
        task.cancel()
    return outcome(task, place)


def outcome(task: "asyncio.Future[T]", place: str) -> T:
    # When heartbeats stop, the library cancels its calls. That must not pass for our own stop.
    error = asyncio.CancelledError() if task.cancelled() else task.exception()
    if error is None:
        return task.result()
    if isinstance(error, TransportError):
        raise error
    raise explained(error, place) from error


def explained(error: BaseException, place: str) -> TransportError:
    causes = list(_causes(error))
    for cause in reversed(causes):
        if reason := _reason(cause):
            return TransportError(place, _words(cause), reason)
    return TransportError(place, _words(causes[-1]), Reason.LOST)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__


def _reason(error: BaseException) -> Reason | None:
    said = str(error).upper()
    match error:
        case socket.gaierror() | UnicodeError():
            return Reason.NAME
        case ssl.SSLCertVerificationError():
            return Reason.CERTIFICATE
        case ssl.SSLError():
            about_ours = "ALERT" in said and ("CERTIFICATE" in said or "UNKNOWN_CA" in said)
            return Reason.CLIENT_CERTIFICATE if about_ours else Reason.TLS
        case asyncio.IncompleteReadError() if _is_tls_alert(error):
            return Reason.TLS
        case ConnectionRefusedError():
            return Reason.PORT
        case OSError() if "CONNECT CALL FAILED" in said:  # Each address of a name, in one text.
            return Reason.PORT
        case exceptions.PublishError():
            return Reason.RETURNED
        case exceptions.DeliveryError():
            return Reason.REFUSED
        case exceptions.AuthenticationError() | exceptions.ProbableAuthenticationError():
            return Reason.PASSWORD
        case exceptions.ChannelAccessRefused():
            return Reason.NO_PERMISSION
        case exceptions.ChannelNotFoundEntity() if "NO EXCHANGE" in said:
            return Reason.MISSING_EXCHANGE
        case exceptions.ChannelNotFoundEntity() if "NO QUEUE" in said:
            return Reason.MISSING_QUEUE
        case exceptions.ChannelClosed():
            return Reason.OTHER
        case exceptions.InvalidFrameError() if "CONNECTION.OPENOK" in said:
            return Reason.NO_PERMISSION  # How the library reports a refused virtual host.
    return None


def _is_tls_alert(error: BaseException) -> bool:
    """Read as an AMQP frame, a fatal alert claims a size that starts with the bytes 0, 2, 2."""
    return isinstance(error, asyncio.IncompleteReadError) and (error.expected or 0) >> 8 == 0x202


def _words(error: BaseException) -> str:
    if _is_tls_alert(error):
        return "tls = false"
    if isinstance(error, ssl.SSLCertVerificationError):
        return error.verify_message
    if isinstance(error, exceptions.PublishError):
        return str(error.args[0])
    if isinstance(error, exceptions.DeliveryError):
        return "basic.nack"
    if isinstance(error, exceptions.InvalidFrameError) and "Connection.OpenOk" in str(error):
        return "virtual_host"
    texts = [each for each in error.args if isinstance(each, str)]
    return texts[-1] if texts else type(error).__name__


async def _connect(endpoint: Endpoint) -> AbstractConnection:
    context = await asyncio.to_thread(_tls_context, endpoint) if endpoint.tls else None
    options: dict[str, Any] = {"heartbeat": endpoint.heartbeat_seconds, "name": "B3 Workstation"}
    login = ""
    if endpoint.user is None:
        options["auth"] = "external"
    elif not (password := await asyncio.to_thread(endpoint.password)):  # Empty would be "guest".
        raise TransportError(endpoint.address, endpoint.user, Reason.NO_PASSWORD)
    else:
        login = f"{quote(endpoint.user, safe='')}:{quote(password, safe='')}@"
    scheme, path = "amqps" if context else "amqp", quote(endpoint.virtual_host, safe="")
    try:
        url = aio_pika.connection.make_url(
            f"{scheme}://{login}{endpoint.address}/{path}", **options
        )
    except ValueError:  # Its text may quote the password.
        raise TransportError(endpoint.address, endpoint.host, Reason.NAME) from None
    return await aio_pika.connect(url, ssl_context=context)


def _tls_context(endpoint: Endpoint) -> ssl.SSLContext:
    """There is no way to turn verification off, short of `tls = false`."""
    try:
        context = ssl.create_default_context(cafile=endpoint.ca_file)
    except OSError as error:
        cause = f"{endpoint.ca_file}: {error.strerror}"
        raise TransportError(endpoint.address, cause, Reason.CERTIFICATE) from error
    if endpoint.certificate_file:
        try:
            # Without a callback, OpenSSL would ask for a key's passphrase on the terminal.
            context.load_cert_chain(
                endpoint.certificate_file, endpoint.key_file, lambda: endpoint.password() or ""
            )
        except OSError as error:
            cause = f"{endpoint.certificate_file}: {error.strerror}"
            raise TransportError(endpoint.address, cause, Reason.CLIENT_CERTIFICATE) from error
    return context
