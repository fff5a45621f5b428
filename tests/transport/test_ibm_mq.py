"""The IBM MQ transport under IBM's Python package, against a double of the rest."""

import asyncio
import gzip
import socket
import struct
import subprocess
import sys
import threading

import pytest
import tomlkit

from tests.cli.running import invoke, rows
from tests.service.support import GIVE_UP, MORNING, ROOT, clock, home
from tests.transport.gateways import contents
from tests.transport.ibm_mq_double import WARNING, Queue
from tests.transport.ibm_mq_gateway import LINK, on_a_firms_queues, on_the_double
from workstation.phrases import Language
from workstation.service.transports import in_words
from workstation.transport.broker import BackOff
from workstation.transport.ibm_mq import thread
from workstation.transport.ibm_mq.payload import document
from workstation.transport.ibm_mq.reasons import REASONS
from workstation.transport.protocol import Checked, Fate, Parcel, Reason, TransportError
from workstation.wire.sniff import as_text

__all__ = ["clock", "home"]

ONE, TWO = Parcel("1", "<a>ação</a>".encode()), Parcel("2", b"<b/>")
STRING, RFH2 = b"MQSTR   ", b"MQHRF2  "
ACCENTS = "<a>São João [ação]!</a>"


@pytest.fixture
def far(monkeypatch):
    with on_the_double(monkeypatch) as gateway:
        yield gateway


@pytest.fixture
def no_pauses(monkeypatch):
    monkeypatch.setattr(BackOff, "check", lambda self: None)


def failure(call, *arguments):
    with pytest.raises(TransportError) as caught:
        call(*arguments)
    return caught.value


def stored(far, name="B3.IN"):
    return [each.data for each in far.double.queues[name].messages]


def header(following=STRING, ccsid=1208, order="<", codec="ascii", longer=0):
    """An MQRFH2 with one folder, laid out as in IBM's reference."""
    folder = b"<mcd><Msd>jms_text</Msd></mcd>  "
    names = "RFH ".encode(codec), following.decode().encode(codec)
    fields = names[0], 2, 72 + longer, 546, ccsid, names[1], 0, 1208, len(folder)
    return struct.pack(f"{order}4s4i8s3i", *fields) + folder


def declaring(encoding, text=ACCENTS):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{text}'


def test_gets_commit_only_when_all_are_acknowledged_and_never_with_a_put(far):
    for data in (b"a", b"b", b"c", b"d"):
        far.deliver(data)
    far.double.threads.clear()
    transport = far.connect(prefetch=3)
    a, b, c = transport.receive()
    transport.acknowledge(a, c)
    transport.prepare(ONE)
    transport.release(ONE)
    assert (transport.receive(), transport.wait(0), transport.backlog()) == ([b], False, 2)
    assert stored(far) == [b"a", b"b", b"c", b"d"]
    transport.prepare(TWO)
    transport.acknowledge(b)
    assert (stored(far), contents(transport.receive())) == ([b"d"], [b"d"])
    [getting], [putting] = far.double.threads.values()
    assert getting is not putting
    assert getting.name == putting.name == "ibm-mq"
    [sent, _] = far.double.queues["B3.OUT"].messages
    described = sent.descriptor
    assert (described.Persistence, described.Format, described.CodedCharSetId) == (1, STRING, 1208)
    assert far.collect() == [ONE.data]


@pytest.mark.parametrize("ending", ["close", "close after a failed backout", "be collected"])
def test_no_ending_commits_although_a_disconnection_would(far, ending):
    far.deliver(b"a")
    transport = far.transport()
    asyncio.run(transport.receive())
    asyncio.run(transport.prepare(ONE))
    if "failed" in ending:
        far.double.refuse("BACK", 2195)
    if "close" in ending:
        asyncio.run(transport.close())
    else:
        transport._reader._connection.manager.__del__()
        transport._writer._connection.manager.__del__()
    far.double.cut()
    asyncio.run(transport.close())
    assert (stored(far), stored(far, "B3.OUT")) == ([b"a"], [])


def test_an_acknowledgement_from_before_a_break_commits_nothing(far, no_pauses):
    far.deliver(b"a")
    transport = far.connect()
    [before] = transport.receive()
    far.double.cut()
    assert failure(transport.acknowledge, before).reason is Reason.LOST
    [again] = transport.receive()
    transport.acknowledge(before)
    assert (transport.receive(), stored(far)) == ([again], [b"a"])


def test_the_largest_message_comes_whole_and_ends_its_unit(far):
    largest = b"<a>" + bytes(100 * 2**20 - 7) + b"</a>"
    for data in (b"small", largest, b"", b"after"):
        far.deliver(data)
    transport = far.connect()
    found = transport.receive()
    assert [each.size for each in found] == [5, 104_857_600]
    assert bool(found[1].data == largest)
    transport.acknowledge(*found)
    assert contents(transport.receive()) == [b"", b"after"]


