"""The field tables in `schemas/`, from which the XSDs are generated and fields get their names."""

import csv
from dataclasses import dataclass, field
from functools import cache

from workstation.data import SCHEMAS
from workstation.phrases import Phrase, phrase

HEADER = "head.001.001.01"
PAYLOAD = "PayloadBVMF"
FILE = "bvmf.052.01"


@dataclass(frozen=True)
class Definition:
    """A line of `schemas/index.tsv`."""

    id: str
    part: str
    namespace: str
    element: str
    root: str
    root_basis: str
    types: str
    supplement: str
    version: str
    title_pt: str
    title_en: str

    @property
    def title(self) -> Phrase:
        return phrase("wire.bilingual", pt=self.title_pt, en=self.title_en)


@dataclass(frozen=True)
class TableRow:
    index: str
    name: str
    tag: str
    min: str
    max: str
    type: str
    choice: str
    rule: str
    codelist: str
    default: str
    label_pt: str
    children: list["TableRow"] = field(default_factory=list)


def read_tsv(name: str) -> list[dict[str, str]]:
    with (SCHEMAS / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@cache
def definitions() -> dict[str, Definition]:
    return {row["id"]: Definition(**row) for row in read_tsv("index.tsv")}


@cache
def table(type_id: str) -> list[TableRow]:
    """The top-level rows of a message's table, each with its children."""
    top: list[TableRow] = []
    children = {"": top}
    for cells in read_tsv(f"messages/{type_id}.tsv"):
        row = TableRow(**cells, children=[])
        children[row.index.rpartition(".")[0]].append(row)
        children[row.index] = row.children
    return top


@cache
def rows_by_path(type_id: str) -> dict[str, TableRow]:
    found: dict[str, TableRow] = {}
    waiting = [("", row) for row in table(type_id)]
    while waiting:
        parent, row = waiting.pop()
        found[parent + row.tag] = row
        waiting += [(f"{parent}{row.tag}/", child) for child in row.children]
    return found


def label_of(type_id: str, path: str) -> str:
    """The Portuguese name and tag of the field whose path, or its supplement's, ends so."""
    definition = definitions().get(type_id)
    tables = [each for each in (type_id, definition.supplement) if each] if definition else []
    for each in tables:
        for full_path, row in rows_by_path(each).items():
            if f"/{full_path}".endswith(f"/{path}"):
                return f"{row.label_pt} ({row.tag})"
    return path
