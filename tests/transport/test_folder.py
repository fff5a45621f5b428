import errno
import os
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.transport.gateways import age, contents, lacks_full_stop
from workstation.transport import folder
from workstation.transport.folder import InboundFile
from workstation.transport.protocol import Fate, Parcel, TransportError

PARCEL = Parcel("0001", b"answer.")
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot move an open file")


def failing(code):
    def fail(*args, **options):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture(params=["one disk", "two disks"])
def disks(request, monkeypatch, folders):
    rename = Path.rename

    def within_a_disk(path, target):
        if path.is_relative_to(folders.received) != target.is_relative_to(folders.received):
            failing(errno.EXDEV)()
        return rename(path, target)

    if request.param == "two disks":
        monkeypatch.setattr(Path, "rename", within_a_disk)


def test_the_bytes_are_synced_under_a_temporary_name_before_the_file_appears(folders, monkeypatch):
    synced = []

    def listing(descriptor):
        synced.append({path.name: path.read_bytes() for path in folders.outbound.iterdir()})

    monkeypatch.setattr(os, "fsync", listing)
    transport = folders.connect()
    transport.prepare(PARCEL)
    transport.release(PARCEL)
    assert synced[0] == {".0001.tmp": b"answer."}
    assert [path.name for path in folders.outbound.iterdir()] == ["0001.xml"]


