"""The `[[links]]` of `config.toml`, and which link carries which message."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta

from workstation.business.terms import PartyId, Setting, same_party
from workstation.phrases import Phrase, phrase

FOLDERS = "folders"
"""The name of the link that `[folders]` describes."""
TRAINING_QUEUES = "b3ws.training."
"""Only a training home uses a queue whose name starts so, and it uses no other."""

NAME_PATTERN = r"^[a-z][a-z0-9_]{0,29}\Z"
HOST_PATTERN = r"^([\w-]+(\.[\w-]+)*\.?|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f:.]*)\Z"
TEXT_PATTERN = r"^[^\x00-\x1f]{1,255}\Z"
Text = Annotated[str, Meta(pattern=TEXT_PATTERN)]


class Family(StrEnum):
    CLEARING = "clearing"
    LENDING = "lending"
    IMERCADO = "imercado"


class LinkSettings(Setting, frozen=True):
    """It has no place for a password, which comes from the keyring or the environment."""

    name: Annotated[str, Meta(pattern=NAME_PATTERN)]
    kind: Literal["amqp", "ibmmq", "folders"]
    inbound: Text
    outbound: Text
    carries: tuple[Family, ...] = tuple(Family)
    counterparties: tuple[PartyId, ...] = ()
    host: Annotated[str, Meta(pattern=HOST_PATTERN)] | None = None
    port: Annotated[int, Meta(gt=0, le=65_535)] | None = None
    user: Text | None = None
    tls: bool = True
    ca_file: Text | None = None
    certificate_file: Text | None = None
    key_file: Text | None = None
    heartbeat_seconds: Annotated[int, Meta(gt=0, le=600)] = 10
    prefetch: Annotated[int, Meta(gt=0, le=5000)] = 1000
    virtual_host: Text = "/"
    exchange: Text | None = None
    routing_key: Text | None = None
    queue_manager: Text | None = None
    channel: Text | None = None
    cipher_spec: Text = "ANY_TLS12_OR_HIGHER"
    key_repository: Text | None = None
    certificate_label: Text | None = None
    peer_name: Text | None = None

    @property
    def port_or_usual(self) -> int:
        return self.port or (1414 if self.kind == "ibmmq" else 5671 if self.tls else 5672)

    @property
    def is_for_training(self) -> bool:
        queues = self.inbound, self.outbound
        plain = self.kind == "amqp" and not (self.exchange or self.routing_key)
        return plain and all(queue.startswith(TRAINING_QUEUES) for queue in queues)

    @property
    def routes(self) -> list[tuple[Family, str | None]]:
        """Each family that it carries, with the counterparty if it is only that one's."""
        narrowed = [(Family.IMERCADO, party) for party in self.counterparties]
        whole = [f for f in self.carries if not (narrowed and f is Family.IMERCADO)]
        return [*((family, None) for family in whole), *narrowed]


_NEEDS = {"amqp": ("host",), "ibmmq": ("host", "queue_manager", "channel"), "folders": ()}
_OF_BROKERS = ("host", "port", "user", "prefetch", "heartbeat_seconds", "tls")
_OF_KIND = {
    "amqp": (
        *_OF_BROKERS,
        *("ca_file", "certificate_file", "key_file", "virtual_host", "exchange", "routing_key"),
    ),
    "ibmmq": (
        *_OF_BROKERS,
        *("queue_manager", "channel", "cipher_spec", "key_repository", "certificate_label"),
        "peer_name",
    ),
    "folders": (),
}


def settings_of(kind: str) -> tuple[str, ...]:
    """Beyond the name, the two ends and the routes, which every kind has."""
    return _OF_KIND[kind]


def faults(links: Sequence[LinkSettings]) -> Iterator[tuple[int, str, Phrase]]:
    """What no single value shows: the link's number, the setting, and what is wrong."""
    for number, link in enumerate(links):
        for setting, what in (*_own_faults(link), *_clashes(link, links[:number])):
            yield number, setting, what


def _own_faults(link: LinkSettings) -> Iterator[tuple[str, Phrase]]:
    plain = LinkSettings(name=link.name, kind=link.kind, inbound="", outbound="")
    for setting in _NEEDS[link.kind]:
        if getattr(link, setting) is None:
            yield setting, phrase("links.setting_needed", link=link.name, setting=setting)
    for setting in dict.fromkeys(each for group in _OF_KIND.values() for each in group):
        if setting not in _OF_KIND[link.kind] and getattr(link, setting) != getattr(plain, setting):
            yield setting, phrase("links.other_kind", setting=setting, kind=link.kind)
    if link.kind == "amqp" and not (link.user or link.certificate_file):
        yield "user", phrase("links.setting_needed", link=link.name, setting="user")
    for setting in ("ca_file", "certificate_file", "key_repository", "peer_name"):
        if getattr(link, setting) and not link.tls:
            yield setting, phrase("links.needs_tls", setting=setting)
    if link.inbound == link.outbound:
        yield "outbound", phrase("links.same_ends")


def _clashes(link: LinkSettings, earlier: Sequence[LinkSettings]) -> Iterator[tuple[str, Phrase]]:
    if link.name in (FOLDERS, *(other.name for other in earlier)):
        yield "name", phrase("links.name_taken", link=link.name)
    for other in earlier:
        for family, party in link.routes:
            if _carries(other, family, party):
                what = phrase("links.two_routes", what=party or str(family), link=other.name)
                yield "counterparties" if party else "carries", what
        # Both would take from one queue, or one would take what the other sends.
        server = [(x.kind, x.host, x.port_or_usual, x.virtual_host) for x in (link, other)]
        for setting in ("inbound", "outbound"):
            if server[0] == server[1] and getattr(link, setting) in (other.inbound, other.outbound):
                yield (
                    setting,
                    phrase("links.end_taken", end=getattr(link, setting), link=other.name),
                )


def _carries(link: LinkSettings, family: Family, party: str | None) -> bool:
    return any(
        carried is family and (same_party(its, party) if its and party else its == party)
        for carried, its in link.routes
    )


def route(links: Sequence[LinkSettings], family: Family, addressee: str | None) -> str:
    """A counterparty's own link, else the family's, else the folders."""
    for party in (addressee, None):
        for link in links:
            if _carries(link, family, party):
                return link.name
    return FOLDERS
