import re
import tomllib
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from string import Formatter

import pytest
from msgspec import inspect

from tests.service.test_config import settings_of
from workstation.phrases import Language, phrase, spell
from workstation.service import Action, Outcome, PositionState, QuestionKind, Step
from workstation.service.config import Config

ROOT = Path(__file__).parent.parent
TEXTS = {
    f"{path.stem}.{name}": entry
    for path in (ROOT / "resources" / "texts").glob("*.toml")
    for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_text_has_both_languages_with_the_same_values():
    for key, entry in TEXTS.items():
        assert set(entry) in ({"en", "pt"}, {"en", "pt", "en_one", "pt_one"}), key
        if key not in ("wire.bilingual", "home.missing", "home.bad_party"):
            assert placeholders(entry["en"]) == placeholders(entry["pt"]), key
        for language in ("en", "pt"):
            singular = placeholders(entry.get(f"{language}_one", ""))
            assert singular <= placeholders(entry[language]), key


def test_every_key_in_the_code_and_the_forms_has_a_text():
    areas = "|".join({key.partition(".")[0] for key in TEXTS})
    key = re.compile(rf"""["'@]((?:{areas})\.\w+)["'<]""")
    sources = [*ROOT.glob("workstation/**/*.py"), *ROOT.glob("ui/*.ui")]
    used = {found for path in sources for found in key.findall(path.read_text(encoding="utf-8"))}
    used = {each for each in used if not each.endswith((".db", ".toml", ".png", ".csv"))}
    used -= set(settings_of(inspect.type_info(Config)))
    assert len(used) > 300
    assert used - set(TEXTS) == set()


@pytest.mark.parametrize(
    ("prefix", "states"),
    [
        ("position", PositionState),
        ("step", Step),
        ("outcome", Outcome),
        ("kind", QuestionKind),
        ("action", Action),
    ],
)
def test_every_state_has_its_word(prefix, states):
    assert {f"states.{prefix}_{state}" for state in states} <= set(TEXTS)


@pytest.mark.parametrize(
    ("value", "portuguese", "english"),
    [
        (Decimal("1234.50"), "1.234,50", "1,234.50"),
        (Decimal("1E+3"), "1.000", "1,000"),
        (Decimal("0.00000001"), "0,00000001", "0.00000001"),
        (date(2026, 12, 22), "22/12/2026", "22/12/2026"),
        (datetime(2026, 12, 22, 1, 5, tzinfo=UTC), "21/12/2026 22:05:00", "21/12/2026 22:05:00"),
    ],
)
def test_values_are_exact_and_times_are_brasilias(value, portuguese, english):
    assert (spell(value, Language.PT), spell(value, Language.EN)) == (portuguese, english)


def test_braces_in_a_value_stay_text():
    assert "{id}" in phrase("rules.unknown_allocation", id="{id}").text()
