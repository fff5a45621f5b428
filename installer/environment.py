"""The checkout's .venv: making it, keeping it current, and checking that Qt starts in it."""

import hashlib
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from installer import system

CONSTRAINTS = "installer/constraints.txt"

_START_QT = "from PySide6 import QtSvg, QtUiTools, QtWidgets; QtWidgets.QApplication([]).shutdown()"


class SetupError(Exception):
    """Set-up cannot go on; the text is for the user."""


class Work(Enum):
    NONE = auto()
    UPDATE = auto()
    REBUILD = auto()


@dataclass(frozen=True)
class Environment:
    checkout: Path
    windows: bool = os.name == "nt"

    @property
    def folder(self) -> Path:
        return self.checkout / ".venv"

    @property
    def stamp(self) -> Path:
        """Exists only after an install that ran to its end."""
        return self.folder / "bootstrap.json"

    def program(self, name: str) -> Path:
        if self.windows:
            return self.folder / "Scripts" / f"{name}.exe"
        return self.folder / "bin" / name

    def variables(self, *, offscreen: bool = False) -> dict[str, str]:
        """The process environment, as if the .venv were activated."""
        # These two would put other packages ahead of the pinned ones.
        variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONHOME", "PYTHONPATH")}
        variables["VIRTUAL_ENV"] = str(self.folder)
        path = variables.get("PATH", os.defpath)
        variables["PATH"] = f"{self.program('python').parent}{os.pathsep}{path}"
        if offscreen:
            variables["QT_QPA_PLATFORM"] = "offscreen"
        return variables

    def work_needed(self, *, for_tests: bool) -> Work:
        try:
            stamp = json.loads(self.stamp.read_text(encoding="utf-8"))
            checkout, pins, has_tools = stamp["checkout"], stamp["pins"], stamp["for_tests"]
        except (OSError, ValueError, KeyError, TypeError):
            return Work.REBUILD
        # A .venv holds absolute paths, so a moved or copied one would run the old checkout.
        if checkout != str(self.checkout) or not self._works():
            return Work.REBUILD
        if pins != self._pins() or (for_tests and not has_tools):
            return Work.UPDATE
        return Work.NONE

    def prepare(self, *, for_tests: bool) -> None:
        work = self.work_needed(for_tests=for_tests)
        if work is Work.NONE:
            return
        if work is Work.REBUILD and not system.has_ensurepip():
            raise SetupError("This Python cannot make a virtual environment: it lacks ensurepip.")
        pins = self._pins()
        self.stamp.unlink(missing_ok=True)
        if work is Work.REBUILD:
            self._run(f"Making {self.folder}", sys.executable, "-m", "venv", "--clear", self.folder)
        pip: list[str | Path] = [self.program("python"), "-m", "pip", "install", "--quiet"]
        pip += ["--disable-pip-version-check", "--constraint", CONSTRAINTS]
        # pip's isolated build ignores --constraint, so the backend is installed here, pinned.
        self._run("Installing the build backend", *pip, "hatchling", "editables")
        project = ".[test]" if for_tests else "."
        self._run("Installing the Python packages", *pip, "--no-build-isolation", "-e", project)
        stamp = {"checkout": str(self.checkout), "pins": pins, "for_tests": for_tests}
        self.stamp.write_text(json.dumps(stamp), encoding="utf-8")

    def check_qt(self, *, offscreen: bool) -> None:
        started = subprocess.run(
            [self.program("python"), "-c", _START_QT],
            env=self.variables(offscreen=offscreen),
            capture_output=True,
            text=True,
            errors="replace",
        )
        if started.returncode != 0:
            cause = started.stderr.strip() or f"exit code {started.returncode}"
            raise SetupError(f"{cause}\n\nQt does not start. docs/install.md lists what it needs.")

    def _pins(self) -> str:
        digest = hashlib.sha256()
        for name in ("pyproject.toml", CONSTRAINTS):
            digest.update((self.checkout / name).read_bytes())
        return digest.hexdigest()

    def _works(self) -> bool:
        """False once the Python under the .venv has been removed or replaced by another version."""
        probe = [str(self.program("python")), "-I", "-c", "import pip, PySide6"]
        try:
            ran = subprocess.run(probe, capture_output=True)
        except OSError:
            return False
        return ran.returncode == 0 and self.program("b3ws").exists()

    def _run(self, step: str, *command: str | Path) -> None:
        print(step, flush=True)
        if subprocess.run(command, cwd=self.checkout, env=self.variables()).returncode != 0:
            raise SetupError(f"{step} failed. Fix the cause shown above and run the command again.")
