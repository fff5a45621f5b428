"""All that the fold needs from a message, as plain values that another process can prepare."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec.structs import replace

from workstation.business.events import Fault, to_json
from workstation.business.facts import AnyFact, Heard
from workstation.business.followers import FOLLOWED, FOLLOWERS
from workstation.business.readers import facts_in, naming_the_field
from workstation.journal.records import Record, time_text
from workstation.journal.search import Direction, Listing, Standing
from workstation.journal.words import VAGUE_TAGS, Tagged, terms
from workstation.problems import Refused
from workstation.wire.fields import tagged_values
from workstation.wire.message import Message
from workstation.wire.names import Names, names_in
from workstation.wire.reader import Parsed

_UNDATED = datetime(1970, 1, 1, tzinfo=UTC)


class Reading(NamedTuple):
    """Its listing and facts have no place in the journal yet."""

    family: str
    listing: Listing
    terms: str
    facts: list[AnyFact]
    names: Names
    answers: str | None
    contents: dict[int, Any]
    """What each follower's reader made of it, by the follower's place in their list."""

    def facts_at(self, record: Record) -> list[AnyFact]:
        if self.listing.created:
            return [replace(fact, seq=record.seq) for fact in self.facts]
        return [replace(fact, seq=record.seq, time=record.instant) for fact in self.facts]


def read(parsed: Parsed, in_file: bool) -> Reading:
    message, fault = parsed.message, None
    facts: list[AnyFact] = []
    contents = {}
    try:
        heard = Heard(seq=0, time=message.header.created or _UNDATED, in_file=in_file)
        facts = facts_in(message, heard)
        contents = _contents(message) if message.family in FOLLOWED else {}
    except Refused as refusal:
        fault = to_json(Fault.of(refusal.problems[0]))
    listing = listing_of(parsed, facts, fault)
    words, related = terms(words_of(parsed)), message.header.related
    answers = related.id if related else None
    return Reading(message.family, listing, words, facts, names_in(parsed), answers, contents)


def _contents(message: Message) -> dict[int, Any]:
    readers = enumerate(each.READERS.get(message.family) for each in FOLLOWERS)
    with naming_the_field(message):
        return {place: reader(message) for place, reader in readers if reader}


def listing_of(parsed: Parsed, facts: Sequence[AnyFact], fault: str | None = None) -> Listing:
    header = parsed.message.header
    quantities = [q for fact in facts if (q := getattr(fact, "quantity", None)) is not None]
    return Listing(
        seq=0,
        standing=Standing.LIVE,
        direction=Direction.IN,
        type=parsed.message.type,
        time="",
        created=time_text(header.created) if header.created else None,
        message_id=header.id,
        sender=header.sender,
        addressee=header.addressee,
        allocation_id=parsed.first("AllcnId"),
        ticker=parsed.first("TckrSymb"),
        quantity=f"{sum(quantities, Decimal(0)):f}" if quantities else None,
        status=parsed.first("StsCd"),
        fault=fault,
    )


def words_of(parsed: Parsed) -> Iterator[Tagged]:
    header = parsed.message.header
    yield from tagged_values(parsed, VAGUE_TAGS)
    yield header.id or "", "BizMsgIdr", ""
    if header.related:
        yield header.related.id or "", "BizMsgIdr", ""
        yield header.related.id or "", "Rltd", ""