def test_a_message_too_large_for_the_channel_stays_and_those_before_it_get_in(far, no_pauses):
    far.double.largest_message = 50_000
    for data in (b"a", b"b", bytes(50_001), b"c"):
        far.deliver(data)
    transport = far.connect()
    found = transport.receive()
    assert contents(found) == [b"a", b"b"]
    transport.acknowledge(*found)
    assert failure(transport.receive).reason is Reason.TOO_LARGE
    far.double.largest_message = 60_000
    assert contents(transport.receive()) == [bytes(50_001), b"c"]


def test_a_server_with_small_units_and_no_segments_is_drained_in_order(far):
    far.double.most_uncommitted, far.double.has_segments = 2, False
    for number in range(5):
        far.deliver(b"%d" % number)
    transport, seen = far.connect(), []
    while found := transport.receive():
        seen += contents(found)
        transport.acknowledge(*found)
    assert (seen, stored(far)) == ([b"0", b"1", b"2", b"3", b"4"], [])


def test_a_message_got_by_a_wait_that_was_cancelled_is_offered(far):
    async def scenario(transport):
        await transport.receive()
        getting, go_on = threading.Event(), threading.Event()
        far.double.before["GET"] = lambda: (getting.set(), go_on.wait(30))
        waiting = asyncio.ensure_future(transport.wait(30))
        await asyncio.to_thread(getting.wait, 30)
        waiting.cancel()
        far.deliver(b"a")
        go_on.set()
        found = await transport.receive()
        await transport.close()
        return contents(found)

    assert asyncio.run(scenario(far.transport())) == [b"a"]


@pytest.mark.parametrize(
    ("fault", "fate", "sent"),
    [
        (lambda double: double.refuse("CMIT", 2003, WARNING), Fate.STAYED, []),
        (lambda double: double.break_at("CMIT", done=False), Fate.UNKNOWN, []),
        (lambda double: double.break_at("CMIT", done=True), Fate.UNKNOWN, [ONE.data]),
        (lambda double: double.refuse("CMIT", 2124, WARNING, done=True), Fate.UNKNOWN, [ONE.data]),
    ],
)
def test_a_failed_commit_has_the_fate_that_is_proved(far, fault, fate, sent):
    transport = far.connect()
    transport.prepare(ONE)
    fault(far.double)
    failure(transport.release, ONE)
    assert (transport.fate("1"), far.collect()) == (fate, sent)


def test_only_the_parcel_that_is_prepared_on_this_connection_is_released(far):
    transport = far.connect()
    transport.prepare(ONE)
    transport.prepare(TWO)
    failure(transport.release, ONE)
    transport.release(TWO)
    transport.prepare(ONE)
    far.double.cut()
    failure(transport.uncollected, [])
    assert transport.uncollected(["2"]) == ["2"]
    failure(transport.release, ONE)
    assert (transport.fate("1"), far.collect()) == (Fate.STAYED, [TWO.data])


def test_a_commit_that_hangs_has_no_fate_until_it_ends(far, monkeypatch):
    transport, go_on = far.connect(), threading.Event()
    transport.prepare(ONE)
    far.double.before["CMIT"] = lambda: go_on.wait(30)
    with monkeypatch.context() as patch:
        patch.setattr(thread, "PATIENCE_SECONDS", 0.02)
        assert failure(transport.release, ONE).reason is Reason.NO_ANSWER
        assert failure(transport.fate, "1").reason is Reason.NO_ANSWER
    assert transport.receive() == []
    go_on.set()
    assert (transport.fate("1"), far.collect()) == (Fate.LEFT, [ONE.data])


def test_a_full_queue_refuses_before_anything_is_at_stake(far, no_pauses):
    far.double.queues["B3.OUT"].max_depth = 1
    transport = far.connect()
    transport.prepare(ONE)
    transport.release(ONE)
    assert failure(transport.prepare, TWO).cause == "B3.OUT [2053 MQRC_Q_FULL]"
    assert (transport.uncollected(["1"]), far.collect()) == (["1"], [ONE.data])
    transport.prepare(TWO)
    transport.release(TWO)
    assert far.collect() == [TWO.data]


