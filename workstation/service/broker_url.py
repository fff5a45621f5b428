"""An AMQP address as people write it: `amqps://user:password@host:port/virtual-host`."""

from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import msgspec

from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.service.link_settings import LinkSettings, faults

# As RabbitMQ's own addresses name them.
_FILES = {"cacertfile": "ca_file", "certfile": "certificate_file", "keyfile": "key_file"}


def link_at(url: str, name: str, inbound: str, outbound: str) -> tuple[LinkSettings, str | None]:
    """The link, and the password if the address has one. A refusal quotes nothing of it."""
    refusal = Refused(phrase("connections.bad_url"))
    try:
        parts = urlsplit(url.strip())
        query = parse_qsl(parts.query, strict_parsing=True)
        files = {_FILES[key]: str(Path(path).absolute()) for key, path in query}
        user, password = (each and unquote(each) for each in (parts.username, parts.password))
        if not user and "certificate_file" not in files:
            user, password = "guest", password or "guest"  # What a fresh broker comes with.
        settings = {"name": name, "kind": "amqp", "inbound": inbound, "outbound": outbound}
        server = {"host": parts.hostname, "port": parts.port, "tls": parts.scheme == "amqps"}
        login = {"user": user or None, "virtual_host": unquote(parts.path[1:]) or "/"}
        link = msgspec.convert({**settings, **server, **login, **files}, LinkSettings)
    except (ValueError, KeyError, msgspec.ValidationError):
        raise refusal from None
    # A bare / ? or # in a password ends the address early, and the rest would pass for a name.
    spilt = parts.fragment or "@" in parts.path + parts.query
    if spilt or parts.scheme not in ("amqp", "amqps") or any(faults([link])):
        raise refusal
    return link, password or None
