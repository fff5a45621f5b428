"""Each way to fail a test of the connection has its own reason and words."""

import asyncio
import socket
from contextlib import closing

import msgspec
import pytest

from tests.broker.certificates import CLIENT
from tests.broker.proxy import Proxy
from tests.broker.queues import Queues
from tests.broker.rabbit import HOST, ODD_PASSWORD, ODD_VIRTUAL_HOST, free_port
from workstation.service import Trouble
from workstation.service.link_settings import LinkSettings
from workstation.service.transports import check_link
from workstation.transport.amqp import session
from workstation.transport.protocol import Checked


def check(queues, password=None, **changes):
    """Files are named from the broker's folder."""
    link = msgspec.convert(queues.settings(**changes), LinkSettings)
    return asyncio.run(check_link(link, queues.rabbit.folder, password))


def failure(queues, password=None, **changes):
    with pytest.raises(Trouble) as caught:
        check(queues, password, **changes)
    [problem] = caught.value.problems
    words = problem.what.text()
    assert (password or queues.rabbit.password) not in words
    return problem.field, words


def is_told(reason, queues, **changes):
    """Debian 12's broker resets the connection, which may overtake the TLS alert that says why."""
    found, _ = failure(queues, **changes)
    resets = '"3.' in queues.rabbit.evaluate("rabbit_misc:version()")
    return found == reason or (resets and found == "lost")


@pytest.mark.parametrize(
    ("changes", "reason", "words"),
    [
        ({"host": "x" * 64 + ".invalid"}, "name", "is not known"),
        ({"ca_file": None}, "certificate", "cannot be trusted"),
        ({"ca_file": "stranger.pem"}, "certificate", "cannot be trusted"),
        ({"ca_file": "absent.pem"}, "certificate", "absent.pem"),
        ({"ca_file": "plugins"}, "certificate", "plugins"),
        ({"host": "localhost"}, "certificate", "not valid for 'localhost'"),
        ({"certificate_file": "absent.pem"}, "client_certificate", "absent.pem"),
        ({"password": ODD_PASSWORD}, "password", "refused the user or the password"),
        ({"user": "nobody"}, "password", "refused the user or the password"),
        ({"user": "no_vhost"}, "no_permission", "virtual_host"),
        ({"virtual_host": "absent"}, "no_permission", "virtual_host"),
        ({"user": "no_read"}, "no_permission", ".in'"),
        ({"user": "no_write"}, "no_permission", "amq.default"),
        ({"inbound": "absent.in"}, "missing_queue", "no queue absent.in"),
        ({"outbound": "absent.out"}, "missing_queue", "no queue absent.out"),
        ({"exchange": "absent"}, "missing_exchange", "'absent'"),
    ],
)
def test_a_wrong_setting_is_named(queues, changes, reason, words):
    found, said = failure(queues, **changes)
    assert found == reason, said
    assert words in said


def test_a_wrong_port_is_told_from_a_wrong_protocol(queues, rabbit, monkeypatch):
    assert failure(queues, port=free_port())[0] == "port"
    assert failure(queues, host="localhost", port=free_port())[0] == "port"
    assert failure(queues, port=rabbit.port)[0] == "tls"
    assert is_told("tls", queues, tls=False, port=rabbit.tls_port)
    with closing(Proxy(rabbit.port)) as proxy, proxy.down():
        assert failure(queues, tls=False, port=proxy.port)[0] == "lost"
    monkeypatch.setattr(session, "PATIENCE_SECONDS", 0.2)
    with socket.create_server((HOST, 0)) as silent:
        assert failure(queues, port=silent.getsockname()[1])[0] == "no_answer"


def test_without_a_password_nobody_is_tried_as_guest(queues, monkeypatch):
    monkeypatch.setenv("B3WS_PASSWORD_GATEWAY", "")
    monkeypatch.setattr("keyring.get_password", lambda *_: None)
    for given in (None, ""):
        reason, words = failure(queues, given)
        assert reason == "no_password"
        assert "B3WS_PASSWORD_GATEWAY" in words


def test_odd_characters_pass_in_a_password_and_a_virtual_host(rabbit):
    queues = Queues(rabbit, virtual_host=ODD_VIRTUAL_HOST)
    found = check(queues, ODD_PASSWORD, user="odd", virtual_host=ODD_VIRTUAL_HOST)
    assert found == Checked(0, 0, 0)


def test_a_client_certificate_is_asked_for_accepted_and_can_be_the_login(queues, rabbit):
    port = rabbit.port_that_demands_a_certificate()
    ours, strange = (
        {"port": port, "certificate_file": f"{name}.pem", "key_file": f"{name}.key"}
        for name in (CLIENT, "stranger")
    )
    assert is_told("client_certificate", queues, port=port)
    assert is_told("client_certificate", queues, **strange)
    assert check(queues, **ours) == check(queues, user=None, **ours) == Checked(0, 0, 0)
    nobody = {"certificate_file": "broker.pem", "key_file": "broker.key"}
    assert failure(queues, user=None, **nobody)[0] == "client_certificate"


@pytest.mark.parametrize("kind", ["classic", "quorum"])
def test_a_check_with_the_least_rights_touches_no_message(rabbit, kind):
    queues = Queues(rabbit, {"x-queue-type": kind})
    queues.deliver(b"one", b"two")
    queues.deliver(b"ours", queue=queues.outbound)
    assert check(queues, rabbit.password, user="least") == Checked(2, 1, 0)
    assert [(m.body, m.redelivered) for m in queues.take(queues.inbound)] == [
        (b"one", False),
        (b"two", False),
    ]
    assert queues.collect() == [b"ours"]
