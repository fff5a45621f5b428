"""Positions: one for each contract number and side, derived from all of its 193s."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from workstation.business.follower import Arrived, Folding, Follower
from workstation.business.lending.contracts_reading import ContractTerms, RateFault, read_update
from workstation.business.lending.deals import spaced
from workstation.business.lending.deals_merging import disputed, encode, joined, print_of
from workstation.business.lending.deals_reading import plain_number
from workstation.business.terms import Terms
from workstation.business.trade import Value
from workstation.journal.database import Database
from workstation.journal.records import time_text


class ContractStep(NamedTuple):
    """One thing that happened to a position, of which each of our roles may get a copy."""

    time: datetime
    seq: int
    terms: ContractTerms
    faults: tuple[RateFault, ...]
    conflict: tuple[str, ...] = ()
    """The fields in which it differs from a step that nothing puts before or after it."""


class Contract(Value, frozen=True, kw_only=True):
    terms: ContractTerms
    """As of its last step."""
    roles: tuple[str, ...]
    """Ours, among `executor`, `carrying` and `custodian`."""
    time: datetime
    seq: int
    faults: tuple[RateFault, ...] = ()
    conflict: tuple[str, ...] = ()

    @property
    def number(self) -> str:
        return self.terms.number

    @property
    def accounts(self) -> tuple[str, ...]:
        named = self.terms.account, self.terms.participant_account, self.terms.custody_account
        return tuple(dict.fromkeys(filter(None, named)))

    @property
    def place(self) -> str:
        return f"{self.terms.trade_date or '0000-00-00'} {self.number:>35} {self.terms.side_code}"


def history_of(words: Sequence[ContractStep]) -> list[ContractStep]:
    """`words` are single messages, in an order that does not depend on their arrival."""
    steps: list[ContractStep] = []
    for _, group in groupby(_without_repeats(sorted(words, key=_rank)), _rank):
        copies = list(group)
        if conflict := disputed(each.terms for each in copies):
            steps += [each._replace(conflict=conflict) for each in copies]
        else:
            faults = tuple(dict.fromkeys(fault for each in copies for fault in each.faults))
            terms = joined(each.terms for each in copies)
            steps.append(copies[-1]._replace(terms=terms, faults=faults))
    return steps


def _rank(word: ContractStep) -> tuple[datetime, bool, Decimal]:
    """Within one second: a creation answers no request, and what has left does not come back."""
    gone = word.terms.quantities.settled, word.terms.quantities.renewed
    return word.time, word.terms.request is not None, sum(filter(None, gone), Decimal(0))


def _without_repeats(words: list[ContractStep]) -> list[ContractStep]:
    """Under a later header, the creation or a numbered request is still the same event.

    Any other state may truly come back, so it is a repeat only straight after itself.
    """
    kept: list[ContractStep] = []
    for word in words:
        first = [each for each in kept if _rank(each) == _rank(words[0])]
        earlier = kept if word.terms.request else first + kept[-1:]
        if all(word.terms != each.terms for each in earlier):
            kept.append(word)
    return kept


def contract_of(steps: Sequence[ContractStep], firm: Terms) -> Contract:
    last = steps[-1]
    # Another role's copy of the last step may be a second older, and show other rates.
    copies = [last]
    for step in reversed(steps[:-1]):
        if step.terms.request != last.terms.request or disputed([step.terms, last.terms]):
            break
        copies.insert(0, step)
    previous = next(filter(None, (step.terms.previous for step in reversed(steps))), None)
    terms = replace(joined(each.terms for each in copies), previous=previous)
    held = {
        "executor": firm.is_ours(terms.executor),
        "carrying": firm.is_ours(terms.participant) and not firm.is_ours(terms.executor),
        "custodian": firm.is_ours(terms.custodian),
    }
    return Contract(
        terms=terms,
        roles=tuple(role for role, is_ours in held.items() if is_ours),
        time=last.time,
        seq=last.seq,
        faults=tuple(dict.fromkeys(fault for each in copies for fault in each.faults)),
        conflict=last.conflict,
    )


_decode_terms = msgspec.msgpack.Decoder(ContractTerms).decode
_decode_contract = msgspec.msgpack.Decoder(Contract).decode


class ContractBook:
    def __init__(self, db: Database) -> None:
        self._db = db

    def of_number(self, number: str) -> list[Contract]:
        """Two where both sides are ours. A deal's first contract has the deal's number."""
        return list(self.select("number = ? ORDER BY side_code", plain_number(number)))

    def of_offer(self, offer: str) -> list[Contract]:
        return list(self.select("offer = ? ORDER BY place", plain_number(offer)))

    def renewals_of(self, number: str) -> list[Contract]:
        return list(self.select("previous = ? ORDER BY place", plain_number(number)))

    def lineage(self, number: str) -> list[Contract]:
        """The contract, those that it renews and those that renew any of them, oldest first."""
        found: dict[str, list[Contract]] = {}
        wanted = [plain_number(number)]
        while wanted:
            if (each := wanted.pop()) not in found:
                found[each] = self.of_number(each)
                wanted += filter(None, (contract.terms.previous for contract in found[each]))
                wanted += (contract.number for contract in self.renewals_of(each))
        return sorted((c for sides in found.values() for c in sides), key=lambda c: c.place)

    def history(self, number: str, side_code: str) -> list[ContractStep]:
        query = (
            "SELECT time, seq, data FROM lending_contract_words WHERE number = ? AND side_code = ?"
            " ORDER BY time, print"
        )
        words = []
        for time, seq, data in self._db.execute(query, (plain_number(number), side_code)):
            terms = _decode_terms(data)
            at = datetime.fromisoformat(time)
            words.append(ContractStep(at, seq, terms, tuple(terms.rates.faults)))
        return history_of(words)

    def select(self, condition: str, *values: Any) -> Iterator[Contract]:
        rows = self._db.execute(f"SELECT data FROM lending_contracts WHERE {condition}", values)
        return (_decode_contract(data) for (data,) in rows)


class Contracts(Follower):
    TABLES = (
        """CREATE TABLE lending_contract_words (number TEXT, side_code TEXT, time TEXT, print BLOB,
            seq INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (number, side_code, time, print))
            WITHOUT ROWID""",
        """CREATE TABLE lending_contracts (number TEXT, side_code TEXT, place TEXT NOT NULL,
            shown_side TEXT, security_id TEXT NOT NULL, ticker TEXT, accounts TEXT NOT NULL,
            offer TEXT, previous TEXT, expiry TEXT NOT NULL, grace_end TEXT, quantity TEXT NOT NULL,
            is_open INTEGER NOT NULL, doubtful INTEGER NOT NULL, time TEXT NOT NULL,
            data BLOB NOT NULL, PRIMARY KEY (number, side_code)) WITHOUT ROWID""",
        "CREATE INDEX lending_contracts_in_order ON lending_contracts (place)",
        "CREATE INDEX lending_contracts_by_offer ON lending_contracts (offer)",
        "CREATE INDEX lending_contracts_by_previous ON lending_contracts (previous)",
        "CREATE INDEX lending_contracts_open ON lending_contracts (expiry) WHERE is_open",
        "CREATE INDEX lending_contracts_in_doubt ON lending_contracts (time) WHERE doubtful",
    )
    READERS = {"bvmf.193": read_update}  # noqa: RUF012

    def __init__(self, folding: Folding) -> None:
        super().__init__(folding)
        self._book = ContractBook(folding.db)

    def message(self, arrived: Arrived) -> None:
        said: ContractTerms = arrived.content
        key, db = (said.number, said.side_code), self.folding.db
        word = *key, time_text(arrived.time), print_of(said), arrived.record.seq, encode(said)
        db.execute("INSERT OR IGNORE INTO lending_contract_words VALUES (?, ?, ?, ?, ?, ?)", word)
        contract = contract_of(self._book.history(*key), self.folding.books.terms())
        terms, current = contract.terms, contract.terms.quantities.current
        row = (
            *(*key, contract.place, terms.rates.side, terms.security_id, terms.ticker),
            *(spaced(contract.accounts), terms.offer, terms.previous, str(terms.expiry)),
            *(terms.grace_end and str(terms.grace_end), f"{current:f}", current != 0),
            *(bool(contract.faults or contract.conflict), time_text(contract.time)),
            encode(contract),
        )
        db.execute(f"REPLACE INTO lending_contracts VALUES (?{', ?' * 15})", row)
