"""The bootstrap's decisions, with every program that it would start replaced by a record."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from installer import commands, rabbitmq, system
from installer.environment import CONSTRAINTS, Environment, Work

BOOTSTRAP = commands.CHECKOUT / "installer" / "bootstrap.py"


class Programs:
    def __init__(self):
        self.ran = {}
        self.failing = None

    def run(self, command, **options):
        line = " ".join([Path(command[0]).stem, *map(str, command[1:])])
        self.ran[line] = options
        if self.failing and self.failing in line:
            return subprocess.CompletedProcess(command, 3, stderr="libEGL.so.1: cannot open")
        if "-m venv" in line:
            b3ws = Environment(options["cwd"]).program("b3ws")
            b3ws.parent.mkdir(parents=True, exist_ok=True)
            b3ws.touch()
        if "--simulate" in line:
            # Erlang is on this system already, and libc would come only onto an empty one.
            names = ["libc6", "erlang-base"] if "status=" in line else ["socat"]
            listed = "".join(f"Inst {name} (1.0)\nConf {name}\n" for name in names)
            return subprocess.CompletedProcess(command, 0, f"{listed}Inst rabbitmq-server (3)\n")
        if " download " in line:
            (options["cwd"] / "one.deb").touch()
        return subprocess.CompletedProcess(command, 0, "")

    def matching(self, text):
        return [line for line in self.ran if text in line]


@pytest.fixture
def programs(monkeypatch):
    fake = Programs()
    monkeypatch.setattr(subprocess, "run", fake.run)
    monkeypatch.setattr(system, "install_missing", lambda for_tests: None)
    monkeypatch.setattr(system, "has_ensurepip", lambda: True)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.delenv(rabbitmq.VARIABLE, raising=False)
    return fake


@pytest.fixture
def environment(tmp_path, monkeypatch, programs):
    checkout = tmp_path / "checkout"
    (checkout / "installer").mkdir(parents=True)
    (checkout / "pyproject.toml").write_text("one")
    (checkout / CONSTRAINTS).write_text("one")
    monkeypatch.setattr(commands, "CHECKOUT", checkout)
    return Environment(checkout)


def test_an_old_python_is_told_what_is_needed(monkeypatch):
    with monkeypatch.context() as old, pytest.raises(SystemExit, match=r"3\.11 or later"):
        old.setattr(sys, "version_info", (3, 10, 13))
        runpy.run_path(str(BOOTSTRAP))


@pytest.mark.parametrize(
    ("arguments", "code"), [(["--help"], 0), ([], 2), (["dmeo"], 2), (["setup", "now"], 2)]
)
def test_usage_from_any_folder_with_only_the_standard_library(tmp_path, arguments, code):
    command = [sys.executable, "-I", "-S", BOOTSTRAP, *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == code
    assert (done.stderr if code else done.stdout).startswith("usage:")


def test_setup_prints_where_b3ws_is_and_installs_only_once(environment, programs, capsys):
    assert commands.main(["setup"]) == 0
    assert programs.matching(f"--constraint {CONSTRAINTS} --no-build-isolation -e .")
    programs.ran.clear()
    capsys.readouterr()
    assert commands.main(["setup"]) == 0
    assert not programs.matching("pip install")
    assert capsys.readouterr().out == f"{environment.program('b3ws')}\n"


def test_test_tools_are_installed_for_the_tests_only(environment, programs):
    commands.main(["demo"])
    assert not programs.matching(".[test]")
    commands.main(["test"])
    assert programs.matching(".[test]")
    assert environment.work_needed(for_tests=False) is Work.NONE


@pytest.mark.parametrize("name", ["pyproject.toml", CONSTRAINTS])
def test_changed_pins_are_installed(environment, name):
    environment.prepare(for_tests=True)
    (environment.checkout / name).write_text("two")
    assert environment.work_needed(for_tests=True) is Work.UPDATE


def test_a_copied_checkout_is_rebuilt(environment, tmp_path):
    environment.prepare(for_tests=False)
    copy = shutil.copytree(environment.checkout, tmp_path / "copy")
    assert Environment(copy).work_needed(for_tests=False) is Work.REBUILD


def test_an_install_that_stopped_halfway_is_rebuilt(environment, programs):
    environment.prepare(for_tests=False)
    programs.failing = ".[test]"
    assert commands.main(["test"]) == 1
    assert environment.work_needed(for_tests=False) is Work.REBUILD


@pytest.mark.parametrize("stamp", ["", "{}", "[]"])
def test_a_damaged_stamp_is_rebuilt(environment, stamp):
    environment.prepare(for_tests=False)
    environment.stamp.write_text(stamp)
    assert environment.work_needed(for_tests=False) is Work.REBUILD


def test_a_venv_whose_python_no_longer_works_is_rebuilt(environment, programs):
    environment.prepare(for_tests=False)
    programs.failing = "import pip"
    assert environment.work_needed(for_tests=False) is Work.REBUILD


def test_programs_are_where_each_system_puts_them(tmp_path):
    assert Environment(tmp_path, True).program("b3ws") == tmp_path / ".venv/Scripts/b3ws.exe"
    assert Environment(tmp_path, False).program("b3ws") == tmp_path / ".venv/bin/b3ws"


@pytest.mark.parametrize(("failing", "code"), [(None, 0), ("QApplication", 1)])
def test_missing_packages_stop_the_run_only_if_qt_does_not_start(
    environment, programs, monkeypatch, capsys, failing, code
):
    monkeypatch.setattr(system, "install_missing", lambda for_tests: "the line to run")
    programs.failing = failing
    assert commands.main(["demo"]) == code
    said = capsys.readouterr().err
    assert said.count("the line to run") == 1
    assert ("libEGL.so.1" in said) == bool(failing)


def test_without_ensurepip_the_line_is_given_and_nothing_is_made(environment, monkeypatch, capsys):
    monkeypatch.setattr(system, "install_missing", lambda for_tests: "the line to run")
    monkeypatch.setattr(system, "has_ensurepip", lambda: False)
    assert commands.main(["setup"]) == 1
    assert "the line to run" in capsys.readouterr().err
    assert not environment.folder.exists()


@pytest.mark.parametrize(
    ("display", "arguments", "window"),
    [
        (":0", [], True),
        ("", [], False),
        (":0", ["--screenshots", "out"], False),
        (":0", ["--screenshots=out"], False),
    ],
)
def test_the_display_is_needed_only_for_a_window(monkeypatch, display, arguments, window):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert commands.opens_window(arguments) == window


def test_demo_keeps_the_arguments_the_folder_and_the_exit_code(environment, programs):
    programs.failing = "b3ws demo"
    assert commands.main(["demo", "--screenshots", "out"]) == 3
    assert "cwd" not in programs.ran["b3ws demo --screenshots out"]


def test_rabbitmq_is_installed_for_the_tests_only_and_once(environment, programs):
    commands.main(["demo"])
    assert not programs.matching("rabbitmq-server")
    assert commands.main(["test"]) == 0
    [line] = programs.matching("rabbitmq-server")
    assert line.startswith("micromamba create")
    assert str(environment.folder / "rabbitmq") in line
    programs.ran.clear()
    commands.main(["test"])
    assert not programs.matching("rabbitmq-server")


def test_a_named_rabbitmq_is_left_alone(environment, programs, monkeypatch):
    monkeypatch.setenv(rabbitmq.VARIABLE, "/opt/rabbit")
    assert commands.main(["test"]) == 0
    assert not programs.matching("rabbitmq-server")


@pytest.mark.parametrize("micromamba", ["absent", "failing"])
def test_debians_packages_are_unpacked_and_never_installed(
    environment, programs, monkeypatch, micromamba
):
    monkeypatch.setattr(system, "is_debian", lambda: True)
    monkeypatch.setattr(shutil, "which", lambda name: micromamba == "failing")
    programs.failing = "micromamba create"
    assert commands.main(["test"]) == 0
    assert programs.matching(" download erlang-base rabbitmq-server socat")
    assert programs.matching("dpkg-deb --extract")
    assert all("--simulate" in line for line in programs.matching("apt-get") if " install " in line)


def test_without_rabbitmq_the_checks_run_the_run_fails_and_the_next_tries_again(
    environment, programs, monkeypatch, capsys
):
    monkeypatch.setattr(system, "is_debian", lambda: False)
    programs.failing = "micromamba create"
    assert commands.main(["test"]) == 1
    assert rabbitmq.VARIABLE in capsys.readouterr().err
    assert programs.matching("pytest -n")
    programs.failing, programs.ran = None, {}
    assert commands.main(["test"]) == 0
    assert programs.matching("micromamba create")


CHECKS = [
    "ruff check .",
    "ruff format --check .",
    "mypy",
    "lint-imports",
    "pytest -n 2 --dist worksteal -x",
]


@pytest.mark.parametrize("failing", [None, *CHECKS])
def test_every_check_runs_and_any_failure_fails(
    environment, programs, monkeypatch, capsys, failing
):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    programs.failing = failing
    assert commands.main(["test", "-x"]) == (1 if failing else 0)
    assert list(programs.ran)[-5:] == CHECKS
    assert programs.ran[CHECKS[-1]]["env"]["QT_QPA_PLATFORM"] == "offscreen"
    assert programs.ran[CHECKS[-1]]["cwd"] == environment.checkout
    assert capsys.readouterr().out.endswith(f"Failed: {failing}\n") == bool(failing)
