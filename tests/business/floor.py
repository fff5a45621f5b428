"""A bench with the simulator on the far side."""

from datetime import timedelta

from workstation.service import Step
from workstation.simulator.exchange import Exchange, Rules


class Floor:
    def __init__(self, bench, **rules):
        self.bench = bench
        self.b3 = Exchange(lambda: bench.now, "3-120", "1-120", Rules(**rules))

    def leave(self):
        """Sends what is queued, and returns the bytes that B3 has yet to get."""
        queued = [self.bench.bytes_of(each) for each in self.bench.desk.dispatch.at(Step.QUEUED)]
        self.bench.send()
        return queued

    def exchange(self, *late):
        """Then a minute passes."""
        for data in [*late, *self.leave()]:
            self.b3.receive(data)
        self.bench.receive(*self.b3.take_outgoing())
        self.bench.now += timedelta(minutes=1)

    def allocated(self, legs, **terms):
        allocation_id = self.b3.capture(quantity=sum(legs.values()), **terms)
        self.exchange()
        self.bench.queue(legs, allocation_id)
        self.exchange()
        return allocation_id
