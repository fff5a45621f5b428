"""BVBG.069 against the 128s that we heard, as of the file's own time."""

from collections.abc import Iterator
from datetime import date, datetime

from workstation.business.accounts import bare
from workstation.business.books import Books
from workstation.business.lending import reconciling
from workstation.business.lending.contracts_finding import Finder, deal_state, filed_state
from workstation.business.lending.deals import (
    DEALS_FILE,
    ONLINE,
    Deal,
    DealBook,
    DealWord,
    deal_of,
)
from workstation.business.lending.reconciling import Difference, Verdict
from workstation.business.reconciliation.findings import Asked, Break, Entry, Fix, Kind, Reason
from workstation.business.snapshots import Snapshot, Snapshots
from workstation.business.terms import Terms, same_party
from workstation.business.trade import Custody
from workstation.journal.database import Database

_DEAD = {"rejected", "cancelled"}


class LendingDeals:
    name = "lending_deals"

    def days(self, db: Database) -> dict[date, int]:
        return reconciling.last_records(_files(db))

    def breaks(self, asked: Asked) -> Iterator[Break]:
        db, book, books = asked.db, DealBook(asked.db), Books(asked.db)
        file, firm = reconciling.newest(_files(db), asked), books.terms()
        rows = db.execute(
            "SELECT number FROM lending_deals WHERE place BETWEEN ?1 AND ?1 || '~' AND heard"
            " UNION SELECT number FROM lending_deal_words WHERE file = ?2",
            (str(asked.day), file and file.file),
        )
        for (number,) in rows:
            if file is None:
                asked.tally.leave(DEALS_FILE, Reason.NO_FILE, number, "")
                continue
            words = book.words(number)
            online = [each for each in words if each.file == ONLINE]
            ours = _deal([each for each in online if each.time <= file.created], firm)
            theirs = _deal([each for each in words if each.file == file.file], firm)
            times = [each.time for each in online]
            verdict = reconciling.in_time(_judge(ours, theirs, firm), times, file, known=bool(ours))
            if difference := reconciling.counted(verdict, DEALS_FILE, number, asked):
                shown = theirs or ours
                assert shown
                yield Break(
                    source=self.name,
                    day=asked.day,
                    report=DEALS_FILE,
                    id=number,
                    kind=difference.kind,
                    ours=difference.ours,
                    theirs=difference.theirs,
                    our_lines=_lines(ours, file.created, firm),
                    their_lines=_lines(theirs, file.created, firm),
                    ticker=Finder(db, books).ticker(shown.terms.security_id, shown.terms.ticker),
                    story=f"deal:{number}",
                    advice=reconciling.advice("deal", difference.kind),
                    place="lending_deals",
                    message=(ours or shown).seq,
                    fixes=(Fix.PLACE, Fix.MESSAGE),
                )


def _files(db: Database) -> list[tuple[date, Snapshot]]:
    days = dict(db.execute("SELECT file, day FROM lending_deal_files"))
    whole = (each for each in Snapshots(db).of_type(DEALS_FILE) if each.whole)
    return [(date.fromisoformat(days[each.file]), each) for each in whole]


def _deal(words: list[DealWord], firm: Terms) -> Deal | None:
    return deal_of(words, firm) if words else None


def _state(deal: Deal, firm: Terms) -> str | None:
    return deal_state(firm, deal.heard is not None, deal.terms.status, deal.terms.file_status)


def _judge(ours: Deal | None, theirs: Deal | None, firm: Terms) -> Verdict:
    if ours is None:
        if theirs is None:
            return Reason.LATER
        # The file holds every status, and a 128 is promised only once the deal is made.
        state = filed_state(firm, theirs.terms.file_status)
        if state == "rejected":
            return None
        if state != "confirmed":
            return Reason.NO_NOTICE_DUE if state else Reason.UNKNOWN_CODE
        return Difference(Kind.ONLY_B3, None, f"{theirs.terms.quantity:f}")
    if theirs is None:
        if ours.roles and all(role.endswith("custodian") for role in ours.roles):
            return Reason.OTHER_PARTICIPANT
        return Difference(Kind.ONLY_OURS, f"{ours.terms.quantity:f}", None)
    if ours.conflict or theirs.conflict:
        return Reason.SAME_SECOND
    if difference := next(_differences(ours, theirs), None):
        return difference
    mine, b3s = _state(ours, firm), _state(theirs, firm)
    if mine is None or b3s is None:
        return Reason.UNKNOWN_CODE
    return None if mine == b3s or {mine, b3s} == _DEAD else Difference(Kind.STATUS, mine, b3s)


def _differences(ours: Deal, theirs: Deal) -> Iterator[Difference]:
    """Only in what both show: each role's copy leaves something out."""
    mine, b3s, differ = ours.terms, theirs.terms, reconciling.differ
    yield from differ(Kind.INSTRUMENT, mine.security_id, b3s.security_id)
    if ours.sides and theirs.sides and not set(ours.sides) & set(theirs.sides):
        yield Difference(Kind.SIDE, ours.sides[0], theirs.sides[0])
    yield from differ(Kind.QUANTITY, mine.quantity, b3s.quantity)
    yield from differ(Kind.RATE, mine.rate, b3s.rate)
    yield from differ(Kind.EXPIRY, mine.expiry, b3s.expiry)
    for side in ours.sides:
        one, other = getattr(mine, side), getattr(b3s, side)
        for kind, name in (
            (Kind.ACCOUNT, "account"),
            (Kind.ACCOUNT, "carrying_account"),
            (Kind.CUSTODY, "custody_account"),
            (Kind.CUSTODY, "sub_account"),
        ):
            first, second = getattr(one, name), getattr(other, name)
            yield from differ(kind, first and bare(first), second and bare(second))
        if one.custodian and other.custodian and not same_party(one.custodian, other.custodian):
            yield Difference(Kind.CUSTODY, one.custodian, other.custodian)


def _lines(deal: Deal | None, time: datetime, firm: Terms) -> tuple[Entry, ...]:
    if deal is None:
        return ()
    return tuple(
        Entry(
            report=DEALS_FILE,
            id=deal.number,
            account=" / ".join(filter(None, (half.account, half.carrying_account))),
            quantity=deal.terms.quantity,
            status=_state(deal, firm),
            statuses="lending_codes.deal_statuses",
            custody=Custody(
                custodian=half.custodian, account=half.custody_account, sub_account=half.sub_account
            ),
            rate=deal.terms.rate,
            expiry=deal.terms.expiry,
            time=time,
        )
        for half in deal.halves[: len(deal.sides) or 1]
    )
