import re
from datetime import time

import pytest
from msgspec import inspect

from tests.service.support import ROOT, query
from workstation.phrases import BRASILIA, Language
from workstation.service import Desk, Refused, create_home
from workstation.service.config import Config, parse_config

TOP = '# Ours\nparticipant = "3-120"\n'
LIMIT = TOP + '[[limits]]\nwindow = "give_up"\nminutes = 5\n[[limits]]\nwindow = "allocate"\n'


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('\nparticipant = "120"', 2, 'participant is "120", and should be a role and a code'),
        ("participant = 120", 1, "a role and a code in quotes"),
        ("participant = 3-120", 1, "cannot read `participant = 3-120`"),
        ("participant = “3-120”", 1, "straight quotes"),
        ('participant = "3-120', 1, "cannot read"),
        ('participant =\xa0"3-120"', 1, "no-break space"),
        ("", None, "participant is missing"),
        (TOP + 'custodian = ""', 3, "custodian is"),
        (TOP + 'participant = "3-121"', 3, "repeats"),
        (TOP + 'langauge = "en"', 3, "no setting langauge. Did you mean language?"),
        (TOP + 'language = "es"', 3, 'one of "'),
        (TOP + '[lending]\n\ncustodian = "1-120"', 5, "custodian belongs at the top"),
        (TOP + 'inbound = "in"', 3, "inbound belongs under [folders]"),
        (TOP + "[folder]", 3, "Did you mean folders?"),
        (TOP + "folders = 1", 3, "a section"),
        (TOP + '[folders]\ninbound = "C:\\gateway"', 4, "single quotes"),
        (TOP + '[folders]\ninbound = "C:\\temp\\new"', 4, "folders.inbound is"),
        (TOP + '[folders]\ninbound = "a\\u0000"', 4, "folders.inbound is"),
        (TOP + "[folders]\npoll_seconds = 0", 4, "seconds above 0"),
        (TOP + "[folders]\npoll_seconds = nan", 4, "seconds above 0"),
        (TOP + "[folders]\npoll_seconds = 0,5", 4, "poll_seconds"),
        (TOP + '[lending]\nsides = { "1" = "BUY" }', 4, '"BUYI", "SELL"'),
        (TOP + '[lending]\ninstrument = "x"', 4, '"lending", "underlying"'),
        (TOP + '[codes]\ncustodian_pending = "x"', 4, "a whole number"),
        (TOP + "[assumed]\nremoval_account = 9000", 4, "text in quotes"),
        (TOP + "[limits]\nminutes = 5", 3, "double brackets"),
        (TOP + "[[limits]]\nminutes = 5", 3, "limits.window is missing"),
        (LIMIT, 6, "either minutes or until"),
        (LIMIT + "minutes = -1", 8, "from 1 to 100000"),
        (LIMIT + 'until = "18h"', 8, '"18:00:00"'),
        (LIMIT + 'until = "18:00:00Z"', 8, "no offset"),
    ],
)
def test_a_mistake_is_named_with_its_line_in_plain_words(home, text, line, words):
    (home / "config.toml").write_text(text, encoding="utf-8")
    with pytest.raises(Refused) as refusal:
        Desk(home)
    said = str(refusal.value)
    assert words in said
    assert (f"config.toml, line {line}: " if line else "config.toml cannot be used") in said
    assert not re.search(r"regex|\[0-9\]|\$\.|`str`|Object", refusal.value.text(Language.PT) + said)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_is_read_and_can_be_changed(home, encoding):
    text = TOP + '[folders]\ninbound = "recepção"\n'
    (home / "config.toml").write_text(text, encoding=encoding, newline="\r\n")
    with Desk(home) as desk:
        desk.configure({"language": "en"})
        assert (desk.dispatch.config().folders.inbound, desk.overview().language) == (
            "recepção",
            "en",
        )
    assert "# Ours" in (home / "config.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "settings", [{"custodian": "x"}, {"folders.inbound": "outbound"}, {"folders.inbound": "."}]
)
def test_a_refused_change_leaves_the_file_as_it_was(desk, home, settings):
    before = (home / "config.toml").read_bytes()
    with pytest.raises(Refused):
        desk.configure(settings)
    assert (home / "config.toml").read_bytes() == before


def test_only_a_setting_that_the_fold_uses_enters_the_journal(morning, home):
    morning.configure({"language": "en", "folders.poll_seconds": 2})
    morning.configure({"limits": [{"window": "answer_cancellation", "until": "18:00:00"}]})
    assert query(home, "SELECT kind FROM records WHERE seq > 12") == [("terms_changed",)]
    (item,) = (i for i in morning.approvals.pending() if i.kind == "give_up_cancellation")
    assert item.deadline.astimezone(BRASILIA).time() == time(18)


def test_a_training_home_refuses_folders_outside_itself(tmp_path):
    create_home(tmp_path / "training", "3-120", training=True)
    with Desk(tmp_path / "training") as desk, pytest.raises(Refused, match="training home"):
        desk.configure({"folders.outbound": str(tmp_path / "gateway")})


def test_a_journal_that_lost_its_config_is_kept_and_never_turns_into_training(morning, home):
    (home / "config.toml").unlink()
    with pytest.raises(Refused, match="keeps the journal"):
        Desk(home)
    with pytest.raises(Refused, match="training"):
        create_home(home, "3-120", training=True)
    create_home(home, "3-120", "1-120")
    with Desk(home) as desk:
        assert len(desk.approvals.pending()) == 5


def settings_of(kind, prefix=""):
    for field in kind.fields:
        inner = getattr(field.type, "item_type", field.type)
        if isinstance(inner, inspect.StructType):
            yield from settings_of(inner, f"{field.name}.")
        else:
            yield prefix + field.name


def test_the_settings_page_lists_exactly_the_settings_and_its_example_is_valid():
    path = ROOT / "docs" / "settings.md"
    page = path.read_text(encoding="utf-8")
    listed = re.findall(r"^\| `([\w.]+)` \|", page, re.MULTILINE)
    assert sorted(listed) == sorted(settings_of(inspect.type_info(Config)))
    (example,) = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    assert parse_config(example, path).limits[0].until == time(18)
