from datetime import UTC, datetime

from tests.cli.running import invoke, picked, rows
from tests.service.support import GIVE_UP, TRADE


def test_trace_prints_a_row_for_each_record(busy):
    assert picked(rows(busy("trace", "10", "--json")), "id", "from", "to")[0] == (
        TRADE,
        "b3",
        "desk",
    )
    assert "Trade 10 of 22/12/2026: Buy 1,000 PETR4" in busy("trace", "10").stdout
    assert rows(busy("trace", "404", "--json"), status=1) == []


def test_as_of_lists_and_never_writes(busy, tmp_path):
    now = datetime.now(UTC).isoformat()
    listed = busy("--as-of", now, "allocations", "--json")
    assert rows(listed) == rows(busy("allocations", "--json"))
    assert "as of" in listed.stderr
    for command in (["approve", GIVE_UP], ["sync"], []):
        assert busy("--as-of", now, *command).exit_code == 2
    (tmp_path / "book.csv").write_text("account,name\n101,Alfa\n")
    assert busy("--as-of", now, "accounts", "--import", tmp_path / "book.csv").exit_code == 1
    assert "is not a time" in busy("--as-of", "soon", "pending").stderr


def test_a_bundle_is_checked_without_a_home_and_not_overwritten(busy, tmp_path):
    path = tmp_path / "b.zip"
    (made,) = rows(busy("bundle", 3, 4, "-o", path, "--json"))
    checked = rows(invoke("--home", tmp_path / "none", "bundle", "--check", path, "--json"))
    assert picked(checked, "intact", "messages", "sha256") == [(True, 2, made["sha256"])]
    assert busy("bundle", 3, "-o", path).exit_code == 1
    assert busy("bundle", 3, "-o", tmp_path / "nowhere" / "b.zip").exit_code == 1
