"""What comes all day takes short cuts, each of which must end as the long way does."""

import multiprocessing
import random
import re

from tests.service.support import GARBAGE, MORNING, REPORT, SAMPLES, deliver, query, sample
from workstation.business.facts import Story
from workstation.business.reading import read
from workstation.business.standing import derive, of_a_capture
from workstation.business.terms import Terms
from workstation.service import Desk, create_home, receiver
from workstation.service.dispatch import Dispatch
from workstation.service.intake_batch import make_ready
from workstation.service.links import sync
from workstation.service.read_ahead import ReadAhead
from workstation.transport.broker import QueueMessage
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse

TABLES = ("messages", "positions", "questions", "facts", "flags", "mentions", "notices", "traffic")


def spellings(data):
    text = data.decode()
    body = text.partition("?>")[2]
    accented = text.replace("PETR4", "AÇÃO4")
    yield from (data, data, body.encode(), data + data, data[:-40], data + b"<!-- end -->\n")
    yield from (b"\xef\xbb\xbf" + data, b"\n" + data, text.encode("utf-16"), data + b"stray")
    yield from (accented.encode(), accented.encode("latin-1"))
    yield accented.replace("UTF-8", "ISO-8859-1").encode("latin-1")
    yield accented.replace("UTF-8", "ISO-8859-1").encode()
    yield text.replace("\n", "\r\n").encode()
    yield text.replace("PETR4", "<![CDATA[PE]]>T<!-- </PayloadBVMF> -->R4").encode()
    yield text.replace("PETR4", "<![CDATA[<Document>]]>&amp;").encode()
    yield re.sub(r"<(/?)AppHdr", r"<\1h:AppHdr", text).encode()
    yield re.sub(r"<CreDt>.*</CreDt>", "", text).encode()
    yield re.sub(r"<AllcnId>.*</AllcnId>", "", text).encode()
    yield re.sub(r"(?s)(<AppHdr.*</Document>)", r"\1\1", text).encode()
    yield text.replace("<PayloadBVMF", "<!DOCTYPE a>\n<PayloadBVMF", 1).encode()


def deliveries():
    chance = random.Random(5)
    found = [path.read_bytes() for path in sorted((SAMPLES / "every-field").glob("*.xml"))]
    found += [each for path in MORNING[::2] for each in spellings(path.read_bytes())]
    for _ in range(100):
        damaged = bytearray(sample(chance.randint(1, 10)))
        damaged[chance.randrange(len(damaged))] = chance.choice(b'<>/ \0\xe7a1"&')
        found.append(bytes(damaged))
    found += [GARBAGE, b"", REPORT.read_bytes()]
    return [QueueMessage(f"gate/{n}", ("s", n), data) for n, data in enumerate(found)]


def test_both_ways_give_the_same_records_tables_and_bytes(tmp_path, clock):
    batch, ends = deliveries(), []
    ready = make_ready(batch, SchemaPack(tmp_path)).deliveries
    assert 100 < sum(map(bool, ready)) < len(batch) - 50
    for name in ("short", "long"):
        home = tmp_path / name
        create_home(home, "3-120", "1-120", clock=clock)
        with Desk(home, clock) as desk:
            if name == "short":
                told = desk.dispatch.take_in_together(batch, "gateway")
            else:
                told = [desk.dispatch.take_in(each, link="gateway") for each in batch]
            assert desk.verify().fault is None
        records = query(home, "SELECT kind, data, digest FROM records")
        ends.append([told, records, *(query(home, f"SELECT * FROM {each}") for each in TABLES)])
    assert ends[0] == ends[1]


def test_a_valid_message_is_indexed_and_settled_as_any_other():
    plain = 0
    for path in [*sorted((SAMPLES / "every-field").glob("*.xml")), *MORNING]:
        parsed = parse(path.read_bytes())
        quick, careful = read(parsed, False, True), read(parsed, False, None)
        assert sorted(quick.terms.split()) == sorted(careful.terms.split()), path.name
        for story in (Story([fact]) for fact in quick.facts):
            if standing := of_a_capture(story):
                assert standing == derive(story, Terms(participant="3-120"))
                plain += 1
    assert plain >= 2


def test_a_backlog_is_read_ahead_and_the_readers_death_loses_nothing(
    desk, home, thread, monkeypatch
):
    for n in range(8):
        deliver(home, sample(1, AllcnId=f"T-{n}"), f"{n}.xml")
    monkeypatch.setattr(receiver, "_ARRIVALS_A_COMMIT", 2)
    monkeypatch.setattr(receiver, "_WORTH_A_PROCESS", 4)
    start, together, read_ahead = ReadAhead.start, Dispatch.take_in_together, []

    def started(ahead):
        start(ahead)
        assert ahead._worker[1].poll(60)

    def watched(dispatch, batch, name, ready=None):
        read_ahead.append(ready is not None)
        for child in multiprocessing.active_children():
            child.kill()
        return together(dispatch, batch, name, ready)

    monkeypatch.setattr(ReadAhead, "start", started)
    monkeypatch.setattr(Dispatch, "take_in_together", watched)
    done = sync(thread)
    assert (read_ahead[0], len(read_ahead), done.troubles) == (True, 4, [])
    assert sorted(each.id for each in desk.allocations.find("")) == [f"T-{n}" for n in range(8)]
    assert (desk.verify().fault, multiprocessing.active_children()) == (None, [])
