"""BVBG.081 (F61 to F63): `Exchange.receive` answers a 186 with a hash for each account and market.

The catalogue gives a record's nine fields. The rest is invented, and is `Rules.hash_*`. By default:
the rows of BVBG.013 in status 1, sorted by allocation id as text, joined by nothing, in UTF-8,
through SHA-256, in lower-case hex. An absent custodian, account there or sub-account is empty.
"""

import hashlib
from base64 import b64encode
from collections.abc import Sequence

from workstation.simulator import reports, rows
from workstation.simulator.codes import Error
from workstation.simulator.house import House
from workstation.simulator.notices import EQUITIES
from workstation.simulator.report_bodies import midnight
from workstation.simulator.rows import Row
from workstation.simulator.rules import Rules
from workstation.wire.message import Fields, Message

_FILE, _ANSWER = "BVBG.081.01", "bvmf.187.01"


def answer(house: House, message: Message, to: str, forced: str | None) -> None:
    body, request, rules = message.body, message.header, house.rules
    fault = (Error.FORCED, forced) if forced else reports.date_fault(house, body, 1)
    if to != house.participant:
        fault = Error.WRONG_PARTY, "Só o participante pode pedir hashes."
    if fault:  # F63
        reports.refuse(house, _FILE, to, request, fault)
        return
    day, segments = body.day("TradDt/Dt"), body.texts("FinInstrmAttrbts/Sgmt")
    markets: dict[int, dict[str, list[Row]]] = {}
    for row in rows.allocated(house, to) if not segments or str(EQUITIES) in segments else []:
        trade = row.allocation.trade
        if trade.day == day and row.status in rules.hash_statuses:
            markets.setdefault(trade.instrument.market, {}).setdefault(row.account, []).append(row)
    bodies: list[Fields] = []
    for market, accounts in sorted(markets.items()):
        hashes = [
            {"AcctId/Prtry/Id": account, "HASHCd64": digest(rules, held)}
            for account, held in sorted(accounts.items())
        ]
        where = {
            "TradDt/DtTm": midnight(day),
            "FinInstrmAttrbts": {"Sgmt": EQUITIES, "Mkt": market},
        }
        for start in range(0, len(hashes), rules.rows_per_message):
            page = hashes[start : start + rules.rows_per_message]
            bodies.append({"TradInf": where | {"Allcn": page}})
    if not bodies and rules.empty_report == "error":
        reports.refuse(house, _FILE, to, request, reports.NOTHING_FOUND)
        return
    if not bodies and rules.empty_report == "parameters":
        bodies = [{}]
    house.post.send_file(_FILE, to, [(_ANSWER, each) for each in bodies], request)


def record(row: Row) -> str:
    each, custody = row.allocation, row.allocation.custody
    fields = (
        each.id,
        row.status,
        each.trade.instrument.id,
        "BVMF",
        "8",
        custody.party.rpartition("-")[2] if custody else "",
        custody.account if custody else "",
        each.sub_account or "",
        f"{row.quantity.normalize():f}",
    )
    return f"[{'|'.join(fields)}]"


def digest(rules: Rules, held: Sequence[Row]) -> str:
    """`held` is in the order in which the allocations were made."""
    if rules.hash_order == "allocation_id":
        held = sorted(held, key=lambda row: row.allocation.id)
    records = [record(row) for row in held]
    text = rules.hash_separator.join(sorted(records) if rules.hash_order == "text" else records)
    raw = hashlib.new(rules.hash_algorithm, text.encode()).digest()
    if rules.hash_spelling == "base64":
        return b64encode(raw).decode()
    return raw.hex().upper() if rules.hash_spelling == "HEX" else raw.hex()
