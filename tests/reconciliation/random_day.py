"""A seeded day with every kind of flow, on which the desk misses nothing."""

import random
from contextlib import suppress
from decimal import Decimal

from workstation.service import AllocationLeg, OffHour, Refused


class RandomDay:
    def __init__(self, floor, seed):
        self.floor, self.b3, self.desk = floor, floor.b3, floor.desk
        self.random = random.Random(seed)
        self.to_desk, self.to_b3 = [], []
        self.lots = []

    def work(self, steps):
        acts = [self.trade] * 3 + [self.offer] * 2 + [self.allocate] * 6 + [self.decide] * 3
        acts += [self.answer] * 3 + [self.remove] * 2
        acts += [self.cancel, self.etf, self.undo, self.reject_late, self.direct]
        for _ in range(steps):
            with suppress(Refused):
                self.random.choice(acts)()
            self.to_b3 += self.floor.leave()
            self.floor.wait(self.random.choice([0, 0, 1, 3, 20]))
            if self.random.random() < 0.7:
                self.deliver()

    def deliver(self):
        while self.to_b3:
            self.b3.receive(self.to_b3.pop(0))
        self.to_desk += self.b3.take_outgoing()
        self.random.shuffle(self.to_desk)
        self.floor.receive(*self.to_desk)
        self.to_desk.clear()

    def trade(self):
        pick = self.random.choice
        self.b3.capture(
            ticker=pick(["PETR4", "VALE3"]),
            quantity=pick([600, 1000]),
            side=pick(["BUYI", "SELL"]),
            **pick([{}, {}, {}, {"lending": True}, {"with_account": False}, {"account": "7001"}]),
        )

    def offer(self):
        self.b3.give_up_to_us(**self.random.choice([{}, {}, {"off_hour": True}, {"lending": True}]))

    def etf(self):
        self.b3.etf_operation(trades=2, account=self.random.choice([None, "7001"]))

    def direct(self):
        self.b3.direct_custody()

    def free(self):
        found = [each for each in self.desk.allocations.find() if each.free and each.account]
        return self.random.choice(found) if found else None

    def allocate(self):
        if source := self.free():
            pick, legs = self.random.choice, []
            for _ in range(pick([1, 2])):
                account = pick(["101", "102", "5001", "5002", "6001", "6001", "7001", "9999"])
                custody = pick([(), (), ("1-500", "88", "21016")])
                legs.append(AllocationLeg(account, Decimal(pick([100, 300])), *custody))
            late = pick([None, None, OffHour(reason="1", delay_party="1")])
            if late and any(leg.account == "7001" for leg in legs):
                legs = [leg for leg in legs if leg.account == "7001"]
            elif late:
                late = OffHour(reason="1")
            self.desk.allocations.allocate(source.id, legs, off_hour=late, overrule_clock=True)

    def remove(self):
        found = [each for each in self.desk.allocations.find() if each.status == "allocated"]
        if found:
            self.desk.allocations.deallocate(self.random.choice(found).id, Decimal(100))

    def decide(self):
        if waiting := self.b3.waiting():
            self.b3.decide(self.random.choice(waiting), self.random.random() < 0.6)

    def answer(self):
        if items := [each for each in self.desk.approvals.pending() if not each.answered]:
            approvals = self.desk.approvals
            answer = self.random.choice([approvals.approve, approvals.approve, approvals.reject])
            answer([self.random.choice(items).id])

    def undo(self):
        given = [e for e in self.desk.allocations.find(everything=True) if e.status == "given_up"]
        with suppress(ValueError):  # B3 may know better by now.
            if given:
                self.b3.ask_cancellation(self.random.choice(given).id)

    def reject_late(self):
        if taken := [each for each in self.desk.allocations.find() if each.status == "taken_up"]:
            late = self.random.choice([None, OffHour(reason="1", delay_party="2")])
            self.desk.approvals.reject([self.random.choice(taken).id], late)

    def cancel(self):
        """A part only where the 017 says which account lost it. Any other leaves a real doubt."""
        self.deliver()
        if held := self.b3.holdings():
            one = self.random.choice(held)
            untouched = one.quantity in (500, 1000) and self.random.random() < 0.7
            self.b3.cancel_trade(one.allocation_id, 100 if untouched else None)
