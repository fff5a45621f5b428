"""The draft of a 148, which repeats its 147."""

from workstation.business.events import Action, MessageQueued, RequestLeg
from workstation.business.outgoing import Draft, Drafting, affirmation
from workstation.business.rows import Question
from workstation.business.trade import ACCOUNT, PARTY, SECURITY
from workstation.phrases import Phrase, phrase
from workstation.problems import Refused


def lacking(question: Question, ticker: str | None) -> list[Phrase]:
    lacks = [] if ticker else [phrase("rules.lacks_ticker", security=question.trade.security_id)]
    if not question.custody.account:
        lacks.append(phrase("rules.lacks_custody_account"))
    return lacks


def answer(question: Question, approve: bool, drafting: Drafting) -> Draft:
    trade, terms = question.trade, drafting.terms
    ticker = drafting.books.ticker(trade)
    if lacks := lacking(question, ticker):
        raise Refused(*lacks)
    # Doubt 13: the 147 may spell us with another role, and a custodian's is 1.
    sender = terms.custodian or terms.participant
    values = {
        "CtdnInf": {PARTY: sender, ACCOUNT: question.custody.account},
        "TradInf": {
            "TradDt": trade.trade_date,
            "TradId": trade.trade_id,
            "SdLndrBrrwr": trade.loan.side_code if trade.loan else None,
        },
        SECURITY: trade.security_id,
        "FinInstrmInf/TckrSymb": ticker,
        "AllcnInf/AllcnId": question.allocation_id,
        "ApprvlSts/AffirmSts/Cd": affirmation(approve),
    }
    decision = MessageQueued(
        message_id=drafting.new_message_id(sender),
        action=Action.ANSWER_CUSTODY,
        allocation_id=question.allocation_id,
        account=question.account,
        legs=(RequestLeg(id=drafting.new_leg_id(), quantity=question.quantity),),
        approve=approve,
        asked_at=question.asked_at,
    )
    return Draft("bvmf.148.01", sender, values, decision)
