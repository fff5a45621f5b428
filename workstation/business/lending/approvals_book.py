"""The tables of lending approvals."""

import msgspec

from workstation.business.accounts import bare
from workstation.business.lending.approvals import Approval
from workstation.business.lending.approvals_reading import AnySaid, Request, Role
from workstation.business.trade import Custody
from workstation.journal.database import Database
from workstation.wire.names import DEAL

TABLES = (
    """CREATE TABLE approval_facts (matter TEXT, seq INTEGER, data BLOB NOT NULL,
        PRIMARY KEY (matter, seq)) WITHOUT ROWID""",
    """CREATE TABLE approvals_asked (id TEXT COLLATE NOCASE PRIMARY KEY, matter TEXT NOT NULL)
        WITHOUT ROWID""",
    "CREATE INDEX approvals_asked_by_matter ON approvals_asked (matter)",
    """CREATE TABLE approvals_open (id TEXT COLLATE NOCASE PRIMARY KEY, matter TEXT NOT NULL,
        offer TEXT NOT NULL, data BLOB NOT NULL) WITHOUT ROWID""",
    "CREATE INDEX approvals_open_by_matter ON approvals_open (matter)",
    "CREATE INDEX approvals_open_by_offer ON approvals_open (offer)",
    """CREATE TABLE approvals_given (role TEXT, account TEXT, seq INTEGER, message_id TEXT NOT NULL,
        data BLOB NOT NULL, PRIMARY KEY (role, account, seq)) WITHOUT ROWID""",
)
_encode = msgspec.msgpack.Encoder().encode
_said = msgspec.msgpack.Decoder(AnySaid).decode
_approval = msgspec.msgpack.Decoder(Approval).decode
_ANSWERS_RECALLED = 5


class ApprovalBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def all_open(self) -> list[Approval]:
        return self._open("1")

    def get(self, id_: str) -> Approval | None:
        return next(iter(self._open("id = ?", id_)), None)

    def numbered(self, number: str) -> list[Approval]:
        """The open ones on that offer or deal."""
        return self._open("offer = ? OR matter = ?", number, DEAL + number)

    def rivals(self, request: Request) -> list[Approval]:
        """The other open requests that a 122 for this one could be taken to answer."""
        if request.role is not Role.CUSTODIAN:
            return []
        others = self._open("offer = ? AND id != ?", request.offer, request.id)
        return [each for each in others if each.request.role is Role.CUSTODIAN]

    def matter_of(self, id_: str) -> str | None:
        """None for an id under which nothing was ever asked."""
        row = self._db.execute("SELECT matter FROM approvals_asked WHERE id = ?", (id_,)).fetchone()
        return row[0] if row else None

    def matters(self) -> list[str]:
        rows = self._db.execute("SELECT DISTINCT matter FROM approvals_asked ORDER BY 1")
        return [matter for (matter,) in rows]

    def was_asked(self, matter: str) -> bool:
        query = "SELECT 1 FROM approvals_asked WHERE matter = ?"
        return self._db.execute(query, (matter,)).fetchone() is not None

    def said(self, matter: str) -> list[AnySaid]:
        query = "SELECT data FROM approval_facts WHERE matter = ? ORDER BY seq"
        return [_said(data) for (data,) in self._db.execute(query, (matter,))]

    def given(self, request: Request) -> list[tuple[str, Custody]]:
        """Our last acceptances for its account, newest first, each with its message's id."""
        rows = self._db.execute(
            "SELECT message_id, data FROM approvals_given WHERE role = ? AND account = ?"
            " ORDER BY seq DESC LIMIT ?",
            (request.role, bare(request.account), _ANSWERS_RECALLED),
        )
        return [(id_, msgspec.msgpack.decode(data, type=Custody)) for id_, data in rows]

    def add(self, matter: str, said: AnySaid) -> None:
        row = matter, said.seq, _encode(said)
        self._db.execute("INSERT OR IGNORE INTO approval_facts VALUES (?, ?, ?)", row)
        if isinstance(said, Request):
            self._db.execute(
                "INSERT OR IGNORE INTO approvals_asked VALUES (?, ?)", (said.id, matter)
            )

    def note_given(self, request: Request, seq: int, message_id: str, custody: Custody) -> None:
        row = request.role, bare(request.account), seq, message_id, _encode(custody)
        self._db.execute("INSERT INTO approvals_given VALUES (?, ?, ?, ?, ?)", row)

    def write(self, matter: str, approvals: list[Approval]) -> None:
        self._db.execute("DELETE FROM approvals_open WHERE matter = ?", (matter,))
        for each in approvals:
            row = each.request.id, matter, each.request.offer, _encode(each)
            self._db.execute("REPLACE INTO approvals_open VALUES (?, ?, ?, ?)", row)

    def _open(self, condition: str, *values: str) -> list[Approval]:
        query = f"SELECT data FROM approvals_open WHERE {condition} ORDER BY id"
        return [_approval(data) for (data,) in self._db.execute(query, values)]
