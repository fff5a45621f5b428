"""The lines of the day's checklist. A new one is a function here and an entry in `CHECKS`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from workstation.business import events
from workstation.business.arrivals import parse_record
from workstation.business.closing.following import ClosingBook
from workstation.business.closing.summary import CheckItem, CheckLine, CheckState, Figure, Words
from workstation.business.hashes.comparing import HashVerdict
from workstation.business.lending.deals import DEALS_FILE
from workstation.business.lots.book import LotKey, Slice
from workstation.business.reconciliation.findings import UNASKED
from workstation.business.reconciliation.ours import ALLOCATED, REPORTS
from workstation.business.rows import PositionState
from workstation.business.snapshots import Snapshots
from workstation.journal.outbox import Attempt, Step
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.service.approvals import Approvals, PendingItem
from workstation.service.hashes import HashComparison, Hashes
from workstation.service.lending import contracts_closing
from workstation.service.office import Office
from workstation.service.reconciliation import Reconciled, Reconciliation, can_be_asked

ITEMS_KEPT = 200
_WITH_THE_COUNTERPARTY = (PositionState.GIVE_UP_PENDING, PositionState.CANCELLATION_PENDING)


class Item(NamedTuple):
    what: Phrase
    id: str = ""
    place: str = ""


@dataclass
class TradeDate:
    """What the checks read, each part once."""

    office: Office
    day: date

    @cached_property
    def slices(self) -> list[Slice]:
        return self.office.books.lots.slices_of_day(self.day)

    @cached_property
    def pending(self) -> list[PendingItem]:
        return [i for i in Approvals(self.office).pending() if i.trade.trade_date == self.day]

    @cached_property
    def reconciled(self) -> Reconciled:
        return Reconciliation(self.office).of_day(self.day)

    @cached_property
    def hashes(self) -> HashComparison:
        return Hashes(self.office).compare(self.day)

    @cached_property
    def last_work(self) -> int:
        last = ClosingBook(self.office.journal.db).last_work(self.day)
        return max(last, *(item.seq for item in self.pending), 0)

    def lot(self, key: LotKey, first: str) -> dict[str, object]:
        books = self.office.books
        trade = books.lots.position_at(first).trade
        side = phrase(f"states.side_{trade.side}") if trade.side else key.side
        ticker = books.ticker(trade) or key.security_id
        return {"ticker": ticker, "side": side, "account": key.account or "?"}


def line(
    key: str,
    place: str,
    items: Sequence[Item],
    *,
    count: int | None = None,
    state: CheckState | None = None,
    finding: Phrase | None = None,
) -> CheckLine:
    """By default it is open while it has items, and its texts are named after `key`."""
    count = len(items) if count is None else count
    finding = finding or phrase(f"closing.{key}_{'some' if count else 'none'}", count=count)
    return CheckLine(
        key=key,
        state=state or (CheckState.OPEN if count else CheckState.DONE),
        title=Words.of(phrase(f"closing.{key}")),
        finding=Words.of(finding),
        place=place,
        count=count,
        items=tuple(
            CheckItem(words=Words.of(each.what), id=each.id, place=each.place)
            for each in items[:ITEMS_KEPT]
        ),
    )


def nothing_pending(it: TradeDate) -> CheckLine:
    items = [
        Item(
            phrase(
                "closing.item_answered" if each.answered else "closing.item_to_answer",
                kind=phrase(f"states.kind_{each.kind}"),
                ticker=each.ticker or each.trade.security_id,
                quantity=each.quantity,
                id=each.id,
            ),
            each.id,
        )
        for each in it.pending
    ]
    asked = {each.id for each in it.pending}
    for key in dict.fromkeys(s.key for s in it.slices if s.state in _WITH_THE_COUNTERPARTY):
        for held in it.office.books.lots.positions(key):
            if held.state in _WITH_THE_COUNTERPARTY and held.allocation_id not in asked:
                what = phrase(
                    "closing.item_with_counterparty",
                    ticker=it.office.books.ticker(held.trade) or key.security_id,
                    quantity=held.quantity,
                    id=held.allocation_id,
                )
                items.append(Item(what, held.allocation_id, "allocations"))
    return line("pending", "pending", items)


def nothing_unallocated(it: TradeDate) -> CheckLine:
    """What is on its way counts too, until B3 confirms it."""
    lots: defaultdict[LotKey, list[Slice]] = defaultdict(list)
    for each in it.slices:
        if each.unallocated or each.reserved:
            lots[each.key].append(each)
    items = []
    for key in sorted(lots, key=lambda key: (len(key.account), key.account, key))[:ITEMS_KEPT]:
        slices = lots[key]
        quantity = sum(each.quantity if each.unallocated else each.reserved for each in slices)
        what = phrase("closing.item_lot", quantity=quantity, **it.lot(key, slices[0].first))
        items.append(Item(what, "\t".join(key[1:])))
    return line("unallocated", "lots", items, count=len(lots))


def no_unanswered_send(it: TradeDate) -> CheckLine:
    outbox, items = it.office.outbox, []
    for step in (Step.UNKNOWN, Step.HELD, Step.QUEUED, Step.SENDING, Step.SENT):
        for attempt in outbox.unanswered(step):
            if (step is not Step.SENT or attempt.is_followed) and _bears_on(attempt, it):
                listing = it.office.index.get(attempt.seq)
                what = phrase(
                    "closing.item_send",
                    type=listing and listing.type,
                    step=phrase(f"states.step_{step}"),
                    subject=attempt.allocation_id,
                    id=attempt.message_id,
                )
                items.append(Item(what, attempt.message_id))
    return line("sends", "sends", items)


def _bears_on(attempt: Attempt, it: TradeDate) -> bool:
    """A send about no trade counts for the date that it names, or else for every date from the
    one on which it was queued."""
    books, subject = it.office.books, attempt.allocation_id
    days = {each.trade.trade_date for each in books.positions_of(subject)}
    days |= {each.trade.trade_date for each in books.questions_of(subject)}
    if days:
        return it.day in days
    record = it.office.journal.record(attempt.seq)
    assert record
    named = parse_record(it.office.journal, record).message.body.texts("TradDt/Dt")
    return str(it.day) in named if named else record.instant.astimezone(BRASILIA).date() <= it.day


def no_open_break(it: TradeDate) -> CheckLine:
    found = it.reconciled
    items = [
        Item(
            phrase(
                "closing.item_break",
                kind=phrase(f"breaks.kind_{each.kind}"),
                id=each.id,
                report=each.report,
                ours=each.ours or "-",
                theirs=each.theirs or "-",
            ),
            each.id,
        )
        for each in found.breaks[:ITEMS_KEPT]
    ]
    if found.open:
        return line("breaks", "breaks", items, count=found.open)
    unasked = any(gap.report == ALLOCATED and gap.reason in UNASKED for gap in found.not_covered)
    if ALLOCATED not in found.files or (unasked and not found.agreed.get(ALLOCATED)):
        what = phrase("closing.not_reconciled")
        return line("breaks", "reports", [], state=CheckState.OPEN, finding=what)
    agreed, time = sum(found.agreed.values()), found.files[ALLOCATED]
    counts = {"agreed": agreed, "explained": found.explained, "time": time}
    if left := sum(gap.count for gap in found.not_covered):
        what = phrase("closing.breaks_partly", left=left, **counts)
        return line("breaks", "breaks", [], state=CheckState.NOTED, finding=what)
    return line("breaks", "breaks", [], finding=phrase("closing.breaks_none", **counts))


def lending_compared(it: TradeDate) -> CheckLine | None:
    """Its breaks are in the line of all breaks."""
    found, key = it.reconciled, "lending_files"
    gaps = (gap for gap in found.not_covered if gap.report == DEALS_FILE)
    left, time = sum(g.count for g in gaps if g.reason in UNASKED), found.files.get(DEALS_FILE)
    if time is None:
        return line(key, "lending_deals", [], count=left) if left else None
    what = phrase(f"closing.{key}_{'later' if left else 'none'}", count=left, time=time)
    state = CheckState.NOTED if left else CheckState.DONE
    return line(key, "breaks", [], count=left, state=state, finding=what)


def contracts_in_order(it: TradeDate) -> CheckLine | None:
    """Only a conflict keeps the day open: with the others, B3's word is at least clear."""
    if not contracts_closing.has_lending(it.office, it.day):
        return None
    found = list(contracts_closing.concerns(it.office, it.day))
    items = [Item(each.what, each.number, each.place) for each in found]
    is_noted = found and not any(each.keeps_open for each in found)
    state = CheckState.NOTED if is_noted else None
    return line("lending_contracts", "contracts", items, state=state)


