"""The bootstrap's three commands."""

import os
import subprocess
import sys
from pathlib import Path

from installer import rabbitmq, system
from installer.environment import Environment, SetupError

CHECKOUT = Path(__file__).resolve().parent.parent

USAGE = """\
usage: python3 installer/bootstrap.py COMMAND

  demo [ARGS]          set up, then run b3ws demo ARGS
  test [PYTEST ARGS]   set up, then run the linters, the type checker and the tests
  setup                set up only, and print where b3ws is"""


def set_up(environment: Environment, *, for_tests: bool, offscreen: bool) -> None:
    line = system.install_missing(for_tests=for_tests)
    advice = f"System packages are missing. Install them with:\n\n    {line}\n" if line else ""
    try:
        environment.prepare(for_tests=for_tests)
        environment.check_qt(offscreen=offscreen)
    except SetupError as error:
        raise SetupError(f"{error}\n{advice}".rstrip()) from None
    if advice:
        print(f"{advice}\nQt starts without them, so this run goes on.", file=sys.stderr)


def opens_window(demo_arguments: list[str]) -> bool:
    if any(argument.partition("=")[0] == "--screenshots" for argument in demo_arguments):
        return False
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return sys.platform in ("win32", "darwin") or bool(display)


def run_demo(environment: Environment, arguments: list[str]) -> int:
    set_up(environment, for_tests=False, offscreen=not opens_window(arguments))
    # In the caller's folder, which is what a relative --screenshots DIR means.
    command = [str(environment.program("b3ws")), "demo", *arguments]
    return subprocess.run(command, env=environment.variables()).returncode


def run_checks(environment: Environment, pytest_arguments: list[str]) -> int:
    set_up(environment, for_tests=True, offscreen=True)
    failed = []
    try:
        rabbitmq.install(environment.folder / "rabbitmq")
    except SetupError as error:  # The checks that need no broker still run.
        print(error, file=sys.stderr)
        failed.append("installing RabbitMQ")
    checks = [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy"],
        ["lint-imports"],
        ["pytest", "-n", "2", "--dist", "worksteal", *pytest_arguments],
    ]
    variables = environment.variables(offscreen=True)
    for check in checks:
        print("$", *check, flush=True)
        command = [str(environment.program(check[0])), *check[1:]]
        if subprocess.run(command, cwd=environment.checkout, env=variables).returncode != 0:
            failed.append(" ".join(check))
    if failed:
        print("Failed:", "; ".join(failed))
    return 1 if failed else 0


def main(arguments: list[str]) -> int:
    environment = Environment(CHECKOUT)
    try:
        match arguments:
            case ["demo", *rest]:
                return run_demo(environment, rest)
            case ["test", *rest]:
                return run_checks(environment, rest)
            case ["setup"]:
                set_up(environment, for_tests=False, offscreen=True)
                print(environment.program("b3ws"))
                return 0
            case ["-h" | "--help"]:
                print(USAGE)
                return 0
            case _:
                print(USAGE, file=sys.stderr)
                return 2
    except (SetupError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
