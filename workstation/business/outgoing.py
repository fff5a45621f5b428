"""A message that we are about to send, and what every one of them says of its trade."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from workstation.business.books import Books
from workstation.business.events import Action, MessageQueued, RequestLeg
from workstation.business.terms import Terms
from workstation.business.trade import PARTY, SECURITY, Trade
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused
from workstation.wire.message import Fields


@dataclass(frozen=True)
class Drafting:
    """What drafts are made from besides the clerk's request."""

    books: Books
    terms: Terms
    now: datetime
    new_message_id: Callable[[str], str]
    new_leg_id: Callable[[], str]


@dataclass(frozen=True)
class Draft:
    type: str
    sender: str
    values: Fields
    decision: MessageQueued
    warnings: tuple[Phrase, ...] = ()


def request(type_id: str, sender: str, values: Fields, subject: str, drafting: Drafting) -> Draft:
    """A message that moves no allocation. `subject` stands where an allocation id would."""
    decision = MessageQueued(
        message_id=drafting.new_message_id(sender),
        action=Action.OTHER,
        allocation_id=subject,
        account="",
        legs=(RequestLeg(id=drafting.new_leg_id(), quantity=Decimal(0)),),
    )
    return Draft(type_id, sender, values, decision)


def lacking(trade: Trade, ticker: str | None, terms: Terms) -> list[Phrase]:
    """What keeps a 013, 015 or 016 about this trade from being written."""
    lacks = []
    if trade.loan:
        if trade.loan.side_code not in terms.lending.sides:
            lacks.append(phrase("rules.lacks_lending_side", code=trade.loan.side_code))
        if terms.lending.instrument is None:
            lacks.append(phrase("rules.lacks_lending_instrument"))
        elif terms.lending.instrument == "underlying":
            known = trade.loan.underlying_id and trade.loan.underlying_ticker
            return lacks if known else [*lacks, phrase("rules.lacks_underlying")]
    return lacks if ticker else [*lacks, phrase("rules.lacks_ticker", security=trade.security_id)]


def trade_values(trade: Trade, drafting: Drafting) -> Fields:
    """The blocks that 013, 015 and 016 share."""
    ticker, terms = drafting.books.ticker(trade), drafting.terms
    if lacks := lacking(trade, ticker, terms):
        raise Refused(*lacks)
    security_id: str | None = trade.security_id
    side = trade.side
    if trade.loan:  # Doubt 4 of the catalogue.
        side = terms.lending.sides[trade.loan.side_code]
        if terms.lending.instrument == "underlying":
            security_id, ticker = trade.loan.underlying_id, trade.loan.underlying_ticker
    return {
        SECURITY: security_id,
        "SctyId/TckrSymb": ticker,
        "TradLegDtls": {"TradDt/Dt": trade.trade_date, "TradId": trade.trade_id, "Sd": side},
    }


def party_values(terms: Terms) -> Fields:
    return {PARTY: terms.participant}


def affirmation(approve: bool) -> str:
    return "AFFI" if approve else "NAFI"
