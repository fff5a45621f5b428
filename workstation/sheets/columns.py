"""What a caller expects of a table: its columns, their kinds and the names people give them."""

import unicodedata
from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    TEXT = auto()
    CODE = auto()
    """An identifier, such as an account: text, whatever Excel made of it."""
    NUMBER = auto()
    QUANTITY = auto()
    """A whole number above zero."""
    PERCENT = auto()
    """In hundredths: `12,5%` is 12.5."""

    @property
    def is_numeric(self) -> bool:
        return self not in (Kind.TEXT, Kind.CODE)


@dataclass(frozen=True)
class Column:
    """A column is headed by its key or any of its names. A required one has no blank cells."""

    key: str
    kind: Kind
    names: tuple[str, ...]
    required: bool = False


def fold(name: str) -> str:
    """A name without case, accents, spaces or punctuation. `%` stays: `Qtd %` is no quantity."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return "".join(letter for letter in letters if letter.isalnum() or letter == "%")
