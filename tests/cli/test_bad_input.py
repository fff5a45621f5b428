import json
import os
import subprocess
import sys

import pytest

from tests.cli.running import COMMAND, invoke, rows, spawn
from tests.service.support import GIVE_UP, MORNING, ROOT, TRADE, collect, sample, sql, take

NEED_A_HOME = [
    "pending",
    "allocations",
    "sync",
    "search x",
    "show 3",
    "approve x",
    "reject x",
    "deallocate x",
    "import x",
    "allocate x --legs x",
    "alarms",
    "outbox",
    "verify",
    "rebuild",
]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs names that are no text")


def refusal(result):
    assert rows(result, 1) == []
    return result.stderr


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda home: home.rename(home.with_name("gone")), "b3ws init"),
        (lambda home: (home / "config.toml").unlink(), "config.toml is missing"),
        (
            lambda home: (home / "config.toml").write_text("\nparticipant = 1"),
            "line 2: participant",
        ),
        (lambda home: (home / "config.toml").write_bytes(bytes(range(256))), "line 1"),
        (lambda home: (home / "journal.db").unlink(), "journal.db is missing"),
        (lambda home: (home / "journal.db").write_bytes(b"x" * 9000), "damaged"),
        (lambda home: os.truncate(home / "journal.db", 10_000), "damaged"),
    ],
    ids=["no home", "no config", "mistyped", "binary", "no journal", "overwritten", "cut"],
)
def test_every_command_explains_a_home_that_cannot_be_used(b3ws, home, damage, words):
    damage(home)
    for command in NEED_A_HOME:
        assert words in refusal(b3ws("--json", *command.split())), command


@pytest.mark.parametrize("script", ["DROP TABLE questions", "UPDATE questions SET data = x'00'"])
def test_a_broken_projection_points_to_rebuild(busy, home, script):
    sql(home, script)
    assert "b3ws rebuild" in refusal(busy("pending", "--json"))
    assert busy("rebuild").exit_code == 0
    assert len(rows(busy("pending", "--json"))) == 5


@pytest.mark.parametrize(
    "name", ["inbound", "absent.xml", "config.toml/x", "n" * 300, "a\udcff"], ids=ascii
)
def test_what_is_no_file_is_refused_with_its_cause(busy, home, name):
    assert not rows(busy("import", home / name, "--json"), 1)[0]["complete"]
    assert not rows(busy("validate", home / name, "--json"), 1)[0]["valid"]
    assert "error: " in refusal(busy("allocate", TRADE, "--legs", home / name, "--json"))


def test_a_home_that_is_a_file_or_under_no_user_is_refused(home):
    arguments = ["init", "--participant", "3-120", "--json"]
    assert "cannot be made" in refusal(invoke("--home", home / "config.toml", *arguments))
    assert "no home" in refusal(invoke("--home", "~no-such-user/x", "pending", "--json"))


@pytest.mark.parametrize(
    "command",
    [
        "show 0",
        "show 99",
        f"show {10**30}",
        "promote 3",
        "withdraw x",
        "release x",
        "write-off x --note n",
        "adopt x --note n",
        "supply x --ticker X",
        "alarms --acknowledge x",
        *(f"deallocate {TRADE} --quantity {q}" for q in ("x", "NaN", "-1", "0", "1e999999")),
    ],
)
def test_a_refusal_is_status_1_with_a_cause(busy, command):
    assert refusal(busy("--json", *command.split())).startswith("error: ")


@pytest.mark.parametrize(
    "command",
    [
        "frobnicate",
        "init",
        "import",
        "approve",
        "allocate x",
        "show x",
        "show 3 --raw --json",
        "search",
        "search x --limit -1",
        "search x --jsno",
        "reject x --off-hour-reason late",
        "supply x",
        "approve a\udcff",
        "allocations \udcff",
        f"adopt {TRADE} --note \udcff",
        "init --participant 3-120 --inbound \udcff",
    ],
    ids=ascii,
)
def test_wrong_usage_is_status_2(b3ws, command):
    result = b3ws(*command.split())
    assert (result.exit_code, result.stdout, "Error: " in result.stderr) == (2, "", True)


@linux_only
def test_a_home_and_a_file_whose_names_are_no_text_work(tmp_path):
    home, file = tmp_path / "opera\udce7\udce3o", tmp_path / "aloca\udce7\udce3o.xml"
    file.write_bytes(MORNING[2].read_bytes())
    for command in (
        ["init", "--participant", "3-120"],
        ["import", file],
        ["approve", GIVE_UP],
        ["sync"],
    ):
        assert len(rows(invoke("--home", home, "--json", *command))) == 1
    assert len(collect(home)) == 1


@linux_only
def test_a_folder_with_accents_is_found_under_a_bare_locale(tmp_path):
    invoke("--home", tmp_path, "init", "--participant", "3-120", "--inbound", "recepção")
    (tmp_path / "recepção" / "1.xml").write_bytes(sample(3))
    bare = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = spawn("--home", tmp_path, "sync", "--json", **bare)
    assert (done.stderr, json.loads(done.stdout)[0]["new"]) == (b"", 1)


@pytest.mark.skipif(os.name == "nt", reason="Windows reports a closed pipe otherwise")
@pytest.mark.parametrize("command", ["pending --json", "show 3 --raw"])
def test_a_closed_pipe_ends_quietly(busy, home, command):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        arguments = [*COMMAND, "--home", home, *command.split()]
        done = subprocess.run(arguments, cwd=ROOT, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, b"Error" in done.stderr) == (1, False)


def test_a_terminal_without_accents_still_gets_the_message(busy, home):
    done = spawn("--home", home, "show", "5", PYTHONIOENCODING="cp437")
    assert (done.returncode, b"VALE3" in done.stdout) == (0, True)


@pytest.mark.parametrize("command", ["pending", "search type:", "show 3", "alarms"])
def test_a_value_cannot_steer_the_terminal_or_forge_a_line(b3ws, desk, command):
    take(desk, sample(3, TckrSymb="A&#x9b;2J&#x202e;&#13;&#10;forged"))
    take(desk, b"\x1b]0;title\x07", "\x1b[2J.xml" if os.name != "nt" else "junk.xml")
    result = b3ws(*command.split())
    assert all(line.isprintable() for line in result.output.split("\n"))
    assert "\nforged" not in result.output
    assert json.loads(b3ws("pending", "--json").stdout)[0]["ticker"].startswith("A\x9b2J")