def test_aliases_are_followed_and_queues_that_cannot_be_inquired_still_work(far):
    queues = far.double.queues
    queues |= {"ALIAS": Queue("alias", "B3.IN"), "REMOTE": Queue("remote", "B3.OUT")}
    far.deliver(b"a")
    assert far.connect(inbound="ALIAS", outbound="REMOTE").check() == Checked(1, None, 0)
    queues["B3.IN"].forbidden = far.double.codes.MQOO_INQUIRE
    transport = far.connect(inbound="ALIAS", outbound="REMOTE")
    assert (transport.check(), transport.backlog()) == (Checked(None, None, None), 1)
    transport.prepare(ONE)
    transport.release(ONE)
    assert (transport.uncollected(["1"]), far.collect()) == ([], [ONE.data])
    assert contents(transport.receive()) == [b"a"]


@pytest.mark.parametrize(
    ("changes", "reason", "said"),
    [
        ({"password": "errada-ç"}, Reason.PASSWORD, "2035 MQRC_NOT_AUTHORIZED"),
        ({"queue_manager": "qm1"}, Reason.QUEUE_MANAGER, "2058"),
        ({"channel": "OTHER"}, Reason.CHANNEL, "2540"),
        ({"peer_name": "CN=QM2"}, Reason.PEER_NAME, "2398"),
        ({"outbound": "ABSENT"}, Reason.MISSING_QUEUE, "ABSENT [2085"),
        ({"outbound": "THEIRS"}, Reason.NO_PERMISSION, "THEIRS [2035"),
        ({"outbound": "OFF"}, Reason.INHIBITED, "OFF [2051"),
        ({"inbound": "OFF"}, Reason.INHIBITED, "OFF [2016"),
        ({"inbound": "REMOTE"}, Reason.QUEUE_KIND, "REMOTE [2045"),
        ({"inbound": "Q" * 49}, Reason.SETTING, "49 > 48"),
        ({"channel": "CONEXÃO"}, Reason.SETTING, "channel = CONEXÃO"),
    ],
)
def test_a_check_names_the_cause_with_its_code_and_without_the_password(far, changes, reason, said):
    far.double.queues |= {
        "THEIRS": Queue(forbidden=far.double.codes.MQOO_OUTPUT),
        "OFF": Queue(inhibited=True),
        "REMOTE": Queue("remote", "B3.OUT"),
    }
    error = failure(far.connect(**changes).check)
    assert (error.reason, far.double.connections) == (reason, {})
    for words in (in_words("mq", error).text(language) for language in Language):
        assert said in words
        assert changes.get("password", far.double.password) not in words


def test_a_wrong_name_is_told_from_a_wrong_port(far, monkeypatch):
    def unknown(*_):
        raise socket.gaierror

    with far.down():
        assert failure(far.connect().check).reason is Reason.PORT
        monkeypatch.setattr(socket, "getaddrinfo", unknown)
        assert failure(far.connect().check).reason is Reason.NAME


def test_a_wrong_password_is_not_tried_at_every_call(far):
    transport = far.connect(password="wrong")
    for call in (transport.receive, transport.backlog, lambda: transport.prepare(ONE)):
        assert failure(call).reason is Reason.PASSWORD
    assert (transport.wait(0), len(far.double.attempts)) == (False, 1)


def test_every_reason_is_one_of_ibms_codes_and_its_words_keep_the_code(far):
    for name, reason in REASONS.items():
        assert far.double.mq.CMQSTRC.MQRC_DICT[getattr(far.double.codes, name)] == name
        words = in_words("mq", TransportError("there", name, reason))
        assert all(name in words.text(language) for language in Language)


def test_tls_settings_reach_ibms_structures_and_two_repositories_are_refused(far, tmp_path):
    keys = tmp_path / "keys"
    far.connect(key_repository=f"{keys}.kdb", certificate_label="desk", port=1415).receive()
    [asked] = far.double.attempts
    cd, sco = asked.cd.to_string(), asked.sco.to_string()
    assert (cd.ConnectionName, cd.SSLCipherSpec) == ("127.0.0.1(1415)", "ANY_TLS12_OR_HIGHER")
    assert (sco.KeyRepository, asked.label) == (str(keys), "desk")
    assert asked.peer == "CN=127.0.0.1"
    assert asked.cno.Options & far.double.codes.MQCNO_RECONNECT_DISABLED
    other = far.transport(key_repository="other.kdb")
    assert failure(asyncio.run, other.check()).reason is Reason.SECOND_KEY_REPOSITORY
    far.connect(tls=False).check()
    asked = far.double.attempts[-1]
    assert (asked.sco, asked.cd.to_string().SSLCipherSpec) == (None, "")


