"""The meanings of codes. Lists are open: an unknown code is shown, never refused."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from workstation.phrases import Phrase, phrase
from workstation.wire.tables import definitions, read_tsv, rows_by_path

ALLOCATION_STATUS = "ExternalStatusAllocationAdviceCode"
OFF_HOUR_REASON = "ExternalOffHoursReasonCode"
DELAY_PARTY = "ExternalOffHoursDelayResponsabilityCode"
ROLE = "ExternalRole"

Imported = Mapping[str, Mapping[str, str]]
"""What one home took from B3's workbook: list, code, meaning. Our own labels go first."""

# B3 spells these lists in two ways.
_SPELLINGS = {
    "ExternalOffHoursDelayResponsibilityCode": DELAY_PARTY,
    "ExternalTradeTransactionCode": "ExternalTradeTransactionTypeCode",
}


@dataclass(frozen=True)
class Code:
    code: str
    label: Phrase


def code_list(name: str, imported: Imported | None = None) -> list[Code]:
    ours, theirs = _lists().get(name, {}), (imported or {}).get(name, {})
    added = [Code(code, _as_given(label)) for code, label in theirs.items() if code not in ours]
    return [*(Code(code, label) for code, label in ours.items()), *added]


def meaning(name: str, code: str, imported: Imported | None = None) -> Phrase | None:
    if name == ROLE:
        code = code.rpartition("-")[0]
    theirs = (imported or {}).get(name, {}).get(code)
    return _lists().get(name, {}).get(code) or (_as_given(theirs) if theirs else None)


def our_name(title: str) -> str:
    """The field tables' name for a list, whose title in the workbook may lack an affix."""
    spellings = _SPELLINGS.get(title, title), f"External{title}", f"{title}Code"
    return next((each for each in spellings if each in _names()), title)


def _as_given(label: str) -> Phrase:
    return phrase("wire.bilingual", pt=label, en=label)


@cache
def _names() -> frozenset[str]:
    rows = (row for each in definitions() for row in rows_by_path(each).values())
    return frozenset({*_lists(), *(row.codelist or row.type for row in rows)})


@cache
def _lists() -> dict[str, dict[str, Phrase]]:
    lists: dict[str, dict[str, Phrase]] = {}
    for row in read_tsv("codes.tsv"):
        label = phrase("wire.bilingual", pt=row["label_pt"], en=row["label_en"])
        lists.setdefault(row["list"], {})[row["code"]] = label
    return lists
