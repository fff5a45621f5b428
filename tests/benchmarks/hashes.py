"""Comparing hashes and finding the recipe, in memory: `python -m tests.benchmarks.hashes`."""

import time
from decimal import Decimal
from hashlib import sha256

from workstation.business.hashes.book import Group
from workstation.business.hashes.comparing import Sides, judge
from workstation.business.hashes.finding import find
from workstation.business.hashes.recipe import Entry

ACCOUNTS, EACH = 10_000, 20


def timed(name, work):
    start = time.process_time()
    result = work()
    print(f"{name}: {time.process_time() - start:.1f} s of processor time")
    return result


def plainly(entries):
    records = (f"[{e.allocation_id}|1|{e.security_id}|BVMF|8||||{e.quantity}]" for e in entries)
    return sha256("".join(records).encode()).hexdigest()


def main():
    sides = {
        Group("1", "10", str(account)): Sides(
            [
                Entry(f"T-{account}-{n:02}", "1", str(n % 7), None, None, None, Decimal(100 + n))
                for n in range(EACH)
            ]
        )
        for account in range(ACCOUNTS)
    }
    digests = timed(
        "baseline, one fixed recipe", lambda: [plainly(s.entries) for s in sides.values()]
    )
    for each, digest in zip(sides.values(), digests, strict=True):
        each.theirs = [digest]
    search = timed("find", lambda: find(sides))
    judged = timed("compare", lambda: judge(sides, {}, search.possible))
    print(f"  agree: {sum(each.verdict == 'agrees' for each in judged.accounts)} of {ACCOUNTS}")
    for each in sides.values():
        each.theirs = ["0" * 64]
    search = timed("find, to its bound", lambda: find(sides))
    print(f"  accounts tried: {search.tried}, hashes: {search.tries}")


if __name__ == "__main__":
    main()
