"""Asking for B3's hashes, and comparing ours with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from workstation.business import events
from workstation.business.hashes import finding
from workstation.business.hashes.book import Asked, HashBook, bare_code
from workstation.business.hashes.comparing import (
    AccountHash,
    HashVerdict,
    judge,
    setting_name,
    standing_proof,
)
from workstation.business.hashes.drafts import hash_request
from workstation.business.hashes.recipe import COUNTED, STATUS, Possible, record_of
from workstation.business.hashes.sides import sides_of
from workstation.business.reports.book import ReportBook
from workstation.business.reports.rows import ALLOCATIONS, Filters, ReportFile, Scope, is_custodian
from workstation.business.rows import Outcome
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.problems import Refused
from workstation.service.config import changed_config, write_config
from workstation.service.intake import Progress
from workstation.service.office import Office
from workstation.service.reports import Reports
from workstation.service.sends import Queued, Sends, queue

__all__ = [
    "AccountHash",
    "FoundRecipe",
    "HashComparison",
    "HashRequest",
    "HashVerdict",
    "Hashes",
    "RequestState",
]

_ALLOCATIONS_REPORT = 4
_BY_COUNT = {1: "hashes.decided", 2: "hashes.undecided", 3: "hashes.undecided"}


class RequestState(StrEnum):
    WAITING = "waiting"
    ANSWERED = "answered"
    EMPTY = "empty"
    REFUSED = "refused"
    DROPPED = "dropped"
    """A clerk withdrew it or wrote it off."""


@dataclass(frozen=True)
class HashRequest:
    seq: int
    message_id: str
    trade_date: date
    segments: tuple[str, ...]
    asked_at: datetime
    state: RequestState
    errors: tuple[str, ...]
    accounts: int
    """How many hashes came."""


@dataclass(frozen=True)
class HashComparison:
    day: date
    files: tuple[datetime, ...]
    """The time of each BVBG.081 that it rests on."""
    last_seq: int
    proven: bool
    """Whether a recipe has reproduced a hash of B3's."""
    accounts: tuple[AccountHash, ...]
    """Those that differ first."""

    def count(self, verdict: HashVerdict) -> int:
        return sum(each.verdict is verdict for each in self.accounts)

    @property
    def summary(self) -> Phrase:
        if not self.files:
            return phrase("hashes.no_file", date=self.day)
        counts = {str(verdict): self.count(verdict) for verdict in HashVerdict}
        return phrase("hashes.counts", time=self.files[0], **counts)


@dataclass(frozen=True)
class FoundRecipe:
    day: date
    search: finding.Search

    @property
    def outcome(self) -> Phrase:
        search = self.search
        key = "hashes.found" if search.possible else "hashes.not_found"
        stopped = phrase("hashes.stopped", count=search.usable - search.tried)
        figures = {"count": search.reproduced, "tried": search.tried, "tries": search.tries}
        return phrase(key, **figures, stopped=stopped if search.stopped else None)

    @property
    def settings(self) -> list[Phrase]:
        """Each with its value, or with those between which the evidence does not decide."""
        return [
            phrase(
                _BY_COUNT.get(len(values), "hashes.undecided_many"),
                count=len(values),
                setting=setting_name(name),
                values=[phrase(f"hashes.{v}") if name.startswith(STATUS) else v for v in values],
            )
            for name, values in (self.search.possible or {}).items()
        ]