def test_a_missing_package_and_a_missing_client_each_say_what_to_install(far):
    script = """
import sys
from workstation.transport.ibm_mq.connection import library
for absent in ("ibmmq.ibmmqc", "ibmmq"):
    sys.modules[absent] = None
    try:
        library("there")
    except Exception as error:
        print(error.reason)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    client, package = (TransportError("", "", Reason(each)) for each in done.stdout.split())
    assert "Redistributable Client" in in_words("mq", client).text(Language.EN)
    assert 'pip install ".[ibmmq]"' in in_words("mq", package).text(Language.EN)


@pytest.mark.parametrize("declared", [None, "UTF-8", "ISO-8859-1", "UTF-16", "IBM037", "cp850"])
def test_accents_survive_every_ccsid_whatever_is_declared(declared):
    text = declaring(declared) if declared else ACCENTS
    for ccsid, codec in [
        *((1208, "utf-8"), (819, "latin-1"), (1252, "cp1252"), (850, "cp850"), (819, "utf-8")),
        *((1200, "utf-16"), (1200, "utf-16-be"), (1202, "utf-16-le"), (37, "cp037")),
        *((500, "cp500"), (500, "utf-8")),
    ]:
        body = text.encode(codec)
        for found in (document(body, STRING, ccsid), document(header(ccsid=ccsid) + body, RFH2, 1)):
            assert as_text(found).endswith(ACCENTS), (ccsid, codec)


def test_bytes_change_only_where_the_ccsid_alone_tells_how_to_read_them():
    latin = declaring("ISO-8859-1").encode("latin-1")
    for body, described, ccsid in [
        (latin, STRING, 819),
        (latin, b" " * 8, 850),
        (latin, STRING, 9999),
        (gzip.compress(latin), STRING, 850),
        (gzip.compress(latin), STRING, 37),
        (b"<a>\x81</a>", STRING, 1252),
    ]:
        assert document(body, described, ccsid) == body
    from_a_mainframe = declaring("IBM037").replace("\n", "\x85").encode("cp037")
    assert document(from_a_mainframe, STRING, 37) == declaring("UTF-8").encode()
    assert document(b"<a>\x80</a>", STRING, 819) == "<a>€</a>".encode()


def test_headers_come_off_in_a_chain_and_a_malformed_one_leaves_the_message_whole(far):
    body = ACCENTS.encode("cp500")
    chain = header(RFH2, 500) + header(STRING, -2, ">", "cp500")
    assert document(chain + body, RFH2, 819) == ACCENTS.encode()
    ibms = far.double.mq.RFH2(Format=STRING, CodedCharSetId=500)
    ibms.add_folder(b"<usr><a>1</a></usr>")
    assert document(ibms.pack() + body, RFH2, 819) == ACCENTS.encode()
    for data in [
        *(header(longer=n) + body for n in (-100, -72, -4, 1, 4, 8, 2**30)),
        *(chain[:n] for n in range(len(chain) + 1)),
        header(RFH2) + body,
    ]:
        assert document(data, RFH2, 819) == data


def test_the_contract_keeps_away_from_a_firms_queue_that_is_in_use(far, tmp_path):
    path = tmp_path / "link.toml"
    path.write_text(tomlkit.dumps({"links": [LINK]}))
    with on_a_firms_queues(path) as gateway:
        gateway.deliver(b"a test's")
    far.deliver(b"the firm's")
    with pytest.raises(pytest.fail.Exception, match="IN has messages: 1"), on_a_firms_queues(path):
        pass
    assert stored(far) == [b"the firm's"]


def test_sync_takes_a_morning_from_the_queue_and_sends_an_answer_once(far, home):
    def b3ws(*arguments, status=0):
        return rows(invoke("--home", home, *arguments, "--json"), status)

    with (home / "config.toml").open("a", encoding="utf-8") as config:
        config.write("\n" + tomlkit.dumps({"links": [LINK | {"prefetch": 5}]}))
    ways = [(1208, "utf-8"), (500, "cp500"), (1200, "utf-16-be"), (819, "latin-1")]
    for number, path in enumerate(MORNING):
        ccsid, codec = ways[number % len(ways)]
        body = path.read_text(encoding="utf-8").encode(codec)
        far.deliver(header(ccsid=ccsid) + body, Format=RFH2, CodedCharSetId=819)
    far.deliver(b"RFH \0 poison", Format=RFH2)
    far.double.break_at("CMIT", done=False)
    invoke("--home", home, "sync")
    assert len(stored(far)) == len(MORNING) + 1
    b3ws("sync")
    assert stored(far) == []
    assert len(b3ws("search", "type:bvmf")) == len(MORNING)
    [queued] = b3ws("approve", GIVE_UP)
    assert [b3ws("sync")[0]["sent"] for _ in range(2)] == [1, 0]
    [sent] = far.collect()
    assert queued["message_id"].encode() in sent
    assert not any(far.double.password.encode() in path.read_bytes() for path in home.glob("*.*"))
