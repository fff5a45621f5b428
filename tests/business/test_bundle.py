import json
import re
import zipfile
from hashlib import sha256

import pytest

from tests.business import constructed as b3
from workstation.service import Query, Refused, check_bundle
from workstation.wire.masking import kind_of
from workstation.wire.reader import parse
from workstation.wire.tables import definitions, rows_by_path

NOTE = "<script>x</script> JOAO D'AVILA, cpf 123.456.789-09, conta 7654321 ou 5.550.123"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return [fault.key for fault in check_bundle(path).faults]


@pytest.fixture
def packed(bench, tmp_path):
    book, cut = tmp_path / "book.csv", tmp_path / "avila_7654321.xml"
    book.write_text("account,name\n7654321,João d'Ávila\n120,Beta\n", encoding="utf-8")
    bench.desk.accounts.import_book(book)
    extra = b'<!-- 8765432 --><Secret xmlns:a="8765432">Maria</Secret><Tp who="Maria">CLIE'
    bench.receive(b3.trade().replace(b">9000<", b">8765432<").replace(b"<Tp>CLIE", extra))
    send = bench.allocate({"7654321": 600, "600": 400}, note=NOTE)
    bench.receive(
        b3.edited(b3.technical_error(send.message_id), RuleDesc="conta 007654321 inativa")
    )
    cut.write_bytes(b3.trade().replace(b">9000<", b">8765432<")[:-200])
    bench.desk.inbox.import_file(cut)
    return lambda **how: bench.desk.bundles.write(tmp_path / "b.zip", trades=["10"], **how)


def test_a_bundle_holds_exact_bytes_and_hashes_that_check(bench, packed):
    path = packed().path
    files = members(path)
    kept = [data for name, data in files.items() if name.startswith("messages/")]
    entries = reversed(bench.desk.inbox.search(Query()))
    assert kept == [b"".join(bench.desk.inbox.raw(entry.seq)) for entry in entries]
    sums = files.pop("SHA256SUMS").decode().splitlines()
    assert sums == [f"{sha256(data).hexdigest()}  {name}" for name, data in files.items()]
    assert json.loads(files["manifest.json"])["records"][-1]["hash"] == bench.desk.verify().head
    assert b"<script" not in files["timeline.html"]
    assert b"&lt;script" in files["timeline.html"]
    assert check_bundle(path).faults == ()


def test_changes_are_found_even_with_the_sums_made_again(packed):
    path = packed().path
    files = members(path)
    name, data = next(iter(files.items()))
    sums = files["SHA256SUMS"].replace(*(sha256(d).hexdigest().encode() for d in (data, b"x")))
    assert "bundle.changed" in repacked(path, files | {name: b"x"})
    assert repacked(path, files | {name: b"x", "SHA256SUMS": sums}) == ["bundle.chain_differs"]
    assert repacked(path, files | {"more": b""}) == ["bundle.unlisted"]
    del files[name]
    assert repacked(path, files) == ["bundle.missing"]


def test_a_masked_bundle_leaks_nothing_and_stays_consistent(packed):
    originals = json.loads(members(packed().path)["manifest.json"])["records"]
    done = packed(mask=True, language="en")
    files = members(done.path)
    text = "\n".join([*files, *(data.decode() for data in files.values())])
    secrets = [each[key] for each in originals for key in ("id", "digest") if each[key]]
    secrets += ["7654321", "8765432", "5.550.123", "123.456", "joao", "vila", "maria"]
    assert [each for each in secrets if each in text.lower()] == []
    request = parse(next(data for name, data in files.items() if "bvmf.013" in name)).message
    first, second = request.body.texts("Allcn/DstnAcct/Prtry/Id")
    page = files["timeline.html"].decode()
    assert f"conta {first} inativa" in page
    assert f"NAME-3, cpf TAXID-1, conta {first} ou NUMBER-1" in page
    assert re.search(rf"600 from ACCT-\d to {first}<br>400 from ACCT-\d to {second}", page)
    assert (request.header.sender, request.header.type) == ("3-120", "bvmf.013.01")
    assert "not the original bytes" in page
    assert len(done.left_out) == 1
    assert check_bundle(done.path).faults == ()


def test_every_account_field_of_the_tables_is_masked():
    fields = [(p, row) for t in definitions() for p, row in rows_by_path(t).items()]
    accounts = [(p, r) for p, r in fields if not r.children and re.match(r"Conta\b", r.label_pt)]
    assert len(accounts) > 50
    assert [path for path, row in accounts if kind_of(path, row) != "account"] == []


def test_every_type_keeps_its_fields_when_masked(bench, tmp_path):
    bench.receive(*(path.read_bytes() for path in (b3.SAMPLES / "every-field").glob("*.xml")))
    seqs = [entry.seq for entry in bench.desk.inbox.search(Query())]
    done = bench.desk.bundles.write(tmp_path / "b.zip", seqs, mask=True)
    assert done.messages == len(seqs)
    assert [n for n, data in members(done.path).items() if b"list was left out" in data] == []


def test_bad_requests_are_refused_and_leave_no_file(bench, tmp_path):
    bench.receive(b3.trade())
    for name, seqs, trades in (
        ("b.zip", [], []),
        ("b.zip", [2**70], []),
        ("b.zip", [], ["404"]),
        ("b.db", [3], []),
    ):
        with pytest.raises(Refused):
            bench.desk.bundles.write(tmp_path / name, seqs, trades)
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    with pytest.raises(Refused, match="not a readable evidence bundle"):
        check_bundle(b3.MORNING[0])
