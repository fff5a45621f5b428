"""Our off-hour entries, and pairing them with the lines of BVBG.045, which name no allocation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

import msgspec

from workstation.business.accounts import bare
from workstation.business.events import Action, MessageQueued
from workstation.business.facts import Code, Notice
from workstation.business.reports.book import day_of
from workstation.business.reports.rows import Line
from workstation.business.terms import Terms
from workstation.business.trade import Trade, Value, shown
from workstation.journal.database import Database
from workstation.journal.records import Record, time_text
from workstation.wire.message import Message

TABLES = (
    """CREATE TABLE off_hour_entries (key TEXT PRIMARY KEY, day TEXT NOT NULL, time TEXT NOT NULL,
        data BLOB NOT NULL) WITHOUT ROWID""",
    "CREATE INDEX off_hour_entries_by_day ON off_hour_entries (day)",
)


class EntryKind(StrEnum):
    ALLOCATION = "allocation"
    """With or without a give-up."""
    LATE_REJECTION = "late_rejection"
    TAKE_UP = "take_up"
    """Another firm's off-hour give-up to us."""


class Entry(Value, frozen=True, kw_only=True):
    kind: EntryKind
    seq: int
    time: datetime
    allocation_id: str
    trade: Trade
    quantity: Decimal
    account: str
    to_account: str | None = None
    reason: str | None = None
    delay_party: str | None = None
    clerk: str | None = None
    leg_id: str | None = None
    note: str | None = None


class OffHourBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add(self, entry: Entry) -> None:
        """Of a notice that B3 repeats, the earliest stays."""
        key = entry.leg_id or f"{entry.allocation_id} {entry.account} {entry.quantity}"
        self._db.execute(
            "INSERT INTO off_hour_entries VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET"
            " day = excluded.day, time = excluded.time, data = excluded.data"
            " WHERE excluded.time < time",
            (key, str(day_of(entry.time)), time_text(entry.time), msgspec.msgpack.encode(entry)),
        )

    def between(self, first: date, last: date) -> list[Entry]:
        query = "SELECT data FROM off_hour_entries WHERE day BETWEEN ? AND ? ORDER BY time, key"
        rows = self._db.execute(query, (str(first), str(last)))
        return [msgspec.msgpack.decode(data, type=Entry) for (data,) in rows]


def entries_in(
    record: Record, event: MessageQueued, ours: Message, trade: Trade
) -> Iterator[Entry]:
    """From the message itself, since only some of a decision's legs may carry its codes."""
    allocates = event.action is Action.ALLOCATE
    blocks = {each.get("IndvAllcnId"): each for each in ours.body.blocks("Allcn")}
    for leg in event.legs:
        block = blocks.get(leg.id, ours.body) if allocates else ours.body
        if reason := shown(block, "OffHrsInf/OffHrsRsn"):
            party = shown(block, "OffHrsInf/OffHrsDelyRspnsblty")
            yield Entry(
                kind=EntryKind.ALLOCATION if allocates else EntryKind.LATE_REJECTION,
                seq=record.seq,
                time=record.instant,
                allocation_id=event.allocation_id,
                trade=trade,
                quantity=leg.quantity,
                account=event.account,
                to_account=leg.to_account,
                reason=bare(reason),
                delay_party=party and bare(party),
                clerk=record.author,
                leg_id=leg.id,
                note=event.note,
            )


def entry_of(notice: Notice, seq: int, time: datetime) -> Entry | None:
    if not notice.off_hour or notice.code != Code.GIVE_UP_PENDING:
        return None
    return Entry(
        kind=EntryKind.TAKE_UP,
        seq=seq,
        time=time,
        allocation_id=notice.allocation_id,
        trade=notice.trade,
        quantity=notice.quantity,
        account=notice.account,
        delay_party=notice.delay_party and bare(notice.delay_party),
    )


def same_codes(entry: Entry, line: Line) -> bool:
    """A code that we never stated, or were never told, contradicts nothing."""
    party_is_optional = line.delay_party is None and line.off_hour_type != "2"  # 029 R2.
    same_party = party_is_optional or entry.delay_party in (None, line.delay_party)
    return same_party and entry.reason in (None, line.reason)


def paired(entries: Sequence[Entry], lines: Sequence[Line], terms: Terms) -> dict[int, int]:
    """The place of each entry's line. Equal entries take equal lines, one each, codes first."""
    free = defaultdict(list)
    for place, line in enumerate(lines):
        free[line.trade_date, bare(line.trade_id), line.quantity].append(place)
    pairs: dict[int, int] = {}
    for by_codes in (True, False):
        for number, entry in enumerate(entries):
            places = free[entry.trade.trade_date, bare(entry.trade.trade_id), entry.quantity]
            fitting = (
                place
                for place in places
                if _is_of(entry, lines[place], terms)
                and (not by_codes or same_codes(entry, lines[place]))
            )
            if number not in pairs and (found := next(fitting, None)) is not None:
                pairs[number] = found
                places.remove(found)
    return pairs


def _is_of(entry: Entry, line: Line, terms: Terms) -> bool:
    trade, loan = entry.trade, entry.trade.loan
    if line.security_id not in (trade.security_id, loan and loan.underlying_id):
        return False
    if trade.side not in (None, line.side):
        return False
    to_us, from_us = terms.is_ours(line.counterparty), terms.is_ours(line.party)
    origin, destination = bare(line.account), bare(line.counterparty_account or "")
    if entry.kind is not EntryKind.ALLOCATION:
        return to_us and not from_us and destination == bare(entry.account)
    if to_us:
        return from_us and destination == bare(entry.to_account or "")
    # Nothing says whether a give-up's origin is the linked account or the one before it.
    return from_us and origin in (bare(entry.to_account or ""), bare(entry.account))
