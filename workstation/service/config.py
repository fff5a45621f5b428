"""A home's `config.toml`: reading it strictly, and writing the first one."""

import os
import re
import tomllib
from datetime import time
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta

from workstation.business.hashes.recipe import STATUSES, HashSettings
from workstation.business.terms import PARTY_PATTERN, REPORTED_LIMITS, Setting, Terms
from workstation.data import RESOURCES
from workstation.phrases import Language, phrase
from workstation.problems import Problem, Refused, Trouble
from workstation.service import config_faults, link_settings
from workstation.service.link_settings import FOLDERS, LinkSettings

Seconds = Annotated[float, Meta(gt=0, le=86_400)]
# In double quotes, "C:\temp\new" holds a tab and a line break.
Folder = Annotated[str, Meta(pattern=r"^[^\x00-\x1f]+\Z")]


class Folders(Setting, frozen=True):
    """Relative paths count from the home."""

    enabled: bool = True
    inbound: Folder = "inbound"
    outbound: Folder = "outbound"
    received: Folder = "received"
    poll_seconds: Seconds = 0.5
    patience_seconds: Seconds = 30


class AlarmLimits(Setting, frozen=True):
    uncollected_seconds: Seconds = 60
    unanswered_seconds: Seconds = 300
    near_deadline_seconds: Seconds = 300
    silent_minutes: Annotated[int, Meta(ge=0, le=1440)] = 30
    trading_from: time = time(10)
    trading_until: time = time(17)
    tray_notice: bool = False
    sound: bool = False


class Config(Terms, frozen=True):
    language: Language = Language.PT
    folders: Folders = Folders()
    links: tuple[LinkSettings, ...] = ()
    alarms: AlarmLimits = AlarmLimits()
    hashes: HashSettings = HashSettings()

    @property
    def all_links(self) -> tuple[LinkSettings, ...]:
        """With the one that `[folders]` describes."""
        own = self.folders
        folders = LinkSettings(
            name=FOLDERS, kind="folders", inbound=own.inbound, outbound=own.outbound, carries=()
        )
        return (*self.links, folders) if own.enabled else self.links

    @property
    def terms(self) -> Terms:
        """The part that enters the journal. A limit in the file overrides a reported one."""
        shared = {name: getattr(self, name) for name in Terms.__struct_fields__}
        shared["limits"] = REPORTED_LIMITS + self.limits
        return Terms(**shared)


def parse_config(text: str, path: Path) -> Config:
    """`path` is only for the wording of a refusal."""
    try:
        config = msgspec.convert(_toml(text, path), Config, strict=False)
    except msgspec.ValidationError as error:
        raise config_faults.of_setting(error, Config, text, path) from error
    for number, limit in enumerate(config.limits):
        if limit.until and limit.until.tzinfo:  # It would be read as Brasília's all the same.
            raise config_faults.of_value(["limits", number, "until"], Config, text, path)
    for number, setting, what in link_settings.faults(config.links):
        raise config_faults.of_rule(["links", number, setting], what, text, path)
    if not config.all_links:
        raise config_faults.of_rule(["folders", "enabled"], phrase("links.none_left"), text, path)
    for code in sorted(set(config.hashes.statuses) - set(STATUSES)):
        what = phrase("hashes.bad_status", value=code[:20], known=STATUSES)
        raise config_faults.of_rule(["hashes", "statuses"], what, text, path)
    hours = config.alarms
    for name in ("trading_from", "trading_until"):
        if getattr(hours, name).tzinfo:
            raise config_faults.of_value(["alarms", name], Config, text, path)
    if hours.trading_until <= hours.trading_from:
        name = "trading_from" if hours.trading_until == AlarmLimits().trading_until else name
        raise config_faults.of_value(["alarms", name], Config, text, path)
    return config


def _toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise config_faults.of_syntax(error, text, path) from error


def first_config(settings: dict[str, Any]) -> str:
    """The commented template with these settings, each named by its dotted path."""
    for name in ("participant", "custodian"):
        party = settings.get(name)
        if party is not None and not re.match(PARTY_PATTERN, party):
            raise Refused(Problem(phrase("home.bad_party", setting=name, value=party), field=name))
    return changed((RESOURCES / "config.toml").read_text(encoding="utf-8"), settings)


def changed_config(path: Path, settings: dict[str, Any]) -> str:
    text = config_text(path)
    _toml(text, path)
    return changed(text, settings)


def write_config(path: Path, text: str) -> None:
    """Another process sees the old settings or the new, never half of them."""
    temporary = path.with_suffix(".tmp")
    try:
        with temporary.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise Trouble(phrase("home.bad_config", path=path, cause=error.strerror)) from error


def changed(text: str, settings: dict[str, Any]) -> str:
    import tomlkit  # Keeps the comments. Only writing needs it.

    document = tomlkit.parse(text)
    for name, value in settings.items():
        if value is not None:
            section, _, key = name.rpartition(".")
            table = document.setdefault(section, {}) if section else document
            if value == []:
                table.pop(key, None)
            else:
                table[key] = value
    return tomlkit.dumps(document)


def config_text(path: Path) -> str:
    return re.sub(r"\r+\n?", "\n", _decoded(path))


def _decoded(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Refused(phrase("home.bad_config", path=path, cause=error.strerror)) from error
    # Notepad offers all three.
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
