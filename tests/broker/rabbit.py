"""A real RabbitMQ for the tests: private ports on 127.0.0.1, its own folder and its own epmd."""

import base64
import hashlib
import json
import os
import random
import secrets
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from installer.rabbitmq import VARIABLE
from tests.broker import certificates

HOST = "127.0.0.1"
_FROM_BOOTSTRAP = Path(__file__).resolve().parents[2] / ".venv" / "rabbitmq"
# The server's script and Erlang's root, as conda-forge and Debian lay them out.
_LAYOUTS = [
    ("lib/rabbitmq/sbin/rabbitmq-server", "lib/erlang"),
    ("usr/lib/rabbitmq/bin/rabbitmq-server", "usr/lib/erlang"),
]
# The pipe closes however the tests end, and then the whole group goes.
_KEEPER = """
epmd &
(until epmd -names; do sleep 0.05; done; "$0"; echo BOOT FAILED) &
read _
kill -9 0
"""
_ERLANG = (
    "+S 2:2 +sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false "
    "-kernel inet_dist_use_interface {127,0,0,1}"
)
_START_SECONDS = 180

ODD_PASSWORD = "p@ss:/?#%2F &+\\\"'ç€"
ODD_VIRTUAL_HOST = "b3/pós 100%"
# Beside `Rabbit.user`, with its password: what each may configure, write and read.
_LIMITED = {
    "least": ("^$", r"^amq\.default$", r"\.in$"),
    "no_read": ("^$", ".*", "^$"),
    "no_write": ("^$", "^$", ".*"),
    "no_vhost": None,
}


def free_port():
    """Below the ports of outgoing connections, which could take it while the broker is down."""
    while True:
        port = random.SystemRandom().randrange(15_000, 32_000)
        with suppress(OSError), socket.create_server((HOST, port)):
            return port


def _installed():
    prefix = Path(os.environ.get(VARIABLE) or _FROM_BOOTSTRAP)
    for server, erlang in _LAYOUTS:
        if (prefix / server).exists():
            return prefix, prefix / server, prefix / erlang
    raise RuntimeError(
        f"There is no RabbitMQ in {prefix}. Run `python3 installer/bootstrap.py test`, or set "
        f"{VARIABLE} to a conda environment that has rabbitmq-server."
    )


def _user(name, password):
    salt = secrets.token_bytes(4)
    digest = base64.b64encode(salt + hashlib.sha256(salt + password.encode()).digest()).decode()
    how = "rabbit_password_hashing_sha256"
    return {"name": name, "password_hash": digest, "hashing_algorithm": how, "tags": []}


