"""A home on disk with the constructed morning, for the journal, service and command tests."""

import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pytest

from workstation.service import AllocationLeg, Desk, Query, create_home
from workstation.service.desk_thread import DeskThread
from workstation.service.links import sync
from workstation.transport.folder import FolderTransport
from workstation.wire.archives import is_unfinished

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "tests" / "samples"
MORNING = sorted((SAMPLES / "morning").glob("*.xml"))
REPORT = SAMPLES / "BVBG.012.02.xml"
TRADE, GIVE_UP, OTHER_GIVE_UP = (f"T-1-176640870000{n}-1" for n in (1, 3, 4))
GARBAGE = b"\x00\xff\xfe not a message \r\n\x1b[2J"


class Clock:
    """Stands at 10:20 in Brasília on the constructed morning until it is moved."""

    def __init__(self):
        self.now = datetime(2026, 12, 22, 13, 20, tzinfo=UTC)

    def __call__(self):
        return self.now

    def skip(self, **span):
        self.now += timedelta(**span)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def home(tmp_path, clock):
    create_home(tmp_path / "home", "3-120", "1-120", clock=clock)
    return tmp_path / "home"


@pytest.fixture
def desk(home, clock):
    with Desk(home, clock) as opened:
        yield opened


@pytest.fixture
def morning(desk):
    for path in MORNING:
        desk.inbox.import_file(path)
    return desk


@pytest.fixture
def thread(home, clock):
    with closing(DeskThread(home, clock)) as opened:
        yield opened


def sample(number, **replaced):
    """A message of the morning, with the text of the first element of each name replaced."""
    text = MORNING[number - 1].read_text(encoding="utf-8")
    for tag, value in replaced.items():
        before, opening, rest = text.partition(f"<{tag}>")
        assert opening, tag
        text = before + opening + value + rest[rest.index(f"</{tag}>") :]
    return text.encode()


def status(allocation_id, code, time="13:48:00"):
    """A constructed 014."""
    return sample(8, AllcnId=allocation_id, StsCd=str(code), CreDt=f"2026-12-22T{time}Z")


def take(desk, data, name="given.xml"):
    path = desk.home.parent / name
    path.write_bytes(data)
    return desk.inbox.import_file(path)


def deliver(home, data, name="delivered.xml"):
    (home / "inbound" / name).write_bytes(data)


def everything(desk):
    return desk.inbox.search(Query(), -1)


def legs(*quantities):
    return [
        AllocationLeg(account=str(101 + n), quantity=Decimal(q)) for n, q in enumerate(quantities)
    ]


def approve(desk, allocation_id=GIVE_UP):
    return desk.approvals.approve([allocation_id]).sends[0].message_id


def one_pass(home, clock, transport=None):
    """As a freshly started program would make it."""
    with closing(DeskThread(home, clock)) as opened:
        return sync(opened, transport)


def folders(home, kind=FolderTransport):
    named = ("inbound", "outbound", "received")
    return kind(*(home.resolve() / name for name in named), is_unfinished)


def collect(home):
    """Does what the gateway does, and returns the messages that it took."""
    files = sorted((home / "outbound").glob("*.xml"))
    found = [file.read_bytes() for file in files]
    for file in files:
        file.unlink()
    return found


def remove_folder(home, name):
    shutil.rmtree(home / name)


def sql(home, script):
    with closing(sqlite3.connect(home / "journal.db")) as db:
        db.executescript(script)


def query(home, statement):
    with closing(sqlite3.connect(home / "journal.db")) as db:
        return db.execute(statement).fetchall()


def large_report(count):
    """The constructed report with its first trade so many times, each under ids of its own."""
    head, _, rest = REPORT.read_text(encoding="utf-8").partition("<BizGrp>")
    first, tail = rest.partition("</BizGrp>")[0], rest.rpartition("</BizGrp>")[2]
    trades = (
        first.replace("1766408700001", f"18{n:011d}").replace("<TradId>10<", f"<TradId>{1000 + n}<")
        for n in range(count)
    )
    groups = "".join(f"<BizGrp>{trade}</BizGrp>" for trade in trades)
    return (head.replace("NbOfMsg>2<", f"NbOfMsg>{count}<") + groups + tail).encode()
