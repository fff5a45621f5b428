"""Installed outside the checkout, the program finds its data and plays the demo."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from installer.commands import CHECKOUT
from installer.environment import Environment


def run(*command, cwd, **extra):
    # A git hook's GIT_ variables would point these commands at the real repository.
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHON"))}
    variables = inherited | {"GIT_CONFIG_GLOBAL": os.devnull} | extra
    done = subprocess.run(
        command, cwd=cwd, env=variables, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout.strip()


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A throwaway repository of the working tree's files, less the ignored ones."""
    folder = tmp_path_factory.mktemp("repository")
    run("git", "init", "--bare", cwd=folder)
    git = ["git", f"--git-dir={folder}", f"--work-tree={CHECKOUT}"]
    run(*git, "add", "--all", cwd=CHECKOUT)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    run(*git, *author, "commit", "--message", "Working tree", cwd=CHECKOUT)
    return folder


def install(source, folder):
    """Install into a fresh venv that borrows this one's dependencies, to stay off the network."""
    target = Environment(folder)
    venv.create(target.folder, symlinks=not target.windows)
    python = target.program("python")
    own = run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder)
    # Python does not read the .pth files of a folder added this way: the editable link stays out.
    borrowed = {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}
    Path(own, "borrowed.pth").write_text("\n".join(borrowed), encoding="utf-8")
    options = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    run(python, "-m", "pip", "install", "--ignore-installed", *options, source, cwd=folder)
    return target


def assert_demo_runs(target):
    home = target.checkout / "home"
    home.mkdir()
    variables = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(home)}
    variables |= {f"XDG_{kind}_HOME": str(home) for kind in ("CACHE", "CONFIG", "DATA", "STATE")}

    where = "import workstation; print(workstation.__file__)"
    imported = Path(run(target.program("python"), "-c", where, cwd=home, **variables))
    assert imported.resolve().is_relative_to(target.folder.resolve())

    folder = target.checkout / "pictures"
    run(target.program("b3ws"), "demo", "--screenshots", folder, cwd=home, **variables)
    assert {picture.read_bytes()[:4] for picture in folder.glob("*.png")} == {b"\x89PNG"}


def test_installed_from_a_wheel(repository, tmp_path):
    run("git", "clone", repository, "source", cwd=tmp_path)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    run(*build, "source", cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    assert_demo_runs(install(wheel, tmp_path))


def test_installed_from_a_git_url(repository, tmp_path):
    assert_demo_runs(install(f"git+{repository.as_uri()}", tmp_path))
