import gzip
import json
import subprocess
import sys
from datetime import datetime

import pytest

from tests.cli.running import invoke, picked, rows, spawn
from tests.service.support import (
    GARBAGE,
    GIVE_UP,
    MORNING,
    OTHER_GIVE_UP,
    REPORT,
    ROOT,
    SAMPLES,
    TRADE,
    collect,
    deliver,
    sample,
    sql,
)
from workstation.simulator.exchange import Exchange

TAKEN_UP = "T-1-1766408700005-1"
LATE = ["--off-hour-reason", 3, "--delay-party", 1]


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "legs.csv").write_text("conta;quantidade\n101;600\n102;300\n")
    return tmp_path / "legs.csv"


def test_init_makes_a_home_once(tmp_path):
    home = tmp_path / "new" / "home"
    assert invoke("--home", home, "init", "--participant", "3-120").exit_code == 0
    assert {"config.toml", "journal.db", "inbound", "outbound"} <= {p.name for p in home.iterdir()}
    again = invoke("--home", home, "init", "--participant", "3-999")
    assert (again.exit_code, "already a home" in again.stderr) == (1, True)


def test_init_with_a_bad_party_makes_nothing(tmp_path):
    result = invoke("--home", tmp_path / "home", "init", "--participant", "120")
    assert (result.exit_code, "3-120" in result.stderr, list(tmp_path.iterdir())) == (1, True, [])


