"""All that the fold needs from a message, as plain values that another process can prepare."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from msgspec.structs import replace

from workstation.business.events import Fault, to_json
from workstation.business.facts import AnyFact, Capture, Heard
from workstation.business.followers import FOLLOWED, FOLLOWERS
from workstation.business.readers import facts_in, naming_the_field
from workstation.journal.records import Record, time_text
from workstation.journal.search import Direction, Listing, Standing
from workstation.journal.words import VAGUE_TAGS, Tagged, short_terms, terms
from workstation.problems import Refused
from workstation.wire.fields import tagged_values
from workstation.wire.message import Fields, Header, Message
from workstation.wire.names import LENDING_TRADES, Names, names_in
from workstation.wire.reader import Parsed

_UNDATED = datetime(1970, 1, 1, tzinfo=UTC)


class Reading(NamedTuple):
    """Its listing and facts have no place in the journal yet."""

    family: str
    listing: Listing
    terms: str
    facts: list[AnyFact]
    names: Names | None
    """None for a capture. That is most of a day's messages, and its position leads to it."""
    answers: str | None
    contents: dict[int, Any]
    """What each follower's reader made of it, by the follower's place in their list."""

    def facts_at(self, record: Record) -> list[AnyFact]:
        if self.listing.created:
            return [replace(fact, seq=record.seq) for fact in self.facts]
        return [replace(fact, seq=record.seq, time=record.instant) for fact in self.facts]


def read(parsed: Parsed, in_file: bool, valid: bool | None) -> Reading:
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
    words = _terms_of_valid(message) if valid else terms(words_of(parsed))
    is_plain = only_captures(facts) and message.family not in LENDING_TRADES
    names = None if is_plain else names_in(parsed)
    answers = message.header.related.id if message.header.related else None
    return Reading(message.family, listing, words, facts, names, answers, contents)


def only_captures(facts: Sequence[AnyFact]) -> bool:
    return bool(facts) and all(isinstance(fact, Capture) for fact in facts)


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
    yield from tagged_values(parsed, VAGUE_TAGS)
    yield from _header_words(parsed.message.header)


def _terms_of_valid(message: Message) -> str:
    """As from `words_of`, in a third of the time: a valid message has no text between its tags."""
    found = [terms(_header_words(message.header))]

    def add(fields: Fields, owner: str, overall: bool) -> None:
        for tag, values in fields.items():
            vague = tag in VAGUE_TAGS
            for value in values if type(values) is list else (values,):
                if type(value) is dict:
                    if "#" not in value:
                        add(value, owner if vague else tag, overall or tag == "AllcnInstrSts")
                        continue
                    if tag == "Amt" and value["#"] and "@Ccy" in value:
                        found.append(short_terms(value["@Ccy"], "Ccy", ""))
                    value = value["#"]
                block = owner if vague else "AllcnInstrSts" if overall and tag == "StsCd" else ""
                term = short_terms if len(value) < 80 else short_terms.__wrapped__
                found.append(term(value, tag, block))

    add(message.body.fields, "", False)
    return " ".join(found)


def _header_words(header: Header) -> Iterator[Tagged]:
    yield header.id or "", "BizMsgIdr", ""
    if header.related:
        yield header.related.id or "", "BizMsgIdr", ""
        yield header.related.id or "", "Rltd", ""
