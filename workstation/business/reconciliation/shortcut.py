"""Most trades agree to the letter. This tells so in a third of the time that judging takes."""

import msgspec

from workstation.business.reconciliation.coverage import Coverage
from workstation.business.reconciliation.ours import ALLOCATED, GIVEN_UP, HELD, TAKEN_UP
from workstation.business.reconciliation.trades import GAP, Row
from workstation.business.rows import PositionState
from workstation.business.trade import Custody

_NOT_PLAIN = (PositionState.CONFLICT, PositionState.CANCELLED)


class _GivenUp(msgspec.Struct, gc=False):
    incoming: bool
    code: str
    account: str
    quantity: str


class _Position(msgspec.Struct, gc=False):
    """The part of a stored position that a report shows, with numbers left as text."""

    allocation_id: str
    account: str
    state: PositionState
    quantity: str
    custody: Custody | None = None
    give_up: _GivenUp | None = None
    status: str | None = None


_decode = msgspec.msgpack.Decoder(_Position).decode


def agreeing(
    ours: list[Row], theirs: list[Row], coverage: Coverage, participant: str
) -> list[str] | None:
    """The report of each line if all plainly agree, and otherwise None."""
    files, reach = coverage.files, coverage.reach
    shown = {row[2]: row[1] for row in theirs}
    if len(shown) != len(theirs):
        return None
    reports = []
    for _, _, latest, data in ours:
        each = _decode(data)
        name, custody, give_up = each.allocation_id, each.custody, each.give_up
        if each.status or each.state in _NOT_PLAIN or latest >= reach(each.account).earliest:
            return None
        lines = []
        if each.state in HELD and each.quantity != "0":
            kept = ("", "", "")
            if custody and (custody.custodian or custody.account or custody.sub_account):
                if coverage.to_custodians:
                    return None
                kept = custody.custodian or "", custody.account or "", custody.sub_account or ""
            text = GAP.join((name, each.account, each.quantity, "1", *kept, participant))
            lines.append((ALLOCATED, each.account, text))
        if give_up:
            text = GAP.join((name, give_up.account, give_up.quantity, give_up.code, "", "", "", ""))
            lines.append((TAKEN_UP if give_up.incoming else GIVEN_UP, give_up.account, text))
        for report, account, text in lines:
            file = files.get(shown.pop(text, ""))
            if (
                file is None
                or file.report != report
                or latest >= file.second
                or file.rank < reach(account).newest[report]
            ):
                return None
            reports.append(report)
    return None if shown else reports
