"""Changes one `[[links]]` section of `config.toml`, and leaves every comment where it is."""

import re
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import AoT

_HEADER = re.compile(r"""^[ \t]*\[\[[ \t]*["']?links["']?[ \t]*\]\][ \t]*(.*\n?)""", re.MULTILINE)


def with_link(text: str, number: int | None, settings: Mapping[str, Any]) -> str:
    """With no `number`, the link is a new one."""
    document: Any = tomlkit.parse(text)
    if number is None:
        if "links" not in document or isinstance(document["links"], AoT):
            return f"{text.rstrip()}\n\n{tomlkit.dumps({'links': [settings]})}"
        entry = tomlkit.inline_table()
        entry.update(settings)
        document["links"].append(entry)
    else:
        table = document["links"][number]
        for name in table.keys() - settings.keys():
            del table[name]
        table.update({name: new for name, new in settings.items() if table.get(name) != new})
    return tomlkit.dumps(document)


def without_link(text: str, number: int) -> str:
    document: Any = tomlkit.parse(text)
    if not isinstance(document["links"], AoT):
        del document["links"][number]
        return tomlkit.dumps(document)
    # tomlkit would drop the comments above the next section, which it counts as this one's.
    text = with_link(text, number, {})
    header = list(_HEADER.finditer(text))[number]
    return text[: header.start()] + header[1].lstrip("\n") + text[header.end() :]
