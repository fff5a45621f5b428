"""The catalogue's input string, and each way of finishing what the catalogue leaves open."""

import base64
import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, NamedTuple, get_args

from msgspec import field

from workstation.business.terms import Setting
from workstation.wire.values import plain

Algorithm = Literal["md5", "sha1", "sha224", "sha256", "sha384", "sha512", "sha3_256"]
Charset = Literal["utf-8", "iso-8859-1", "utf-16-le", "utf-16-be", "cp037"]
Digest = Literal["hex", "base64"]
Order = Literal["id", "id_descending", "id_numeric", "record", "record_descending", "security"]
Joining = Literal[
    "nothing", "lf", "crlf", "comma", "semicolon", "bar", "space", "lf_after", "crlf_after"
]
Absent = Literal["empty", "zero", "null", "space", "omitted"]
Fractions = Literal["point", "comma", "truncated", "point_2", "point_6", "point_7", "point_8"]
STATUSES = ("1", "3", "4", "8", "10")

COUNTED, LEFT_OUT = "counted", "left_out"
STATUS = "status_"
OF_THE_TEXT = ("algorithm", "charset", "digest")
"""The settings that apply once the input string is made."""
Recipe = Mapping[str, str]
"""A value for every setting. Each status is a setting of its own, such as `status_3`."""
Possible = Mapping[str, tuple[str, ...]]
"""For every setting, the values that it may have."""

CANDIDATES: Possible = {
    "algorithm": get_args(Algorithm),
    "charset": get_args(Charset),
    "digest": get_args(Digest),
    "order": get_args(Order),
    "joining": get_args(Joining),
    "absent": get_args(Absent),
    "fractions": get_args(Fractions),
    **{STATUS + code: (COUNTED, LEFT_OUT) for code in STATUSES},
}


class HashSettings(Setting, frozen=True):
    algorithm: Algorithm | None = None
    charset: Charset | None = None
    digest: Digest | None = None
    order: Order | None = None
    joining: Joining | None = None
    absent: Absent | None = None
    fractions: Fractions | None = None
    statuses: dict[str, bool] = field(default_factory=dict)

    def typed(self) -> dict[str, str]:
        named = {name: value for name in CANDIDATES if (value := getattr(self, name, None))}
        return named | {STATUS + k: COUNTED if v else LEFT_OUT for k, v in self.statuses.items()}


class Entry(NamedTuple):
    """One allocation of an account."""

    allocation_id: str
    status: str
    security_id: str
    custodian: str | None
    custody_account: str | None
    sub_account: str | None
    quantity: Decimal


_ABSENT = {"empty": "", "zero": "0", "null": "null", "space": " ", "omitted": None}
_JOINTS = {
    "nothing": "",
    "lf": "\n",
    "crlf": "\r\n",
    "comma": ",",
    "semicolon": ";",
    "bar": "|",
    "space": " ",
}
_NUMBER = re.compile("([0-9]+)")
_SORT_KEYS: dict[str, Callable[[Entry, str], Any]] = {
    "id": lambda entry, text: (entry.allocation_id, text),
    "id_numeric": lambda entry, text: (_padded(entry.allocation_id), text),
    "record": lambda _, text: text,
    "security": lambda entry, text: (_padded(entry.security_id), entry.allocation_id, text),
}


@lru_cache(maxsize=8192)  # An account is written once for each order in question.
def record_of(entry: Entry, absent: str, fractions: str) -> str:
    """As in the catalogue's example: the exchange before the source, and no role's prefix."""
    custodian = entry.custodian and entry.custodian.rpartition("-")[2]
    optional = (
        each or _ABSENT[absent] for each in (custodian, entry.custody_account, entry.sub_account)
    )
    fields = entry.allocation_id, entry.status, entry.security_id, "BVMF", "8", *optional
    quantity = _quantity(entry.quantity, fractions)
    return f"[{'|'.join(each for each in fields if each is not None)}|{quantity}]"


def input_of(entries: Sequence[Entry], recipe: Recipe) -> str:
    """Empty when none of them counts."""
    absent, fractions, order = recipe["absent"], recipe["fractions"], recipe["order"]
    records = [
        (each, record_of(each, absent, fractions))
        for each in entries
        if recipe[STATUS + each.status] == COUNTED
    ]
    key = _SORT_KEYS[order.removesuffix("_descending")]
    records.sort(key=lambda pair: key(*pair), reverse=order.endswith("_descending"))
    name, after, _ = recipe["joining"].partition("_after")
    joint = _JOINTS[name]
    return joint.join(text for _, text in records) + (joint if after and records else "")


def digest_of(text: str, recipe: Recipe) -> str | None:
    if not text:
        return None
    data = text.encode(recipe["charset"], "replace")
    raw = hashlib.new(recipe["algorithm"], data, usedforsecurity=False).digest()
    return raw.hex() if recipe["digest"] == "hex" else base64.b64encode(raw).decode()


def is_same(ours: str | None, theirs: str, recipe: Recipe) -> bool:
    """The case of hex and the padding of Base64 carry nothing, so they need no setting."""
    if ours is None:
        return False
    if recipe["digest"] == "hex":
        return ours == theirs.lower()
    return ours.rstrip("=") == theirs.rstrip("=")


def bearing_on(entries: Sequence[Entry]) -> list[str]:
    """The settings that could change the hash of these allocations."""
    if not entries:
        return []
    idle = {
        "order": len(entries) == 1,
        "absent": all(e.custodian and e.custody_account and e.sub_account for e in entries),
        "fractions": all(each.quantity == int(each.quantity) for each in entries),
    }
    held = {STATUS + each.status for each in entries}
    return [n for n in CANDIDATES if (n in held if n.startswith(STATUS) else not idle.get(n))]


def first_of(possible: Possible) -> dict[str, str]:
    return {name: values[0] for name, values in possible.items()}


def _quantity(quantity: Decimal, fractions: str) -> str:
    if fractions == "truncated" or quantity == int(quantity):
        return str(int(quantity))
    mark, _, places = fractions.partition("_")
    text = f"{quantity:.{places}f}" if places else f"{plain(quantity):f}"
    return text.replace(".", ",") if mark == "comma" else text


def _padded(text: str) -> str:
    parts = _NUMBER.split(text)
    parts[1::2] = [each.zfill(40) for each in parts[1::2]]
    return "".join(parts)
