"""The constraints pin everything that the bootstrap installs."""

import tomllib
from importlib.metadata import requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer.commands import CHECKOUT
from installer.environment import CONSTRAINTS


def pins(lines):
    found = [Requirement(line) for line in lines if line and not line.startswith("#")]
    found = [each for each in found if each.marker is None or each.marker.evaluate()]
    return {canonicalize_name(each.name): str(each.specifier) for each in found}


def direct():
    config = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
    project = config["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["test"]
    return pins(lines + config["build-system"]["requires"])


def constraints():
    return pins((CHECKOUT / CONSTRAINTS).read_text(encoding="utf-8").splitlines())


def test_constraints_repeat_the_pins_of_pyproject():
    assert direct().items() - constraints().items() == set()


def test_every_constraint_is_one_version():
    assert [pin for pin in constraints().values() if pin[:2] != "==" or "*" in pin] == []


def test_constraints_cover_what_the_dependencies_depend_on():
    needed, waiting = set(), set(direct())
    while waiting:
        name = waiting.pop()
        needed.add(name)
        for requirement in map(Requirement, requires(name) or []):
            if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
                waiting |= {canonicalize_name(requirement.name)} - needed
    assert (needed | {"editables"}) - {"pip"} - constraints().keys() == set()
