"""The codes that B3 does not publish: which are missing, and setting them."""

import re
from collections.abc import Mapping
from typing import Any

from workstation.business.lending.codes import OpenCode, missing_codes, open_codes
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.config import changed_config, parse_config, write_config
from workstation.service.lending.codes_seen import seen_in
from workstation.service.office import Office


class Codes:
    def __init__(self, office: Office) -> None:
        self._office = office

    def all(self) -> list[OpenCode]:
        with self._office.journal.reading():
            return open_codes(self._office.books.terms())

    def missing(self) -> list[OpenCode]:
        with self._office.journal.reading():
            return missing_codes(self._office.books.terms())

    def seen(self) -> dict[str, tuple[str, ...]]:
        """For each setting, the codes of its list that received messages have carried."""
        with self._office.journal.reading():
            found = seen_in(self._office.index)
        settings = (each.setting for each in self.all())
        return {e: found.get(e) or found.get(e.rpartition(".")[0], ()) for e in settings}

    def set(self, typed: Mapping[str, str]) -> None:
        """All or none. By `OpenCode.setting`, spelt as its `value` is. Blank takes a code away."""
        office = self._office
        lending = office.take_config().lending
        known = {each.setting for each in self.all()}
        settings: dict[str, Any] = {}
        for setting, text in typed.items():
            if setting not in known:
                what = phrase("lending_codes.no_such_setting", setting=setting[:60])
                raise Refused(Problem(what, field=setting))
            if not "".join(text.split()).isprintable():
                what = phrase("lending_codes.unprintable", setting=setting, value=ascii(text[:40]))
                raise Refused(Problem(what, field=setting))
            section, name, *meaning = setting.split(".")
            value = _value(setting, text)
            if meaning:
                codes = settings.setdefault(f"{section}.{name}", dict(getattr(lending, name)))
                codes[meaning[0]] = value
                if value == []:
                    del codes[meaning[0]]
            else:
                settings[setting] = value
        changed = changed_config(office.home.config, settings)
        parse_config(changed, office.home.config)
        write_config(office.home.config, changed)
        office.take_config()


def _value(setting: str, text: str) -> Any:
    words = [each for each in re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", text)) if each]
    if not words or setting == "codes.report_empty":
        return words
    if setting == "lending.sides":
        return {word.partition("=")[0]: word.partition("=")[2].upper() for word in words}
    codes = [int(each) if re.fullmatch("[0-9]{1,9}", each) else each for each in words]
    return codes[0] if len(codes) == 1 else codes
