"""Where the queue manager is, and IBM's structures that say so."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workstation.transport.broker import Password
from workstation.transport.protocol import Reason, TransportError

LARGEST_MESSAGE = 100 * 2**20
_OBJECT_NAME = re.compile(r"[A-Za-z0-9._/%]+")


@dataclass(frozen=True, kw_only=True)
class Endpoint:
    host: str
    port: int
    queue_manager: str
    channel: str
    inbound: str
    outbound: str
    user: str | None = None
    """None to be known by the client certificate, or as the channel decides."""
    password: Password = lambda: None
    tls: bool = True
    cipher_spec: str = "ANY_TLS12_OR_HIGHER"
    key_repository: Path | None = None
    certificate_label: str | None = None
    peer_name: str | None = None
    heartbeat_seconds: int = 10
    prefetch: int = 1000

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def connect_options(self, mq: Any) -> dict[str, Any]:
        """The keyword arguments of `QueueManager.connect_with_options`."""
        self._name("queue_manager", self.queue_manager, 48)
        self._name("inbound", self.inbound, 48)
        self._name("outbound", self.outbound, 48)
        # A connection that the client made again by itself would hide a unit of work backed out.
        cno = mq.CNO(Options=mq.CMQC.MQCNO_CLIENT_BINDING | mq.CMQC.MQCNO_RECONNECT_DISABLED)
        cd = mq.CD(
            ChannelName=self._name("channel", self.channel, 20),
            ConnectionName=self._fitting("host", f"{self.host}({self.port})", 264),
            HeartbeatInterval=self.heartbeat_seconds,
            MaxMsgLength=LARGEST_MESSAGE,
            SharingConversations=1,  # A socket each, so a large get does not hold up a send.
        )
        options = {"cno": cno, "cd": cd}
        if self.tls:
            cd.SSLCipherSpec = self._fitting("cipher_spec", self.cipher_spec, 32)
            # IBM's client does not compare the certificate with the host unless it is told to.
            cd.SSLPeerNamePtr = (self.peer_name or f"CN={self.host}").encode()
            options["sco"] = mq.SCO(
                KeyRepository=self._fitting("key_repository", self._key_stem(), 256),
                CertificateLabel=self._fitting("certificate_label", self.certificate_label, 64),
            )
        if self.user:
            if (password := self.password()) is None:
                raise TransportError(self.address, self.user, Reason.NO_PASSWORD)
            # Given text, the library encodes it as ASCII, in an error that holds the password.
            options["user"] = self.user.encode()
            options["password"] = password.encode(errors="surrogateescape")
        return options

    def _key_stem(self) -> str:
        """Older clients always add the extension, and newer ones add it if it is absent."""
        return str(self.key_repository or "").removesuffix(".kdb")

    def _name(self, setting: str, value: str, limit: int) -> bytes:
        if not _OBJECT_NAME.fullmatch(value):
            cause = f"{setting} = {value}; A-Z a-z 0-9 . _ / %"
            raise TransportError(self.address, cause, Reason.SETTING)
        return self._fitting(setting, value, limit)

    def _fitting(self, setting: str, value: str | None, limit: int) -> bytes:
        """The library cuts a long value in silence, and what is left could name another queue."""
        encoded = os.fsencode(value or "")
        if len(encoded) > limit:
            cause = f"{setting} = {value}; {len(encoded)} > {limit} bytes"
            raise TransportError(self.address, cause, Reason.SETTING)
        return encoded