def test_a_write_that_fails_shows_the_gateway_nothing(folders, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(TransportError, match=os.strerror(errno.ENOSPC)):
        folders.connect().prepare(PARCEL)
    assert folders.collect() == []


@pytest.mark.parametrize(
    ("owner", "step", "fate", "sent"),
    [
        (Path, "replace", Fate.STAYED, []),
        pytest.param(os, "fsync", Fate.LEFT, [PARCEL.data], marks=posix),
    ],
    ids=["before the rename", "after the rename"],
)
def test_the_fate_of_an_interrupted_send_is_proved(folders, monkeypatch, owner, step, fate, sent):
    transport = folders.connect()
    transport.prepare(PARCEL)
    with monkeypatch.context() as patch, pytest.raises(TransportError):
        patch.setattr(owner, step, failing(errno.EIO))
        transport.release(PARCEL)
    assert folders.connect().fate(PARCEL.name) is fate
    assert folders.collect() == sent
    assert folders.connect().fate(PARCEL.name) is fate


def test_a_parcel_cannot_be_released_twice(folders):
    transport = folders.connect()
    transport.prepare(PARCEL)
    transport.release(PARCEL)
    folders.collect()
    with pytest.raises(TransportError):
        transport.release(PARCEL)
    assert folders.collect() == []


def test_files_are_offered_by_age_and_not_by_name(folders):
    folders.deliver(b"new.", "a.xml")
    age(folders.deliver(b"old.", "z.xml"), 5)
    assert contents(folders.connect().receive()) == [b"old.", b"new."]


def test_a_half_written_file_is_waited_for_and_holds_up_no_other(folders):
    path = folders.deliver(b"half")
    folders.deliver(b"other.")
    transport = folders.connect()
    assert contents(transport.receive()) == [b"other."]
    path.write_bytes(b"half and half.")
    assert sorted(contents(transport.receive())) == [b"half and half.", b"other."]
    assert len(list(folders.inbound.iterdir())) == 2


def test_a_file_that_was_left_half_written_is_taken_in_the_end(folders):
    age(folders.deliver(b"half"), 601)
    assert contents(folders.connect().receive()) == [b"half"]


def test_a_half_written_file_dated_in_the_future_is_taken_in_the_end(folders, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(folder, "time", clock)
    age(folders.deliver(b"half"), -86_400)
    transport = folders.connect()
    assert transport.receive() == []
    clock.monotonic = lambda: 600
    assert contents(transport.receive()) == [b"half"]


@posix
@pytest.mark.parametrize("written", [b"half", b"half\0\0\0\0\0\0"], ids=["growing", "preallocated"])
def test_a_stalled_writer_that_resumes_is_not_lost(folders, disks, written):
    path = folders.inbound / "slow.xml"
    with path.open("wb", buffering=0) as writer:
        writer.write(written)
        age(path, 601)
        transport = folders.connect()
        transport.acknowledge(transport.receive()[0], whole=False)
        assert transport.receive() == []
        writer.seek(4)
        writer.write(b" done.")
    assert contents(folders.connect().receive()) == [b"half done."]


def test_a_file_that_changes_after_it_was_read_is_offered_again(folders, disks):
    path = folders.deliver(b"one.")
    transport = folders.connect()
    [delivery] = transport.receive()
    path.write_bytes(b"one. two.")
    transport.acknowledge(delivery)
    assert contents(transport.receive()) == [b"one. two."]


def test_a_file_replaced_at_the_moment_of_its_move_is_offered_again(folders, disks, monkeypatch):
    path = folders.deliver(b"one.")
    transport = folders.connect()
    [delivery] = transport.receive()
    rename, replacements = Path.rename, [b"another."]

    def replaced_first(source, target):
        if replacements:
            path.write_bytes(replacements.pop())
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", replaced_first)
    transport.acknowledge(delivery)
    assert contents(transport.receive()) == [b"another."]


@pytest.mark.parametrize(
    "name",
    [
        "repasse nº 1 [cópia].XML",
        "no extension",
        "-rf",
        "ç" * 120 + ".xml",
        pytest.param("two\nlines*.xml", marks=posix),
        pytest.param(
            "a\udce7\udce3o.xml",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="names must be Unicode"),
        ),
    ],
    ids=["accents", "bare", "dash", "long", "newline", "Latin-1"],
)
def test_any_name_can_be_used_again_and_no_kept_file_is_overwritten(folders, disks, name):
    transport = folders.connect()
    for data in (b"1.", b"2.", b"3."):
        folders.deliver(data, name)
        [delivery] = transport.receive()
        assert delivery.name.encode()
        transport.acknowledge(delivery)
    assert (transport.receive(), folders.kept()) == ([], [b"1.", b"2.", b"3."])


def test_temporary_files_and_folders_are_left_alone(folders):
    for name in (".a.xml", "~a.xml", "a.xml.TMP", "a.part", "a.filepart", "Thumbs.db"):
        folders.deliver(b"whole.", name)
    (folders.inbound / "old.xml").mkdir()
    assert folders.connect().receive() == []


def test_a_locked_file_is_offered_as_soon_as_it_can_be_opened(folders, monkeypatch):
    folders.deliver(b"one.")
    transport = folders.connect()
    with monkeypatch.context() as patch:
        patch.setattr(InboundFile, "open", failing(errno.EACCES))
        assert transport.receive() == []
    assert contents(transport.receive()) == [b"one."]


def test_a_full_disk_does_not_hold_up_whole_files(folders, monkeypatch):
    folders.deliver(b"half")
    folders.deliver(b"whole.")
    monkeypatch.setattr(tempfile, "NamedTemporaryFile", failing(errno.ENOSPC))
    assert contents(folders.connect().receive()) == [b"whole."]


def test_a_file_stays_when_it_cannot_be_put_away(folders):
    folders.received.write_text("a file where the folder should be")
    folders.deliver(b"one.")
    transport = folders.connect()
    with pytest.raises(TransportError):
        transport.acknowledge(transport.receive()[0])
    assert contents(transport.receive()) == [b"one."]


def test_an_unchanged_file_is_judged_once_however_often_it_is_polled(folders):
    judged = []
    transport = folders.connect(lambda stream: judged.append(1) or lacks_full_stop(stream))
    folders.deliver(b"whole.")
    folders.deliver(b"half")
    for _ in range(3):
        transport.receive()
    assert len(judged) == 2


def test_a_vanished_folder_is_named_and_not_made_again(folders):
    folders.inbound.rmdir()
    with pytest.raises(TransportError) as caught:
        folders.connect().receive()
    assert caught.value.place == str(folders.inbound)
    assert not folders.inbound.exists()
