"""Everything that the exchange sends passes through here, and so through its schema."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from workstation.problems import Refused
from workstation.simulator import envelope
from workstation.simulator.books import Allocation, Trade
from workstation.simulator.clock import Clock
from workstation.simulator.codes import Error, Status
from workstation.simulator.rules import Rules
from workstation.wire.ids import control_id
from workstation.wire.message import B3, Fields, Header
from workstation.wire.pack import SchemaPack
from workstation.wire.writer import write

_ALL_PROCESSED, _PARTLY_PROCESSED, _NONE_PROCESSED = 1, 2, 3
_TEXT_LENGTH = 350
_ID_LENGTH = 35

Letter = tuple[str, Fields]
"""A message's type and values."""


@dataclass(frozen=True)
class Advice:
    """One `AllcnDtls` block of a 014."""

    allocation_id: str
    status: Status
    leg_id: str | None = None
    previous_id: str | None = None
    error: Error | None = None
    etf: Fields | None = None

    @classmethod
    def of(cls, allocation: Allocation, leg_id: str | None = None) -> "Advice":
        return cls(allocation.id, allocation.status, leg_id)


class Post:
    def __init__(self, clock: Clock, rules: Rules, pack: SchemaPack) -> None:
        self._clock = clock
        self._pack = pack
        self.rules = rules
        self._outgoing: list[bytes] = []
        self._gathered: list[Letter] | None = None
        self._files: list[tuple[datetime, bytes]] = []
        self.holds_files = False

    def now(self) -> datetime:
        return self._clock().replace(microsecond=0)

    def forward(self, data: bytes) -> None:
        self._outgoing.append(data)

    def take(self) -> list[bytes]:
        taken, self._outgoing = self._outgoing, []
        while self._files and not self.holds_files and self._files[0][0] <= self.now():
            taken.append(self._files.pop(0)[1])
        return taken

    @contextmanager
    def gathering(self) -> Iterator[list[Letter]]:
        """What would have been sent meanwhile is listed instead: for a file, or to be lost."""
        self._gathered = []
        try:
            yield self._gathered
        finally:
            self._gathered = None

    def send_file(
        self, file_type: str, to: str, letters: Sequence[Letter], request: Header | None = None
    ) -> None:
        now = self.now()
        related = request if self.rules.files_quote_request else None
        messages = [(each[0], self._write(*each, to, related)) for each in letters]
        data = envelope.file(Header(f"SIM{control_id(now)}", file_type, now, B3, to), messages)
        self._files.append((now + self.rules.file_delay, data))

    def send(self, type_id: str, to: str, values: Fields, request: Header | None = None) -> None:
        if self._gathered is None:
            self._outgoing.append(self._write(type_id, values, to, request))
        else:
            self._gathered.append((type_id, values))

    def advise(
        self, to: str, trade: Trade | None, legs: Sequence[Advice], request: Header | None = None
    ) -> None:
        errors = sum(leg.status is Status.ERROR for leg in legs)
        overall = _PARTLY_PROCESSED if errors else _ALL_PROCESSED
        values: Fields = {
            "PtyId/PrtryId/Id": to,
            "AllcnDtls": [self._details(leg) for leg in legs],
            "AllcnInstrSts/AllcnSts/PrtrySts/StsCd": (
                _NONE_PROCESSED if errors == len(legs) else overall
            ),
        }
        if trade:
            values |= {
                "FinInstrmId/OthrId/Id": trade.instrument.id,
                "SctyId/TckrSymb": trade.instrument.ticker,
                "TradLegDtls": {"TradDt/Dt": trade.day, "TradId": trade.id, "Sd": trade.side},
            }
        self.send("bvmf.014.02", to, values, request)

    def business_error(self, to: str, request: Header, error: str, cause: str) -> None:
        values = {
            "RltdRef/Ref": _printable(request.id or "NONREF", _ID_LENGTH),
            "Rsn/RjctgPtyRsn": error,
            "Rsn/RjctnDtTm": self.now(),
            "Rsn/RsnDesc": _printable(cause, _TEXT_LENGTH),
        }
        self._send_error("admi.002.001.01", to, values, request)

    def technical_error(self, to: str, request: Header, error: Error, *causes: str) -> None:
        now = self.now()
        values: Fields = {
            "RptId": {"Id": f"SIM{control_id(now)}", "CreDtTm": now},
            "NbOfErrs/Nb": len(causes),
            "ErrDesc": [
                {"SeqNb": number, "RuleId": error, "RuleDesc": _printable(cause, _TEXT_LENGTH)}
                for number, cause in enumerate(causes, 1)
            ],
        }
        if request.id:
            values["RjctdMsgRef/Id"] = _printable(request.id, _ID_LENGTH)
            values["RjctdMsgRef/CreDtTm"] = request.created or now
        self._send_error("tsmt.016.001.03", to, values, request)

    def _write(self, type_id: str, values: Fields, to: str, request: Header | None) -> bytes:
        now = self.now()
        header = Header(f"SIM{control_id(now)}", type_id, now, B3, to, request)
        return write(type_id, header, values, self._pack)

    def _send_error(self, type_id: str, to: str, values: Fields, request: Header) -> None:
        try:
            self.send(type_id, to, values, request)
        except Refused:  # The fault is in the request's header, so it cannot be quoted.
            self.send(type_id, to, values)

    def _details(self, leg: Advice) -> Fields:
        return {
            "AllcnId": leg.allocation_id,
            "PrvsAllcnId": leg.previous_id,
            "IndvAllcnId": leg.leg_id,
            "ETFTradInf": leg.etf,
            "AllcnSts/PrtrySts/StsCd": self.rules.status_code(leg.status),
            "AllcnSts/ErrId/RuleId": leg.error,
        }


def _printable(text: str, length: int) -> str:
    return "".join(each if each.isprintable() else " " for each in text)[:length]
