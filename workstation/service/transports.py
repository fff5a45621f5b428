"""Makes the transport that a link's settings describe, and puts its failures into words."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Trouble
from workstation.service.config import Folders
from workstation.service.home import Home
from workstation.service.link_settings import LinkSettings
from workstation.service.passwords import password_of, variable
from workstation.transport.broker import Password
from workstation.transport.folder import FolderTransport
from workstation.transport.protocol import Checked, Reason, Transport, TransportError
from workstation.wire.archives import is_unfinished

if TYPE_CHECKING:
    from workstation.transport.amqp.session import Endpoint


def transport_for(
    link: LinkSettings, home: Path, folders: Folders, password: str | None = None
) -> Transport:
    """A broker's library is imported only by a home that uses it."""
    asked: Password = partial(password_of, link) if password is None else lambda: password
    in_home = Home(home).folder
    match link.kind:
        case "folders":
            named = link.inbound, link.outbound, folders.received
            inbound, outbound, received = (in_home(each).resolve() for each in named)
            patience = folders.patience_seconds
            return FolderTransport(inbound, outbound, received, is_unfinished, patience)
        case "amqp":
            return _amqp(link, Home(home), asked)
        case "ibmmq":
            return _ibm_mq(link, Home(home), asked)


def _amqp(link: LinkSettings, home: Home, password: Password) -> Transport:
    from workstation.transport.amqp.transport import AmqpTransport

    return AmqpTransport(amqp_endpoint(link, home, password))


def amqp_endpoint(link: LinkSettings, home: Home, password: Password) -> "Endpoint":
    from workstation.transport.amqp.session import Endpoint

    files = link.ca_file, link.certificate_file, link.key_file
    ca_file, certificate_file, key_file = (home.folder(each) if each else None for each in files)
    return Endpoint(
        host=link.host or "",
        port=link.port_or_usual,
        inbound=link.inbound,
        outbound=link.outbound,
        user=link.user,
        password=password,
        virtual_host=link.virtual_host,
        exchange=link.exchange or "",
        routing_key=link.routing_key,
        tls=link.tls,
        ca_file=ca_file,
        certificate_file=certificate_file,
        key_file=key_file,
        heartbeat_seconds=link.heartbeat_seconds,
        prefetch=link.prefetch,
    )


def _ibm_mq(link: LinkSettings, home: Home, password: Password) -> Transport:
    from workstation.transport.ibm_mq.endpoint import Endpoint
    from workstation.transport.ibm_mq.transport import IbmMqTransport

    return IbmMqTransport(
        Endpoint(
            host=link.host or "",
            port=link.port_or_usual,
            queue_manager=link.queue_manager or "",
            channel=link.channel or "",
            inbound=link.inbound,
            outbound=link.outbound,
            user=link.user,
            password=password,
            tls=link.tls,
            cipher_spec=link.cipher_spec,
            key_repository=home.folder(link.key_repository) if link.key_repository else None,
            certificate_label=link.certificate_label,
            peer_name=link.peer_name,
            heartbeat_seconds=link.heartbeat_seconds,
            prefetch=link.prefetch,
        )
    )


def in_words(link_name: str, error: TransportError) -> Phrase:
    if error.reason is Reason.OTHER:
        return phrase("home.link_down", place=error.place, cause=error.cause)
    why = phrase(
        f"links.why_{error.reason}",
        place=error.place,
        cause=error.cause,
        variable=variable(link_name),
    )
    return phrase("links.trouble", link=link_name, why=why)


async def check_link(link: LinkSettings, home: Path, password: str | None = None) -> Checked:
    """Neither takes nor leaves a message. A failure's `field` is the transport's reason."""
    transport = transport_for(link, home, Folders(), password)
    try:
        return await transport.check()
    except TransportError as error:
        raise Trouble(Problem(in_words(link.name, error), field=str(error.reason))) from error
    finally:
        await transport.close()