def no_hash_differs(it: TradeDate) -> CheckLine:
    """Hashes are optional, so only a difference keeps the day open."""
    found = it.hashes
    items = [
        Item(
            phrase(
                "closing.item_hash",
                verdict=phrase(f"hashes.verdict_{each.verdict}"),
                why=each.why and phrase("closing.because", why=each.why),
                **each.group._asdict(),
            ),
            each.group.account,
        )
        for each in found.accounts
        if each.verdict is not HashVerdict.AGREES
    ]
    state = CheckState.NOTED if items or not found.accounts else CheckState.DONE
    state = CheckState.OPEN if found.count(HashVerdict.DIFFERS) else state
    return line("hashes", "hashes", items, state=state, finding=found.summary)


def not_covered(it: TradeDate) -> CheckLine:
    gaps = it.reconciled.not_covered
    items = [
        Item(
            phrase(
                "closing.item_gap",
                report=gap.report,
                count=gap.count,
                reason=phrase(f"breaks.reason_{gap.reason}"),
                ids=[*gap.ids[:5], *["…"] * (gap.count > 5)],
            ),
            place="reports" if gap.reason in UNASKED and can_be_asked(gap.report) else "",
        )
        for gap in gaps
    ]
    named = {*it.reconciled.files, *(gap.report for gap in gaps)}
    missing = [report for report in REPORTS if report not in named]
    items += [Item(phrase("closing.item_no_file", report=r), place="reports") for r in missing]
    if not items:
        return line("not_covered", "breaks", [])
    if gaps:
        finding = phrase("closing.not_covered_some", count=sum(gap.count for gap in gaps))
    elif it.reconciled.files:
        finding = phrase("closing.files_missing", reports=missing)
    else:
        finding = phrase("closing.nothing_covered")
    return line("not_covered", "breaks", items, state=CheckState.NOTED, finding=finding)


