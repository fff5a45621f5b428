"""Plays a script. Each line is the method named after its first two words."""

import inspect
from contextlib import closing
from datetime import timedelta
from decimal import Decimal

from tests.flows.script import BadScript
from tests.flows.stage import Stage, Variant
from tests.flows.verbs import with_verbs
from workstation.phrases import BRASILIA
from workstation.service import AllocationLeg, Direction, OffHour, Query, Refused, Standing
from workstation.wire.tables import rows_by_path

_ABSENT = "none"
_ETF_TRADE = ("PETR4", 100, "SELL", "38.42")
# In statuses 3 and 8, B3 counts a quantity for neither side.
WITH_NEITHER_SIDE = ("give_up_pending", "cancellation_pending")


def play(script, home, variant=Variant.PLAIN):
    with closing(Stage(home, variant)) as stage:
        with_verbs(Runner)(stage).play_all(script)


class Runner:
    def __init__(self, stage):
        self.stage, self.exchange, self.ask = stage, stage.exchange, stage.ask
        self.ids = {}
        self.legs = {}
        self.sends_expected = 0
        self.seen_before_step = 0
        self.refusal = None

    def play_all(self, script):
        for line in script.lines:
            try:
                self.play(line)
            except Exception as error:
                error.add_note(f"{script.name}:{line.number}: {line.text}")
                raise
        self.finish()

    def play(self, line):
        step = getattr(self, f"{line.actor}_{line.verb}".replace("-", "_"), None)
        if step is None or line.actor not in ("b3", "other", "clerk", "link", "time", "expect"):
            raise BadScript("unknown line")
        try:
            inspect.signature(step).bind(*line.words, **line.keys)
        except TypeError as error:
            raise BadScript(str(error)) from error
        if self.refusal and step != self.expect_refusal:
            raise self.refusal
        if line.actor == "expect":
            step(*line.words, **line.keys)
            return
        self.seen_before_step = self.ask(lambda desk: desk.overview().revision)
        self.stage.training.clock.advance(timedelta(seconds=1))
        try:
            step(*line.words, **line.keys)
        except Refused as refusal:
            self.refusal = refusal
        if self.stage.variant is Variant.RESTARTED and line.actor == "clerk":
            self.stage.restart()
        self.stage.settle()

    def finish(self):
        if self.refusal:
            raise self.refusal
        assert self.stage.link_is_up, "the script ends with the link down"
        assert not self.stage.b3_is_busy, "the script ends with B3 stalled"
        unexpected = [message.type for message in self.exchange.received[self.sends_expected :]]
        assert not unexpected, f"sent, and not expected: {unexpected}"
        ours = [
            (each.id, self.account_at_b3(each.account), each.quantity)
            for each in self.ask(lambda desk: desk.allocations.find())
            if each.status not in WITH_NEITHER_SIDE and each.id not in self.planted()
        ]
        theirs = self.held_at_b3()
        assert sorted(ours) == theirs, f"the desk holds {ours}, and B3 says {theirs}"
        fault = self.ask(lambda desk: desk.verify()).fault
        assert fault is None, str(fault)

    def held_at_b3(self):
        held = [(h.allocation_id, h.account, h.quantity) for h in self.exchange.holdings()]
        return sorted(each for each in held if each[0] not in self.planted())

    def account_at_b3(self, ours):
        """A public offer's 012 names no account (R5)."""
        return ours or self.exchange.rules.capture_account

    def planted(self):
        """The allocations on which the two sides are meant to differ."""
        return {
            each.allocation_id
            for each in self.exchange.planted
            if each.among == "allocations" and each.kind not in ("missed_trade", "off_hour")
        }

    def b3_stalls(self):
        self.stage.b3_is_busy = True

    def b3_resumes(self):
        self.stage.b3_is_busy = False

    def b3_captures(self, name, *, quantity="1000", account="9000", lending="no"):
        self.ids[name] = self.exchange.capture(
            ticker="PETR4", side="BUYI", quantity=quantity, account=account, lending=yes(lending)
        )

    def b3_cancels(self, name, *, quantity=None):
        self.exchange.cancel_trade(self._id(name), quantity)

    def b3_creates_etf(self, *names, account="9000"):
        basket = [_ETF_TRADE] * len(names)
        ids = self.exchange.etf_operation(trades=basket, account=account, per_page=2)
        self.ids |= zip(names, ids, strict=True)

    def b3_reprices_etf(self, name, *, price):
        self.exchange.reprice_etf(self.exchange.lot_code(self._id(name)), price)

    def b3_cancels_etf(self, name, *, one_notice="no"):
        lot_code = self.exchange.lot_code(self._id(name))
        self.exchange.cancel_etf(lot_code, one_notice=yes(one_notice))

    def b3_refuses_next(self, *, by):
        kinds = dict.fromkeys(("014", "120", "file"), "status")
        kinds |= {"admi.002": "business", "tsmt.016": "technical"}
        self.exchange.fail_next(kinds[by])

    def other_gives_up(self, name, *, quantity="500", account="4410", off_hour="no", lending="no"):
        self.ids[name] = self.exchange.give_up_to_us(
            ticker="VALE3",
            side="SELL",
            account=account,
            quantity=quantity,
            off_hour=yes(off_hour),
            lending=yes(lending),
        )

    def other_gives_up_etf(self, *names):
        ids = self.exchange.etf_given_up_to_us(trades=[_ETF_TRADE] * len(names))
        self.ids |= zip(names, ids, strict=True)

    def other_directs_custody(self, name, *, quantity="2000"):
        self.ids[name] = self.exchange.direct_custody(ticker="ITUB4", quantity=quantity)

    def other_approves(self, name):
        self.exchange.decide(self._id(name), approve=True)

    def other_rejects(self, name):
        self.exchange.decide(self._id(name), approve=False)

    def other_asks_cancellation(self, name):
        self.exchange.ask_cancellation(self._id(name))

    def clerk_approves(self, name):
        allocation_id = self._id(name)
        queued = self.ask(lambda desk: desk.approvals.approve([allocation_id]))
        self._name_legs([name], queued.sends)

    def clerk_rejects(self, name, *, reason=None, party=None):
        ids, codes = [self._id(name)], _off_hour(reason, party)
        self._name_legs([name], self.ask(lambda desk: desk.approvals.reject(ids, codes)).sends)

    def clerk_allocates(
        self, name, *, to, legs=None, reason=None, party=None, custodian=None, custody_account=None
    ):
        wanted = [
            AllocationLeg(account, Decimal(quantity), custodian, custody_account)
            for account, quantity in leg_lines(to)
        ]
        request = self._id(name), wanted, _off_hour(reason, party)
        queued = self.ask(lambda desk: desk.allocations.allocate(*request))
        if legs:
            self._name_legs(legs.split(","), queued.sends)

    def clerk_removes(self, name, *, quantity, leg):
        request = self._id(name), Decimal(quantity)
        self._name_legs([leg], self.ask(lambda desk: desk.allocations.deallocate(*request)).sends)

    def clerk_withdraws(self, name):
        self.ask(lambda desk: desk.sends.withdraw(self.legs[name][0]))

    def clerk_adopts(self, name, *, quantity):
        request, held = (self._id(name), "checked with B3"), Decimal(quantity)
        self.ask(lambda desk: desk.allocations.adopt(*request, quantity=held))

    def link_down(self):
        self.stage.link_is_up = False

    def link_up(self):
        self.stage.link_is_up = True

    def time_passes(self, *, minutes):
        self.stage.training.skip(int(minutes))

    def expect_sent(self, type_id, **fields):
        waiting = self.exchange.received[self.sends_expected :]
        assert waiting, "nothing more was sent"
        self.sends_expected += 1
        message = waiting[0]
        assert message.type == type_id, f"sent {message.type}"
        for path, wanted in fields.items():
            if path == "legs":
                found = str(len(message.body.blocks("Allcn")))
            elif wanted == _ABSENT:
                if path not in rows_by_path(type_id):
                    raise BadScript(f"a {type_id} has no {path}")
                found = "present" if message.body.all(path) else _ABSENT
            else:
                found = ",".join(message.body.texts(path))
                wanted = self.spelt(path, wanted)
            assert found == wanted, f"{path} is {found}"

    def spelt(self, path, wanted):
        """What a script's value stands for in that field."""
        return self._id(wanted) if path.endswith("/AllcnId") else wanted

    def expect_nothing_sent(self):
        waiting = [message.type for message in self.exchange.received[self.sends_expected :]]
        assert not waiting, f"sent {waiting}"

    def expect_received(self, type_id, *, status=None, to=None, times="1"):
        found = [
            entry
            for entry in self.ask(lambda desk: desk.inbox.search(Query(direction=Direction.IN)))
            if entry.seq > self.seen_before_step
            and (entry.type, entry.standing, entry.valid) == (type_id, Standing.LIVE, True)
            and status in (None, entry.status and entry.status.values["code"])
            and to in (None, entry.addressee)
        ]
        assert len(found) == int(times), f"received {len(found)} times"

    def expect_pending(self, name, **wanted):
        allocation_id = self._id(name)
        items = [i for i in self.ask(lambda d: d.approvals.pending()) if i.id == allocation_id]
        assert len(items) == 1, f"{len(items)} items are pending"
        item = items[0]
        compare(
            wanted,
            kind=item.kind,
            ticker=item.ticker,
            quantity=item.quantity,
            price=item.trade.price,
            deadline=item.deadline and f"{item.deadline.astimezone(BRASILIA):%H:%M}",
            silence=item.on_silence,
            off_hour=item.off_hour,
            party=item.delay_party,
            answered=item.answered,
            error=error_codes(item.errors),
        )

    def expect_nothing_pending(self):
        items = self.ask(lambda desk: desk.approvals.pending())
        assert not items, f"pending: {items}"

    def expect_position(self, name, **wanted):
        allocation_id = self._id(name)
        found = self.ask(lambda desk: desk.allocations.get(allocation_id))
        compare(
            wanted,
            state=found.status,
            account=found.account,
            ticker=found.ticker,
            quantity=found.quantity,
            free=found.free,
            price=found.trade.price,
            custodian=found.custody.custodian,
        )

    def expect_leg(self, name, **wanted):
        leg = self._leg(name)
        compare(
            wanted,
            step=leg.step,
            outcome=leg.outcome,
            status=leg.status and leg.status.values["code"],
            error=error_codes(leg.errors),
        )

    def expect_alarms(self, *kinds):
        found = {alarm.kind for alarm in self.ask(lambda desk: desk.alarms.current())}
        wanted = set(kinds) - {_ABSENT}
        if self.stage.variant is Variant.GARBAGE:
            wanted.add("unreadable")
        assert found == wanted, f"the alarms are {found}"

    def expect_refusal(self, rule):
        refusal, self.refusal = self.refusal, None
        keys = [problem.what.key for problem in refusal.problems] if refusal else []
        assert keys == [f"rules.{rule}"], f"refused with {keys}"

    def _name_legs(self, names, sends):
        legs = [(send.message_id, leg.id) for send in sends for leg in send.legs]
        self.legs |= zip(names, legs, strict=True)

    def _leg(self, name):
        message_id, leg_id = self.legs[name]
        send = self.ask(lambda desk: desk.sends.get(message_id))
        return next(leg for leg in send.legs if leg.id == leg_id)

    def _id(self, name):
        if name not in self.ids:
            if name not in self.legs or not self._leg(name).new_id:
                raise BadScript(f"{name} has no allocation id yet")
            self.ids[name] = self._leg(name).new_id
        return self.ids[name]


def leg_lines(text):
    """`115:600,201..203:1` as accounts and quantities."""
    pairs = (each.split(":") for each in text.split(","))
    return [
        (account, quantity) for accounts, quantity in pairs for account in accounts_in(accounts)
    ]


def compare(wanted, **found):
    if unknown := wanted.keys() - found.keys():
        raise BadScript(f"unknown keys: {sorted(unknown)}")
    shown = {key: _spelled(found[key]) for key in wanted}
    assert shown == wanted, f"found {shown}"


def _spelled(value):
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _ABSENT if value is None else str(value)


def error_codes(errors):
    return ",".join(error.partition(":")[0] for error in errors) if errors else None


def yes(word):
    if word not in ("yes", "no"):
        raise BadScript(f"expected yes or no, found {word}")
    return word == "yes"


def _off_hour(reason, party):
    return OffHour(reason=reason, delay_party=party) if reason or party else None


def accounts_in(text):
    first, _, last = text.partition("..")
    return [str(number) for number in range(int(first), int(last or first) + 1)]
