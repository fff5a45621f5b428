"""Offers from the rows of a spreadsheet or a paste."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from workstation.business.lending.codes import Modality, Side
from workstation.business.lending.drafts import field_words
from workstation.business.lending.requests import OfferRequest
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.lending.rows import OfferSheet
from workstation.service.lending.typing_in import DATES
from workstation.sheets import offers as columns
from workstation.sheets.columns import fold
from workstation.sheets.dates import month_first
from workstation.sheets.table import read_pasted, read_table

_REQUIRED = ("side", "modality")
_WORDS: dict[str, dict[str, Any]] = {
    "side": {word: Side(side) for side, words in columns.SIDES.items() for word in words},
    "modality": {word: Modality(m) for m, words in columns.MODALITIES.items() for word in words},
    **{
        name: {w: flag for flag, words in columns.YES_OR_NO.items() for w in words}
        for name in columns.FLAGS
    },
}


def read(source: Path | str, defaults: OfferRequest | None, today: date) -> OfferSheet:
    """Without `defaults`, each row must say its side and its modality."""
    if isinstance(source, Path):
        rows = read_table(source, (*columns.IN_ORDER, *columns.NAMED_ONLY))
    else:
        rows = read_pasted(source, columns.IN_ORDER, columns.NAMED_ONLY)
    offers, problems, warnings = [], [], []
    for index, row in enumerate(rows):
        values: dict[str, Any] = {k: v for k, v in row.values.items() if v is not None}
        for name, words in _WORDS.items():
            if name in values:
                typed = values.pop(name)
                if (meant := words.get(fold(typed))) is None:
                    why = phrase(f"offers.bad_{name}" if name in _REQUIRED else "offers.bad_flag")
                    what = phrase(
                        "offers.unread", field=field_words(name), value=typed[:40], why=why
                    )
                    problems.append(Problem(what, leg=index, field=name))
                else:
                    values[name] = meant
            elif name in _REQUIRED and defaults is None:
                what = phrase("offers.required", field=field_words(name))
                problems.append(Problem(what, leg=index, field=name))
        for name in DATES:
            if (other := month_first(values.get(name, ""))) and today <= other:
                what = phrase("offers.day_first", value=values[name], other=other)
                warnings.append(Problem(what, leg=index, field=name))
        offers.append(replace(defaults or OfferRequest(), **values))
    if problems:  # No offer is made up from a row whose side or modality is in doubt.
        raise Refused(*(in_row(each, rows[each.leg or 0].number) for each in problems[:20]))
    return OfferSheet(tuple(offers), tuple(row.number for row in rows), (), tuple(warnings))


def in_row(problem: Problem, row: int) -> Problem:
    return replace(problem, what=phrase("offers.in_row", row=str(row), why=problem.what), line=row)
