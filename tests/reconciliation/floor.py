"""A real desk and the simulator, with the test deciding what crosses between them and when."""

from datetime import date, timedelta
from decimal import Decimal

from tests.business.bench import Bench
from workstation.service import AllocationLeg, Step
from workstation.simulator.exchange import Exchange, Rules

DAY = date(2026, 12, 22)
ACCOUNTS = ("101", "102", "103", "4410", "5001", "5002", "6001", "7001", "9000")
GIVE_UPS, TAKE_UPS, CAPTURES, ALLOCATIONS = 1, 2, 3, 4
SETTINGS = {
    "lending.sides": {"1": "SELL", "2": "BUYI"},
    "lending.instrument": "lending",
    "codes.custodian_pending": 11,
    "codes.custodian_refused": 13,
}


class Floor(Bench):
    def __init__(self, home):
        super().__init__(home)
        self.desk.configure(SETTINGS)
        self.b3 = Exchange(lambda: self.now, rules=Rules(answer_after=None))
        self.breaks = self.desk.reconciliation

    def wait(self, seconds=2):
        self.now += timedelta(seconds=seconds)
        self.b3.tick()

    def leave(self):
        """The bytes of what was queued, which B3 has yet to receive."""
        queued = [self.bytes_of(each) for each in self.desk.dispatch.at(Step.QUEUED)]
        self.send()
        return queued

    def post(self):
        """B3 gets our messages. Returns all that it has to say, which the desk has yet to hear."""
        for data in self.leave():
            self.b3.receive(data)
        return self.b3.take_outgoing()

    def talk(self):
        self.receive(*self.post())
        self.wait()

    def capture(self, **terms):
        captured = self.b3.capture(**terms)
        self.talk()
        return captured

    def split(self, source, account, quantity, *custody):
        """Returns the leg's id."""
        before = set(self.b3.holdings())
        leg = AllocationLeg(account, Decimal(quantity), *custody)
        self.desk.allocations.allocate(source, [leg])
        self.talk()
        new = [each for each in set(self.b3.holdings()) - before if each.account == account]
        return new[0].allocation_id if new else self.b3.waiting()[-1]

    def files(self, types=(ALLOCATIONS, GIVE_UPS, TAKE_UPS), accounts=ACCOUNTS, **filters):
        for each in types:
            self.desk.reports.ask(each, DAY, accounts, **filters)
        made = self.post()
        self.wait()
        return made

    def report(self, *arguments, **filters):
        self.receive(*self.files(*arguments, **filters))
        return self.found()

    def found(self):
        self.done = self.breaks.of_day(DAY)
        return {(each.id, each.kind) for each in self.done.breaks}

    def gaps(self):
        return {(gap.reason, name) for gap in self.done.not_covered for name in gap.ids}

    def b3s(self):
        return {(each.allocation_id, each.account): each.quantity for each in self.b3.holdings()}
