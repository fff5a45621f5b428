"""Looks for a text in all that a home keeps, however it is packed or spelt."""

import base64
import json
import sqlite3
import zipfile
from contextlib import closing
from urllib.parse import quote, quote_plus

from workstation.journal.journal import Journal

_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage"


def spellings(secret):
    texts = {secret, quote(secret, safe=""), quote_plus(secret), repr(secret)[1:-1]}
    texts |= {json.dumps(secret, ensure_ascii=each)[1:-1] for each in (True, False)}
    return {text.encode() for text in texts} | {base64.b64encode(secret.encode())}


def holders(secret, folder, **outputs):
    """The names of the files, journal contents, zip members and outputs that hold it."""
    found = [*_kept(folder), *((name, text.encode()) for name, text in outputs.items())]
    return {name for name, data in found if any(each in data for each in spellings(secret))}


def _kept(folder):
    for path in filter(lambda each: each.is_file(), folder.rglob("*")):
        yield path.name, path.read_bytes()
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                yield from ((f"{path.name}/", archive.read(name)) for name in archive.namelist())
        if path.name == "journal.db":
            with closing(sqlite3.connect(path)) as db, closing(Journal(path)) as journal:
                db.text_factory = bytes
                for (table,) in db.execute(_TABLES).fetchall():  # A long value is cut up on disk.
                    for row in db.execute(f'SELECT * FROM "{table.decode()}"'):
                        yield from (("rows", value) for value in row if isinstance(value, bytes))
                for (digest,) in db.execute("SELECT DISTINCT digest FROM contents").fetchall():
                    with journal.reading():
                        yield "contents", journal.contents.read(digest)
