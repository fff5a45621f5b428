"""Times a report's table over constructed lines: `python -m tests.benchmarks.reports [LINES]`."""

import sqlite3
import sys
import time
from datetime import date
from decimal import Decimal

from workstation.business.reports.book import TABLES, ReportBook
from workstation.business.reports.rows import Line

FILE, PER_MESSAGE = "0" * 20, 200


def line(n):
    return Line(
        *(f"T-1-{1766408700000 + n}-1", str(n), date(2026, 12, 22), str(200000008402 + n % 300)),
        *(f"TICK{n % 300}", ("BUYI", "SELL")[n % 2], Decimal("38.42"), "1", "10"),
        account=str(n % 5000),
        quantity=Decimal(100 * (1 + n % 47)),
        status="1",
    )


def main(lines):
    db = sqlite3.connect("")
    db.executescript(";".join(TABLES))
    book = ReportBook(db)
    for part, start in enumerate(range(0, lines, PER_MESSAGE)):
        book.add_lines(FILE, part, part, map(line, range(start, start + PER_MESSAGE)))
    db.commit()
    pages, size = (
        db.execute(f"PRAGMA {each}").fetchone()[0] for each in ("page_count", "page_size")
    )
    print(f"{pages * size / lines:.0f} bytes a line")
    last = lines // PER_MESSAGE - 2, 0
    for name, work in {
        "baseline: reading every line": lambda: book.lines(FILE),
        "the last page": lambda: book.page(FILE, (), False, last, 200),
        "a filter that finds one line": lambda: book.page(FILE, ("77777",), False, None, 200),
        "totals": lambda: book.tally(FILE, (), False),
    }.items():
        start = time.process_time()
        count = sum(1 for _ in work())
        print(f"{name:30} {count:8} {(time.process_time() - start) * 1000:6.0f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
