"""What whole BVBG.013 files show under a position's id, read for the fold."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from workstation.business.reconciliation.findings import Entry
from workstation.business.reports.rows import ALLOCATIONS
from workstation.business.rows import Position
from workstation.business.terms import Terms, same_party
from workstation.business.trade import Custody
from workstation.journal.database import Database

INDEX = "CREATE INDEX report_lines_by_trade ON report_lines (trade_date, trade_id)"
_SEEN = """SELECT created, party, account, quantity, status, custodian, custody_account, sub_account
    FROM report_lines INDEXED BY report_lines_by_trade CROSS JOIN snapshots USING (file)
    WHERE trade_date = ? AND trade_id = ? AND allocation_id = ? AND whole AND type = ?"""


def of(db: Database, positions: Iterable[Position], terms: Terms) -> list[Entry]:
    named = {(str(p.trade.trade_date), p.trade.trade_id, p.allocation_id) for p in positions}
    return [
        Entry(
            report=ALLOCATIONS,
            id=key[2],
            account=account,
            quantity=Decimal(quantity),
            status=status,
            custody=Custody(custodian=held[0], account=held[1], sub_account=held[2]),
            time=datetime.fromisoformat(time).replace(microsecond=0),
        )
        for key in sorted(named)
        for time, party, account, quantity, status, *held in db.execute(_SEEN, (*key, ALLOCATIONS))
        if party is None or same_party(party, terms.participant)
    ]


def stories_in_doubt(db: Database, file: str) -> list[str]:
    """Those with an unconfirmed position whose trade number the file holds."""
    query = """SELECT DISTINCT story FROM positions p INDEXED BY positions_in_doubt
        WHERE state = 'unconfirmed' AND EXISTS (
            SELECT 1 FROM report_lines INDEXED BY report_lines_by_trade
            WHERE trade_date = p.trade_date AND trade_id = p.trade_id AND file = ?) ORDER BY 1"""
    return [story for (story,) in db.execute(query, (file,))]
