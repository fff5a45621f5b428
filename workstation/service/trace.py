"""From any id to the story of its trade: every message and decision, found through indexes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from workstation.business import events, facts, mentions
from workstation.business.arrivals import parse_record
from workstation.business.books import place_of
from workstation.business.facts import AnyFact
from workstation.business.lots.book import LotKey
from workstation.business.mentions import Mentions
from workstation.business.stories import Stories
from workstation.business.trade import Trade
from workstation.journal.records import Record
from workstation.journal.search import NEWEST, Direction, Listing, Query, Standing
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.service.moments import Moment, moment_of
from workstation.service.office import Office, storable
from workstation.service.trace_lending import Loans, LoanSubject
from workstation.wire.names import Names, names_in

MOST_STORIES = 100
_MOST_MATCHES = 1000
_SEQ = re.compile(r"#[0-9]{1,18}")
# Shorter ids would be found by chance in bytes that cannot be read.
_DISTINCTIVE = re.compile(r"[-\w.]{8,}")
# Each is about one trade, so all the ids that it names belong to one story.
_ONE_TRADE = ("bvmf.013", "bvmf.014", "bvmf.015", "bvmf.016")
_COPIES = ("message_received", "message_queued", "delivery_repeated")


@dataclass(frozen=True)
class TradeStory:
    id: str
    """The allocation id under which the trade first reached us."""
    ids: tuple[str, ...]
    """Every allocation id of the chain."""
    trade: Trade | None
    """None while no live message has described the trade."""
    ticker: str | None
    quantity: Decimal | None
    moments: tuple[Moment, ...]
    loan: LoanSubject | None = None
    """For the story of a lending offer or deal, whose `id` is that one's name."""

    @property
    def title(self) -> Phrase:
        """What tells it from another trade of the same number."""
        trade, loan = self.trade, self.loan
        if loan:
            return phrase(
                "story.of_loan",
                kind=loan.kind,
                number=loan.number,
                day=loan.day,
                quantity=loan.quantity,
                ticker=loan.ticker,
            )
        if trade is None:
            return phrase("story.of_no_trade", id=self.id)
        return phrase(
            "story.of_trade",
            number=trade.trade_id,
            day=trade.trade_date,
            side=phrase(f"states.side_{trade.side}" if trade.side else "story.lending"),
            quantity=self.quantity,
            ticker=self.ticker or trade.security_id,
            id=self.id,
        )


@dataclass(frozen=True)
class Traced:
    stories: tuple[TradeStory, ...]
    """The newest trade first."""
    is_cut: bool = False
    """Whether the ids name more than `MOST_STORIES` trades."""


