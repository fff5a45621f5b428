"""The terms of the full-text index, and the FTS5 expressions that find them.

A term is `word=tag=block`. A bare word is a prefix of it, so one term serves both kinds of search
and each value is indexed once.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

Tagged = tuple[str, str, str]
"""A value, its tag, and the block that gives a vague tag its meaning."""

VAGUE_TAGS = frozenset(["Id", "Prtry", "PrtryId", "Unit", "Amt", "Val", "Dt", "DtTm", "Cd", "Rate"])
# Ids, prices and times stay one word each, so that 600 does not find 38.600.
_WORD = re.compile(r"[^\W_]+(?:[-.:][^\W_]+)*")
_ID_CORE = re.compile(r"-(\d{8,})-")
_BRAZILIAN_DATE = re.compile(r"([0-9]{2})/([0-9]{2})/([0-9]{4})")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_LONGEST_WORD = 200
_NUMBERS = (
    re.compile(r"(\d{1,3}(?:\.\d{3})+|\d+)(?:,(\d+))?"),
    re.compile(r"(\d{1,3}(?:,\d{3})+|\d+)(?:\.(\d+))?"),
)
_MOST_DECIMALS = 10


def terms(values: Iterable[Tagged]) -> str:
    found: list[str] = []
    for value, tag, block in values:
        ending = _ending(tag, block)
        found += [word + ending for word in (_short_words if len(value) < 80 else _words)(value)]
    return " ".join(found)


@lru_cache(maxsize=8192)
def short_terms(value: str, tag: str, block: str) -> str:
    """Most values of a day's messages recur."""
    return terms([(value, tag, block)])


def anywhere(typed: str) -> str:
    """Empty if what was typed has no letter or digit."""
    day = _BRAZILIAN_DATE.sub(r"\3-\2-\1", typed)
    found = _expression(typed, ['"{}="*'])
    # A date also finds the times of that day.
    return f'({found} OR "{day}t"*)' if _ISO_DATE.fullmatch(day) else found


def under(typed: str, *tags: str) -> str:
    """For a field of one of those tags, or a vague one in a block of that tag."""
    shapes = []
    for tag in map(_name, tags):
        shapes += [f'"{{}}={tag}="*', *(f'"{{}}={v.lower()}={tag}"' for v in sorted(VAGUE_TAGS))]
    return _expression(typed, shapes)


def leg_status(codes: Iterable[str]) -> str:
    """A request's overall status has the same tag but other codes, and a block in its term."""
    return " OR ".join(f'"{zero}{code}=stscd="' for code in codes for zero in ("", "0"))


def plain(text: str) -> str:
    """Without accents or case, and with a space for each foreign sign that is no letter."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold())
    return "".join(
        c if c.isascii() or c.isalnum() else " " for c in letters if unicodedata.category(c) != "Mn"
    )


def _words(value: str) -> list[str]:
    text = plain(value)
    return [word[:_LONGEST_WORD] for word in _WORD.findall(text) + _ID_CORE.findall(text)]


_short_words = lru_cache(maxsize=4096)(_words)


@lru_cache(maxsize=4096)
def _ending(tag: str, block: str) -> str:
    return f"={_name(tag)}={_name(block)}"


def _name(tag: str) -> str:
    return "".join(filter(str.isalnum, plain(tag)))[:_LONGEST_WORD]


def _expression(typed: str, shapes: list[str]) -> str:
    def one(word: str) -> str:
        return "(" + " OR ".join(shape.format(word[:_LONGEST_WORD]) for shape in shapes) + ")"

    as_typed = " AND ".join(map(one, _WORD.findall(plain(typed))))
    others = [] if typed.isdigit() or not typed.isascii() else list(_wire_spellings(typed))
    if day := _BRAZILIAN_DATE.fullmatch(typed):
        others.append(f"{day[3]}-{day[2]}-{day[1]}")
    return as_typed and "(" + " OR ".join([f"({as_typed})", *map(one, others)]) + ")"


def _wire_spellings(number: str) -> Iterator[str]:
    """The screens write 1.000 and 38,40, or 1,000 and 38.40, where the wire has 1000 and 38.4."""
    for pattern in _NUMBERS:
        if found := pattern.fullmatch(number.removeprefix("-")):
            whole, decimals = re.sub("[.,]", "", found[1]), found[2] or ""
            # 1.000 is a thousand far more often than it is one.
            if len(decimals) != 3 or not decimals.endswith("0") or len(whole) > 3:
                decimals = decimals.rstrip("0")
            for places in range(len(decimals), max(len(decimals), _MOST_DECIMALS) + 1):
                yield f"{whole}.{decimals.ljust(places, '0')}".rstrip(".")
