"""A real desk and the simulator, with every delivery in the test's hands."""

from datetime import timedelta

from tests.business.bench import Bench
from workstation.service import Step
from workstation.simulator.exchange import Exchange, Rules


class Floor(Bench):
    def __init__(self, home):
        super().__init__(home)
        self.b3 = Exchange(lambda: self.now, rules=Rules(answer_after=None))
        self.reports = self.desk.reports

    def wait(self, minutes):
        self.now += timedelta(minutes=minutes)

    def post(self):
        """Sends what is queued, and returns what B3 has for us, undelivered."""
        for attempt in self.desk.dispatch.at(Step.QUEUED):
            self.b3.receive(self.bytes_of(attempt))
        self.send()
        return self.b3.take_outgoing()

    def talk(self):
        self.receive(*self.post())

    def fetch(self, *arguments, **filters):
        """Asks for a report that takes one request, and returns how that ended."""
        (send,) = self.reports.ask(*arguments, **filters).sends
        self.talk()
        return self.asked(send)

    def asked(self, send):
        batch = self.reports.batch_of(send.message_id)
        return next(each for each in batch.requests if each.seq == send.seq)

    def lines(self, file, *fields, text=""):
        rows = self.reports.tables.page(file.file, text)
        return sorted(tuple(getattr(row.line, each) for each in fields) for row in rows)

    def receive_cut_off(self, data):
        path = self.desk.home / "cut.xml"
        path.write_bytes(data[: data.rindex(b"<BizGrp>")])
        assert not self.desk.inbox.import_file(path)[0].complete
