"""RabbitMQ for the tests, in a folder of the checkout. It needs no root and starts no service."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from installer import system
from installer.environment import SetupError

VARIABLE = "B3WS_TEST_RABBITMQ"
_PACKAGE = "rabbitmq-server"
_ERLANG = "usr/lib/erlang"


def install(folder: Path) -> None:
    stamp = folder / "installed"  # Exists only after an install that ran to its end.
    if os.environ.get(VARIABLE) or stamp.exists():
        return
    routes = [
        ("conda-forge", _from_conda_forge, shutil.which("micromamba")),
        ("the system's packages", _from_debian, system.is_debian()),
    ]
    for source, route, is_open in routes:
        if not is_open:
            continue
        print(f"Installing RabbitMQ from {source}", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        try:
            route(folder)
        except SetupError as error:
            print(error, flush=True)
            continue
        folder.mkdir(exist_ok=True)
        stamp.write_text(source, encoding="utf-8")
        return
    raise SetupError(
        "RabbitMQ could not be installed, so the tests that need it will fail. Install micromamba, "
        f"or set {VARIABLE} to a conda environment that has {_PACKAGE}."
    )


def _from_conda_forge(folder: Path) -> None:
    channel = ["--override-channels", "--channel", "conda-forge"]
    _run("micromamba", "create", "--yes", "--quiet", "--prefix", folder, *channel, f"{_PACKAGE}=4")


def _from_debian(folder: Path) -> None:
    """Unpacks the packages. Installing them would leave a broker and epmd listening."""
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        (work / "lists" / "partial").mkdir(parents=True)
        work.chmod(0o755)  # Under root, apt fetches as a user of its own.
        apt = ["apt-get", "-q", f"-oDir::State::Lists={work / 'lists'}", f"-oDir::Cache={work}"]
        # One unreachable source fails the update, yet the download may not need that source.
        subprocess.run([*apt, "update"], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        # Erlang must be whole in the folder, even if the system has part of it.
        on_a_bare_system = _would_install([*apt, f"-oDir::State::status={os.devnull}"])
        own = {name for name in on_a_bare_system if name.startswith(("erlang", _PACKAGE))}
        _run(*apt, "download", *sorted(own | _would_install(apt)), cwd=work)
        for package in sorted(work.glob("*.deb")):
            _run("dpkg-deb", "--extract", package, folder)
    _tell_erlang_its_place(folder)


def _tell_erlang_its_place(folder: Path) -> None:
    for script in folder.glob(f"{_ERLANG}/bin/erl"):
        text = script.read_text(encoding="utf-8")
        place = shlex.quote(str(folder / _ERLANG))
        script.write_text(text.replace(f"ROOTDIR=/{_ERLANG}", f"ROOTDIR={place}"), encoding="utf-8")


def _would_install(apt: list[str]) -> set[str]:
    plan = _run(*apt, "--simulate", "install", "--no-install-recommends", _PACKAGE)
    return {line.split()[1] for line in plan.splitlines() if line.startswith("Inst ")}


def _run(*command: str | Path, cwd: Path | None = None) -> str:
    done = subprocess.run(
        command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )
    if done.returncode != 0:
        raise SetupError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