class Hashes:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._book = HashBook(office.journal.db)

    def ask(self, day: date, segments: Sequence[str | int] = ()) -> Queued:
        """Queues a 186. With no segments it asks for all."""
        with self._office.drafting() as drafting:
            draft = hash_request(day, segments, drafting)
            written = self._office.written(draft)
        return queue(self._office, [(draft, written)])

    def requests(self, day: date | None = None) -> list[HashRequest]:
        """Newest first."""
        with self._office.journal.reading():
            return [self._request(each) for each in self._book.requests(day)]

    def latest_day(self) -> date:
        """The last that was asked for or answered, or else today."""
        with self._office.journal.reading():
            days = [each.trade_date for each in self._book.requests()[:1]] or self._book.days()
        return days[0] if days else self._office.clock().astimezone(BRASILIA).date()

    def compare(self, day: date) -> HashComparison:
        """As of each file's own time. On a large day it takes seconds."""
        typed = self._office.take_config().hashes.typed()
        with self._office.journal.reading():
            (sides, files), proof = sides_of(self._office.journal.db, day), self._book.proof()
        judged, times = judge(sides, typed, proof), tuple(each.created for each in files)
        last = max((each.seq for each in files), default=0)
        return HashComparison(day, times, last, judged.proven is not None, tuple(judged.accounts))

    def records(self, day: date, account: str) -> list[tuple[str, str, str]]:
        """Segment, market and input of each allocation. What is not set is written plainly."""
        recipe = self._office.take_config().hashes
        with self._office.journal.reading():
            sides, _ = sides_of(self._office.journal.db, day)
        return sorted(
            (*group[:2], record_of(entry, recipe.absent or "empty", recipe.fractions or "point"))
            for group, each in sides.items()
            if group.account == bare_code(account)
            for entry in each.entries
        )

    def find_recipe(self, day: date, progress: Progress | None = None) -> FoundRecipe:
        """Changes nothing. It can take a minute, so a window calls it in another process."""
        typed = self._office.take_config().hashes.typed()
        with self._office.journal.reading():
            (sides, files), proof = sides_of(self._office.journal.db, day), self._book.proof()
        if not files:
            raise Refused(phrase("hashes.no_file", date=day))
        search = finding.find(sides, standing_proof(typed, proof), progress)
        if not search.usable:
            raise Refused(phrase("hashes.nothing_to_try", date=day))
        return FoundRecipe(day, search)

    def accept(self, found: FoundRecipe) -> None:
        """Journals the evidence, and replaces `[hashes]` with the settings that it decides."""
        office, possible = self._office, found.search.possible
        if possible is None:
            raise Refused(found.outcome)
        text = changed_config(office.home.config, _as_settings(possible))
        event = events.HashRecipeAccepted(
            day=found.day, reproduced=found.search.reproduced, possible=dict(possible)
        )
        with office.journal.writing():
            office.record(event)
            write_config(office.home.config, text)
        office.take_config()

    def report_of(self, day: date, account: str, since: datetime) -> ReportFile | None:
        """The newest BVBG.013 that covers the account, if it is no older than its hash."""
        with self._office.journal.reading():
            files = ReportBook(self._office.journal.db).covering(ALLOCATIONS, day)
        fitting = [
            each
            for each in files
            if each.scope and each.created >= since and _covers(each.scope, day, account)
        ]
        return max(fitting, key=lambda each: each.created, default=None)

    def awaits_report(self, day: date, account: str) -> bool:
        return any(
            each.state in ("queued", "waiting") and _covers(each.request.scope, day, account)
            for batch in Reports(self._office).batches()
            for each in batch.requests
            if each.request.type == ALLOCATIONS
        )

    def ask_report(self, day: date, accounts: Sequence[str]) -> Queued:
        """Queues the 018 for their BVBG.013."""
        return Reports(self._office).ask(_ALLOCATIONS_REPORT, day, accounts)

    def _request(self, asked: Asked) -> HashRequest:
        send = Sends(self._office).get(asked.message_id)
        leg, file = send.legs[0], self._book.file(asked.file or "")
        accounts = file.accounts if file else 0
        state = {
            Outcome.CONFIRMED: RequestState.ANSWERED if accounts else RequestState.EMPTY,
            Outcome.REFUSED: RequestState.REFUSED,
            Outcome.DROPPED: RequestState.DROPPED,
        }.get(leg.outcome, RequestState.WAITING)
        return HashRequest(*asked[:4], send.queued_at, state, leg.errors, accounts)


def _covers(scope: Scope, day: date, account: str) -> bool:
    named = scope.accounts is None or bare_code(account) in map(bare_code, scope.accounts)
    whole = scope.filters == Filters() and not is_custodian(scope.party)
    return scope.day == day and named and whole


def _as_settings(possible: Possible) -> dict[str, object]:
    """An empty list removes a setting."""
    decided = {name: values[0] for name, values in possible.items() if len(values) == 1}
    statuses = {
        name.removeprefix(STATUS): value == COUNTED
        for name, value in decided.items()
        if name.startswith(STATUS)
    }
    plain: dict[str, object] = {
        f"hashes.{n}": decided.get(n, []) for n in possible if not n.startswith(STATUS)
    }
    return {**plain, "hashes.statuses": statuses or []}
