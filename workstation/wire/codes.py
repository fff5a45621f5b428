"""The meanings of codes. Lists are open: an unknown code is shown, never refused."""

from dataclasses import dataclass
from functools import cache

from workstation.phrases import Phrase, phrase
from workstation.wire.tables import read_tsv

ALLOCATION_STATUS = "ExternalStatusAllocationAdviceCode"
OFF_HOUR_REASON = "ExternalOffHoursReasonCode"
DELAY_PARTY = "ExternalOffHoursDelayResponsabilityCode"
ROLE = "ExternalRole"


@dataclass(frozen=True)
class Code:
    code: str
    label: Phrase


def code_list(name: str) -> list[Code]:
    return [Code(code, label) for code, label in _lists().get(name, {}).items()]


def meaning(name: str, code: str) -> Phrase | None:
    if name == ROLE:
        code = code.rpartition("-")[0]
    return _lists().get(name, {}).get(code)


@cache
def _lists() -> dict[str, dict[str, Phrase]]:
    lists: dict[str, dict[str, Phrase]] = {}
    for row in read_tsv("codes.tsv"):
        label = phrase("wire.bilingual", pt=row["label_pt"], en=row["label_en"])
        lists.setdefault(row["list"], {})[row["code"]] = label
    return lists
