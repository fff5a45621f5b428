"""Writes docs/flows.md: `python -m tests.flows.table`."""

from tests.flows.script import FOLDER, scripts

PAGE = FOLDER.parents[1] / "docs" / "flows.md"
_OPENING = """\
# Flows

Each of the catalogue's flows F1 to F48 has a script for every role that the desk can hold in it.
The scripts run the real desk, journal and folder transport against the
[simulator](simulator.md). **None has run against B3.** The report and hash flows, F49 to F63, have
no scripts. [tests/flows/README.md](../tests/flows/README.md) gives the notation and the variants.

`python -m tests.flows.table` writes this page.

| Flow | Our role | Script |
|---|---|---|
"""


def page():
    rows = (
        f"| F{each.flow} | {each.role} | [{each.title}](../tests/flows/{each.name}) |\n"
        for each in scripts()
    )
    return _OPENING + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
