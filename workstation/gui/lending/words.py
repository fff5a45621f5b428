"""Offers in words, for cells, headings and confirmations."""

from collections.abc import Iterable

from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell
from workstation.service.lending import BookOffer, OwnOffer, State

_STATES = {
    State.QUEUED: ("○", Tone.WARNING),
    State.HELD: ("■", Tone.BAD),
    State.SENT: ("◐", Tone.ACCENT),
    State.PENDING: ("◕", Tone.WARNING),
    State.OPEN: ("●", Tone.ACCENT),
    State.CANCELLING: ("◐", Tone.WARNING),
    State.CLOSED: ("✓", Tone.GOOD),
    State.REJECTED: ("✕", Tone.BAD),
    State.ERROR: ("✕", Tone.BAD),
    State.UNKNOWN: ("?", Tone.BAD),
}


def joined(parts: Iterable[object], look: Look) -> str:
    return " · ".join(look.spell(part) for part in parts if part)


def state(offer: OwnOffer, look: Look) -> Cell:
    mark, tone = _STATES.get(offer.state, ("-", Tone.QUIET))
    return Cell(f"{mark} {look.spell(offer.status)}", tone)


def obstacle(offer: OwnOffer, look: Look) -> Cell:
    """What keeps it from the book, or kept it."""
    parts = (
        offer.errors and look.say("lending_screens.errors", codes=offer.errors),
        offer.refused_by and look.say("lending_screens.refused_by", who=offer.refused_by),
        offer.pending and look.say("lending_screens.waits", who=offer.pending),
    )
    return Cell(joined(parts, look), Tone.BAD if offer.errors or offer.refused_by else Tone.PLAIN)


def amount(quantity: object, ticker: str | None, rate: object, look: Look) -> str:
    return look.say("lending_screens.amount", quantity=quantity, ticker=ticker or "?", rate=rate)


def own_line(offer: OwnOffer, look: Look) -> str:
    left = offer.quantity if offer.remaining is None else offer.remaining
    parts = (
        offer.number and look.say("lending_screens.numbered", number=str(offer.number)),
        offer.side and offer.side.words,
        amount(left, offer.ticker or offer.security_id, offer.rate, look),
        offer.modality and offer.modality.words,
        offer.account and look.say("window.in_account", account=offer.account),
    )
    return joined(parts, look)


def book_line(offer: BookOffer, look: Look) -> str:
    parts = (
        look.say("lending_screens.numbered", number=str(offer.number)),
        amount(offer.available, offer.ticker or offer.security_id, offer.rate, look),
        offer.modality and offer.modality.words,
        access(offer, look).text,
        offer.party,
        conditions(offer, look),
    )
    return joined(parts, look)


def access(offer: BookOffer, look: Look) -> Cell:
    kind = look.say("lending_screens.private" if offer.private else "lending_screens.public")
    text = joined((offer.ours and look.say("lending_screens.ours"), kind), look)
    return Cell(text, Tone.ACCENT if offer.ours or offer.private else Tone.QUIET)


def conditions(offer: BookOffer, look: Look) -> str:
    """Those that are not the usual ones."""
    parts = (
        offer.grace_date and look.say("lending_screens.grace_until", day=offer.grace_date),
        not offer.early_settlement and look.say("lending_screens.no_early"),
        not offer.tender_settlement and look.say("lending_screens.no_tender"),
        offer.non_standard and look.say("lending_screens.non_standard"),
    )
    return joined(parts, look)
