"""What awaits our answer, from every source, and answering it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from workstation.business import events
from workstation.business.events import OffHour
from workstation.business.outgoing import Draft
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office, storable
from workstation.service.pending import Blank, ItemKey, PendingItem, Response, Source
from workstation.service.pending_lending import LendingItems
from workstation.service.pending_trades import TradeItems
from workstation.service.sends import Queued, queue

__all__ = ["Approvals", "ItemKey", "PendingItem"]

SOURCES: tuple[Callable[[Office], Source], ...] = (TradeItems, LendingItems)
"""An id belongs to the first that knows it."""

Filled = Mapping[str, str | None]


class Approvals:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._sources = [source(office) for source in SOURCES]

    def pending(self) -> list[PendingItem]:
        """Most urgent first: unanswered before answered, then by deadline, then by age."""
        with self._office.journal.reading():
            items = [item for source in self._sources for item in source.pending()]
        return sorted(
            items, key=lambda i: (i.answered, not i.deadline, i.deadline or i.since, i.id)
        )

    def approve(
        self,
        items: Sequence[str | ItemKey],
        *,
        sub_account: str | None = None,
        custodian: str | None = None,
        custody_account: str | None = None,
        each: Mapping[str, Filled] | None = None,
        dry_run: bool = False,
    ) -> Queued:
        """Queues an answer to every item, or to none.

        A value goes to every item that has that blank, and `each` gives one item its own, by id.
        A required blank left unfilled takes what the item offers, with a warning.
        """
        common = {
            "sub_account": sub_account,
            "custodian": custodian,
            "custody_account": custody_account,
        }
        return self._answer(items, Response(True, filled=_tidy(common)), each or {}, dry_run)

    def reject(
        self,
        items: Sequence[str | ItemKey],
        off_hour: OffHour | None = None,
        *,
        dry_run: bool = False,
    ) -> Queued:
        """Like `approve`. A bare id may also name an approved give-up, which takes `off_hour`
        once its window has closed."""
        return self._answer(items, Response(False, off_hour), {}, dry_run)

    def dismiss(self, items: Sequence[str | ItemKey], note: str) -> None:
        """Takes every item off the list, or none, and sends nothing. See `can_dismiss`."""
        office = self._office
        with office.journal.writing():
            found = {key.id: (source, key) for source, key in map(self._find, items)}
            for source, key in found.values():
                asked_at, said = source.asked_at(key), storable(note).strip()
                office.record(events.ItemDismissed(id=key.id, asked_at=asked_at, note=said))

    def type_ticker(self, allocation_id: str, ticker: str) -> None:
        """Journals a ticker that B3 did not give. It serves every trade of that security."""
        event = events.TickerTyped(allocation_id=allocation_id, ticker=ticker.strip().upper())
        self._office.record(event)

    def _find(self, item: str | ItemKey) -> tuple[Source, ItemKey]:
        key = ItemKey(storable(item)) if isinstance(item, str) else item
        for source in self._sources:
            if found := source.find(key):
                return source, found
        raise Refused(phrase("rules.nothing_pending", id=key.id))

    def _answer(
        self,
        items: Sequence[str | ItemKey],
        response: Response,
        each: Mapping[str, Filled],
        dry_run: bool,
    ) -> Queued:
        office, unused = self._office, set(response.filled)
        written: dict[ItemKey, tuple[Draft, bytes]] = {}
        problems: list[Problem] = []
        warnings: list[Phrase] = []
        with office.drafting() as drafting:
            for item in dict.fromkeys(items):
                name = item if isinstance(item, str) else item.id
                try:
                    source, key = self._find(item)
                    blanks = source.blanks(key) if response.approve else ()
                    unused -= {blank.name for blank in blanks}
                    given = {**response.filled, **_tidy(each.get(name, {}))}
                    filled, assumed = _filled(key, blanks, given)
                    draft = source.draft(key, replace(response, filled=filled), drafting)
                    written[key] = draft, office.written(draft)
                    warnings += [*assumed, *draft.warnings]
                except Refused as refusal:
                    problems += (_about(name, problem) for problem in refusal.problems)
        if problems:
            raise Refused(*problems)
        if unused and written:
            raise Refused(*(_unused(name) for name in sorted(unused)))
        said = {str(what): Problem(what) for what in warnings}
        return queue(office, list(written.values()), list(said.values()), dry_run=dry_run)


def _tidy(filled: Filled) -> dict[str, str]:
    return {name: value.strip() for name, value in filled.items() if value and value.strip()}


def _filled(
    key: ItemKey, blanks: Sequence[Blank], given: Mapping[str, str]
) -> tuple[dict[str, str], list[Phrase]]:
    filled, assumed = {}, []
    for blank in blanks:
        if blank.name in given:
            filled[blank.name] = given[blank.name]
        elif blank.offered:
            key_ = "approvals.offered_used" if blank.required else "approvals.offered_unused"
            field = phrase(f"columns.{blank.name}")
            assumed.append(phrase(key_, id=key.id, field=field, value=blank.offered))
            if blank.required:
                filled[blank.name] = blank.offered
    return filled, assumed


def _unused(name: str) -> Problem:
    return Problem(phrase("approvals.no_such_blank", field=phrase(f"columns.{name}")), field=name)


def _about(item_id: str, problem: Problem) -> Problem:
    if "id" in problem.what.values:
        return problem
    return replace(problem, what=phrase("rules.about", id=item_id, what=problem.what))
