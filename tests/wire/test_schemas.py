import csv
from collections import Counter

import pytest

from tests.wire.support import PACK, ROOT, SHARED
from workstation.wire.tables import definitions
from workstation.wire.xsd import generate

SCHEMAS = ROOT / "schemas"
CATALOGUE = SHARED / "catalogue"
needs_catalogue = pytest.mark.skipif(not CATALOGUE.is_dir(), reason="the catalogue is absent")

OUTSIDE_THE_CATALOGUE = {
    "PayloadBVMF",
    "head.001.001.01",
    "bvmf.052.01",
    "admi.002.001.01",
    "tsmt.016.001.03",
}


def rows(path):
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def stems(folder):
    return {path.stem for path in folder.iterdir()}


def test_every_table_has_one_schema_and_none_is_left_over():
    assert stems(SCHEMAS / "xsd") == stems(SCHEMAS / "messages") == set(definitions())
    assert set(definitions()) >= OUTSIDE_THE_CATALOGUE
    parts = Counter(d.part for d in definitions().values() if d.id not in OUTSIDE_THE_CATALOGUE)
    assert parts == {"message": 49, "supplement": 4}


@pytest.mark.parametrize("type_id", definitions())
def test_the_schema_is_what_its_table_generates(type_id):
    kept = (SCHEMAS / "xsd" / f"{type_id}.xsd").read_text("utf-8")
    assert kept == generate(definitions()[type_id]).decode(), "python -m workstation.wire.xsd"
    assert PACK.namespace(type_id) == definitions()[type_id].namespace


@needs_catalogue
def test_the_field_tables_are_the_catalogues():
    assert stems(CATALOGUE / "messages") == set(definitions()) - OUTSIDE_THE_CATALOGUE
    for path in (CATALOGUE / "messages").iterdir():
        theirs = [{k: v for k, v in row.items() if k != "doubt"} for row in rows(path)]
        assert rows(SCHEMAS / "messages" / path.name) == theirs, path.name


@needs_catalogue
@pytest.mark.parametrize("name", ["allocation", "imercado", "instruments", "lending"])
def test_the_types_are_the_catalogues_but_for_puto(name):
    theirs = rows(CATALOGUE / "types" / f"{name}.tsv")
    for row in theirs:
        if (name, row["type"]) == ("allocation", "OptionType1Code"):
            row["facets"] += ",PUTO"
    assert rows(SCHEMAS / "types" / f"{name}.tsv") == theirs


@needs_catalogue
def test_the_root_tags_are_the_catalogues():
    for row in rows(CATALOGUE / "roots.tsv"):
        ours = definitions()[row["message"]]
        assert (ours.root, ours.root_basis) == (row["root"], row["basis"])


def test_each_message_takes_its_types_from_its_own_catalogue():
    allocation = {*range(12, 30), *range(145, 149), 170, 186, 187}
    for type_id in set(definitions()) - OUTSIDE_THE_CATALOGUE:
        number = int(type_id.split(".")[1])
        expected = "imercado" if number >= 500 else "lending"
        expected = "instruments" if number in (100, 101) else expected
        expected = "allocation" if number in allocation else expected
        assert definitions()[type_id].types == expected, type_id
