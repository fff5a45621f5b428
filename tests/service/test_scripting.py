import re
import shutil

from tests.service.support import ROOT, SAMPLES, collect, one_pass
from workstation import service

PAGE = (ROOT / "docs" / "scripting.md").read_text(encoding="utf-8")


def test_the_example_prints_what_the_page_says(tmp_path, monkeypatch, capsys, clock):
    shutil.copytree(SAMPLES / "morning", tmp_path / "tests" / "samples" / "morning")
    monkeypatch.chdir(tmp_path)
    example, printed = re.findall(r"```(?:python|text)\n(.*?)```", PAGE, re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out == printed
    one_pass(tmp_path / "trial", clock)
    assert len(collect(tmp_path / "trial")) == 2


def test_every_name_on_the_page_exists(desk):
    names = re.findall(r"^\| `(\w+)", PAGE, re.MULTILINE)
    assert set(names) - {"desk"} <= set(service.__all__)
    counters = re.findall(r"^\| `desk\.(\w+)` \|(.*)", PAGE, re.MULTILINE)
    assert len(counters) >= 10
    for counter, calls in counters:
        assert set(re.findall(r"`(\w+)\(", calls)) <= set(dir(getattr(desk, counter)))
