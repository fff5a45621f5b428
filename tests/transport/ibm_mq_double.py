"""A DOUBLE of IBM's C client and of a queue manager. Nothing here is IBM MQ.

It takes the place of `ibmmq.ibmmqc`, the C extension, so IBM's own Python packs every structure
and raises every error. Its calls take and return what the extension's source does, and behave as
IBM's MQI reference describes them. There is no network and no TLS.
"""

import ctypes
import sys
import threading
from dataclasses import dataclass, field
from importlib import import_module
from importlib.metadata import version
from itertools import count
from types import ModuleType, SimpleNamespace

EXTENSION = "ibmmq.ibmmqc"
OK, WARNING, FAILED = 0, 1, 2


def package_over_an_empty_extension():
    if EXTENSION not in sys.modules:
        extension = sys.modules[EXTENSION] = ModuleType(EXTENSION)
        extension.__version__, extension.__cmdlevel__ = version("ibmmq"), 940
        extension.__mqbuild__, extension.MQCBINIT = "double", lambda callback: None
        extension.__strucversions__ = dict(cd=12, cno=8, csp=3, gmo=4, od=4, pmo=3, sco=6)  # noqa: C408
    return import_module("ibmmq")


def text(value):
    return value.rstrip(b"\0 ").decode()


class Refusal(Exception):
    def __init__(self, reason, completion=FAILED):
        self.codes = completion, reason


@dataclass
class Queue:
    kind: str = "local"
    target: str = ""
    messages: list = field(default_factory=list)
    max_depth: int = 5000
    forbidden: int = 0
    """The open options that the user has no right to."""
    inhibited: bool = False


@dataclass(eq=False)
class Message:
    descriptor: object
    data: bytes
    put_by: object = None
    got_by: object = None


