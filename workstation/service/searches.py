"""Searches kept by name. They lie among the drafts, outside the hash chain."""

import json

from workstation.journal import drafts
from workstation.journal.journal import Journal
from workstation.journal.words import plain
from workstation.phrases import phrase
from workstation.problems import Refused

_DRAFT = "saved searches"
_LONGEST_NAME = 60


class SavedSearches:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal

    def all(self) -> dict[str, str]:
        """Each name with its search, in alphabetical order."""
        saved = json.loads(drafts.load(self._journal, _DRAFT) or "{}")
        return {name: text for _, (name, text) in sorted(saved.items())}

    def get(self, name: str) -> str:
        for known, text in self.all().items():
            if _key(known) == _key(name):
                return text
        raise Refused(phrase("search.not_saved", name=name[:_LONGEST_NAME]))

    def save(self, name: str, text: str) -> None:
        """Replaces a search of that name, whatever its accents and case."""
        name, text = (each.encode(errors="replace").decode().strip() for each in (name, text))
        if not 0 < len(name) <= _LONGEST_NAME:
            raise Refused(phrase("search.bad_name", most=_LONGEST_NAME))
        if not text:
            raise Refused(phrase("search.nothing_to_save"))
        self._change(name, text)

    def remove(self, name: str) -> None:
        self.get(name)
        self._change(name, None)

    def _change(self, name: str, text: str | None) -> None:
        with self._journal.writing():
            saved = {_key(known): (known, each) for known, each in self.all().items()}
            saved.pop(_key(name), None)
            if text is not None:
                saved[_key(name)] = (name, text)
            drafts.save(self._journal, _DRAFT, json.dumps(saved))


def _key(name: str) -> str:
    return plain(name).lower().strip() or name.strip()
