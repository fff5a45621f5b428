"""Messages filled in field by field, and sending the same bytes a second time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import msgspec

from workstation.business import by_hand, events
from workstation.business.arrivals import parse_record
from workstation.business.lending import approvals_drafts
from workstation.business.lending.approvals_book import ApprovalBook
from workstation.business.lending.offers_reading import TX_ID
from workstation.business.message_rules import rule_problems
from workstation.business.outgoing import Draft, Drafting
from workstation.business.rows import LegResult, Outcome
from workstation.journal.outbox import copy_id, original_id
from workstation.journal.search import NEWEST, Direction
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.service.office import Office
from workstation.service.sends import Queued, Sends, queue
from workstation.wire import form
from workstation.wire.fields import indented
from workstation.wire.form import FormLine
from workstation.wire.message import B3, Block, FieldUnusable, Header, Message
from workstation.wire.reader import parse
from workstation.wire.tables import definitions, label_of, read_tsv
from workstation.wire.writer import write

_FAILED = (Outcome.REFUSED, Outcome.DROPPED)


@dataclass(frozen=True)
class Repair:
    """A form's content. Paths are those of its `FormLine`s."""

    type: str
    values: Mapping[str, str] = field(default_factory=dict)
    original: str | None = None
    """The id of the message that it repairs."""


@dataclass(frozen=True)
class RepairCheck:
    lines: tuple[FormLine, ...]
    problems: tuple[Problem, ...]
    """A problem's `field` is the path of its line, or of the block around its lines."""
    warnings: tuple[Problem, ...]
    xml: str
    """What would be sent, ids and time aside. Empty while it cannot be written."""


