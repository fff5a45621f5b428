import pytest

from tests.service.support import GIVE_UP, SAMPLES, deliver, everything, one_pass, sample, take
from tests.wire.logs import entry, heartbeat
from workstation.service import Refused, Standing
from workstation.service.intake import take_in

ANSWER = (SAMPLES / "answers" / "accept-give-up.xml").read_bytes()
LOG = heartbeat() + entry(sample(3), length=None) + entry(ANSWER)


def pending(desk):
    return [item.id for item in desk.approvals.pending()]


def messages(desk):
    return [each for each in reversed(everything(desk)) if each.standing is not Standing.FILE]


def test_a_log_is_evidence_in_both_directions_and_is_kept_exactly(desk):
    [found] = take(desk, LOG)
    assert (found.messages, found.new, found.invalid, found.complete) == (2, 2, 0, True)
    inbound, outbound = messages(desk)
    assert [(each.standing, each.direction) for each in (inbound, outbound)] == [
        ("evidence", "in"),
        ("evidence", "out"),
    ]
    assert (pending(desk), desk.overview().unsent) == ([], 0)
    assert b"".join(desk.inbox.raw(inbound.seq)) == sample(3)
    assert b"".join(desk.inbox.raw(everything(desk)[0].seq)) == LOG
    assert "20002" in str(desk.inbox.show(inbound.seq).repairs[0])
    with pytest.raises(Refused):
        desk.inbox.promote(outbound.seq)


def test_the_same_bytes_live_after_a_log_take_effect_once(desk):
    take(desk, LOG)
    assert [take(desk, sample(3))[0].new for _ in range(2)] == [1, 0]
    assert pending(desk) == [GIVE_UP]
    assert [each.repeats for each in messages(desk)] == [0, 0, 1]
    with pytest.raises(Refused, match="already taken effect"):
        desk.inbox.promote(messages(desk)[0].seq)
    assert desk.verify().fault is None


def test_a_log_after_the_live_message_changes_nothing(desk):
    take(desk, sample(3))
    before = messages(desk)
    assert take(desk, entry(sample(3)))[0].new == 0
    assert (messages(desk), pending(desk)) == (before, [GIVE_UP])


def test_a_promoted_message_makes_its_live_copy_a_repeat(desk):
    take(desk, LOG)
    desk.inbox.promote(messages(desk)[0].seq)
    assert pending(desk) == [GIVE_UP]
    assert take(desk, sample(3))[0].new == 0
    assert desk.verify().fault is None


def test_a_cut_log_is_incomplete_and_raises_no_alarm(desk):
    before = desk.alarms.current()
    [found] = take(desk, LOG[:-200])
    assert (found.messages, found.complete, desk.alarms.current()) == (1, False, before)


def test_a_log_through_the_link_is_evidence_and_an_alarm(desk, home):
    before = len(desk.alarms.current())
    deliver(home, LOG)
    with (home / "inbound" / "delivered.xml").open("rb") as file:
        [found] = take_in(desk._office, "delivered.xml", file, "link")
    assert (found.complete, pending(desk)) == (False, [])
    assert len(desk.alarms.current()) == before + 1


def test_only_a_header_makes_a_fragment_live_and_a_rebuild_agrees(desk):
    data = sample(3)
    end = data.index(b"</PayloadBVMF>")
    take(desk, data[data.index(b"<Document") : end])
    assert (messages(desk)[0].standing, pending(desk)) == ("evidence", [])
    take(desk, data[data.index(b"<AppHdr") : end].replace(b"Fr>", b"x:Fr>") + sample(1))
    before = messages(desk)
    desk.rebuild()
    assert (messages(desk), pending(desk)) == (before, [GIVE_UP])
    assert [each.valid for each in before] == [True] * 3


MAIL = b"Bom dia <mesa@example.com>, segue:\n\n%b\n\nAtt, Jo\xe3o\n" % sample(3).strip()


def test_a_message_in_an_e_mail_is_evidence_until_promoted_and_counts_once(desk):
    [found] = take(desk, MAIL)
    (message,) = messages(desk)
    assert (found.complete, message.standing, pending(desk)) == (True, "evidence", [])
    assert b"".join(desk.inbox.raw(message.seq)) == sample(3).strip()
    assert b"".join(desk.inbox.raw(everything(desk)[0].seq)) == MAIL
    desk.inbox.promote(message.seq)
    assert pending(desk) == [GIVE_UP]
    take(desk, sample(3))
    assert pending(desk) == [GIVE_UP]


def test_a_cut_entry_of_a_plain_log_does_not_hide_the_next(desk):
    entries = sample(1), sample(2)[:900], sample(3)
    take(desk, b"".join(b"10:42:07 INFO got %b\n10:42:08 INFO ok\n" % each for each in entries))
    assert [each.standing for each in messages(desk)] == ["evidence", "unreadable", "evidence"]


def test_text_around_a_message_on_a_link_is_unreadable(desk, home, clock):
    deliver(home, MAIL)
    one_pass(home, clock)
    assert [alarm.kind for alarm in desk.alarms.current()] == ["unreadable"]
