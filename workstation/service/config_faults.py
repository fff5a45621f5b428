"""What is wrong with a `config.toml`, in plain words and with the setting's line."""

import difflib
import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from workstation.business.terms import PARTY_PATTERN
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.link_settings import HOST_PATTERN, NAME_PATTERN, TEXT_PATTERN

Steps = Sequence[str | int]

# What looks like a password is never quoted, since a refusal goes to logs and screens.
_SECRET = r"(?i)passw|pwd|senha|secret|://|:[^\s/]*@"
_PATTERNS = {
    PARTY_PATTERN: "home.expect_party",
    NAME_PATTERN: "links.expect_name",
    HOST_PATTERN: "links.expect_host",
    TEXT_PATTERN: "home.expect_text",
}


def of_syntax(error: tomllib.TOMLDecodeError, text: str, path: Path) -> Refused:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r"at line (\d+)", str(error))
    line = min(int(found[1]), len(lines)) if found else len(lines)
    written = lines[line - 1].strip()
    if re.search(_SECRET, written):
        return _refusal(path, line, phrase("links.password_in_file"))
    if re.match("Cannot (overwrite|declare)|Duplicate", str(error)):
        key = "home.set_twice"
    elif "\xa0" in lines[line - 1]:
        key = "home.hard_space"
    else:
        key = "home.backslash" if "\\" in written else "home.not_toml"
    return _refusal(path, line, phrase(key, text=written[:80]))


def of_setting(error: msgspec.ValidationError, shape: type, text: str, path: Path) -> Refused:
    cause, _, place = str(error).partition(" - at `$")
    place = place.partition("[...]")[0]  # It names no key of a table, so the path ends there.
    steps = [name or int(index) for name, index in re.findall(r"\.(\w+)|\[(\d+)\]", place)]
    if found := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        steps.append(found[1])
        secret = re.search(_SECRET, found[1])
        what = phrase("links.password_in_file") if secret else _unknown(steps, shape)
    elif found := re.fullmatch(r"Object missing required field `(.*)`", cause):
        what = phrase("home.setting_missing", setting=_name([*steps, found[1]]))
    elif cause.startswith("Give either"):
        what = phrase("home.minutes_or_until")
    elif found := re.fullmatch(r"`(\w+)` gives one code two meanings", cause):
        steps.append(found[1])
        what = phrase("lending_codes.two_meanings", among=found[1])
    elif cause.startswith("`trading_days`"):
        what = phrase("home.trading_days_misplaced")
    else:
        return of_value(steps, shape, text, path)
    return _refusal(path, _line_of(steps, text), what, _name(steps))


def of_value(steps: Steps, shape: type, text: str, path: Path) -> Refused:
    value = str(_value_at(steps, text)).replace("\t", "\\t").replace("\n", "\\n")
    what = phrase(
        "home.bad_setting",
        setting=_name(steps),
        value="…" if re.search(_SECRET, value) else value[:80],
        expected=_expected(_type_at(steps, shape)),
    )
    return _refusal(path, _line_of(steps, text), what, _name(steps))


def of_rule(steps: Steps, what: Phrase, text: str, path: Path) -> Refused:
    line = _line_of(steps, text) or _line_of(steps[:-1], text)
    return _refusal(path, line, what, _name(steps))


def expected_of(setting: str, shape: type) -> Phrase:
    """For a form, where a list has no brackets."""
    kind = _type_at([setting], shape)
    return _expected(kind.item_type if isinstance(kind, inspect.VarTupleType) else kind)


def _refusal(path: Path, line: int | None, cause: Phrase, setting: str | None = None) -> Refused:
    key = "home.bad_config_line" if line else "home.bad_config"
    what = phrase(key, path=path, line=str(line), cause=cause)
    return Refused(Problem(what, line=line, field=setting or None))


def _name(steps: Steps) -> str:
    return ".".join(step for step in steps if isinstance(step, str))


def _unknown(steps: Steps, shape: type) -> Phrase:
    typed, setting = str(steps[-1]), _name(steps)
    known = list(_fields(_type_at(steps[:-1], shape)))
    top = inspect.type_info(shape)
    for section, kind in {"": top, **_fields(top)}.items():
        if typed in _fields(kind):
            key = "home.belongs_in" if section else "home.belongs_on_top"
            return phrase(key, setting=typed, section=section)
    close = difflib.get_close_matches(typed.lower(), known, 1)
    return phrase("home.unknown_setting", setting=setting, known=close or known)


def _fields(kind: inspect.Type) -> dict[str, inspect.Type]:
    return {f.name: f.type for f in kind.fields} if isinstance(kind, inspect.StructType) else {}


def _type_at(steps: Steps, shape: type) -> inspect.Type:
    kind = inspect.type_info(shape)
    for step in steps:
        kind = (
            kind.item_type if isinstance(kind, inspect.VarTupleType) else _fields(kind)[str(step)]
        )
        if isinstance(kind, inspect.UnionType):
            kind = next(each for each in kind.types if not isinstance(each, inspect.NoneType))
    return kind


def _expected(kind: inspect.Type) -> Phrase:
    match kind:
        case inspect.StrType(pattern=None):
            return phrase("home.expect_text")
        case inspect.StrType(pattern=pattern):
            return phrase(_PATTERNS.get(pattern or "", "home.expect_folder"))
        case inspect.IntType(le=None):
            return phrase("home.expect_whole")
        case inspect.IntType(le=most):
            return phrase("home.expect_whole_up_to", most=str(most))
        case inspect.FloatType(le=most):
            return phrase("home.expect_seconds", most=str(most))
        case inspect.BoolType():
            return phrase("home.expect_choice", choices=["true", "false"])
        case inspect.TimeType():
            return phrase("home.expect_time")
        case inspect.DateType():
            return phrase("home.expect_date")
        case inspect.VarTupleType(item_type=inspect.DateType()):
            return phrase("home.expect_dates")
        case inspect.EnumType(cls=choices):
            return phrase("home.expect_choice", choices=[f'"{each.value}"' for each in choices])
        case inspect.LiteralType(values=values):
            return phrase("home.expect_choice", choices=[f'"{each}"' for each in values])
        case inspect.DictType(value_type=value):
            return phrase("home.expect_pairs", value=_expected(value))
        case inspect.VarTupleType(item_type=inspect.EnumType() | inspect.StrType() as item):
            return phrase("links.expect_list", item=_expected(item))
        case inspect.VarTupleType():
            return phrase("home.expect_sections")
    return phrase("home.expect_section")


def _value_at(steps: Steps, text: str) -> object:
    value: Any = tomllib.loads(text)
    for step in steps:
        value = value[step]
    return value


def _line_of(steps: Steps, text: str) -> int | None:
    """The parser keeps no lines, so this is the first line by which the setting exists."""
    lines = text.split("\n")
    for count in range(1, len(lines) + 1) if steps else ():
        with suppress(tomllib.TOMLDecodeError, LookupError):
            _value_at(steps, "\n".join(lines[:count]))
            return count
    return None
