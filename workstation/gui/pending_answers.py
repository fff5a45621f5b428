"""The questions that the pending pane asks before it answers or dismisses items."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from PySide6.QtWidgets import QLineEdit, QWidget

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Work
from workstation.gui.look import Look, set_role
from workstation.gui.question import Question
from workstation.service import Desk, PendingItem, Queued
from workstation.service.pending import Blank, doubt_about

_CAUTIONS_SHOWN = 2


def side_of(item: PendingItem, look: Look) -> str:
    return look.spell(item.side) or cells.side(item.trade, look)


def totals(items: Sequence[PendingItem], look: Look) -> str:
    quantity = sum((item.quantity for item in items), Decimal(0))
    return look.say("pending.totals", count=len(items), quantity=quantity)


def ask_to_answer(
    parent: QWidget,
    bridge: Bridge,
    look: Look,
    items: Sequence[PendingItem],
    approve: bool,
    then: Callable[[Queued], object],
) -> None:
    """Items of one account share a set of fields. Otherwise each takes what it offers, as
    listed, and only what is required and unknown is asked."""
    keys, asking = [item.key for item in items], [i for i in items if approve and i.blanks]
    alike = len({(item.account, item.blanks) for item in asking}) == 1
    blanks = {b.name: b for item in asking for b in item.blanks if alike or _is_unknown(b)}
    verb = look.say(
        "pending.do_approve" if approve else "pending.do_reject", what=_many(items, look)
    )
    cautions = [look.spell(each) for item in items for each in item.cautions]
    text = [
        f"{totals(items, look)} {look.say('window.cannot_be_undone')}",
        *cautions[:_CAUTIONS_SHOWN],
        *["…"] * (len(cautions) > _CAUTIONS_SHOWN),
        *[look.say("approvals.for_the_rest")] * bool(blanks and not alike),
    ]
    lines = [_line(item, look, with_blanks=approve and not alike) for item in items]
    question = Question(parent, look, f"{verb}?", verb, "\n".join(text), lines)
    fields = _add_fields(question, list(blanks.values()), look)

    def prepare() -> Callable[[Desk], Queued]:
        if not approve:
            return lambda desk: desk.approvals.reject(keys)
        typed = {name: field.text() for name, field in fields.items()}
        each = {
            item.id: {
                b.name: typed[b.name] if alike or _is_unknown(b) else b.offered for b in item.blanks
            }
            for item in asking
        }
        return lambda desk: desk.approvals.approve(keys, each=each)

    question.act(bridge, prepare, then)


def ask_to_dismiss(
    parent: QWidget, bridge: Bridge, look: Look, items: Sequence[PendingItem]
) -> None:
    verb = look.say("approvals.do_dismiss", what=_many(items, look))
    lines = [_line(item, look, with_blanks=False) for item in items]
    question = Question(parent, look, f"{verb}?", verb, look.say("approvals.dismiss_text"), lines)
    note, keys = question.add_line("approvals.note"), [item.key for item in items]

    def prepare() -> Work:
        typed = note.text()
        return lambda desk: desk.approvals.dismiss(keys, typed)

    question.act(bridge, prepare)


def _is_unknown(blank: Blank) -> bool:
    return blank.required and not blank.offered


def _add_fields(question: Question, blanks: Sequence[Blank], look: Look) -> dict[str, QLineEdit]:
    fields = {b.name: question.add_line(f"columns.{b.name}", b.offered or "") for b in blanks}
    if not fields:
        return fields
    remark = question.add_remark()
    remark.setWordWrap(True)
    remark.setMinimumHeight(2 * remark.fontMetrics().lineSpacing())
    set_role(remark, "warning")

    def check() -> None:
        doubts = (doubt_about(name, field.text()) for name, field in fields.items())
        remark.setText(" ".join(look.spell(each) for each in doubts if each))

    for blank in blanks:
        fields[blank.name].textChanged.connect(check)
        if not blank.required:
            fields[blank.name].setPlaceholderText(look.say("approvals.optional"))
    check()
    return fields


def _many(items: Sequence[PendingItem], look: Look) -> str:
    kinds = {item.kind for item in items}
    return look.say(f"pending.many_{kinds.pop() if len(kinds) == 1 else 'mixed'}", count=len(items))


def _line(item: PendingItem, look: Look, *, with_blanks: bool) -> str:
    parts = [
        f"{side_of(item, look)} {look.spell(item.quantity)} {item.ticker or item.instrument}",
        look.say("approvals.rate", rate=item.rate) if item.rate is not None else "",
        look.say("window.in_account", account=item.account),
        item.id,
    ]
    parts += [
        f"{look.say(f'columns.{blank.name}')} {blank.offered or '?'}"
        for blank in item.blanks
        if with_blanks and (blank.offered or blank.required)
    ]
    return " · ".join(filter(None, parts))