def journal_verified(it: TradeDate) -> CheckLine:
    journal = it.office.journal
    record = journal.record(ClosingBook(journal.db).last_verification())
    event = events.event_of(record) if record else None
    state, finding = CheckState.OPEN, phrase("closing.never_verified")
    if record and isinstance(event, events.JournalVerified):
        when = {"time": record.instant, "count": event.records}
        if event.fault:
            finding = phrase("closing.verify_failed", time=record.instant, fault=event.fault.what)
        elif event.records < max(it.last_work, it.hashes.last_seq, _last_file(it)):
            finding = phrase("closing.verified_before", **when)
        else:
            state, finding = CheckState.DONE, phrase("closing.verified", **when)
    return line(JOURNAL, JOURNAL, [], state=state, finding=finding)


def _last_file(it: TradeDate) -> int:
    snapshots = Snapshots(it.office.journal.db)
    return max(
        (
            each.seq
            for report, time in it.reconciled.files.items()
            for each in snapshots.of_type(report)
            if each.created == time
        ),
        default=0,
    )


JOURNAL = "journal"
CHECKS: tuple[Callable[[TradeDate], CheckLine | None], ...] = (
    nothing_pending,
    nothing_unallocated,
    no_unanswered_send,
    no_open_break,
    lending_compared,
    contracts_in_order,
    no_hash_differs,
    journal_verified,
    not_covered,
)


def figures(it: TradeDate) -> Iterator[Figure]:
    totals = dict.fromkeys(("allocated", "given_up", "in_flight", "unallocated"), Decimal(0))
    for each in it.slices:
        moving = each.quantity if each.state in _WITH_THE_COUNTERPARTY else each.reserved
        rest = "given_up" if each.state is PositionState.GIVEN_UP else "allocated"
        totals["in_flight"] += moving
        totals["unallocated" if each.unallocated else rest] += each.quantity - moving
    found = it.reconciled
    values: dict[str, int | Decimal] = {
        "positions": sum(each.positions for each in it.slices),
        "accounts": len({each.key.account for each in it.slices}),
        **totals,
        "agreed": sum(found.agreed.values()),
        "open_breaks": found.open,
        "explained": found.explained,
        "not_covered": sum(gap.count for gap in found.not_covered),
    }
    for key, value in values.items():
        yield Figure(key=key, title=Words.of(phrase(f"closing.figure_{key}")), value=Decimal(value))