class Repairs:
    def __init__(self, office: Office) -> None:
        self._office = office
        self._approvals = ApprovalBook(office.journal.db)

    def sendable(self) -> dict[str, Phrase]:
        """Each type that we may send, with its name."""
        return {type_id: definitions()[type_id].title for type_id in _senders()}

    def blank(self, type_id: str) -> Repair:
        known = [each for each in _senders() if f"{each}.".startswith(f"{type_id.lower()}.")]
        if len(known) != 1:
            raise Refused(phrase("repair.not_sendable", type=type_id, known=list(_senders())))
        return Repair(known[0])

    def of(self, seq: int) -> Repair:
        """An outbound message as a form. Of a partly refused 013, only the refused legs."""
        office = self._office
        with office.journal.reading():
            listing = office.index.get(seq) if 0 < seq < NEWEST else None
            record = listing and office.journal.record(seq)
            if not (listing and record and listing.direction == Direction.OUT):
                raise Refused(phrase("repair.not_outbound", seq=str(seq)))
            message = parse_record(office.journal, record).message
            results = office.books.legs_of_message(message.header.id or "")
        fields = dict(message.body.fields)
        failed = {result.leg.id for result in results if result.outcome in _FAILED}
        if legs := [
            b.fields for b in message.body.blocks("Allcn") if b.get(by_hand.LEG_ID) in failed
        ]:
            fields["Allcn"] = legs
        type_id = self.blank(message.family).type
        return Repair(
            type_id, form.flattened(office.pack.model(type_id), fields), message.header.id
        )

    def changed(self, repair: Repair, changes: Mapping[str, str]) -> Repair:
        """With these paths set. An empty value clears a line, or all the lines of a block."""
        values, model = dict(repair.values), self._office.pack.model(repair.type)
        for typed, value in changes.items():
            path = form.form_path(model, typed)
            if path and not value:
                values = {p: v for p, v in values.items() if not f"{p}/".startswith(f"{path}/")}
            elif path and any(each.path == path for each in form.lines(model, {path: value})):
                values[path] = value
            else:
                raise Refused(phrase("repair.no_such_field", path=typed, type=repair.type))
        return replace(repair, values=values)

    def check(self, repair: Repair) -> RepairCheck:
        """The form's lines, and all that `send` would refuse."""
        model = self._office.pack.model(repair.type)
        lines = tuple(
            each for each in form.lines(model, _typed(repair)) if not _is_leg_id(each.path)
        )
        xml = ""
        try:
            draft, data, warnings = self._written(repair, "-")
            xml = indented(data)
            queue(self._office, [(draft, data)], dry_run=True)
        except Refused as refusal:
            return RepairCheck(lines, refusal.problems, (), xml)
        return RepairCheck(lines, (), warnings, xml)

    def send(
        self, repair: Repair, reason: str, *, draft: str | None = None, dry_run: bool = False
    ) -> Queued:
        """Queues it under new ids, with the same reservations and refusals as any send."""
        written, data, warnings = self._written(repair, _required(reason))
        return queue(self._office, [(written, data)], warnings, draft=draft, dry_run=dry_run)

    def resend(self, message_id: str, reason: str, *, dry_run: bool = False) -> Queued:
        """Queues the very bytes of a send that B3 has not answered. B3 may apply both."""
        office, original = self._office, original_id(message_id)
        with office.journal.writing(keep=not dry_run):
            first = Sends(office).get(original)
            record = office.journal.record(first.seq)
            event = events.MessageQueued(
                message_id=copy_id(original, len(office.outbox.copies(original)) + 2),
                action=first.action,
                allocation_id=first.allocation_id,
                account=first.legs[0].account,
                legs=(),
                resends=original,
                note=_required(reason),
            )
            office.record(event, record.digest if record else None)
            sends = (Sends(office).get(event.message_id),)
        return Queued(sends, (Problem(phrase("repair.may_apply_both")),))

    def _written(self, repair: Repair, reason: str) -> tuple[Draft, bytes, tuple[Problem, ...]]:
        office, model = self._office, self._office.pack.model(repair.type)
        with office.drafting() as drafting:
            values, old_ids = self._with_new_leg_ids(repair, drafting)
            fields, places = form.nested(model, values)
            terms = drafting.terms
            as_custodian = _senders()[repair.type] == "custodian" or (
                repair.type.startswith("bvmf.018")
                and terms.custodian in Block(fields).texts("PtyInf/PtyId/PrtryId/Id")
            )
            sender = (terms.custodian if as_custodian else None) or terms.participant
            created = drafting.now.replace(microsecond=0)
            header = Header(drafting.new_message_id(sender), repair.type, created, sender, B3)
            try:
                data = write(repair.type, header, fields, office.pack)
                message = parse(data).message
                if problems := rule_problems(message, len(data), terms.calendar):
                    raise Refused(*problems)
                try:
                    decision = self._decision_in(message, repair, drafting)
                except FieldUnusable as error:
                    what = phrase("wire.missing", field=label_of(repair.type, error.path))
                    raise Refused(Problem(what, error.path)) from error
            except Refused as refusal:
                placed = (
                    replace(each, field=places.get(form.form_path(model, each.path or "") or ""))
                    for each in refusal.problems
                )
                raise Refused(*placed) from refusal
            before = drafting.books.legs_of_message(repair.original or "")
            warnings = [*by_hand.differences(message, decision, drafting.books), *_applied(before)]
            if approval := self._approvals.get(decision.allocation_id):
                warnings += approvals_drafts.cautions(approval, self._approvals, drafting.terms)
            failed = {result.leg.id for result in before if result.outcome in _FAILED}
            legs = tuple(
                msgspec.structs.replace(
                    leg, replaces=old if old in failed and _same_story(decision, before) else None
                )
                for leg in decision.legs
                for old in [old_ids.get(leg.id)]
            )
            lot_send = drafting.books.lots.send_of(repair.original or "")
        decision = msgspec.structs.replace(
            decision,
            legs=legs,
            note=reason,
            repairs=repair.original,
            by_hand=True,
            lot_send=lot_send if all(leg.replaces for leg in legs) else None,
        )
        return Draft(repair.type, sender, fields, decision), data, tuple(map(Problem, warnings))

    def _decision_in(
        self, message: Message, repair: Repair, drafting: Drafting
    ) -> events.MessageQueued:
        leg_id = drafting.new_leg_id()
        if message.family not in ("bvmf.122", "bvmf.124"):
            return by_hand.decision_in(message, leg_id, drafting.books)
        original = self._office.outbox.get(repair.original or "")
        item = original.allocation_id if original else None
        return approvals_drafts.decision_in(message, leg_id, drafting.terms, self._approvals, item)

    def _with_new_leg_ids(
        self, repair: Repair, drafting: Drafting
    ) -> tuple[dict[str, str], dict[str, str | None]]:
        """A leg's id never repeats. Also returns, for each new id, the one that the leg had."""
        values, old_ids = _typed(repair), {}
        for line in form.lines(self._office.pack.model(repair.type), values):
            block = line.path.rpartition("/")[0] + "/"
            is_used = line.path == TX_ID or any(path.startswith(block) for path in values)
            if _is_leg_id(line.path) and is_used:
                values[line.path] = drafting.new_leg_id()
                old_ids[values[line.path]] = repair.values.get(line.path)
        return values, old_ids


def _senders() -> dict[str, str]:
    return {row["id"]: row["sender"] for row in read_tsv("sendable.tsv")}


def _is_leg_id(path: str) -> bool:
    """Or the id of a lending request, which is as much ours to give."""
    return path.endswith(f"/{by_hand.LEG_ID}") or path == TX_ID


def _typed(repair: Repair) -> dict[str, str]:
    return {p: value for p, value in repair.values.items() if value.strip() and not _is_leg_id(p)}


def _same_story(decision: events.MessageQueued, before: list[LegResult]) -> bool:
    return decision.action.moves_quantity and decision.allocation_id == before[0].leg.allocation_id


def _applied(before: list[LegResult]) -> list[Phrase]:
    confirmed = before and all(result.outcome is Outcome.CONFIRMED for result in before)
    return [phrase("repair.original_applied")] if confirmed else []


def _required(reason: str) -> str:
    if not reason.strip():
        raise Refused(Problem(phrase("rules.note_needed"), field="reason"))
    return reason.strip()