class QueueManagerDouble:
    name, channel, user, password = "QM1", "B3WS.SVRCONN", "desk", "senha-não-é-ascii"

    def __init__(self, monkeypatch):
        self.mq = package_over_an_empty_extension()
        self.codes = self.mq.CMQC
        self.queues = {"B3.IN": Queue(), "B3.OUT": Queue()}
        self.connections, self.threads, self.attempts = {}, {}, []
        self.is_up = self.has_segments = True
        self.subject = "CN=127.0.0.1"
        self.largest_message = 100 * 2**20
        self.most_uncommitted = 10_000
        self.before, self.after = {}, {}
        """By verb, what happens once, before or after its work. It may raise a `Refusal`."""
        self._numbers = count(1)
        self._changed = threading.Condition()
        results = dict(CONNX=1, DISC=0, OPEN=2, CLOSE=0, PUT=2, GET=4, INQ=2, CMIT=0, BACK=0)  # noqa: C408
        for verb, size in results.items():
            call = self._verb(verb, size)
            monkeypatch.setattr(sys.modules[EXTENSION], f"MQ{verb}", call, raising=False)

    def refuse(self, verb, reason, completion=FAILED, *, done=False):
        def refusal():
            raise Refusal(reason, completion)

        (self.after if done else self.before)[verb] = refusal

    def cut(self):
        """Breaks every connection."""
        with self._changed:
            for connection in self.connections.values():
                self._end_unit(connection, commit=False)
            self.connections.clear()

    def break_at(self, verb, *, done):
        def broken():
            self.cut()
            raise Refusal(2009)

        (self.after if done else self.before)[verb] = broken

    def _verb(self, verb, size):
        def call(*arguments):
            try:
                self.before.pop(verb, lambda: None)()
                with self._changed:
                    if verb != "CONNX":
                        handle, *arguments = arguments
                        self.threads.setdefault(handle, set()).add(threading.current_thread())
                        if handle not in self.connections:
                            raise Refusal(2009)
                        arguments.insert(0, self.connections[handle])
                    result = getattr(self, f"_{verb.lower()}")(*arguments) or (OK, 0)
                self.after.pop(verb, lambda: None)()
            except Refusal as refusal:
                return (*[None] * size, *refusal.codes)
            return result

        return call

    def _connx(self, name, cno, cd, csp, sco, bno):
        mq = self.mq
        cno, cd, csp = mq.CNO().unpack(cno), mq.CD().unpack(cd), mq.CSP().unpack(csp)
        asked = SimpleNamespace(
            handle=next(self._numbers),
            objects={},
            cno=cno,
            cd=cd,
            sco=sco and mq.SCO().unpack(sco),
            label=sco and text(sco[564:628]),  # The package misreads what follows an array.
            peer=ctypes.string_at(cd.SSLPeerNamePtr, cd.SSLPeerNameLength).decode(),
            user=ctypes.string_at(csp.CSPUserId, csp._CSPUserIdLength).decode(),
            password=ctypes.string_at(csp.CSPPassword, csp._CSPPasswordLength).decode(),
        )
        self.attempts.append(asked)
        for is_wrong, reason in (
            (not cno.Options & self.codes.MQCNO_CLIENT_BINDING, 2058),
            (not self.is_up, 2538),
            (text(cd.ChannelName) != self.channel, 2540),
            (asked.peer not in ("", self.subject), 2398),
            (name.decode() != self.name, 2058),
            ((asked.user, asked.password) != (self.user, self.password), 2035),
        ):
            if is_wrong:
                raise Refusal(reason)
        has_tls_already = sco and any(each.sco for each in self.connections.values())
        self.connections[asked.handle] = asked
        return (asked.handle, WARNING, 2391) if has_tls_already else (asked.handle, OK, 0)

    def _disc(self, connection):
        self._end_unit(connection, commit=True)
        del self.connections[connection.handle]

    def _cmit(self, connection):
        self._end_unit(connection, commit=True)

    def _back(self, connection):
        self._end_unit(connection, commit=False)

    def _end_unit(self, connection, commit):
        for queue in self.queues.values():
            gone = "got_by" if commit else "put_by"
            queue.messages = [m for m in queue.messages if getattr(m, gone) is not connection]
            for each in queue.messages:
                each.put_by = None if each.put_by is connection else each.put_by
                each.got_by = None if each.got_by is connection else each.got_by
        self._changed.notify_all()

    def _open(self, connection, packed, options):
        name = text(self.mq.OD().unpack(packed).ObjectName)
        if name not in self.queues:
            raise Refusal(2085)
        if options & self.queues[name].forbidden:
            raise Refusal(2035)
        if self.queues[name].kind == "remote" and options & self.codes.MQOO_INPUT_SHARED:
            raise Refusal(2045)
        handle = next(self._numbers)
        connection.objects[handle] = name, options
        return handle, packed, OK, 0

    def _close(self, connection, handle, options):
        del connection.objects[handle]

    def _opened(self, connection, handle, purpose, otherwise):
        name, options = connection.objects[handle]
        if not options & purpose:
            raise Refusal(otherwise)
        if name not in self.queues:
            raise Refusal(2052)
        return self.queues[name], self.queues[self.queues[name].target or name]

    def _put(self, connection, handle, descriptor, packed, data):
        named, queue = self._opened(connection, handle, self.codes.MQOO_OUTPUT, 2039)
        descriptor, options = self.mq.MD().unpack(descriptor), self.mq.PMO().unpack(packed).Options
        for is_wrong, reason in (
            (named.inhibited, 2051),
            (len(data) > connection.cd.MaxMsgLength, 2010),
            (len(queue.messages) >= queue.max_depth, 2053),
        ):
            if is_wrong:
                raise Refusal(reason)
        descriptor.MsgId = b"AMQ %020d" % next(self._numbers)
        unit = connection if options & self.codes.MQPMO_SYNCPOINT else None
        queue.messages.append(Message(descriptor, data, put_by=unit))
        self._changed.notify_all()
        return descriptor.pack(), packed, OK, 0

    def _get(self, connection, handle, descriptor, packed, length):
        codes, options = self.codes, self.mq.GMO().unpack(packed)
        named, queue = self._opened(connection, handle, codes.MQOO_INPUT_SHARED, 2037)
        if options.Options & codes.MQGMO_COMPLETE_MSG and not self.has_segments:
            raise Refusal(2046)
        if named.inhibited:
            raise Refusal(2016)

        def first():
            return next((m for m in queue.messages if not (m.put_by or m.got_by)), None)

        seconds = options.WaitInterval / 1000 if options.Options & codes.MQGMO_WAIT else 0
        message = self._changed.wait_for(first, seconds)
        if connection.handle not in self.connections:
            raise Refusal(2009)
        if message is None:
            return b"", descriptor, packed, 0, FAILED, 2033
        if sum(each.got_by is connection for each in queue.messages) >= self.most_uncommitted:
            raise Refusal(2024)
        found = message.data[:length], message.descriptor.pack(), packed, len(message.data)
        if len(message.data) > length:
            return *found, WARNING, 2080
        if options.Options & codes.MQGMO_SYNCPOINT:
            message.got_by = connection
        else:
            queue.messages.remove(message)
        # The worse reading of the reference: the server has got it, and the channel then fails.
        if length > min(self.largest_message, connection.cd.MaxMsgLength):
            raise Refusal(2010)
        return *found, OK, 0

    def _inq(self, connection, handle, selectors, integers, integer_count, texts, text_length):
        codes = self.codes
        queue, _ = self._opened(connection, handle, codes.MQOO_INQUIRE, 2038)
        name, _ = connection.objects[handle]
        opened = [each for other in self.connections.values() for each in other.objects.values()]
        known = dict.fromkeys(
            (codes.MQIA_INHIBIT_GET, codes.MQIA_INHIBIT_PUT), int(queue.inhibited)
        )
        if queue.kind == "alias":
            known[codes.MQCA_BASE_Q_NAME] = queue.target.encode().ljust(text_length)
        if queue.kind == "local":
            known[codes.MQIA_CURRENT_Q_DEPTH] = sum(not each.got_by for each in queue.messages)
            for counted, purpose in (
                (codes.MQIA_OPEN_INPUT_COUNT, codes.MQOO_INPUT_SHARED),
                (codes.MQIA_OPEN_OUTPUT_COUNT, codes.MQOO_OUTPUT),
            ):
                known[counted] = sum(its == name and bool(how & purpose) for its, how in opened)
        [selector] = selectors
        if selector not in known:
            raise Refusal(2068, WARNING)
        return ([known[selector]], b"", OK, 0) if integer_count else ([], known[selector], OK, 0)
