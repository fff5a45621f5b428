"""A real desk with no transport: messages are imported, and sends are marked as having left."""

from decimal import Decimal

import pytest

from tests.business.constructed import OUR_CUSTODIAN, TRADE, US, at
from workstation.service import AllocationLeg, Desk, Refused, Step, create_home
from workstation.transport.protocol import Fate
from workstation.wire.reader import parse


class Bench:
    def __init__(self, home):
        self.now = at("10:20")
        create_home(home, US, OUR_CUSTODIAN, clock=lambda: self.now)
        self.desk = Desk(home, lambda: self.now)

    def close(self):
        with self.desk:
            fault = self.desk.verify().fault
        assert fault is None, str(fault)

    def receive(self, *messages):
        path = self.desk.home / "delivery.xml"
        results = []
        for data in messages:
            path.write_bytes(data)
            results += self.desk.inbox.import_file(path)
        assert all(result.complete for result in results), results
        return results

    def send(self, fate=Fate.LEFT):
        dispatch = self.desk.dispatch
        for attempt in dispatch.at(Step.QUEUED):
            assert dispatch.start(attempt.message_id, "bench")
            dispatch.conclude(attempt.message_id, fate)

    def queue(self, legs, allocation_id=TRADE, **more):
        """One 013. `legs` maps accounts to quantities."""
        legs = [AllocationLeg(account, Decimal(quantity)) for account, quantity in legs.items()]
        (send,) = self.desk.allocations.allocate(allocation_id, legs, **more).sends
        return send

    def allocate(self, legs, allocation_id=TRADE, **more):
        send = self.queue(legs, allocation_id, **more)
        self.send()
        return send

    def answer(self, allocation_id, approve=True, off_hour=None):
        approvals, ids = self.desk.approvals, [allocation_id]
        (send,) = (approvals.approve(ids) if approve else approvals.reject(ids, off_hour)).sends
        self.send()
        return send

    def bytes_of(self, send):
        return b"".join(self.desk.inbox.raw(send.seq))

    def body(self, send):
        return parse(self.bytes_of(send)).message.body

    def holdings(self):
        return {(each.id, each.account): each.quantity for each in self.desk.allocations.find()}

    def position(self, allocation_id=TRADE, account=None):
        return self.desk.allocations.get(allocation_id, account)

    def pending(self):
        return {item.id: item for item in self.desk.approvals.pending()}

    def step(self, send):
        return self.desk.sends.get(send.message_id).step

    def outcomes(self, send):
        return [leg.outcome for leg in self.desk.sends.get(send.message_id).legs]

    def alarms(self):
        return {alarm.kind for alarm in self.desk.alarms.current()}


def refusal(call, *arguments, **keywords):
    """The rules that refuse the call."""
    with pytest.raises(Refused) as caught:
        call(*arguments, **keywords)
    return [_rule(problem.what) for problem in caught.value.problems]


def _rule(what):
    assert what.text()
    inner = what.values["what"] if what.key == "rules.about" else what
    return inner.key.removeprefix("rules.")