class Tracer:
    """For one question, inside one reading of the journal."""

    def __init__(self, office: Office) -> None:
        self._office = office
        self._stories = Stories(office.journal.db)
        self._mentions = Mentions(office.journal.db)
        self._names = cache(self._read_names)
        self._loans = Loans(office, self._names)

    def trace(self, ids: Iterable[str]) -> Traced:
        found: list[TradeStory] = []
        told: set[str] = set()
        for typed in filter(None, (storable(each).strip() for each in ids)):
            for start in (
                s for each in dict.fromkeys([typed, typed.upper()]) for s in self._starts(each)
            ):
                if start in told or self._stories.name(start) in told:
                    continue
                if len(found) == MOST_STORIES:
                    return Traced(tuple(found), True)
                if story := self._story(start, told):
                    found.append(story)
        return Traced(tuple(found))

    def ids_in(self, lots: Iterable[LotKey], lot_sends: Iterable[str]) -> Iterator[str]:
        book = self._office.books.lots
        for key in lots:
            yield from (position.allocation_id for position in book.positions(key))
        for lot_send in lot_sends:
            yield from book.messages(lot_send)

    def moments(self, seqs: Iterable[int]) -> tuple[Moment, ...]:
        """Those messages alone, with their repeats and the steps of those that we sent."""
        chosen = set(seqs)
        stories = self.trace(f"#{seq}" for seq in sorted(chosen)).stories
        known = {m.seq: m for story in stories for m in story.moments if m.message_seq in chosen}
        for seq in chosen - set(known):
            listing = self._office.index.get(seq)
            sent = self._mentions.of(mentions.ID, listing.message_id or "") if listing else []
            for record in self._with_sequels({seq, *sent}):
                moment = moment_of(self._office, record, [])
                if moment.message_seq == seq:
                    known[record.seq] = moment
        return _timed([known[seq] for seq in sorted(known)])

    def _starts(self, typed: str) -> Iterator[str]:
        """Allocation ids where there are any, or else whatever name a message goes by."""
        office = self._office
        if _SEQ.fullmatch(typed):
            yield from self._starts_in(int(typed[1:]))
            return
        if own := self._allocation_of(typed):
            yield own
        positions = sorted(office.books.positions_of_trade(typed), key=place_of, reverse=True)
        yield from (position.allocation_id for position in positions)
        yield from self._loans.starts(typed)
        for seq in self._mentions.of(mentions.TRADE, typed):
            yield from self._starts_in(seq)
        if not own:
            for seq in self._mentions.of(mentions.ID, typed):
                names = self._names(seq)
                yield from [typed] if typed in names.allocations else self._starts_in(seq)
            for listing in self._matches(typed):
                if listing.message_id == typed:
                    yield from self._starts_in(listing.seq)
                elif listing.standing == Standing.UNREADABLE:
                    yield typed

    def _allocation_of(self, name: str) -> str | None:
        if leg := self._office.books.leg(name):
            return leg.leg.allocation_id
        if attempt := self._office.outbox.get(name):
            return attempt.allocation_id or f"#{attempt.seq}"
        return name if self._stories.load(self._stories.name(name)).facts else None

    def _starts_in(self, seq: int) -> list[str]:
        names, listing = self._names(seq), self._office.index.get(seq)
        if listing is None:
            return []
        if isinstance(event := events.event_of(self._record(seq)), events.MessageQueued):
            return [event.allocation_id or f"#{seq}"]
        if listing.standing == Standing.UNREADABLE:
            start = next(self._office.journal.contents.stream(self._record(seq).digest or b""), b"")
            words = _DISTINCTIVE.findall(start[:65536].decode(errors="replace"))
            names = Names((), (), tuple(dict.fromkeys(words)))
        ours = [found for each in names.references if (found := self._allocation_of(each))]
        return [*names.allocations, *ours] or [f"#{seq}"]

    def _read_names(self, seq: int) -> Names:
        listing = self._office.index.get(seq)
        if listing is None or listing.standing not in (Standing.LIVE, Standing.EVIDENCE):
            return Names((), (), ())
        return names_in(parse_record(self._office.journal, self._record(seq)))

    def _matches(self, name: str, *, only_problems: bool = False) -> list[Listing]:
        if not _DISTINCTIVE.fullmatch(name):
            return []
        query = Query(name, only_problems=only_problems)
        return self._office.index.find(query, NEWEST, _MOST_MATCHES)

    def _story(self, start: str, told: set[str]) -> TradeStory | None:
        name = self._stories.name(start)
        filed = self._stories.load(name).facts
        ids = dict.fromkeys(each for fact in filed for each in _ids_of(fact)) or {start: None}
        is_message = _SEQ.fullmatch(start) and self._office.index.get(int(start[1:]))
        seqs = {int(start[1:])} if is_message else set()
        seqs, more_ids = self._follow({*ids, *_names_in(filed)}, seqs, {f.seq for f in filed})
        ids |= dict.fromkeys(sorted(more_ids))
        # Evidence may tie two live stories together. It has no effect, so each is still told.
        told |= {start, name, *(each for each in more_ids if not self._allocation_of(each))}
        described = (facts.Capture, facts.Notice, facts.Direction)
        first = next((fact for fact in filed if isinstance(fact, described)), None)
        is_cash = first and not first.trade.loan
        focus = None if is_cash else self._loans.focus(start, seqs)
        if focus and not first and focus != start and focus in told:
            return None
        if focus:
            told.add(focus)
            linked, its_facts = self._around(focus)
            seqs, filed = seqs | linked, [*filed, *(f for f in its_facts if f not in filed)]
        records = self._with_sequels(seqs)
        if not records:
            return None
        by_record: dict[int, list[AnyFact]] = defaultdict(list)
        for fact in filed:
            by_record[fact.seq].append(fact)
        moments = _timed([moment_of(self._office, r, by_record[r.seq]) for r in records])
        if focus and not first:
            loan = self._loans.subject(focus, seqs, moments[0].time.astimezone(BRASILIA).date())
            return TradeStory(focus, (focus,), None, loan.ticker, loan.quantity, moments, loan)
        return TradeStory(
            id=first.allocation_id if first else next(iter(ids)),
            ids=tuple(ids),
            trade=first.trade if first else None,
            ticker=self._office.books.ticker(first.trade) if first else None,
            quantity=first.quantity if first else None,
            moments=moments,
        )

    def _around(self, focus: str) -> tuple[set[int], list[AnyFact]]:
        """The records of a lending offer or deal, and the facts of its trades and our requests."""
        around = self._loans.around(focus)
        seqs, _ = self._follow(around.ids, around.seqs, set())
        sent = (events.event_of(self._record(seq)) for seq in seqs)
        ours = {each.message_id for each in sent if isinstance(each, events.MessageQueued)}
        filed: list[AnyFact] = [
            fact
            for name in {self._stories.name(self._allocation_of(each) or each) for each in ours}
            for fact in self._stories.load(name).of(facts.Rejection)
            if ours.intersection(fact.references)
        ]
        names = sorted({self._stories.name(each) for each in around.allocations})
        of_trades = [fact for name in names for fact in self._stories.load(name).facts]
        more, _ = self._follow(_names_in(of_trades), set(), {fact.seq for fact in of_trades})
        return seqs | more, filed + of_trades

    def _follow(
        self, names: set[str], seqs: set[int], filed: set[int]
    ) -> tuple[set[int], set[str]]:
        """Every record that those names lead to, and the allocation ids met on the way."""
        found, followed, ids = set(filed), set[str](), set[str]()
        while names or seqs:
            for name in names:
                seqs.update(self._mentions.of(mentions.ID, name))
                faulty = self._matches(name, only_problems=True)
                seqs.update(row.seq for row in faulty if row.standing == Standing.UNREADABLE)
            followed, names = followed | names, set()
            for seq in seqs - found:
                listing, event = self._office.index.get(seq), events.event_of(self._record(seq))
                if isinstance(event, events.MessageQueued):
                    names.add(event.message_id)
                # B3's own message ids repeat, so only those of requests are followed.
                if listing and listing.direction == Direction.OUT and listing.message_id:
                    names.add(listing.message_id)
                if listing and (listing.type or "").startswith(_ONE_TRADE):
                    ids.update(self._names(seq).allocations)
            found, names, seqs = found | seqs, (names | ids) - followed, set()
        return found, ids

    def _with_sequels(self, seqs: set[int]) -> list[Record]:
        """Adds each repeated delivery of them, and what a clerk recorded about them."""
        found = set(seqs)
        for record in map(self._record, seqs):
            if record.digest:
                copies = self._office.journal.all_with(record.digest, *_COPIES)
                found.update(copy.seq for copy in copies)
                found.update(self._mentions.of(mentions.RECORD, record.id.hex()))
        return [self._record(seq) for seq in sorted(found)]

    def _record(self, seq: int) -> Record:
        record = self._office.journal.record(seq)
        assert record, "projections name only records that exist"
        return record


def _names_in(filed: Sequence[AnyFact]) -> set[str]:
    legs = [fact for fact in filed if isinstance(fact, facts.Leg)]
    ids = (each for fact in filed for each in _ids_of(fact))
    return {*ids, *(leg.id for leg in legs), *(leg.message_id for leg in legs)}


def _ids_of(fact: AnyFact) -> list[str]:
    previous = fact.previous_id if isinstance(fact, facts.Status) else None
    return [each for each in (previous, fact.allocation_id) if each]


def _timed(moments: Sequence[Moment]) -> tuple[Moment, ...]:
    pairs = zip([*moments[:1], *moments], moments, strict=False)
    return tuple(replace(each, elapsed=each.time - before.time) for before, each in pairs)
