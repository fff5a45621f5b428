"""Journals many small deliveries in one commit, with the reading done beforehand."""

from collections.abc import Sequence
from typing import NamedTuple

from workstation.business import events
from workstation.business.arrivals import is_repeat
from workstation.business.reading import Reading, read
from workstation.journal.contents import Packed, Span, digest_of, pack
from workstation.service.intake import Imported, last_part, take_in
from workstation.service.office import Office, storable
from workstation.transport.protocol import Delivery
from workstation.wire.documents import plain_message
from workstation.wire.pack import SchemaPack
from workstation.wire.validation import is_valid


class Ready(NamedTuple):
    """A delivery that is one plain message, with all done that needs no journal."""

    start: int
    length: int
    digest: bytes
    valid: bool | None
    reading: Reading


class ReadyBatch(NamedTuple):
    block: Packed
    """The bytes of the ready ones. Together they compress to a fraction of what each would."""
    deliveries: list[Ready | None]
    """None for one that has to go the long way, through `take_in`."""


def make_ready(batch: Sequence[Delivery], schemas: SchemaPack) -> ReadyBatch:
    contents = []
    for delivery in batch:
        with delivery.open() as file:
            contents.append(file.read())
    # Step by step over the whole batch, which is kinder to the processor's caches.
    messages = [plain_message(data) for data in contents]
    verdicts = [is_valid(each, schemas) if each else None for each in messages]
    block, found = bytearray(), list[Ready | None]()
    for data, parsed, valid in zip(contents, messages, verdicts, strict=True):
        if parsed:
            found.append(
                Ready(len(block), len(data), digest_of(data), valid, read(parsed, False, valid))
            )
            block += data
        else:
            found.append(None)
    return ReadyBatch(pack(bytes(block)), found)


def take_ready(
    office: Office, batch: Sequence[Delivery], ready: ReadyBatch, link: str
) -> list[list[Imported]]:
    """The same records as `take_in` would make of each, in one commit."""
    journal, found, block = office.journal, [], None
    with office.recording() as record:
        for delivery, each in zip(batch, ready.deliveries, strict=True):
            name = storable(delivery.name)
            if each is None:
                with delivery.open() as file:
                    found.append(take_in(office, name, file, "link", link=link))
                continue
            short = last_part(name)
            new = not is_repeat(journal, office.index, each.digest, "link")
            if new:
                block = block or journal.contents.add_block(ready.block).block
                journal.contents.name(each.digest, [Span(block, each.start, each.length)])
                event = events.MessageReceived(
                    source="link", name=short, link=link, valid=each.valid
                )
                record(event, each.digest, each.reading)
            else:
                repeat = events.DeliveryRepeated(source="link", name=short, link=link)
                record(repeat, each.digest, None)
            found.append([Imported(name, 1, int(new), int(each.valid is False))])
    return found
