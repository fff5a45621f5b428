"""Times searches over an index of constructed rows: `python -m tests.benchmarks.search [ROWS]`."""

import sqlite3
import sys
import time
from datetime import UTC, datetime, timedelta

from workstation.journal.records import time_text
from workstation.journal.search import NEWEST, TABLES, Listing, MessageIndex, Query

SEARCHES = (
    "TradId:77777",
    "77777",
    "account:142 ticker:TICK42",
    "TICK42",
    "date:22/12/2026 time:10:42",
    "valid:no",
    "BUYI",
)


def main(rows):
    db = sqlite3.connect("")
    db.executescript(";".join(TABLES))
    index, opening = MessageIndex(db), datetime(2026, 12, 22, 13, tzinfo=UTC)
    for n in range(1, rows + 1):
        moment = time_text(opening + timedelta(hours=7) * n / rows)
        values = [
            (str(n), "TradId", ""),
            (f"TICK{n % 100}", "TckrSymb", ""),
            (str(n % 1000), "Id", "ClrAcct"),
            ("BUYI" if n % 2 else "SELL", "Sd", ""),
        ]
        index.add(Listing(n, "live", "in", "bvmf.012.02", moment, valid=n % 9999 > 0), values)
    db.commit()
    for text in SEARCHES:
        start = time.process_time()
        index.find(Query(text), NEWEST, 200)
        count = index.count(Query(text))
        print(f"{text:30} {count:8} {(time.process_time() - start) * 1000:6.0f} ms")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000)
