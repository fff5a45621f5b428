"""Securities lending. A name stands for an offer, a deal or a contract of the simulator's."""

from decimal import Decimal

from tests.flows import lending_books
from tests.flows.lending_keys import Window
from tests.flows.runner import compare, error_codes, yes
from tests.flows.script import BadScript
from tests.flows.stage import OPENING
from workstation.service import Direction, Query, Standing
from workstation.service.lending import ClosingRequest, DirectRequest, Modality, OfferRequest, Side
from workstation.service.lending.contracts import LoanFilter

__all__ = ["Service", "Window"]

_PETR4 = "200000008402"
_MODALITIES = {
    "registro": Modality.REGISTRO,
    "d0": Modality.ELECTRONIC_D0,
    "d1": Modality.ELECTRONIC_D1,
}
_DAYS = {"registro": None, "d0": 0, "d1": 1}
_ROLES = {"custodian": "CU", "lender_carrying": "LC", "borrower_carrying": "BC"}
_RECEIVERS = {"3-120": "", "1-120": ":custodian", "PUBLIC": ":market"}
_SUB_ACCOUNT, _CUSTODY_ACCOUNT, _LAST_DAY = "21016", "142", "29/01/2027"


class Service:
    def __init__(self, *parts):
        super().__init__(*parts)
        self.lending = self.exchange.lending
        self.numbers = {}
        self.entered = {}
        """The message of each offer or closing of the clerk's."""

    def finish(self):
        super().finish()
        if self.lending.books.offers:
            apart = {each.number for each in self.lending.planted}
            self.ask(lambda desk: lending_books.check(desk, self.lending.books, apart))

    def spelt(self, path, wanted):
        if path.endswith(("/OfferngNb", "SctiesLndgInf/TradId")):
            return self._number(wanted)
        return super().spelt(path, wanted)

    def other_offers(self, name, *, modality="d1", side="lender", **terms):
        self.numbers[name] = self.lending.offer(days=_DAYS[modality], side=side, **terms)

    def other_cancels(self, name):
        self.lending.cancel(self._number(name))

    def other_closes(self, name, *, against, **terms):
        self.numbers[name] = self.lending.close(self._number(against), **terms)

    def other_deals(self, name, *, modality="d1", **terms):
        self.numbers[name] = self.lending.direct(days=_DAYS[modality], **terms)

    def other_accepts(self, name, *, custodian=None):
        self.lending.decide(self._number(name), custodian=custodian)

    def other_refuses(self, name):
        self.lending.decide(self._number(name), approve=False)

    def b3_compels(self, name, *, against, quantity, party=None):
        self.numbers[name] = self.lending.compel(self._number(against), quantity, party=party)

    def b3_creates(self, name):
        self.lending.create(self._number(name))

    def b3_changes(self, name):
        self.lending.change(self._number(name))

    def b3_renews(self, name, *, into, quantity=None):
        self.numbers[into] = self.lending.renew(self._number(name), quantity)

    def b3_calls(self, name, *, quantity=None):
        self.lending.call(self._number(name), quantity)

    def b3_settles(self, name, *, quantity=None):
        self.lending.settle(self._number(name), quantity)

    def b3_sends_files(self, *files):
        self.lending.send_files(*files)

    def b3_spoils(self, name, *, kind, among):
        named = None if kind == "only_b3" else self._number(name)
        self.numbers[name] = self.lending.plant(kind, among, named).number

    def clerk_offers(
        self,
        name,
        *,
        side="lender",
        modality="d1",
        account="115",
        quantity="1000",
        rate="1.25",
        certified="yes",
        custodian="",
    ):
        is_certified = yes(certified) and side == "lender"
        request = OfferRequest(
            side=Side(side),
            modality=_MODALITIES[modality],
            ticker=_PETR4,
            account=account,
            quantity=Decimal(quantity),
            rate=Decimal(rate),
            expiry=_LAST_DAY,
            certified=is_certified,
            sub_account=_SUB_ACCOUNT * is_certified,
            counterparty="3-772" * (modality == "registro"),
            **_custody(custodian),
        )
        self.entered[name] = self.send_request(request)

    def clerk_closes(self, name, *, against, quantity="1000", account="115", custodian=""):
        offer = self.lending.books.offers[self._number(against)]
        lends = offer.side.name == "BORROWER"
        request = ClosingRequest(
            offer=int(offer.number),
            account=account,
            quantity=Decimal(quantity),
            certified=True if lends else None,
            sub_account=_SUB_ACCOUNT * (lends or not offer.terms.is_electronic),
            maturity=None if offer.terms.is_electronic else _LAST_DAY,
            **_custody(custodian),
        )
        self.entered[name] = self.send_request(request)

    def clerk_deals(
        self, name, *, modality="d1", account="115", borrower_account="116", custodian=""
    ):
        request = DirectRequest(
            modality=_MODALITIES[modality],
            ticker=_PETR4,
            account=account,
            borrower_account=borrower_account,
            quantity=Decimal(1000),
            rate=Decimal("1.25"),
            certified=True,
            sub_account=_SUB_ACCOUNT,
            borrower_sub_account=_SUB_ACCOUNT,
            maturity=_LAST_DAY if modality == "registro" else None,
            **_custody(custodian),
        )
        self.entered[name] = self.send_request(request)

    def send_request(self, request):
        return self.ask(lambda desk: desk.lending.offers.send([request])).sends[0].message_id

    def clerk_cancels(self, name):
        numbers = [int(self._number(name))]
        self.ask(lambda desk: desk.lending.offers.cancel(numbers))

    def clerk_accepts(self, name, *, sub_account=_SUB_ACCOUNT, custodian="", **role):
        ids, filled = [self._item(name, **role).id], _custody(custodian)
        self.ask(lambda desk: desk.approvals.approve(ids, sub_account=sub_account, **filled))

    def clerk_refuses(self, name, **role):
        ids = [self._item(name, **role).id]
        self.ask(lambda desk: desk.approvals.reject(ids))

    def expect_heard(self, *messages):
        """All that the last step brought, in any order."""
        found = sorted(
            ".".join(entry.type.split(".")[:2]).removeprefix("bvmf.") + _RECEIVERS[entry.addressee]
            for entry in self.ask(lambda desk: desk.inbox.search(Query(direction=Direction.IN)))
            if entry.seq > self.seen_before_step and entry.valid and entry.standing is Standing.LIVE
        )
        assert found == sorted(each for each in messages if each != "none"), f"heard {found}"

    def expect_asked(self, name, **wanted):
        item = self._item(name, **{"as": wanted.pop("as")})
        compare(
            wanted,
            quantity=item.quantity,
            silence=item.on_silence,
            answered=item.answered,
            error=error_codes(item.errors),
        )

    def expect_offer(self, name, **wanted):
        """An offer, closing or direct deal of ours."""
        own = self._own(name)
        compare(
            wanted,
            state=own.state,
            remaining=own.remaining,
            account=own.account,
            error=error_codes(own.errors),
        )

    def expect_book(self, *none, **quantities):
        """Every offer of another firm's, as `name=what can be taken`."""
        assert none == (() if quantities else ("none",)), "expected offers, or the word none"
        book = self.ask(lambda desk: desk.lending.book.page())
        found = {str(each.number): each.available for each in book if not each.ours}
        wanted = {self._number(name): Decimal(each) for name, each in quantities.items()}
        assert found == wanted, f"the book has {found}, not {wanted}"

    def expect_deal(self, name, **wanted):
        listed = self._deal(name)
        sides, quantity = ",".join(listed.deal.sides), listed.deal.terms.quantity
        compare(wanted, state=listed.state, quantity=quantity, sides=sides)

    def expect_contract(self, name, **wanted):
        listed = self._contract(name)
        terms, names = listed.contract.terms, {n: each for each, n in self.numbers.items()}
        compare(
            wanted,
            state=listed.state,
            current=terms.quantities.current,
            previous=names.get(terms.previous),
            roles=",".join(listed.contract.roles),
        )

    def expect_lending_breaks(self, *none, **kinds):
        assert none == (() if kinds else ("none",)), "expected breaks, or the word none"
        result = self.ask(lambda desk: desk.reconciliation.run(OPENING.date()))
        assert result.covered, "no file covers anything"
        found = sorted((each.id, each.kind) for each in result.breaks)
        wanted = sorted((self._number(name), kind) for name, kind in kinds.items())
        assert found == wanted, f"found {found}, not {wanted}"

    def _id(self, name):
        """An electronic deal's name also stands for the trade of its 145."""
        if name in self.numbers | self.entered:
            return self.lending.books.deals[self._number(name)].allocation_ids[0]
        return super()._id(name)

    def _number(self, name):
        number = self.numbers.get(name) or self.lending.books.requests.get(self.entered.get(name))
        if number is None:
            raise BadScript(f"B3 has given {name} no number")
        return number

    def _item(self, name, **role):
        if role.keys() - {"as"}:
            raise BadScript(f"unknown keys: {sorted(role)}")
        number, start = self._number(name), _ROLES[role["as"]] if role else ""
        items = [
            item
            for item in self.ask(lambda desk: desk.approvals.pending())
            if item.id.startswith(start) and item.id.endswith(f"-{number}")
        ]
        assert len(items) == 1, f"pending: {[item.id for item in items]}"
        return items[0]

    def _own(self, name):
        rows = self.ask(lambda desk: desk.lending.offers.page())
        if name in self.entered:
            (own,) = (each for each in rows if each.message_id == self.entered[name])
        else:
            (own,) = (each for each in rows if str(each.number) == self._number(name))
        return own

    def _deal(self, name):
        wanted = LoanFilter(number=self._number(name))
        (listed,) = self.ask(lambda desk: desk.lending.contracts.deals(wanted))
        return listed

    def _contract(self, name):
        found = self.ask(lambda desk: desk.lending.contracts.find())
        (listed,) = (each for each in found if each.contract.number == self._number(name))
        return listed


def _custody(custodian):
    return {"custodian": custodian, "custody_account": _CUSTODY_ACCOUNT * bool(custodian)}