def test_import_reports_each_document_and_goes_on_after_a_bad_one(b3ws, tmp_path):
    files = {
        "junk": GARBAGE,
        "report.gz": gzip.compress(REPORT.read_bytes()),
        "invalid.xml": sample(3, Sd="BOTH"),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    result = b3ws("import", *(tmp_path / name for name in files), REPORT, "--json")
    assert picked(rows(result, 1), "messages", "new", "invalid", "complete") == [
        (0, 0, 0, False),
        (2, 2, 0, True),
        (1, 1, 1, True),
        (2, 0, 0, True),
    ]
    assert rows(result, 1)[0]["file"] == str(tmp_path / "junk")
    assert "junk" in result.stderr


def test_validate_needs_no_home_and_places_each_problem(tmp_path):
    bad, nowhere = tmp_path / "bad.xml", ["--home", tmp_path / "none", "--json"]
    bad.write_bytes(sample(3, Sd="BOTH"))
    assert rows(invoke(*nowhere, "validate", MORNING[2])) == [
        {"file": str(MORNING[2]), "valid": True, "problems": [], "repairs": []}
    ]
    ((valid, (problem,)),) = picked(rows(invoke(*nowhere, "validate", bad), 1), "valid", "problems")
    assert "BOTH" in bad.read_text().splitlines()[problem["line"] - 1]
    assert (valid, problem["path"][-2:], "BOTH" in problem["message"]) == (False, "Sd", True)
    assert not (tmp_path / "none").exists()


def test_pending_lists_the_morning_most_urgent_first(busy):
    found = rows(busy("pending", "--json"))
    assert [row["id"][-4:] for row in found] == ["03-1", "04-1", "06-1", "07-1", "08-1"]
    assert picked(found, "kind", "quantity", "deadline", "on_silence", "answered") == [
        ("give_up", "500", "2026-12-22T10:48:00-03:00", "accept", False),
        ("give_up", "200", "2026-12-22T10:49:00-03:00", "accept", False),
        ("custody_direction", "2000", None, "unknown", False),
        ("give_up", "100", None, "reject", False),
        ("give_up_cancellation", "400", None, "reject", False),
    ]
    assert picked(found[:2], "ticker") == [("VALE3",), ("PETR4",)]


def test_allocations_lists_the_morning_without_the_cancelled_trade(busy):
    found = rows(busy("allocations", "--json"))
    assert sorted(
        picked(found, "id", "trade_id", "ticker", "side", "account", "quantity", "status")
    ) == [
        (TRADE, "10", "PETR4", "BUYI", "9000", "1000", "captured"),
        (TAKEN_UP, "60", "VALE3", "SELL", "4410", "900", "taken_up"),
    ]


@pytest.mark.parametrize("answer", ["approve", "reject"])
def test_answers_are_queued_all_or_none_and_sent_once(busy, home, answer):
    assert rows(busy(answer, GIVE_UP, "no-such-id", "--json"), 1) == []
    queued = rows(busy(answer, GIVE_UP, OTHER_GIVE_UP, "--json"))
    assert picked(queued, "type", "step") == [("bvmf.016.01", "queued")] * 2
    assert (collect(home), busy(answer, GIVE_UP).exit_code) == ([], 1)
    assert [rows(busy("sync", "--json"))[0]["sent"] for _ in range(2)] == [2, 0]
    assert len(collect(home)) == 2
    answered = {row["id"] for row in rows(busy("pending", "--json")) if row["answered"]}
    assert answered == {GIVE_UP, OTHER_GIVE_UP}


def test_rejecting_an_approved_give_up_late_takes_both_codes(b3ws, home):
    for number in (5, 8):
        deliver(home, sample(number).replace(b"2026-12-22", b"2020-12-22"), f"{number}.xml")
    assert rows(b3ws("sync", "--json"))[0]["received"] == 2
    assert b3ws("reject", TAKEN_UP).exit_code == 1
    assert picked(rows(b3ws("reject", TAKEN_UP, *LATE, "--json")), "quantity") == [("900",)]


def test_allocate_reserves_and_a_dry_run_does_not(busy, sheet):
    def allocate(*more):
        return busy("allocate", TRADE, "--legs", sheet, *LATE, "--json", *more)

    assert picked(rows(allocate("--dry-run")), "step") == [("not_queued",)]
    assert picked(rows(allocate()), "type", "quantity", "legs") == [("bvmf.013.01", "900", 2)]
    assert rows(allocate(), 1) == []
    assert picked(rows(busy("allocations", "PETR4", "--json")), "free") == [("100",)]


def test_deallocate_queues_a_removal_that_can_be_withdrawn(b3ws, home, clock):
    def exchange_messages():
        b3ws("sync")
        for data in collect(home):
            exchange.receive(data)
        for number, data in enumerate(exchange.take_outgoing()):
            deliver(home, data, f"{number}.xml")
        b3ws("sync")

    exchange = Exchange(clock)
    trade = exchange.capture()
    exchange_messages()
    (home / "legs.csv").write_text("account,quantity\n101,600\n")
    b3ws("allocate", trade, "--legs", home / "legs.csv")
    exchange_messages()
    (moved,) = rows(b3ws("allocations", "101", "--json"))
    assert b3ws("deallocate", moved["id"], "--quantity", 601).exit_code == 1
    (queued,) = rows(b3ws("deallocate", moved["id"], "--quantity", 250, "--json"))
    assert (queued["type"], queued["quantity"]) == ("bvmf.015.01", "250")
    assert rows(b3ws("withdraw", queued["message_id"], "--json"))[0]["step"] == "withdrawn"
    assert rows(b3ws("deallocate", moved["id"], "--json"))[0]["quantity"] == "600"


def test_an_imported_message_of_ours_is_never_sent(busy):
    busy("import", *(SAMPLES / "answers").iterdir())
    assert rows(busy("sync", "--json"))[0]["sent"] == 0


def test_search_gives_the_newest_first_up_to_a_limit(busy):
    found = rows(busy("search", "type:bvmf.019", "--limit", 2, "--json"))
    assert picked(found, "seq", "type", "direction") == [(n, "bvmf.019.02", "in") for n in (12, 11)]
    assert datetime.fromisoformat(found[0]["time"]).utcoffset() is not None


@pytest.mark.parametrize("text", ['"', "*", "-", "-hora", "NEAR(", "a\udcffb", "nothing"])
def test_search_takes_anything_as_text(busy, text):
    assert rows(busy("search", text, "--json")) == []


def test_show_explains_a_message(busy):
    assert "(TckrSymb): VALE3" in busy("show", 5).stdout
    assert ("VALE3",) in picked(rows(busy("show", 5, "--json"))[0]["fields"], "value")


@pytest.mark.parametrize(
    "data",
    [sample(1), GARBAGE, REPORT.read_bytes(), gzip.compress(REPORT.read_bytes(), mtime=0)],
    ids=["message", "garbage", "report", "archive"],
)
def test_show_raw_gives_the_exact_bytes(b3ws, tmp_path, data):
    (tmp_path / "given").write_bytes(data)
    b3ws("import", tmp_path / "given")
    seq = rows(b3ws("search", "", "--json"))[0]["seq"]
    assert b3ws("show", seq, "--raw").stdout_bytes == data
    assert b3ws("show", seq).exit_code == 0


def test_verify_fails_until_rebuild_has_mended_a_projection(busy, home):
    sql(home, "DELETE FROM questions")
    failed = busy("verify", "--json")
    assert (rows(failed, 1)[0]["ok"], "questions" in failed.stderr) == (False, True)
    assert rows(busy("rebuild", "--json")) == [{"records": 12}]
    assert rows(busy("verify", "--json"))[0]["ok"]


LOOKING = ["pending", "allocations", "search VALE3", "show 5", "outbox", "verify", "rebuild"]


@pytest.mark.parametrize("command", LOOKING)
def test_commands_warn_of_queued_work_and_json_goes_on_either_side(busy, home, command):
    assert "nothing is sending" in busy("approve", GIVE_UP).stderr
    before, after = busy("--json", *command.split()), busy(*command.split(), "--json")
    assert rows(before) == rows(after) != []
    assert "nothing is sending" in before.stderr
    busy("sync")
    assert "nothing is sending" not in busy(*command.split()).stderr


def test_another_time_zone_changes_no_time(busy, home, tmp_path):
    far = ["--home", tmp_path / "far"]
    invoke(*far, "init", "--participant", "3-120", "--custodian", "1-120")
    assert spawn(*far, "import", *MORNING, TZ="Asia/Tokyo").returncode == 0
    there = json.loads(spawn(*far, "pending", "--json", TZ="Pacific/Honolulu").stdout)
    assert there == rows(busy("pending", "--json"))
    assert there[0]["deadline"] == "2026-12-22T10:48:00-03:00"


def test_no_command_imports_qt(home, sheet):
    commands = [
        ["import", *map(str, MORNING)],
        ["validate", str(REPORT)],
        ["allocate", TRADE, "--legs", str(sheet)],
        ["approve", GIVE_UP],
        *(command.split() for command in ["sync", "alarms", "--help", *LOOKING]),
    ]
    script = f"""
import sys
from workstation.cli.main import b3ws
for command in {commands!r}:
    assert not b3ws.main(["--home", {str(home)!r}, *command], standalone_mode=False), command
sys.exit(any(name.startswith(("PySide6", "qasync", "shiboken")) for name in sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr
