"""Sentences for people, kept as a key and values until the reader's language is known.

The key `legs.too_many` names the table `[too_many]` of `resources/texts/legs.toml`, which holds
`en` and `pt`, and optionally `en_one` and `pt_one` for when the value `count` is 1.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from functools import cache
from zoneinfo import ZoneInfo

from workstation.data import RESOURCES

BRASILIA = ZoneInfo("America/Sao_Paulo")
_BRAZILIAN_MARKS = str.maketrans(",.", ".,")


class Language(StrEnum):
    PT = "pt"
    EN = "en"


@dataclass(frozen=True)
class Phrase:
    key: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)

    def text(self, language: Language = Language.EN) -> str:
        area, _, name = self.key.partition(".")
        entry = _texts(area)[name]
        template = entry[language]
        if self.values.get("count") == 1:
            template = entry.get(f"{language}_one", template)
        return template.format_map({k: spell(v, language) for k, v in self.values.items()})

    def __str__(self) -> str:
        return self.text()


def phrase(key: str, /, **values: object) -> Phrase:
    return Phrase(key, values)


def spell(value: object, language: Language) -> str:
    """A value as that language writes it. Numbers are never rounded; times are Brasília's."""
    match value:
        case None:
            return ""
        case Phrase():
            return value.text(language)
        case Decimal() | int():
            grouped = f"{Decimal(value):,f}"
            return grouped.translate(_BRAZILIAN_MARKS) if language is Language.PT else grouped
        case datetime():
            return f"{value.astimezone(BRASILIA):%d/%m/%Y %H:%M:%S}"
        case date():
            return f"{value:%d/%m/%Y}"
        case list() | tuple():
            return ", ".join(spell(item, language) for item in value)
        case _:
            return str(value)


@cache
def _texts(area: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((RESOURCES / "texts" / f"{area}.toml").read_text(encoding="utf-8"))
