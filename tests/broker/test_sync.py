from tests.broker.queues import add_link
from tests.cli.running import invoke
from tests.service.support import MORNING, approve, everything


def test_sync_takes_the_morning_and_sends_an_answer_that_lasts(queues, home, desk):
    add_link(home, queues.settings())
    queues.deliver(*(path.read_bytes() for path in MORNING))
    first = invoke("--home", home, "sync")
    assert first.exit_code == 0, first.output
    assert len(everything(desk)) == len(MORNING)
    message_id = approve(desk)
    assert invoke("--home", home, "sync").exit_code == 0
    [sent] = queues.take(queues.outbound)
    assert sent.body == b"".join(desk.inbox.raw(desk.sends.get(message_id).seq))
    properties = sent.header.properties
    assert (properties.message_id, properties.delivery_mode) == (message_id, 2)
    assert queues.depth(queues.inbound) == 0
