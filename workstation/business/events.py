"""The kinds of record. A released shape never changes: a new field needs a default."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

import msgspec
from msgspec import Struct

from workstation.business.closing.summary import Summary, Words
from workstation.business.lots.shares import Share
from workstation.business.reconciliation.findings import Entry
from workstation.business.terms import Terms
from workstation.business.trade import Custody, Trade, Value
from workstation.journal.records import Record
from workstation.phrases import Language, Phrase, phrase
from workstation.problems import Problem, Trouble

VERSION = 1


class Action(StrEnum):
    ALLOCATE = "allocate"
    REMOVE = "remove"
    ANSWER_GIVE_UP = "answer_give_up"
    ANSWER_CANCELLATION = "answer_cancellation"
    ANSWER_CUSTODY = "answer_custody"
    ANSWER_LENDING = "answer_lending"
    REJECT_APPROVED = "reject_approved"
    OTHER = "other"
    """A type that moves no allocation."""

    @property
    def moves_quantity(self) -> bool:
        return self in (Action.ALLOCATE, Action.REMOVE)

    @property
    def is_of_an_allocation(self) -> bool:
        """If not, only a follower judges it."""
        return self not in (Action.OTHER, Action.ANSWER_LENDING)


class OffHour(Value, frozen=True, kw_only=True):
    """The justification of an entry made after its window (quebra de regra)."""

    reason: str | None = None
    delay_party: str | None = None


class Fault(Value, frozen=True, kw_only=True):
    """A problem in words, so that it still reads when the program's texts have changed."""

    en: str
    pt: str
    line: int | None = None
    path: str | None = None

    @staticmethod
    def of(problem: Problem) -> "Fault":
        en, pt = problem.text(Language.EN), problem.text(Language.PT)
        return Fault(en=en, pt=pt, line=problem.line, path=problem.path)

    @property
    def what(self) -> Phrase:
        return phrase("wire.bilingual", en=self.en, pt=self.pt)

    @property
    def problem(self) -> Problem:
        return Problem(self.what, self.path, self.line)


class Event(Struct, frozen=True, kw_only=True, omit_defaults=True):
    pass


class HomeCreated(Event, frozen=True, kw_only=True):
    training: bool


class TermsChanged(Event, frozen=True, kw_only=True):
    terms: Terms


LOG, KEPT_AS_EVIDENCE = EVIDENCE_SOURCES = ("log", "evidence")
"""What comes from these has no effect until it is promoted, whoever it is addressed to."""


class Arrival(Event, frozen=True, kw_only=True):
    source: str
    """`link` or `import`, or one of `EVIDENCE_SOURCES`."""
    name: str
    link: str | None = None
    """The name of the link that brought it."""


class MessageReceived(Arrival, frozen=True, kw_only=True):
    valid: bool | None = None
    in_file: bool = False
    line: int = 1
    addressee: str | None = None
    """The file's addressee, for a message that names none."""
    encoding: str | None = None
    prefixes: dict[str, str] = {}
    repairs: tuple[Fault, ...] = ()
    """What it took to find its bytes. The repairs of the bytes themselves are made again."""
    file: str | None = None
    """The snapshot that it is part of."""
    part: int = 0
    again: bool = False
    """Its bytes were journalled before. Only its place in this snapshot is new."""


class DeliveryRepeated(Arrival, frozen=True, kw_only=True):
    pass


class UnreadableReceived(Arrival, frozen=True, kw_only=True):
    fault: Fault


class FileReceived(Arrival, frozen=True, kw_only=True):
    """Closes a report file or an archive, after the records of what it held."""

    type: str | None = None
    created: datetime | None = None
    file: str | None = None
    """Set for a snapshot, as in the records of its parts."""
    addressee: str | None = None
    messages: int = 0
    new: int = 0
    fault: Fault | None = None


class InstrumentBlock(Event, frozen=True, kw_only=True):
    """Part of an instrument file, without effect until a `FileReceived` closes that file whole."""

    after: str
    """The `upto` of the block before it, or empty for the first."""
    upto: str
    """SHA-256 of the file from its start to the end of this block."""
    cuts: tuple[int, ...]
    """Lengths by turns: of what stands before a message, and of the message."""
    invalid: tuple[int, ...] = ()
    encoding: str | None = None
    prefixes: dict[str, str] = {}


class EvidencePromoted(Event, frozen=True, kw_only=True):
    record: str


class RequestLeg(Value, frozen=True, kw_only=True):
    id: str
    quantity: Decimal
    to_account: str | None = None
    custody: Custody = Custody()
    replaces: str | None = None
    """The refused leg that this one corrects."""


class MessageQueued(Event, frozen=True, kw_only=True):
    """A clerk's decision, with the exact bytes to send. The fold may refuse it."""

    message_id: str
    action: Action
    allocation_id: str
    account: str
    legs: tuple[RequestLeg, ...]
    approve: bool | None = None
    asked_at: datetime | None = None
    """The time of the B3 message that this one answers, since a question can be asked again."""
    off_hour: OffHour | None = None
    note: str | None = None
    overruled_clock: bool = False
    lot_send: str | None = None
    """Shared by the messages that split one lot."""
    batch: str | None = None
    """Shared by the requests that ask for one report."""
    by_hand: bool = False
    repairs: str | None = None
    """The message that this one corrects, for the reason in `note`."""
    resends: str | None = None
    """The message whose very bytes go again. Its legs stay that message's, so `legs` is empty."""


