"""The far side of the IBM MQ transport: the double, or a firm's queue manager if one is named."""

import os
import tomllib
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path

import msgspec
import pytest

from tests.transport.gateways import Gateway
from tests.transport.ibm_mq_double import QueueManagerDouble
from workstation.service.config import Folders
from workstation.service.link_settings import LinkSettings
from workstation.service.transports import transport_for
from workstation.transport.broker import BackOff
from workstation.transport.ibm_mq.connection import Connection

VARIABLE = "B3WS_TEST_IBM_MQ"
LINK = {
    "name": "mq",
    "kind": "ibmmq",
    "host": "127.0.0.1",
    "queue_manager": QueueManagerDouble.name,
    "channel": QueueManagerDouble.channel,
    "user": QueueManagerDouble.user,
    "inbound": "B3.IN",
    "outbound": "B3.OUT",
}


class IbmMqGateway(Gateway):
    """Drives the far side through IBM's Python package, so the same code serves both."""

    acknowledges_singly = False

    def __init__(self, link, folder=Path(), double=None):
        self.link, self.folder, self.double = link, folder, double

    def transport(self, password=None, **changes):
        link = msgspec.convert(self.link | changes, LinkSettings)
        return transport_for(link, self.folder, Folders(), password)

    def deliver(self, data, **described):
        with self._queue("inbound") as (connection, name, codes):
            descriptor = connection.mq.MD(Persistence=codes.MQPER_PERSISTENT, **described)
            options = connection.mq.PMO(Options=codes.MQPMO_SYNCPOINT)
            connection.queue(name, codes.MQOO_OUTPUT).put(data, descriptor, options)
            connection.manager.commit()

    def collect(self, end="outbound"):
        found = []
        with self._queue(end) as (connection, name, codes):
            mq, queue = connection.mq, connection.queue(name, codes.MQOO_INPUT_SHARED)
            while True:
                try:
                    found.append(queue.get(None, mq.MD(), mq.GMO(Options=codes.MQGMO_SYNCPOINT)))
                except mq.MQMIError as error:
                    if error.reason != codes.MQRC_NO_MSG_AVAILABLE:
                        raise
                    connection.manager.commit()
                    return found

    @contextmanager
    def down(self):
        if not self.double:
            pytest.skip("These tests do not stop a firm's queue manager")
        self.double.is_up = False
        self.double.cut()
        yield
        self.double.is_up = True

    def in_use(self):
        """Why the tests must keep away from these queues, if they must."""
        for end in ("inbound", "outbound"):
            with self._queue(end) as (connection, name, codes):
                selectors = {
                    "messages": codes.MQIA_CURRENT_Q_DEPTH,
                    "readers": codes.MQIA_OPEN_INPUT_COUNT,
                    "writers": codes.MQIA_OPEN_OUTPUT_COUNT,
                }
                for what, selector in selectors.items():
                    if (found := connection.count(name, selector)) is None:
                        return f"the {what} of {name} cannot be counted"
                    if found:
                        return f"{name} has {what}: {found}"
        return None

    @contextmanager
    def _queue(self, end):
        name, endpoint = self.link[end], self.transport()._endpoint
        with (
            closing(Connection(endpoint, BackOff())) as connection,
            connection.using(name) as codes,
        ):
            yield connection, name, codes


@contextmanager
def on_the_double(monkeypatch):
    if not find_spec("ibmmq"):
        pytest.skip("IBM publishes no wheel of ibmmq for this platform")
    if os.environ.get(VARIABLE):
        pytest.skip("One process cannot hold both IBM's client and its double")
    monkeypatch.setenv("B3WS_PASSWORD_MQ", QueueManagerDouble.password)
    with closing(IbmMqGateway(LINK, double=QueueManagerDouble(monkeypatch))) as gateway:
        yield gateway


@contextmanager
def on_a_firms_queues(path):
    """`path` holds one `[[links]]` section. Its queues are left empty, as they must be found."""
    links = tomllib.loads(path.read_text(encoding="utf-8")).get("links", [])
    if [link.get("kind") for link in links] != ["ibmmq"]:
        pytest.fail(f'{path} must hold one [[links]] section, of kind "ibmmq"', pytrace=False)
    gateway = IbmMqGateway(links[0], path.parent)
    if why := gateway.in_use():
        pytest.fail(f"The tests need two empty queues of their own, but {why}", pytrace=False)
    try:
        yield gateway
    finally:
        gateway.close()
        gateway.collect("inbound")
        gateway.collect("outbound")


def as_the_environment_says(monkeypatch):
    named = os.environ.get(VARIABLE)
    return on_a_firms_queues(Path(named)) if named else on_the_double(monkeypatch)
