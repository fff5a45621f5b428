"""A message as plain values. Business code names its fields by path."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeVar

from workstation.wire.values import to_date, to_decimal, to_instant

B3 = "BVMF"
PUBLIC = "PUBLIC"
PARTY_ID = "OrgId/Id/OrgId/Othr/Id"
SUPPLEMENT = "SplmtryData/Envlp/Cnts"

Fields = dict[str, Any]
"""Tag to text, to Fields, or to a list of those when the tag repeats.

A value with attributes is Fields too: `{"#": "38.42", "@Ccy": "BRL"}`.
"""

T = TypeVar("T")


class FieldUnusable(Exception):
    """A field that an action needs is absent, repeated, or not of its type."""

    def __init__(self, path: str, value: str | None = None) -> None:
        super().__init__(path, value)
        self.path = path
        self.value = value


@dataclass(frozen=True, slots=True)
class Block:
    fields: Fields

    def all(self, path: str) -> list[Any]:
        found = [self.fields]
        for tag in path.split("/"):
            parents, found = found, []
            for parent in parents:
                value = parent.get(tag) if type(parent) is dict else None
                if type(value) is list:
                    found += value
                elif value is not None:
                    found.append(value)
        return found

    def blocks(self, path: str) -> list["Block"]:
        return [Block(found) for found in self.all(path) if type(found) is dict]

    def texts(self, path: str) -> list[str]:
        found = (each.get("#") if type(each) is dict else each for each in self.all(path))
        return [text for text in found if text]

    def get(self, path: str) -> str | None:
        """The field's text, or None when it is absent or empty."""
        found: Any = self.fields
        for tag in path.split("/"):  # Nearly always nothing repeats on the way.
            if type(found) is not dict:
                break
            found = found.get(tag)
        else:
            if type(found) is str:
                return found or None
        if found is None:
            return None
        texts = self.texts(path)
        if len(texts) > 1 and len(set(texts)) > 1:
            raise FieldUnusable(path, " / ".join(texts))
        return texts[0] if texts else None

    def text(self, path: str) -> str:
        text = self.get(path)
        if text is None:
            raise FieldUnusable(path)
        return text

    def flag(self, path: str) -> bool:
        text = (self.get(path) or "false").lower()
        if text not in ("true", "1", "false", "0"):
            raise FieldUnusable(path, text)
        return text in ("true", "1")

    def number(self, path: str) -> Decimal:
        return self._converted(path, to_decimal)

    def day(self, path: str) -> date:
        return self._converted(path, to_date)

    def instant(self, path: str) -> datetime:
        return self._converted(path, to_instant)

    def maybe(self, read: Callable[[str], T], path: str) -> T | None:
        """For a field that is only shown: a bad one must not stop the action."""
        try:
            return read(path)
        except FieldUnusable:
            return None

    def _converted(self, path: str, convert: Callable[[str], T]) -> T:
        text = self.text(path)
        try:
            return convert(text)
        except ValueError as error:
            raise FieldUnusable(path, text) from error


@dataclass(frozen=True, slots=True)
class Header:
    id: str | None = None
    type: str | None = None
    created: datetime | None = None
    sender: str | None = None
    addressee: str | None = None
    related: "Header | None" = None
    """The header of the message that this one answers."""


@dataclass(frozen=True, slots=True)
class Message:
    type: str
    """Such as `bvmf.019.02`. It need not be a type that we have a schema for."""
    header: Header
    body: Block
    """What stands under the root element. A supplement's fields stand directly in its slot."""

    @property
    def family(self) -> str:
        """The type without its version, such as `bvmf.019`."""
        return ".".join(self.type.split(".")[:2])

    @property
    def supplement(self) -> Block:
        return next(iter(self.body.blocks(SUPPLEMENT)), Block({}))
