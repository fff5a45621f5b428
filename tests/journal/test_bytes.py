import gzip
import io
import zipfile

import pytest

from tests.service.support import (
    GARBAGE,
    MORNING,
    REPORT,
    everything,
    large_report,
    query,
    sample,
    take,
)
from workstation.service import Standing


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data)
    return buffer.getvalue()


def raw(desk, entry):
    return b"".join(desk.inbox.raw(entry.seq))


ARRIVALS = {
    "message": sample(1),
    "windows message": b"\xef\xbb\xbf" + sample(1).replace(b"\n", b"\r\n"),
    "utf-16 message": sample(1).decode().replace("UTF-8", "UTF-16").encode("utf-16"),
    "garbage": GARBAGE,
    "nothing": b"",
    "cut message": sample(1)[:900],
    "report": REPORT.read_bytes(),
    "utf-16 report": REPORT.read_text().replace("UTF-8", "UTF-16").encode("utf-16"),
    "cut report": REPORT.read_bytes()[:-2000],
    "report of several blocks": large_report(150),
    "gzip": gzip.compress(REPORT.read_bytes(), mtime=0),
    "cut gzip": gzip.compress(REPORT.read_bytes(), mtime=0)[:-200],
    "zip in a zip": zipped(inner=zipped(report=REPORT.read_bytes()), junk=GARBAGE),
    "cut zip": zipped(report=REPORT.read_bytes())[:-30],
    "empty zip": zipped(),
}


@pytest.mark.parametrize("kind", ARRIVALS)
def test_what_arrived_comes_back_exactly_and_verifies(desk, kind):
    take(desk, ARRIVALS[kind])
    assert raw(desk, everything(desk)[0]) == ARRIVALS[kind]
    assert all(desk.inbox.show(e.seq).size == len(raw(desk, e)) for e in everything(desk)[:5])
    assert desk.verify().fault is None


def test_the_document_inside_an_archive_and_each_of_its_messages_come_back_too(desk):
    take(desk, ARRIVALS["gzip"])
    _, report, *messages = everything(desk)
    assert raw(desk, report) == REPORT.read_bytes()
    assert [entry.type for entry in messages] == ["bvmf.012.02"] * 2
    assert all(raw(desk, entry) in REPORT.read_bytes() for entry in messages)


def test_bytes_are_stored_compressed(desk):
    take(desk, large_report(150))
    blocks = b"".join(data for (data,) in query(desk.home, "SELECT data FROM blocks"))
    assert 0 < len(blocks) < len(large_report(150)) / 10


def test_the_same_bytes_again_are_noted_and_not_applied(morning):
    before = morning.allocations.find(), morning.approvals.pending()
    again = [each for path in MORNING for each in morning.inbox.import_file(path)]
    assert [(each.messages, each.new) for each in again] == [(1, 0)] * 10
    assert [entry.repeats for entry in everything(morning)] == [1] * 10
    assert (morning.allocations.find(), morning.approvals.pending()) == before


def test_a_report_again_is_listed_and_adds_no_message(desk):
    assert [desk.inbox.import_file(REPORT)[0].new for _ in range(2)] == [2, 0]
    assert [e.standing for e in everything(desk)] == [Standing.FILE] * 2 + [Standing.LIVE] * 2


def test_a_repeated_message_id_does_not_hide_other_bytes(desk):
    take(desk, sample(3, BizMsgIdr="SAME"))
    take(desk, sample(5, BizMsgIdr="SAME"))
    assert len(desk.approvals.pending()) == 2


@pytest.mark.parametrize("time", ["0001-01-01T00:00:00Z", "9999-12-31T23:59:59-12:00", "soon"])
@pytest.mark.parametrize("field", ["CreDt", "TxDtTm"])
def test_a_message_with_an_absurd_time_is_kept(desk, field, time):
    data = sample(3, **{field: time})
    take(desk, data)
    assert raw(desk, everything(desk)[0]) == data
    assert "not_sending" not in [alarm.kind for alarm in desk.alarms.current()]
