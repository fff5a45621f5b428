import pytest

from tests.flows import table
from tests.flows.runner import play
from tests.flows.script import BadScript, parse, scripts
from tests.flows.stage import Variant

SCRIPTS = scripts()


@pytest.mark.parametrize("variant", Variant)
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.name.removesuffix(".flow"))
def test_the_flow_runs_as_its_script_says(script, variant, tmp_path):
    play(script, tmp_path / "home", variant)


def test_every_flow_has_a_script_named_after_it():
    assert {script.flow for script in SCRIPTS} == set(range(1, 49))
    assert all(script.name.startswith(f"F{script.flow:02d}-") for script in SCRIPTS)


def test_every_flow_with_two_ends_has_a_script_for_each():
    roles = {(script.flow, script.role) for script in SCRIPTS}
    flows = (3, 9, 10, 11, 12, 18, 19, 21, 22, 26, 27, 28, 30, 31, 32, 34, 35, 37, 38, 41, 42, 44)
    assert {(flow, role) for flow in flows for role in ("origin", "destination")} <= roles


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
