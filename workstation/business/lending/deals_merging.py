"""Each role's copy of a lending message shows a part of the same thing. These join the parts."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations
from typing import TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import replace

S = TypeVar("S", bound=Struct)
encode = msgspec.msgpack.Encoder().encode


def print_of(said: Struct) -> bytes:
    """The same for a repeat under another header."""
    return hashlib.sha256(encode(said)).digest()[:16]


def joined(parts: Iterable[S]) -> S:
    """What the later ones show takes the place of what the earlier ones do."""
    return reduce(_over, parts)


def disputed(parts: Iterable[S]) -> tuple[str, ...]:
    """The fields that two of them show with different values."""
    return tuple(sorted({name for pair in combinations(parts, 2) for name in _differing(*pair)}))


def _over(old: S, new: S) -> S:
    shown = {name: getattr(new, name) for name in new.__struct_fields__}
    changes = {
        name: _over(getattr(old, name), value) if isinstance(value, Struct) else value
        for name, value in shown.items()
        if value is not None
    }
    return replace(old, **changes)


def _differing(one: Struct, other: Struct) -> Iterator[str]:
    for name in one.__struct_fields__:
        first, second = getattr(one, name), getattr(other, name)
        if isinstance(first, Struct):
            yield from _differing(first, second)
        elif first is not None and second is not None and first != second:
            yield name
