import gzip

from click.testing import CliRunner

from tests.cli.running import invoke, picked, rows
from tests.service.support import sample
from tests.wire.logs import entry, heartbeat
from workstation.cli.main import b3ws as command

LOG = heartbeat("|") + entry(sample(1), "|") + entry(sample(3), "|", None)


def test_open_explains_a_gzipped_log_without_a_home(tmp_path):
    (tmp_path / "log.gz").write_bytes(gzip.compress(LOG))
    result = invoke("--home", tmp_path / "none", "open", tmp_path / "log.gz", "--json")
    found = rows(result)
    assert picked(found, "type", "valid") == [("bvmf.012.02", True), ("bvmf.019.02", True)]
    assert (found[0]["line"], found[0]["repairs"], len(found[1]["repairs"])) == (2, [], 1)
    assert "FIX log" in result.stderr
    assert not (tmp_path / "none").exists()


def test_open_reads_standard_input_and_fails_on_what_is_cut(tmp_path):
    arguments = ["--home", str(tmp_path), "open", "-"]
    result = CliRunner().invoke(command, arguments, input=LOG[:-300], catch_exceptions=False)
    assert result.exit_code == 1
    assert "(TckrSymb): PETR4" in result.stdout
    assert "cut off" in result.stderr


def test_import_and_validate_note_repairs_without_faulting_them(b3ws, tmp_path):
    path = tmp_path / "two.xml"
    path.write_bytes(b"\xef\xbb\xbf\n" + sample(1) + sample(3))
    [checked] = rows(b3ws("validate", path, "--json"))
    [imported] = rows(b3ws("import", "--evidence", path, "--json"))
    assert picked([imported], "messages", "invalid", "complete") == [(2, 0, True)]
    assert len(imported["repairs"]) == 3
    assert (checked["valid"], checked["repairs"]) == (True, imported["repairs"])
    assert rows(b3ws("pending", "--json")) == []