class Rabbit:
    """It can be started again after `stop` or `kill`, with the same ports and data."""

    user = "desk"

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.password = secrets.token_hex(12)
        self.ca_file = self.folder / "ca.pem"
        ports = set()
        while len(ports) < 4:
            ports.add(free_port())
        self.port, self.tls_port, self._dist_port, self._epmd_port = ports
        self._prefix, self._server, self._erlang = _installed()
        self._keeper = None
        certificates.make(self.folder, self._variables())
        self._configure()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def url(self):
        return f"amqp://{self.user}:{self.password}@{HOST}:{self.port}/"

    def start(self):
        output = self.folder / "output.txt"
        with output.open("wb") as file:
            self._keeper = subprocess.Popen(
                ["sh", "-c", _KEEPER, self._server],
                cwd=self.folder,
                env=self._variables(),
                stdin=subprocess.PIPE,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        until = time.monotonic() + _START_SECONDS
        while b"Server startup complete" not in (said := output.read_bytes()):
            if b"BOOT FAILED" in said or time.monotonic() > until:
                self.kill()
                raise RuntimeError(f"RabbitMQ did not start:\n{said.decode()[-4000:]}")
            time.sleep(0.1)

    def stop(self):
        """As an administrator would: clients are told, and everything is written."""
        if self._keeper:
            self.evaluate("rabbit:stop()")
        self.kill()

    def kill(self):
        keeper, self._keeper = self._keeper, None
        if keeper:
            os.killpg(keeper.pid, signal.SIGKILL)
            keeper.communicate()
            for port in (self.port, self._dist_port, self._epmd_port):
                while _listens(port):
                    time.sleep(0.02)

    def evaluate(self, expression):
        """Erlang, on the broker. rabbitmqctl takes seconds to start."""
        cookie = (self.folder / ".erlang.cookie").read_text().strip()
        address = f"{HOST}:{self._dist_port}"
        said = subprocess.run(
            ["erl_call", "-address", address, "-c", cookie, "-R", "-e"],
            input=f"{expression}.\n",
            env=self._variables(),
            capture_output=True,
            text=True,
            timeout=60,
        )
        assert said.stdout.startswith("{ok"), said
        return said.stdout

    @contextmanager
    def short_of_memory(self):
        self.evaluate("vm_memory_monitor:set_vm_memory_high_watermark({absolute, 1})")
        try:
            yield
        finally:
            self.evaluate("vm_memory_monitor:set_vm_memory_high_watermark(0.6)")

    @contextmanager
    def impatient(self):
        """Channels opened meanwhile have a consumer timeout of a tenth of a second."""
        setting = "application:set_env([{rabbit, [{consumer_timeout, %d}, {%s, %d}]}])"
        self.evaluate(setting % (100, "channel_tick_interval", 100))
        try:
            yield
        finally:
            self.evaluate(setting % (1_800_000, "channel_tick_interval", 60_000))

    def set_policy(self, queue, definition):
        """`definition` is an Erlang list of pairs."""
        named = f'<<"/">>, <<"{queue}">>, <<"^{queue}$">>'
        self.evaluate(f'ok = rabbit_policy:set({named}, {definition}, 0, <<"queues">>, <<"test">>)')

    def port_that_demands_a_certificate(self):
        port = free_port()
        self.evaluate(
            f'ok = rabbit_networking:start_ssl_listener({{"{HOST}", {port}}}, lists:keystore('
            "fail_if_no_peer_cert, 1, rabbit_networking:ensure_ssl(), "
            "{fail_if_no_peer_cert, true}), 1, 1)"
        )
        return port

    def _variables(self):
        folder, prefix = self.folder, self._prefix
        programs = [*self._erlang.glob("erts-*/bin"), prefix / "bin", prefix / "usr/bin"]
        return {
            "PATH": os.pathsep.join(map(str, [self._erlang / "bin", *programs, os.defpath])),
            "LD_LIBRARY_PATH": os.pathsep.join(map(str, prefix.glob("usr/lib/*-linux-gnu"))),
            "LANG": "C.UTF-8",
            "HOME": str(folder),
            "ERL_EPMD_ADDRESS": HOST,
            "ERL_EPMD_PORT": str(self._epmd_port),
            "RABBITMQ_NODENAME": "rabbit@localhost",
            "RABBITMQ_DIST_PORT": str(self._dist_port),
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": _ERLANG,
            "RABBITMQ_CONF_ENV_FILE": str(folder / "none"),
            "RABBITMQ_ADVANCED_CONFIG_FILE": str(folder / "none.config"),
            "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
            "RABBITMQ_MNESIA_BASE": str(folder / "data"),
            "RABBITMQ_LOG_BASE": str(folder / "log"),
            "RABBITMQ_LOGS": "-",
            "RABBITMQ_PID_FILE": str(folder / "pid"),
        }

    def _configure(self):
        folder, anything = self.folder, (".*",) * 3
        rights = {self.user: anything, "odd": anything, certificates.CLIENT: anything, **_LIMITED}
        definitions = {
            "vhosts": [{"name": "/"}, {"name": ODD_VIRTUAL_HOST}],
            "users": [_user(u, ODD_PASSWORD if u == "odd" else self.password) for u in rights],
            "permissions": [
                {"user": user, "vhost": host, "configure": may[0], "write": may[1], "read": may[2]}
                for user, may in rights.items()
                if may
                for host in ("/", ODD_VIRTUAL_HOST)
            ],
        }
        settings = {
            "listeners.tcp.1": f"{HOST}:{self.port}",
            "listeners.ssl.1": f"{HOST}:{self.tls_port}",
            "ssl_options.cacertfile": self.ca_file,
            "ssl_options.certfile": folder / "broker.pem",
            "ssl_options.keyfile": folder / "broker.key",
            "ssl_options.verify": "verify_peer",
            "ssl_options.fail_if_no_peer_cert": "false",
            "auth_mechanisms.1": "PLAIN",
            "auth_mechanisms.2": "EXTERNAL",
            "ssl_cert_login_from": "common_name",
            "max_message_size": 32 * 2**20,
            "load_definitions": folder / "definitions.json",
        }
        (folder / "definitions.json").write_text(json.dumps(definitions))
        (folder / "rabbitmq.conf").write_text("".join(f"{k} = {v}\n" for k, v in settings.items()))
        (folder / "plugins").write_text("[rabbitmq_auth_mechanism_ssl].\n")


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