class SendEvent(Event, frozen=True, kw_only=True):
    message_id: str


class SendStarted(SendEvent, frozen=True, kw_only=True):
    place: str


class SendFinished(SendEvent, frozen=True, kw_only=True):
    pass


class SendAborted(SendEvent, frozen=True, kw_only=True):
    """The transport proved that the bytes never left."""


class SendLostTrack(SendEvent, frozen=True, kw_only=True):
    pass


class SendWithdrawn(SendEvent, frozen=True, kw_only=True):
    pass


class SendReleased(SendEvent, frozen=True, kw_only=True):
    pass


class SendWrittenOff(SendEvent, frozen=True, kw_only=True):
    note: str


class TickerTyped(Event, frozen=True, kw_only=True):
    allocation_id: str
    ticker: str


class AccountTyped(Event, frozen=True, kw_only=True):
    allocation_id: str
    account: str


class PositionAdopted(Event, frozen=True, kw_only=True):
    """A clerk's word on what B3 holds, which lifts the doubts raised before it."""

    allocation_id: str
    account: str
    was: Decimal
    quantity: Decimal
    note: str


class ItemDismissed(Event, frozen=True, kw_only=True):
    """A clerk's word that a pending item is over, where B3's cannot be read or never comes."""

    id: str
    asked_at: datetime
    note: str


class FlagsAcknowledged(Event, frozen=True, kw_only=True):
    kind: str
    records: tuple[str, ...]


class AccountsImported(Event, frozen=True, kw_only=True):
    """Replaces the account book. Its bytes are a JSON array of accounts."""

    name: str


class TemplateSaved(Event, frozen=True, kw_only=True):
    name: str
    shares: tuple[Share, ...]
    """Empty to remove it."""


class SchemasInstalled(Event, frozen=True, kw_only=True):
    """Replaces the official pack. Its bytes are a MessagePack map of each file's name and bytes."""

    name: str
    files: dict[str, str]
    """Each file's SHA-256."""
    types: dict[str, str]
    """The file that describes each type."""


class SchemasRemoved(Event, frozen=True, kw_only=True):
    pass


class CodesImported(Event, frozen=True, kw_only=True):
    """Replaces the imported code lists. Its bytes are JSON: list, code, meaning."""

    name: str
    sha256: str


class ReportTied(Event, frozen=True, kw_only=True):
    """A clerk's word on which request a report file answers."""

    file: str
    message_id: str
    note: str


class HashRecipeAccepted(Event, frozen=True, kw_only=True):
    day: date
    reproduced: int
    """How many of B3's hashes of that trade date it gave."""
    possible: dict[str, tuple[str, ...]]
    """For each setting, the values that the evidence leaves."""


class JournalVerified(Event, frozen=True, kw_only=True):
    records: int
    head: str
    fault: Words | None = None


class DayClosed(Event, frozen=True, kw_only=True):
    summary: Summary
    note: str = ""


class BreakHandled(Event, frozen=True, kw_only=True):
    day: date
    key: str
    values: str
    """A digest of what the clerk saw on both sides."""
    allocation_id: str
    note: str


class BreakExplained(BreakHandled, frozen=True, kw_only=True):
    kind: str
    ours: str | None
    theirs: str | None


class ReportAdopted(BreakHandled, frozen=True, kw_only=True):
    """B3's lines take the place of ours, each as of its report's time."""

    trade: Trade
    story: str | None
    ours: tuple[Entry, ...]
    theirs: tuple[Entry, ...]


KINDS: dict[str, type[Event]] = {
    "home_created": HomeCreated,
    "terms_changed": TermsChanged,
    "message_received": MessageReceived,
    "delivery_repeated": DeliveryRepeated,
    "unreadable_received": UnreadableReceived,
    "file_received": FileReceived,
    "instrument_block": InstrumentBlock,
    "evidence_promoted": EvidencePromoted,
    "message_queued": MessageQueued,
    "send_started": SendStarted,
    "send_finished": SendFinished,
    "send_aborted": SendAborted,
    "send_lost_track": SendLostTrack,
    "send_withdrawn": SendWithdrawn,
    "send_released": SendReleased,
    "send_written_off": SendWrittenOff,
    "ticker_typed": TickerTyped,
    "account_typed": AccountTyped,
    "position_adopted": PositionAdopted,
    "break_explained": BreakExplained,
    "report_adopted": ReportAdopted,
    "item_dismissed": ItemDismissed,
    "flags_acknowledged": FlagsAcknowledged,
    "accounts_imported": AccountsImported,
    "template_saved": TemplateSaved,
    "schemas_installed": SchemasInstalled,
    "schemas_removed": SchemasRemoved,
    "codes_imported": CodesImported,
    "hash_recipe_accepted": HashRecipeAccepted,
    "journal_verified": JournalVerified,
    "day_closed": DayClosed,
    "report_tied": ReportTied,
}
KIND_OF = {shape: kind for kind, shape in KINDS.items()}


def to_json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def event_of(record: Record) -> Event:
    if record.kind not in KINDS or record.version > VERSION:
        raise Trouble(phrase("journal.newer_record", seq=str(record.seq), kind=record.kind))
    try:
        return msgspec.json.decode(record.data, type=KINDS[record.kind])
    except msgspec.DecodeError as error:
        raise Trouble(phrase("journal.chain_broken", seq=str(record.seq))) from error
