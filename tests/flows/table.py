"""Writes docs/flows.md: `python -m tests.flows.table`."""

from itertools import groupby

from tests.flows.catalogues import CATALOGUES
from tests.flows.script import FOLDER, scripts, window_scripts

PAGE = FOLDER.parents[1] / "docs" / "flows.md"
_OPENING = """\
# Flows

Each flow below is scripted in every role that the desk can hold in it.
The scripts run the real desk, journal and folder transport against the
[simulator](simulator.md). **None has run against B3.**
[tests/flows/README.md](../tests/flows/README.md) gives the notation.

| Command | Runs the scripts |
|---|---|
| `pytest tests/flows/test_flows.py` | Through the service, five times: plain, with deliveries \
doubled, reversed or among garbage, and with restarts. Lending skips plain and garbage |
| `pytest tests/flows/test_window.py` | From the window, with the clerk's steps as keys and \
the results read from the panes; all but those marked "service only" |

Add `-k allocation-F19` for one flow. `python -m tests.flows.table` writes this page.
"""


def page():
    return _OPENING + "".join(map(_section, CATALOGUES))


def _section(catalogue):
    heading = f"\n## {catalogue.title}\n\n| Flow | Roles covered | Scripts |\n|---|---|---|\n"
    flows, keyed = groupby(scripts(catalogue), lambda s: s.flow), window_scripts(catalogue)
    return heading + "".join(_row(flow, list(found), keyed) for flow, found in flows)


def _row(flow, found, keyed):
    found.sort(key=lambda script: script.roles)
    roles = dict.fromkeys(role for script in found for role in script.roles)
    links = (
        f"{', '.join(each.roles)}: " * (len(each.roles) < len(roles))
        + f"[{each.title}](../tests/flows/{each.catalogue.folder}/{each.name})"
        + " (service only)" * (each not in keyed)
        for each in found
    )
    return f"| F{flow} | {', '.join(roles)} | {'<br>'.join(links)} |\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
