"""Our offers and closings: checking, sending and following them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path
from typing import TypeVar

import msgspec

from workstation.business.accounts import bare
from workstation.business.lending import drafts, requests_fields
from workstation.business.lending.drafts import Composed
from workstation.business.lending.offers_market import Offer
from workstation.business.lending.offers_own import FAILED, Own
from workstation.business.lending.offers_reading import Sent
from workstation.business.lending.offers_states import Kind, State
from workstation.business.lending.requests import ClosingRequest, OfferRequest, Request
from workstation.journal.records import time_text
from workstation.phrases import BRASILIA, phrase
from workstation.problems import Problem, Refused
from workstation.service.lending import offer_sheets
from workstation.service.lending.names import Names
from workstation.service.lending.own_rows import own_row
from workstation.service.lending.rows import SENT_BEFORE, Checked, OfferSheet, OwnOffer
from workstation.service.lending.typing_in import composed, exactly
from workstation.service.office import Office
from workstation.service.sends import Queued, queue

R = TypeVar("R", bound=Request)
MOST_AT_ONCE = 2000
_NOT_A_REQUEST = "NOT EXISTS (SELECT 1 FROM offer_requests WHERE number = own_offers.number)"


class Offers:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._names = Names(office)

    def page(
        self, limit: int = 200, before: int | None = None, *, ticker: str = "", live: bool = False
    ) -> list[OwnOffer]:
        """Newest first. For the next page, pass the last `key` as `before`."""
        with self._office.journal.reading():
            condition, values = self._condition(ticker, live)
            below = 2**62 if before is None else before
            return self._rows(f"{condition} AND key < ?", [*values, below], limit)

    def count(self, *, ticker: str = "", live: bool = False) -> int:
        with self._office.journal.reading():
            condition, values = self._condition(ticker, live)
            query = f"SELECT count(*) FROM own_offers WHERE {condition}"
            return int(self._office.journal.db.execute(query, values).fetchone()[0])

    def get(self, number: int) -> OwnOffer:
        with self._office.journal.reading():
            asked = "message_id IN (SELECT message_id FROM offer_requests WHERE number = ?)"
            condition = f"{_NOT_A_REQUEST} AND (number = ? OR {asked})"
            if 0 < number < 2**63 and (found := self._rows(condition, [number, number], 1)):
                return found[0]
            raise Refused(phrase("offers.unknown_offer", number=str(number)))

    def fields_that_apply(self, request: Request) -> dict[str, bool]:
        """The attributes that a form shows, in order, each with whether it is required."""
        return requests_fields.fields_that_apply(request, self._against(request))

    def trimmed(self, request: R) -> R:
        """Without what was typed in fields that no longer apply."""
        return requests_fields.trimmed(request, self._against(request))

    def check(self, request: Request) -> Checked:
        """Quick enough for each keystroke. It never raises `Refused`."""
        with self._office.journal.reading():
            own = self._own()
            made = composed(request, own, self._names, self._today())
            return Checked(tuple(made.problems), (*made.warnings, *self._repeats(own, [made])))

    def send(
        self,
        requests: Sequence[Request],
        *,
        draft: str | None = None,
        dry_run: bool = False,
        again: bool = True,
    ) -> Queued:
        """All or none. The saved `draft` goes in the same commit.

        A request like one sent today brings a warning, or without `again` is refused.
        """
        office = self._office
        with office.drafting() as drafting:
            made, checked = self._check_all(requests)
            if checked.problems:
                raise Refused(*checked.problems)
            if not again and (seen := [e for e in checked.warnings if e.what.key in SENT_BEFORE]):
                raise Refused(*seen, phrase("offers.add_again"))
            found = [each.draft(drafting) for each in made]
        written = [(each, office.written(each)) for each in found]
        return queue(office, written, checked.warnings, draft=draft, dry_run=dry_run)

    def cancel(self, numbers: Sequence[int], *, dry_run: bool = False) -> Queued:
        """All or none."""
        office = self._office
        with office.drafting() as drafting:
            own = self._own()
            found = [drafts.cancellation(each, own, drafting) for each in dict.fromkeys(numbers)]
        return queue(office, [(each, office.written(each)) for each in found], dry_run=dry_run)

    def read_sheet(self, source: Path | str, defaults: OfferRequest | None = None) -> OfferSheet:
        """A file, or pasted text, read and checked. `defaults` fills what it does not say.

        Raises `Refused` if it cannot be read as a table of offers at all.
        """
        sheet = offer_sheets.read(source, defaults, self._today())
        with self._office.journal.reading():
            own, checked = self._own(), self._check_all(sheet.offers)[1]
            offers = tuple(exactly(each, own, self._today())[0] for each in sheet.offers)

        def placed(problem: Problem) -> Problem:
            index = problem.leg
            return problem if index is None else offer_sheets.in_row(problem, sheet.rows[index])

        problems = checked.problems
        return OfferSheet(
            # With a problem they stay as typed, so that sending them is refused just the same.
            sheet.offers if problems else tuple(e for e in offers if isinstance(e, OfferRequest)),
            sheet.rows,
            tuple(map(placed, problems)),
            tuple(map(placed, (*sheet.warnings, *checked.warnings))),
        )

    def _check_all(self, requests: Sequence[Request]) -> tuple[list[Composed], Checked]:
        if not 0 < len(requests) <= MOST_AT_ONCE:
            raise Refused(phrase("offers.how_many", found=len(requests), most=MOST_AT_ONCE))
        own, today = self._own(), self._today()
        made = [composed(each, own, self._names, today) for each in requests]
        problems = [
            each if each.field == "codes" else replace(each, leg=index)
            for index, one in enumerate(made)
            for each in one.problems
        ]
        settings = {each.text(): each for each in problems if each.field == "codes"}
        problems = [*settings.values(), *(each for each in problems if each.field != "codes")]
        warnings = [replace(w, leg=index) for index, one in enumerate(made) for w in one.warnings]
        return made, Checked(tuple(problems), (*self._repeats(own, made), *warnings))

    def _repeats(self, own: Own, made: Sequence[Composed]) -> list[Problem]:
        """Requests like those sent today, which is what a sheet or a command run twice gives."""
        ours = [_likeness(each.likeness()) for each in made if not each.problems]
        if not ours:
            return []
        start = time_text(datetime.combine(self._today(), time(), BRASILIA))
        wanted, times = set(ours), {}
        for asked in own.requests("firm IN (0, 1) AND time >= ?", start):
            if (key := _likeness(asked.sent)) in wanted:
                state = own.state(asked, own.result(asked))
                if state not in (*FAILED, State.DROPPED, State.CANCELLED):
                    times[key] = datetime.fromisoformat(asked.time)
        found = []
        if count := sum(each in times for each in ours):
            text = "offers.sheet_again" if count == len(ours) > 1 else "offers.sent_before"
            if any(each.kind is not Kind.OFFER for each in times):
                text = "offers.deal_before"
            found.append(Problem(phrase(text, count=count, time=max(times.values()))))
        if twice := len(ours) - len(wanted):
            found.append(Problem(phrase("offers.rows_alike", count=twice)))
        return found

    def _condition(self, ticker: str, live: bool) -> tuple[str, list[object]]:
        condition = _NOT_A_REQUEST + (" AND live" if live else "")
        if not ticker:
            return condition, []
        if ticker.isascii() and ticker.isdigit() and len(ticker) <= 18:
            asked = "SELECT message_id FROM offer_requests WHERE number = ?"
            either = f"number = ? OR security_id = ? OR message_id IN ({asked})"
            return f"{condition} AND ({either})", [int(ticker), ticker, int(ticker)]
        self._names.refresh()
        rows = self._office.journal.db.execute("SELECT DISTINCT security_id FROM own_offers")
        ids: list[object] = [e for (e,) in rows.fetchall() if self._names.matches(e, ticker)]
        return f"{condition} AND security_id IN ({', '.join('?' * len(ids))})", ids

    def _rows(self, condition: str, values: Sequence[object], limit: int) -> list[OwnOffer]:
        own = self._own()
        self._names.refresh()
        query = f"SELECT key, message_id, number FROM own_offers WHERE {condition}"
        rows = own.db.execute(f"{query} ORDER BY key DESC LIMIT ?", (*values, limit)).fetchall()
        return [own_row(own, self._names, *row) for row in rows]

    def _against(self, request: Request) -> Offer | None:
        if not isinstance(request, ClosingRequest):
            return None
        with self._office.journal.reading():
            return self._own().market.get(request.offer)

    def _own(self) -> Own:
        return Own(self._office.journal.db, self._office.books)

    def _today(self) -> date:
        return self._office.clock().astimezone(BRASILIA).date()


def _likeness(sent: Sent) -> Sent:
    """A closing names no instrument, though the fold notes its offer's."""
    return msgspec.structs.replace(
        sent,
        tx=None,
        security_id=None if sent.target else sent.security_id,
        account=bare(sent.account or ""),
        other_account=bare(sent.other_account or ""),
    )
