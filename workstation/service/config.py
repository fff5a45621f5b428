"""A home's `config.toml`: reading it strictly, and writing the first one."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta

from workstation.business.terms import PARTY_PATTERN, REPORTED_LIMITS, Setting, Terms
from workstation.data import RESOURCES
from workstation.phrases import Language, phrase
from workstation.problems import Problem, Refused

Seconds = Annotated[float, Meta(gt=0, le=86_400)]


class Folders(Setting, frozen=True):
    """Relative paths count from the home."""

    inbound: str = "inbound"
    outbound: str = "outbound"
    received: str = "received"
    poll_seconds: Seconds = 0.5
    patience_seconds: Seconds = 30


class AlarmLimits(Setting, frozen=True):
    uncollected_seconds: Seconds = 60
    unanswered_seconds: Seconds = 300
    near_deadline_seconds: Seconds = 300


class Config(Terms, frozen=True):
    language: Language = Language.PT
    folders: Folders = Folders()
    alarms: AlarmLimits = AlarmLimits()

    @property
    def terms(self) -> Terms:
        """The part that enters the journal. A limit in the file overrides a reported one."""
        shared = {name: getattr(self, name) for name in Terms.__struct_fields__}
        shared["limits"] = REPORTED_LIMITS + self.limits
        return Terms(**shared)


def read_config(path: Path) -> Config:
    try:
        return msgspec.convert(tomllib.loads(_text(path)), Config, strict=False)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        cause = str(error).replace("`$.", "`")
        raise Refused(phrase("home.bad_config", path=path, cause=cause)) from error


def first_config(settings: dict[str, Any]) -> str:
    """The commented template with these settings, each named by its dotted path."""
    for name in ("participant", "custodian"):
        party = settings.get(name)
        if party is not None and not re.match(PARTY_PATTERN, party):
            raise Refused(Problem(phrase("home.bad_party", setting=name, value=party), field=name))
    return changed((RESOURCES / "config.toml").read_text(encoding="utf-8"), settings)


def change_config(path: Path, settings: dict[str, Any]) -> None:
    temporary = path.with_suffix(".tmp")
    temporary.write_text(changed(_text(path), settings), encoding="utf-8")
    try:
        read_config(temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def changed(text: str, settings: dict[str, Any]) -> str:
    import tomlkit  # Keeps the comments. Only writing needs it.

    document = tomlkit.parse(text)
    for name, value in settings.items():
        if value is not None:
            section, _, key = name.rpartition(".")
            (document.setdefault(section, {}) if section else document)[key] = value
    return tomlkit.dumps(document)


def _text(path: Path) -> str:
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
