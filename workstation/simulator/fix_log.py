"""A constructed log of the gateway's FIX session, laid out as B3's link is reported to be."""

from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from workstation.wire.message import B3
from workstation.wire.reader import parse

_SOH = b"\x01"


class FixLog:
    def __init__(self, path: Path, participant: str) -> None:
        self.path = path
        self._participant = participant
        self._numbers = {True: count(1), False: count(1)}

    def write(self, now: datetime, xml: bytes, *, from_b3: bool) -> None:
        stamp = f"{now.astimezone(UTC):%Y%m%d-%H:%M:%S}.000"
        sender, target = (B3, self._participant) if from_b3 else (self._participant, B3)
        number, type_id = next(self._numbers[from_b3]), parse(xml).message.type
        fields = f"35=n|49={sender}|56={target}|34={number}|52={stamp}|9225={type_id}|"
        body = f"{fields}20002={len(xml)}|20001=".encode().replace(b"|", _SOH) + xml + _SOH
        framed = b"8=FIX.4.4\x019=%d\x01" % len(body) + body
        with self.path.open("ab") as file:
            file.write(f"{stamp} : ".encode() + framed + b"10=%03d\x01\n" % (sum(framed) % 256))
