"""The values of a 119, 126 or 127, and every problem that a request has, each at its field."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from workstation.business.allocation.leg import AllocationLeg
from workstation.business.allocation.rules import (
    custodian_id,
    custody_faults,
    is_account,
    leg_warnings,
)
from workstation.business.lending import offers_checks, rules
from workstation.business.lending.codes import CodeList, Modality, Side, codes_of, not_set, unknown
from workstation.business.lending.offers_market import Offer
from workstation.business.lending.offers_own import Own
from workstation.business.lending.offers_reading import (
    EXECUTOR,
    INFO,
    OTHER_SIDE,
    TX_ID,
    UNDERLYING,
    Sent,
    read_sent,
    subject_of,
)
from workstation.business.lending.offers_states import Kind, State
from workstation.business.lending.requests import (
    ClosingRequest,
    DirectRequest,
    OfferRequest,
    Request,
)
from workstation.business.lending.requests_fields import fields_that_apply, is_certified
from workstation.business.outgoing import Draft, Drafting, party_values, request
from workstation.business.terms import PARTY_PATTERN
from workstation.business.trade import ACCOUNT, PARTY
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import Block, Fields, Header, Message
from workstation.wire.values import to_text

_RATE = f"{INFO}/OfferRate/Rate"


@dataclass
class Composed:
    """A request as a message's values. Its numbers and dates are no longer text."""

    own: Own
    type: str = "bvmf.127.02"
    kind: Kind = Kind.DIRECT
    target: int | None = None
    values: Fields = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    """The request's attribute for each path."""
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def put(self, path: str, value: object, name: str | None = None) -> None:
        if name:
            self.fields[path] = name
        if value is not None and value != "":
            self.values[path] = value

    def refuse(self, name: str, what: Phrase) -> None:
        self.problems.append(Problem(what, field=name))

    def warn(self, name: str, what: Phrase) -> None:
        self.warnings.append(Problem(what, field=name))

    def code(self, path: str, among: CodeList, meaning: str) -> None:
        if codes := codes_of(self.own.terms, among, meaning):
            self.put(path, codes[0])
        else:
            self.problems.append(not_set(among, meaning))

    def likeness(self) -> Sent:
        """As the fold would read it, with no id yet."""
        return read_sent(Message(self.type, Header(), _as_block(self.values)))

    def draft(self, drafting: Drafting) -> Draft:
        tx = drafting.new_leg_id()
        subject = subject_of(Sent(kind=self.kind, tx=tx, target=self.target))
        values = {TX_ID: tx, **self.values}
        return request(self.type, drafting.terms.participant, values, subject, drafting)


def compose(asked: Request, security_id: str | None, own: Own, today: date) -> Composed:
    made, against = Composed(own), None
    if isinstance(asked, OfferRequest):
        _offer(made, asked, security_id)
    elif isinstance(asked, DirectRequest):
        _direct(made, asked, security_id)
    else:
        against = own.market.get(asked.offer)
        if against is None:
            made.refuse("offer", phrase("offers.unknown_offer", number=str(asked.offer)))
            return made
        _closing(made, asked, against, today)
    made.put(rules.CERTIFIED, is_certified(asked), "certified")
    made.put(f"{INFO}/InitlQty", asked.quantity, "quantity")
    broken = rules.problems_in(made.type[:8], _as_block(made.values), today, own.terms.calendar)
    made.problems += [Problem(p.what, field=made.fields.get(p.path or "")) for p in broken]
    applying, faulty = fields_that_apply(asked, against), {each.field for each in made.problems}
    for name, is_required in applying.items():
        if is_required and getattr(asked, name) in (None, "") and name not in faulty:
            made.refuse(name, phrase("offers.required", field=field_words(name)))
    if "maturity" in applying and not made.values.get(f"{INFO}/XpryDt"):
        made.warn("maturity", phrase("offers.no_maturity"))
    if made.values.get(_RATE) == 0:
        made.warn("rate", phrase("offers.zero_rate"))
    return made


