import pytest

from tests.flows import table
from tests.flows.catalogues import CATALOGUES
from tests.flows.runner import play
from tests.flows.script import FOLDER, BadScript, parse, scripts
from tests.flows.stage import Variant

SCRIPTS = scripts()


@pytest.mark.parametrize(
    ("script", "variant"),
    [(script, Variant(each)) for script in SCRIPTS for each in script.catalogue.variants],
    ids=str,
)
def test_the_flow_runs_as_its_script_says(script, variant, tmp_path):
    play(script, tmp_path / "home", variant)


@pytest.mark.parametrize("catalogue", CATALOGUES, ids=lambda catalogue: catalogue.folder)
def test_every_flow_has_a_script_named_after_it_for_each_role(catalogue):
    found = scripts(catalogue)
    assert {script.flow for script in found} == set(range(1, catalogue.last_flow + 1))
    assert all(script.name.startswith(f"F{script.flow:02d}-") for script in found)
    covered = {(script.flow, role) for script in found for role in script.roles}
    for roles, flows in catalogue.several_roles.items():
        assert {(flow, role) for flow in flows for role in roles} <= covered


def test_no_script_lies_outside_a_catalogue():
    assert len(list(FOLDER.rglob("*.flow"))) == len(SCRIPTS)


def test_the_table_of_flows_is_current():
    assert table.PAGE.read_text(encoding="utf-8") == table.page(), "python -m tests.flows.table"


@pytest.mark.parametrize(
    ("line", "failure"),
    [
        ("clerk dances G", BadScript),
        ("restart", BadScript),
        ("clerk approves G twice=yes", BadScript),
        ("clerk approves H", BadScript),
        ("expect pending G colour=red", BadScript),
        ("expect pending G quantity=1 quantity=500", BadScript),
        ("expect pending G quantity=501", AssertionError),
        ("expect sent bvmf.016.01", AssertionError),
        ("clerk approves G", AssertionError),
        ("clerk approves G\nexpect sent bvmf.016.01 Sts/Misspelt=AFFI", AssertionError),
        ("clerk approves G\nexpect sent bvmf.016.01 Sts/Misspelt=none", BadScript),
    ],
)
def test_a_line_that_is_unknown_or_untrue_fails_its_script(line, failure, tmp_path):
    text = f"# F19 (destination): wrong\nother gives-up G quantity=500\n{line}"
    with pytest.raises(failure):
        play(parse("wrong.flow", text), tmp_path / "home")
