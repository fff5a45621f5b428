"""The links' settings as a clerk changes them, and how the links stand."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import msgspec
from msgspec.structs import fields, replace

from workstation.journal.outbox import Step
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service import config_faults
from workstation.service.alarms import Alarm, Alarms
from workstation.service.approvals import Approvals
from workstation.service.config import Config, changed, config_text, parse_config, write_config
from workstation.service.link_settings import FOLDERS, Family, LinkSettings, faults
from workstation.service.office import Office
from workstation.service.presence import LinkState, Presence

_ADDRESS_WITH_PASSWORD = re.compile(r"://[^/]*:.*@")
_USUAL = {each.name: each.default for each in fields(LinkSettings)}


class Health(StrEnum):
    UP = "up"
    DOWN = "down"
    STARTING = "starting"
    STOPPED = "stopped"
    """No program holds the links."""


@dataclass(frozen=True)
class Connection:
    settings: LinkSettings
    routes: tuple[tuple[Family, str | None], ...]
    """What leaves through it: a family, with the counterparty if it is only that one's."""
    health: Health
    state: LinkState

    @property
    def server(self) -> str | None:
        link = self.settings
        return link.host and f"{link.host}:{link.port_or_usual}"


@dataclass(frozen=True)
class Status:
    links: list[Connection]
    troubles: list[Phrase]
    """Those of no one link."""
    queued: int
    outcome_unknown: int
    pending: int
    urgent: list[Alarm]

    @property
    def needs_a_person(self) -> bool:
        idle = any(each.health in (Health.DOWN, Health.STOPPED) for each in self.links)
        return idle or bool(self.troubles or self.urgent)


class Connections:
    """Makes no connection itself. Whoever holds the links follows a change within a second."""

    def __init__(self, office: Office, alarms: Alarms) -> None:
        self._office, self._alarms = office, alarms
        self._presence = Presence(office.home.path)

    def all(self) -> list[Connection]:
        """The folders come last, unless they are off."""
        config, held = self._office.take_config(), self._presence.is_claimed()
        states = {state.name: state for state in self._presence.as_seen().links}
        found = []
        for link in config.all_links:
            blank = LinkState(name=link.name, kind=link.kind, place="")
            state = states.get(link.name, blank)
            if not held:
                health = Health.STOPPED
                state = replace(state, up=None, since=None, reason=None, troubles=())
            else:
                health = {True: Health.UP, False: Health.DOWN, None: Health.STARTING}[state.up]
            found.append(Connection(link, _routes(link, config), health, state))
        return found

    def get(self, name: str) -> LinkSettings:
        links = {link.name: link for link in self._office.take_config().all_links}
        if name not in links:
            raise Refused(phrase("connections.unknown", link=name, known=list(links)))
        return links[name]

    def status(self) -> Status:
        office, links = self._office, self.all()
        held = links[0].health is not Health.STOPPED
        troubles = [fault.what for fault in self._presence.report().troubles] if held else []
        urgent = [alarm for alarm in self._alarms.current() if alarm.urgent]
        with office.journal.reading():
            queued = office.outbox.count(Step.QUEUED) + office.outbox.count(Step.SENDING)
            unknown = len(office.outbox.unanswered(Step.UNKNOWN))
            pending = sum(not item.answered for item in Approvals(office).pending())
        return Status(links, troubles, queued, unknown, pending, urgent)

    def review(self, typed: Mapping[str, Any], replacing: str | None = None) -> LinkSettings:
        """The link that `save` would keep. Each problem's `field` is a setting of the link."""
        given = {name: value for name, value in typed.items() if value not in ("", None)}
        if problems := list(_value_problems(given)):
            raise Refused(*problems)
        link, config = msgspec.convert(given, LinkSettings, strict=False), self._config(replacing)
        if replacing == FOLDERS:
            folders = replace(config.folders, inbound=link.inbound, outbound=link.outbound)
            self._check(replace(config, folders=folders))
            return link
        links = (*(each for each in config.links if each.name != replacing), link)
        if found := [Problem(what, field=setting) for _, setting, what in faults(links)]:
            raise Refused(*found)
        self._check(replace(config, links=links))
        return link

    def save(self, typed: Mapping[str, Any], replacing: str | None = None) -> LinkSettings:
        """Of the link named `folders`, only the two ends can be changed."""
        from workstation.service.link_tables import with_link  # tomlkit is slow to import.

        link, text = self.review(typed, replacing), config_text(self._office.home.config)
        if replacing == FOLDERS:
            ends = {"folders.inbound": link.inbound, "folders.outbound": link.outbound}
            self._write(changed(text, ends))
            return link
        unusual = {n: v for n, v in msgspec.structs.asdict(link).items() if v != _USUAL[n]}
        plain = msgspec.json.decode(msgspec.json.encode(unusual))
        self._write(with_link(text, self._number(replacing) if replacing else None, plain))
        return link

    def remove(self, name: str) -> None:
        """What is queued for it leaves by the route that is left, if there is one."""
        from workstation.service.link_tables import without_link

        if len(self._config(name).all_links) == 1:
            raise Refused(phrase("connections.last"))
        text = config_text(self._office.home.config)
        if name == FOLDERS:
            self._write(changed(text, {"folders.enabled": False}))
        else:
            self._write(without_link(text, self._number(name)))

    def use_folders(self, on: bool) -> None:
        if on:
            self._write(changed(config_text(self._office.home.config), {"folders.enabled": True}))
        elif self._office.take_config().folders.enabled:
            self.remove(FOLDERS)

    def _config(self, having: str | None) -> Config:
        if having:
            self.get(having)
        return self._office.take_config()

    def _number(self, name: str) -> int:
        return [link.name for link in self._office.config.links].index(name)

    def _check(self, config: Config) -> None:
        with self._office.journal.reading():
            self._office.home.check_links(config, self._office.books.is_training())

    def _write(self, text: str) -> None:
        path = self._office.home.config
        self._check(parse_config(text, path))
        write_config(path, text)
        self._office.take_config()


def _routes(link: LinkSettings, config: Config) -> tuple[tuple[Family, str | None], ...]:
    if link.name != FOLDERS:
        return tuple(link.routes)
    taken = {route for other in config.links for route in other.routes}
    return tuple((family, None) for family in Family if (family, None) not in taken)


def _value_problems(given: Mapping[str, Any]) -> Iterator[Problem]:
    """No value is quoted, since it may be a password typed in the wrong place."""
    for name in given.keys() - _USUAL.keys():
        yield Problem(phrase("home.unknown_setting", setting=name, known=list(_USUAL)), field=name)
    for each in fields(LinkSettings):
        if each.name not in given:
            if each.required:
                yield Problem(phrase("connections.needed"), field=each.name)
        elif _ADDRESS_WITH_PASSWORD.search(str(given[each.name])):
            yield Problem(phrase("connections.no_address"), field=each.name)
        else:
            try:
                msgspec.convert(given[each.name], each.type, strict=False)
            except msgspec.ValidationError:
                expected = config_faults.expected_of(each.name, LinkSettings)
                yield Problem(phrase("connections.expected", expected=expected), field=each.name)