def cancellation(number: int, own: Own, drafting: Drafting) -> Draft:
    if not 0 < number < 10**18 or offers_checks.state_of(own, number) is None:
        raise Refused(Problem(phrase("offers.unknown_offer", number=str(number)), field="offer"))
    values = {**party_values(drafting.terms), "SctiesLndgId/OfferngNb": number}
    subject = subject_of(Sent(kind=Kind.CANCELLATION, target=number))
    return request("bvmf.126.01", drafting.terms.participant, values, subject, drafting)


def field_words(name: str) -> Phrase:
    return phrase(f"offers.field_{name}")


def _offer(made: Composed, asked: OfferRequest, security_id: str | None) -> None:
    made.type, made.kind = "bvmf.119.02", Kind.OFFER
    _executor(made, f"PtyId/{EXECUTOR[asked.side]}", asked.account)
    _custody(made, "", INFO, "", asked.custodian, asked.custody_account, asked.sub_account)
    _conditions(made, INFO, asked, security_id)
    made.put(f"{INFO}/XpryDt", asked.expiry, "expiry")
    made.put(f"{INFO}/AnmtyInd", False)
    made.put(f"{INFO}/NonStdInd", bool(asked.non_standard), "non_standard")
    # A clerk knows a broker by its number, and role 3 is the only one that the catalogue gives.
    closer = f"3-{asked.counterparty}" if is_account(asked.counterparty) else asked.counterparty
    made.put(rules.CLOSER, closer, "counterparty")
    if closer and not re.match(PARTY_PATTERN, closer):
        made.refuse("counterparty", phrase("offers.bad_party", value=asked.counterparty[:40]))
    if asked.modality is Modality.REGISTRO and not is_certified(asked):
        name = "side" if asked.side is Side.BORROWER else "certified"
        made.refuse(name, phrase("offers.registro_is_certified"))


def _closing(made: Composed, asked: ClosingRequest, against: Offer, today: date) -> None:
    word, number = against.word, str(asked.offer)
    made.kind, made.target = Kind.CLOSING, word.number
    side = against.side and against.side.other
    if side is None:
        what = phrase("offers.unknown_side", number=number, code=word.side_code or "?")
        made.refuse("codes", what)
    else:
        _executor(made, f"PtyInf/{EXECUTOR[side]}", asked.account)
        made.code(f"{INFO}/ClsdOfferngTp", CodeList.CLOSING_TYPES, side.other)
    _custody(made, f"{INFO}/", INFO, "", asked.custodian, asked.custody_account, asked.sub_account)
    made.put(f"{INFO}/OfferngNb", word.number, "offer")
    made.put(f"{INFO}/PmtTp", word.payment)
    made.put(f"{INFO}/DaysToSttlm", word.days)
    made.put(_RATE, word.rate, "offer")
    made.put(f"{INFO}/XpryDt", asked.maturity, "maturity")
    quantity = asked.quantity if isinstance(asked.quantity, Decimal) else Decimal(0)
    sent = Sent(kind=Kind.CLOSING, target=word.number, side=side, quantity=quantity, rate=word.rate)
    made.problems += offers_checks.problems_of(made.own, sent)
    if against.state is State.UNKNOWN:
        status = unknown(against.last.status)
        made.warn("offer", phrase("offers.may_not_be_open", number=number, status=status))
    if word.expiry < today:
        made.warn("offer", phrase("offers.expired", number=number, value=word.expiry))
    if isinstance(asked.maturity, date) and word.grace_date and word.grace_date > asked.maturity:
        what = phrase("offers.grace_after_maturity", value=word.grace_date, maturity=asked.maturity)
        made.warn("maturity", what)


