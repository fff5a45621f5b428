"""The columns of the reports pane's tables."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from workstation.gui import cells
from workstation.gui.bridge import Bridge
from workstation.gui.look import Look, Tone
from workstation.gui.rows_model import Cell, Column
from workstation.service import Code
from workstation.service.off_hour_summary import Check, OffHourGroup, OffHourItem
from workstation.service.report_tables import ReportLine
from workstation.service.report_words import file_scope_words, report_name, scope_words
from workstation.service.reports import Asked, Batch, ReportFile
from workstation.service.wording import status_words

_TONES = {
    **dict.fromkeys(("received", "lines", "empty", "agreed"), Tone.GOOD),
    **dict.fromkeys(("error", "cut_off", "other_codes", "only_ours", "only_b3"), Tone.BAD),
    **dict.fromkeys(("error_or_empty", "queued", "unknown", "filled_in"), Tone.WARNING),
    **dict.fromkeys(("dropped", "not_checked", "not_covered"), Tone.QUIET),
    "waiting": Tone.ACCENT,
}


def word(group: str, value: str | None, look: Look) -> Cell | None:
    if value is None:
        return None
    return Cell(look.say(f"reports.{group}_{value}"), _TONES.get(value, Tone.PLAIN))


def side(value: str | None, look: Look) -> str | None:
    if value in ("BUYI", "SELL"):
        return ("▲ " if value == "BUYI" else "▼ ") + look.say(f"states.side_{value}")
    return value and look.say("window.lending_side", code=value)


def of_files(bridge: Bridge, look: Look) -> list[Column[ReportFile]]:
    return [
        cells.time_column(lambda file: file.created, bridge, look),
        Column("reports.report", lambda file: report_name(file.type)),
        Column("columns.state", lambda file: word("state", file.content, look)),
        Column("reports.lines", lambda file: file.lines if file.counts else None, decimals=0),
        Column("reports.covers", file_scope_words, widest=52),
        Column("reports.known_by", lambda file: word("by", file.tie, look)),
        Column("reports.file", lambda file: file.name),
    ]


def of_lines(family: str, bridge: Bridge, look: Look) -> list[Column[ReportLine]]:
    def plain(title: str, name: str, decimals: int | None = None) -> Column[ReportLine]:
        return Column(title, attrgetter(f"line.{name}"), decimals)

    status: Column[ReportLine] = Column("columns.state", lambda r: status_words(r.line.status))
    late: Column[ReportLine] = Column(
        "reports.late", lambda row: look.say("reports.yes") if row.line.off_hour else None
    )
    other = [
        plain("columns.counterparty", "counterparty"),
        plain("reports.their_account", "counterparty_account"),
    ]
    custody = [
        plain("columns.custodian", "custodian"),
        plain("columns.custody_account", "custody_account"),
        plain("columns.sub_account", "sub_account"),
    ]
    own: list[Column[ReportLine]] = [status, *other, late]
    if family == "BVBG.012":
        own = [Column("reports.source", lambda row: word("source", row.source, look)), *custody]
    elif family == "BVBG.013":
        own = [status, *custody, other[0], late]
    elif family == "BVBG.045":
        own = [
            plain("reports.origin", "party"),
            plain("reports.destination", "counterparty"),
            plain("reports.to_account", "counterparty_account"),
            Column(
                "reports.reason", lambda r: _coded(r.line.reason, bridge.off_hour_reasons, look)
            ),
            Column(
                "reports.party", lambda r: _coded(r.line.delay_party, bridge.delay_parties, look)
            ),
            status,
        ]
    return [
        plain("columns.trade", "trade_id"),
        Column("columns.ticker", lambda row: row.ticker or row.line.security_id),
        Column("columns.side", lambda row: side(row.line.side, look)),
        plain("columns.quantity", "quantity", 0),
        plain("columns.price", "price", 2),
        plain("columns.account", "account"),
        *own,
        Column("instruments.amount", lambda row: row.amount, decimals=2),
        plain("columns.trade_date", "trade_date"),
        plain("columns.time", "at"),
        *([] if family == "BVBG.045" else [plain("columns.allocation_id", "allocation_id")]),
    ]


def of_batches(bridge: Bridge, look: Look) -> list[Column[Batch]]:
    def answered(batch: Batch) -> str:
        return look.say("window.count_of", count=batch.answered, total=len(batch.requests))

    return [
        cells.time_column(lambda batch: batch.requests[0].request.queued_at, bridge, look),
        Column("reports.report", lambda batch: report_name(batch.requests[0].request.type)),
        Column("columns.trade_date", lambda batch: batch.requests[0].request.scope.day),
        Column("columns.accounts", lambda batch: batch.accounts, decimals=0),
        Column("reports.answered", answered),
        Column("columns.state", lambda batch: word("state", batch.state, look)),
    ]


def of_requests(look: Look) -> list[Column[Asked]]:
    return [
        Column("reports.covers", lambda each: scope_words(each.request.scope)),
        Column("columns.state", lambda each: word("state", each.state, look)),
        Column("reports.lines", lambda e: e.file.lines if e.file and e.file.counts else None, 0),
        Column("columns.b3_word", lambda each: each.errors),
        Column("columns.message_id", lambda each: each.request.message_id),
    ]


def of_groups(bridge: Bridge, look: Look) -> list[Column[OffHourGroup]]:
    def counter(check: Check) -> Callable[[OffHourGroup], object]:
        return lambda group: group.checks[check] or None

    return [
        Column(
            "reports.reason", lambda g: _coded(g.reason, bridge.off_hour_reasons, look), None, 32
        ),
        Column("reports.party", lambda g: _coded(g.delay_party, bridge.delay_parties, look)),
        Column("reports.clerk", lambda group: group.clerk),
        Column("reports.entries", lambda group: len(group.items), decimals=0),
        Column("columns.quantity", lambda group: group.quantity, decimals=0),
        *(Column(f"reports.count_{each}", counter(each), decimals=0) for each in Check),
    ]


def of_entries(look: Look) -> list[Column[OffHourItem]]:
    return [
        Column("columns.time", lambda item: item.time or item.day),
        Column("reports.against_b3", lambda item: word("check", item.check, look)),
        Column("columns.trade", lambda item: item.trade_id),
        Column("columns.ticker", lambda item: item.ticker),
        Column("columns.quantity", lambda item: item.quantity, decimals=0),
        Column("columns.account", lambda item: item.account),
        Column("reports.to_account", lambda item: item.to_account),
        Column("reports.reason", lambda item: item.reason),
        Column("reports.b3_reason", lambda item: item.b3_reason),
        Column("reports.party", lambda item: item.delay_party),
        Column("reports.b3_party", lambda item: item.b3_delay_party),
        Column("reports.clerk", lambda item: item.clerk),
        Column("columns.kind", lambda item: word("kind", item.kind, look)),
        Column("reports.note", lambda item: item.note),
    ]


def _coded(code: str | None, codes: Sequence[Code], look: Look) -> str | None:
    labels = (f"{code} · {look.spell(each.label)}" for each in codes if each.code == code)
    return next(labels, code)
