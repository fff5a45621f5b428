"""Which system packages are asked for, and how. apt-get itself never runs here."""

import subprocess
import sys

import pytest

from installer import system


class Machine:
    """A Debian machine that has everything, until a test takes something away."""

    def __init__(self):
        self.release = {"ID": "debian"}
        self.root = True
        self.lacks = set()
        self.failing = set()
        self.ran = []

    def run(self, command, **_):
        self.ran.append(command)
        return subprocess.CompletedProcess(command, int(bool(self.failing & set(command))))

    def os_release(self):
        if self.release is None:
            raise FileNotFoundError("os-release")
        return self.release


@pytest.fixture
def machine(monkeypatch):
    fake = Machine()
    monkeypatch.setattr(system.platform, "freedesktop_os_release", fake.os_release)
    monkeypatch.setattr(system.subprocess, "run", fake.run)
    monkeypatch.setattr(system.shutil, "which", lambda name: name not in fake.lacks)
    monkeypatch.setattr(system, "is_root", lambda: fake.root)
    monkeypatch.setattr(system, "has_library", lambda name: name not in fake.lacks)
    monkeypatch.setattr(system, "has_font", lambda: "font" not in fake.lacks)
    monkeypatch.setattr(system, "has_ensurepip", lambda: "ensurepip" not in fake.lacks)
    return fake


def test_a_complete_machine_is_left_alone(machine):
    assert system.install_missing(for_tests=True) is None
    assert machine.ran == []


def test_only_what_is_missing_is_asked_for_and_git_only_for_the_tests(machine):
    machine.lacks = {"libglib-2.0.so.0", "libgthread-2.0.so.0", "font", "ensurepip", "git"}
    to_run = ["fonts-dejavu-core", "libglib2.0-0", f"python3.{sys.version_info.minor}-venv"]
    assert system.missing_packages(for_tests=False) == to_run
    assert system.missing_packages(for_tests=True) == sorted([*to_run, "git"])


@pytest.mark.parametrize(("root", "prefix"), [(True, ["env"]), (False, ["sudo", "-n", "env"])])
def test_apt_updates_then_installs_without_asking(machine, root, prefix):
    machine.root, machine.lacks = root, {"libEGL.so.1"}
    assert system.install_missing(for_tests=False) is None
    update, install = machine.ran[-2:]
    assert (update[-1], install[-1]) == ("update", "libegl1")
    assert install[: len(prefix) + 1] == [*prefix, "DEBIAN_FRONTEND=noninteractive"]


def test_sudo_that_wants_a_password_gives_the_line_to_run(machine):
    machine.root, machine.lacks, machine.failing = False, {"libEGL.so.1"}, {"sudo"}
    assert system.install_missing(for_tests=False) == (
        "sudo apt-get update && sudo apt-get install -y --no-install-recommends libegl1"
    )
    assert not any("install" in command for command in machine.ran)


def test_without_sudo_the_line_uses_su(machine):
    machine.root, machine.lacks = False, {"libEGL.so.1", "sudo"}
    assert system.install_missing(for_tests=False) == (
        "su - -c 'apt-get update && apt-get install -y --no-install-recommends libegl1'"
    )


@pytest.mark.parametrize(("step", "line_left"), [("update", False), ("install", True)])
def test_only_a_failed_install_leaves_a_line_to_run(machine, step, line_left):
    machine.lacks, machine.failing = {"libEGL.so.1"}, {step}
    assert (system.install_missing(for_tests=False) is not None) == line_left


@pytest.mark.parametrize(
    ("release", "uses_apt"),
    [({"ID": "pop", "ID_LIKE": "ubuntu debian"}, True), ({"ID": "fedora"}, False), (None, False)],
)
def test_apt_is_for_the_debian_family(machine, release, uses_apt):
    machine.release, machine.lacks = release, {"libEGL.so.1"}
    assert system.install_missing(for_tests=False) is None
    assert bool(machine.ran) == uses_apt


def test_a_library_that_does_not_load_is_missing():
    assert not system.has_library("libno-such-library.so.0")
