import json
import os
import subprocess
import sys

from click.testing import CliRunner

from tests.service.support import ROOT
from workstation.cli.main import b3ws

COMMAND = [sys.executable, "-m", "workstation"]


def invoke(*arguments):
    """In this process. An exception that would be a traceback fails the test."""
    return CliRunner().invoke(b3ws, list(map(str, arguments)), catch_exceptions=False)


def spawn(*arguments, **environment):
    return subprocess.run(
        [*COMMAND, *arguments], cwd=ROOT, env=os.environ | environment, capture_output=True
    )


def rows(result, status=0):
    """Standard output, which must be one JSON array of objects and hold no float."""
    assert result.exit_code == status, result.stderr

    def no_float(text):
        raise AssertionError(f"{text} is a float")

    found = json.loads(result.stdout, parse_float=no_float)
    assert isinstance(found, list)
    assert all(isinstance(row, dict) for row in found)
    return found


def picked(found, *keys):
    return [tuple(row[key] for key in keys) for row in found]
