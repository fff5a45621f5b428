"""Reads a flow script. README.md describes the notation."""

import re
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from tests.flows.catalogues import ALLOCATION, CATALOGUES, Catalogue

FOLDER = Path(__file__).parent
_HEADING = re.compile(r"# F(\d+) \(([a-z, ]+)\): (.+)")


class BadScript(Exception):
    pass


@dataclass(frozen=True)
class Line:
    number: int
    text: str
    actor: str
    verb: str
    words: tuple[str, ...]
    keys: dict[str, str]


@dataclass(frozen=True)
class Script:
    catalogue: Catalogue
    name: str
    flow: int
    roles: tuple[str, ...]
    title: str
    lines: tuple[Line, ...]

    def __str__(self):
        return f"{self.catalogue.folder}-{self.name.removesuffix('.flow')}"


def parse(name, text, catalogue=ALLOCATION):
    first, *rest = text.splitlines()
    heading = _HEADING.fullmatch(first)
    roles = tuple(heading[2].split(", ")) if heading else ()
    if not roles or not set(roles) <= set(catalogue.roles):
        raise BadScript(f"{name}: the first line must read '# F19 (destination): what happens'")
    said = [(n, each.partition("#")[0].strip()) for n, each in enumerate(rest, 2)]
    lines = tuple(_line(name, number, each) for number, each in said if each)
    return Script(catalogue, name, int(heading[1]), roles, heading[3], lines)


def scripts(*catalogues):
    return [
        parse(path.name, path.read_text(encoding="utf-8"), catalogue)
        for catalogue in catalogues or CATALOGUES
        for path in sorted((FOLDER / catalogue.folder).glob("*.flow"), key=lambda path: path.name)
    ]


def window_scripts(*catalogues):
    """Of a flow that has one window run, the script with most for the clerk to do."""
    found = []
    for (catalogue, flow), group in groupby(scripts(*catalogues), lambda s: (s.catalogue, s.flow)):
        if flow in catalogue.one_window_run:
            found.append(max(group, key=lambda s: sum(e.actor == "clerk" for e in s.lines)))
        elif flow not in catalogue.no_window_run:
            found += group
    return found


def _line(name, number, text):
    words = [each for each in text.split() if "=" not in each]
    pairs = [each.split("=", 1) for each in text.split() if "=" in each]
    if len(words) < 2 or len(dict(pairs)) < len(pairs):
        raise BadScript(f"{name}:{number}: expected who, what, and each key once: {text}")
    return Line(number, text, words[0], words[1], tuple(words[2:]), dict(pairs))
