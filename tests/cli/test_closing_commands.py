from datetime import UTC, datetime
from hashlib import sha256

from tests.business.hash_files import hash_file, hashes
from tests.cli.running import invoke, picked, rows, spawn
from tests.service.support import MORNING

RECORD = "[T-1-1766408700001-1|1|200000008402|BVMF|8||||1000]"


def test_hashes_and_the_close_from_a_script(tmp_path):
    def run(*words, status=0):
        return rows(invoke("--home", tmp_path, "--json", *words), status)

    file = tmp_path / "081.xml"
    digests = {"9000": sha256(RECORD.encode()).hexdigest(), "115": "0" * 64}
    file.write_bytes(hash_file(hashes(digests)))
    run("init", "--participant", "3-120")
    assert run("hashes", "compare", status=1) == []
    run("import", MORNING[0], file)
    assert picked(run("hashes", "records", "09000"), "record") == [(RECORD,)]
    assert {row["result"] for row in run("hashes", "compare", status=1)} == {"not_comparable"}
    found = {row["setting"]: row for row in run("hashes", "find", "--accept")}
    assert (found["algorithm"]["values"], found["order"]["decided"]) == (["sha256"], False)
    assert picked(run("hashes", "compare", status=1), "account", "result") == [
        ("115", "differs"),
        ("9000", "agrees"),
    ]

    close = "close", "--date", "22/12/2026"
    states = dict(picked(run(*close, status=1), "check", "state"))
    assert (states["hashes"], states["pending"], states["journal"]) == ("open", "done", "open")
    assert run(*close, "--sign", status=1) == []
    signed = run(*close, "--sign", "--note", "checked by phone")
    assert {row["day"] for row in signed} == {"signed_with_open"}
    assert dict(picked(signed, "check", "state"))["journal"] == "done"

    now = datetime.now(UTC).isoformat()
    past = invoke("--home", tmp_path, "--as-of", now, *close, "--verify")
    assert past.stderr.splitlines()[-1].startswith("error: This is the desk as of")

    pdf = tmp_path / "close.pdf"
    done = spawn("--home", tmp_path, *close, "--pdf", pdf, PYTHONPROFILEIMPORTTIME="1")
    assert (done.returncode, pdf.read_bytes()[:5]) == (0, b"%PDF-")
    assert b"reportlab" in done.stderr
    assert b"PySide6" not in done.stderr
