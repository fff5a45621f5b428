"""Times reconciling a large day: `python -m tests.benchmarks.reconcile [ALLOCATIONS]`.

A day of 500 allocations goes through the simulator and the real import, and is checked. Its rows
are then copied under new ids straight into the tables, since importing is not what is timed.
The baseline reads both sides' rows in the same order and compares nothing.
"""

import multiprocessing
import sqlite3
import sys
import time
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.reconciliation.floor import DAY, Floor
from workstation.business.reconciliation.trades import side_by_side
from workstation.service import AllocationLeg, Desk

SMALL = 500
FINAL_ACCOUNTS = [str(n) for n in range(1001, 1121)]


def small_day(home):
    """Three files of allocations. A tenth is given up or taken up, and 1% is moved afterwards."""
    with closing(Floor(home)) as floor:
        b3, allocate = floor.b3, floor.desk.allocations.allocate
        split = [b3.capture() for _ in range(80)]
        whole = [b3.capture() for _ in range(50)]
        for _ in range(25):
            b3.decide(b3.capture(account="7001"))
            b3.give_up_to_us()
        floor.talk()
        floor.desk.approvals.approve(list(floor.pending()))
        for n, trade in enumerate(split):
            accounts = (FINAL_ACCOUNTS[(n * 4 + k) % 120] for k in range(4))
            allocate(trade, [AllocationLeg(each, Decimal(200)) for each in accounts])
        floor.talk()
        planted = b3.plant("quantity")
        floor.report(accounts=[*FINAL_ACCOUNTS, "4410", "7001", "9000"])
        for trade in whole[:5]:
            floor.split(trade, "1001", 100)
        assert floor.found() == {(planted.allocation_id, "quantity")}
        assert floor.done.covered == SMALL + 25  # A take-up is in two files.
        return whole[:5], floor.done


def multiply(home, later, copies):
    with closing(sqlite3.connect(home / "journal.db")) as db:
        db.execute("PRAGMA synchronous = OFF")
        db.execute("PRAGMA cache_size = -500000")
        positions = db.execute("SELECT * FROM positions").fetchall()
        lines = db.execute("SELECT * FROM report_lines").fetchall()
        # Only the stories with later work are derived again, so only their facts are read.
        facts = [row for row in db.execute("SELECT * FROM facts") if row[0] in later]
        trade_of = {row[0]: row[6] for row in positions}
        numbers = {old: n for n, old in enumerate(sorted(set(trade_of.values())))}
        prefix = later[0][:9]

        def renamed(row, copy, old):
            new = str(5_000_000 + copy * len(numbers) + numbers[old])
            assert len(new) == len(old)
            name = f"C{copy:08d}"
            return [
                each.replace(prefix.encode(), name.encode()).replace(old.encode(), new.encode())
                if isinstance(each, bytes)
                else (new if each == old else each.replace(prefix, name))
                if isinstance(each, str)
                else each
                for each in row
            ]

        for copy in range(1, copies):
            placed = [(row[0], row[1] + 1000 * copy, *row[2:]) for row in lines]
            for table, rows in {
                "positions": [renamed(row, copy, row[6]) for row in positions],
                "report_lines": [renamed(row, copy, row[5]) for row in placed],
                "facts": [renamed(row, copy, trade_of[row[0]]) for row in facts],
            }.items():
                db.executemany(f"INSERT INTO {table} VALUES (?{', ?' * (len(rows[0]) - 1)})", rows)
        db.commit()


def timed(work, home):
    start, cpu = time.perf_counter(), time.process_time()
    result = work(home)
    # getrusage would give the parent's peak.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) // 1024
    spent = f"{time.perf_counter() - start:.1f} s, {time.process_time() - cpu:.1f} s of CPU"
    return result, f"{spent}, peak {peak} MB"


def baseline(home):
    with closing(sqlite3.connect(home / "journal.db")) as db:
        files = [file for (file,) in db.execute("SELECT file FROM report_files")]
        return sum(len(ours) + len(theirs) for ours, theirs in side_by_side(db, DAY, files, None))


def reconcile(home):
    with Desk(home) as desk:
        return desk.reconciliation.run(DAY)


def pulse(home):
    with Desk(home) as desk:
        desk.reconciliation.open_by_day()
        start = time.perf_counter()
        for _ in range(100):
            desk.reconciliation.open_by_day()
        return (time.perf_counter() - start) * 10


def main(allocations):
    copies = max(allocations // SMALL, 1)
    with (
        TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh,
    ):
        home = Path(folder) / "home"
        later, small = small_day(home)
        print(f"{SMALL} allocations through the real import: {small.words}", flush=True)
        fresh.apply(multiply, (home, later, copies))
        rows, cost = fresh.apply(timed, (baseline, home))
        print(f"baseline, reading {rows:,} rows: {cost}", flush=True)
        done, cost = fresh.apply(timed, (reconcile, home))
        print(f"reconciling {copies * SMALL:,} allocations: {cost}. {done.words}")
        assert (done.open, done.covered) == (copies, copies * small.covered)
        print(f"the alarm, at each pulse: {pulse(home):.2f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
