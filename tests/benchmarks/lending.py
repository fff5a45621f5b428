"""The book with 100,000 open offers: `python -m tests.benchmarks.lending`.

Times are medians of processor time. The baselines are the same work on a book of 1,000 offers, and
sorting the whole book in Python.
"""

import random
import tempfile
import time
from decimal import Decimal
from pathlib import Path
from statistics import median

from tests.benchmarks import lending_window
from tests.lending import offered as b3
from tests.lending.test_offers import opened
from workstation.service.lending import BookFilter

TICKERS, A_MESSAGE = 400, 500


def timed(work, times=15):
    spent = []
    for _ in range(times):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return median(spent) * 1000


def whole_book(size):
    """A tenth of the offers are for PETR4."""
    chance = random.Random(1)
    offers = [
        b3.listed(
            number,
            rate=Decimal(chance.randrange(1, 500)) / 100,
            security=str(300_000 + chance.randrange(TICKERS)) if number % 10 else b3.PETR4,
        )
        for number in range(1, size + 1)
    ]
    parts = (
        b3.available(offers[start : start + A_MESSAGE], ("lender", "borrower")[number % 2])
        for number, start in enumerate(range(0, size, A_MESSAGE))
    )
    return b3.file_of("066", "10:00", *parts)


def measure(home, size):
    data = whole_book(size)
    bench = opened(home).thing
    with bench.desk:
        book, db = bench.book, bench.desk._office.journal.db
        found = {"importing the BVBG.066": timed(lambda: bench.receive(data), 1)}
        assert book.count() == size
        notices = [b3.notice(number * 7, status=b3.CANCELLED) for number in range(1, 16)]
        found["a 125, with its commit"] = timed(lambda: bench.receive(notices.pop()))
        assert book.count() == size - 15
        middle = book.page(BookFilter(ticker="T3002"), 1)[0].key
        found["a page of 200"] = timed(lambda: book.page(after=middle))
        found["the count"] = timed(book.count)
        found["the depth of PETR4"] = timed(lambda: book.depth(b3.PETR4))
        found["the tickers, with best rates"] = timed(book.tickers)
        found["checking a closing"] = timed(lambda: bench.offers.check(b3.a_closing(10, 5)))
        query = "SELECT security_id, rate, number FROM offer_book NOT INDEXED"
        found["baseline: sorting it all"] = timed(
            lambda: sorted((each, Decimal(rate), n) for each, rate, n in db.execute(query)), 3
        )
    return found


def main():
    with tempfile.TemporaryDirectory() as folder:
        small, large = (measure(Path(folder) / str(size), size) for size in (1000, 100_000))
        print(f"{'ms':30} {'1,000':>10} {'100,000':>10}")
        for name in small:
            print(f"{name:30} {small[name]:10.1f} {large[name]:10.1f}")
        lending_window.report(Path(folder) / "100000")


if __name__ == "__main__":
    main()
