"""Imports two days' constructed instrument files: `python -m tests.benchmarks.instruments [COUNT]`.

Each step runs alone in a new process, which starts no other. The baseline is lxml's iterparse,
collecting each message's leaf values and keeping nothing. Linux and macOS only.
"""

import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

from lxml import etree

from workstation.journal.journal import Journal
from workstation.service import Desk, create_home
from workstation.service.instruments import Change
from workstation.simulator import master

FIRST_DAY = datetime(2026, 12, 21, 3, 20, tzinfo=UTC)
CHURN = 100
"""Each day, one instrument in so many is new, one is gone and one has changed."""
# Mostly equity options and their exercises, as in B3's files.
KINDS = (
    ["OptnOnEqtsInf"] * 14 + ["ExrcEqtsInf"] * 2 + ["EqtyInf"] * 2 + ["OptnOnSpotAndFutrsInf"] * 2
)
TYPED = [
    "",
    "a",
    "b",
    "2",
    "br",
    "brab",
    "abc",
    "200000",
    "2000001",
    "cia",
    "FICTÍCIA a",
    "s a",
    "zz9",
]


def template(kind, created):
    """Filling a template is many times faster than writing each message."""
    values = {"TckrSymb": "{ticker}", "Asst": "{asset}", "AsstDesc": "{asset}", "ISIN": "{isin}"}
    values |= {"Desc": "{asset} ON {strike}", "CrpnNm": "Cia Fictícia {asset} S.A."}
    values |= {"ExrcPric": "{strike}", "LastPric": "{strike}", "AllcnRndLot": 100}
    values |= {"UndrlygInstrmId": "{underlying}", "CFICd": "OCASPS", "SrsTp": 0}
    text = master.message("bvmf.100.02", master.Entry("{id}", kind, values), created)
    text = text.replace("{id}</BizMsgIdr>", "{serial:019d}</BizMsgIdr>")
    return f"      <BizGrp>\n{text}      </BizGrp>\n"


def write(path, count, day):
    created, serials = FIRST_DAY + timedelta(days=day), random.Random(day)
    templates = {kind: template(kind, created) for kind in set(KINDS)}
    head, tail = master.file(master.INSTRUMENTS, [], created, count)
    with path.open("wb") as file:
        file.write(head)
        for place in range(count):
            n = place + count if day and place % CHURN == 7 else place
            asset = "".join(chr(65 + n * 7919 % 1201 * 379 // 26**k % 26) for k in range(4))
            cents = n * 31 % 9000 + day * (place % CHURN == 1)
            text = templates[KINDS[place % len(KINDS)]].format(
                id=200_000_000_000 + n,
                ticker=f"{asset}{chr(65 + n % 24)}{n // 1201}",
                asset=asset,
                isin=f"BR{asset}{n:06d}",
                strike=f"{cents // 100}.{cents % 100:02d}",
                underlying=200_000_000_000 + n % 1201,
                serial=serials.getrandbits(63),
            )
            file.write(text.encode())
        file.write(tail)


def baseline(path):
    for _, group in etree.iterparse(str(path), tag="{*}BizGrp"):
        leaves = {each.tag: each.text for each in group.iter() if not len(each)}
        group.clear()
        while group.getprevious() is not None:
            del group.getparent()[0]
    return f"{len(leaves)} tags in the last message"


def take(home, path):
    commits, writing = [], Journal.writing

    @contextmanager
    def timed(journal, **options):
        start = time.perf_counter()
        with writing(journal, **options):
            yield
        commits.append(1000 * (time.perf_counter() - start))

    Journal.writing, before = timed, size_of(home)
    with Desk(home) as desk:
        (imported,) = desk.inbox.import_file(path)
    assert (imported.complete, imported.invalid) == (True, 0), imported
    return (
        f"home +{(size_of(home) - before) / 1e6:.1f} MB, commits: median"
        f" {sorted(commits)[len(commits) // 2]:.0f} ms, longest {max(commits):.0f} ms,"
        f" closing {commits[-1]:.0f} ms"
    )


def search(home):
    def milliseconds(work, *arguments):
        start = time.perf_counter()
        work(*arguments)
        return round(1000 * (time.perf_counter() - start))

    with Desk(home) as desk:
        found = desk.instruments
        opening = milliseconds(found.summary)
        times = {text: milliseconds(found.find, text, None, 200) for text in TYPED}
        times["only new"] = milliseconds(found.find, "", Change.NEW, 200)
        fields = milliseconds(found.fields, found.find("a", None, 1)[0].instrument)
        changes = {str(change): count for change, count in found.summary().changes.items()}
    return f"{changes}; ms: opening {opening}, fields {fields}, typed {times}"


def size_of(home):
    return sum(each.stat().st_size for each in home.glob("journal.db*"))


def measured(work, *arguments):
    start, processor = time.perf_counter(), time.process_time()
    said = work(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    seconds = f"{time.perf_counter() - start:.1f} s ({time.process_time() - processor:.1f} s CPU)"
    return f"{seconds}, peak {megabytes:.0f} MB; {said}"


def step(name, work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        print(f"{name}: {apart.submit(measured, work, *arguments).result()}", flush=True)


def main(count):
    with tempfile.TemporaryDirectory() as folder:
        home, path = Path(folder, "home"), Path(folder, "BVBG.028.02.xml")
        create_home(home, "3-120")
        for day, name in enumerate(["first file", "next day's"]):
            write(path, count, day)
            step(f"{name}, {path.stat().st_size / 1e6:.0f} MB", take, home, path)
        step("iterparse", baseline, path)
        step("finding", search, home)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 224_000)