def _direct(made: Composed, asked: DirectRequest, security_id: str | None) -> None:
    _executor(made, f"PtyInf/{EXECUTOR[Side.LENDER]}", asked.account)
    _account(made, f"{OTHER_SIDE}/{ACCOUNT}", asked.borrower_account, "borrower_account")
    made.code(f"{INFO}/ClsdOfferngTp", CodeList.CLOSING_TYPES, "direct")
    _custody(made, f"{INFO}/", INFO, "", asked.custodian, asked.custody_account, asked.sub_account)
    theirs = asked.borrower_custodian, asked.borrower_custody_account, asked.borrower_sub_account
    _custody(made, f"{OTHER_SIDE}/", OTHER_SIDE, "borrower_", *theirs)
    _conditions(made, OTHER_SIDE, asked, security_id)
    made.put(f"{INFO}/XpryDt", asked.maturity, "maturity")
    if asked.account and asked.account.lstrip("0") == asked.borrower_account.lstrip("0"):
        made.warn("borrower_account", phrase("offers.same_account", account=asked.account))


def _conditions(
    made: Composed, block: str, asked: OfferRequest | DirectRequest, security_id: str | None
) -> None:
    made.code(f"{INFO}/PmtTp", CodeList.PAYMENT_TYPES, asked.modality)
    made.put(f"{INFO}/DaysToSttlm", asked.modality.days, "modality")
    made.put(_RATE, asked.rate, "rate")
    made.put(f"{block}/{UNDERLYING}", security_id, "ticker")
    made.put(f"{block}/MinDtForCallBck", asked.grace_date, "grace_date")
    made.put(f"{block}/EarlyClsgInd", asked.early_settlement is not False, "early_settlement")
    on_tender = asked.tender_settlement is not False
    made.put(f"{block}/TndrOfferEarlySttlmInd", on_tender, "tender_settlement")


def _executor(made: Composed, block: str, account: str) -> None:
    made.put(f"{block}/{PARTY}", made.own.terms.participant)
    _account(made, f"{block}/{ACCOUNT}", account, "account")


def _account(made: Composed, path: str, account: str, name: str) -> None:
    made.put(path, account, name)
    accounts = made.own.books.accounts
    if account and not is_account(account):
        made.refuse(name, phrase("rules.bad_account", field=field_words(name), value=account[:40]))
    elif account and not accounts.is_empty() and accounts.get(account) is None:
        made.warn(name, phrase("accounts.unknown", account=account))


def _custody(
    made: Composed, within: str, block: str, whose: str, custodian: str, account: str, sub: str
) -> None:
    made.put(f"{within}CtdnInf/{PARTY}", custodian_id(custodian), f"{whose}custodian")
    made.put(f"{within}CtdnInf/{ACCOUNT}", account, f"{whose}custody_account")
    made.put(f"{block}/{rules.SUB_ACCOUNT}", sub, f"{whose}sub_account")
    for name, what in _custody_faults(made.kind, custodian, account, sub):
        made.refuse(whose + name, what)
    for warning in leg_warnings([AllocationLeg("", Decimal(1), sub_account=sub or None)]):
        made.warn(f"{whose}sub_account", warning.what)


def _custody_faults(
    kind: Kind, custodian: str, account: str, sub_account: str
) -> Iterator[tuple[str, Phrase]]:
    for name, what in custody_faults(custodian, account, sub_account):
        # Doubt 21: only a 119 may name a custodian without an account.
        if not (kind is Kind.OFFER and name == "custody_account" and not account):
            yield name, what
    if not sub_account.isprintable():
        yield "sub_account", phrase("rules.bad_sub_account", value=ascii(sub_account))


def _as_block(values: Fields) -> Block:
    """As a reader would find them, so that a form and a message meet the very same rules."""
    root: Fields = {}
    for path, value in values.items():
        *parents, leaf = path.split("/")
        holder = root
        for tag in parents:
            holder = holder.setdefault(tag, {})
        holder[leaf] = to_text(value)
    return Block(root)
