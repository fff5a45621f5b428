"""Which request a file answers. A pure function of the files and requests of one type and day."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, timedelta

from msgspec.structs import replace

from workstation.business.accounts import bare
from workstation.business.reports.rows import (
    ALLOCATIONS,
    OFF_HOURS,
    Content,
    ReportFile,
    Request,
    Scope,
    Tie,
    is_custodian,
)
from workstation.business.terms import same_party
from workstation.phrases import BRASILIA

_CLOCK_SLACK = timedelta(minutes=1)
"""How far B3's clock may be behind ours."""
_ON_DEMAND = "ONDE"

Finder = Callable[[str], Request | None]


def misfit(file: ReportFile, request: Request) -> str | None:
    """What shows that the file is not this request's answer."""
    scope = request.scope
    if file.type != request.type:
        return "type"
    if file.addressee and not same_party(file.addressee, scope.party):
        return "party"
    if file.days and scope.day not in file.days:  # 020 R4: it may hold the next date's trades too.
        return "day"
    if not set(map(bare, file.accounts)) <= set(map(bare, scope.accounts or ())):
        return "accounts"
    return None


def named_request(file: ReportFile, find: Finder) -> Request | None:
    """By a clerk's word, or by B3's."""
    names = (file.tied_by_hand,) if file.tied_by_hand else file.references
    request = find(names[0]) if len(names) == 1 else None
    return request if request and request.type == file.type else None


def tied(
    files: Sequence[ReportFile], unanswered: Sequence[Request], find: Finder
) -> list[ReportFile]:
    """`unanswered` are the day's sent requests that no reference and no clerk has settled."""
    found: dict[str, ReportFile] = {}
    open_files: dict[str, tuple[ReportFile, list[Request]]] = {}
    for file in files:
        found[file.file] = replace(file, tie=Tie.UNKNOWN, request=None, scope=None)
        if request := named_request(file, find):
            tie = Tie.BY_HAND if file.tied_by_hand else Tie.REFERENCE
            found[file.file] = _answering(file, request, tie)
        elif not file.references and file.content is not Content.CUT_OFF:
            open_files[file.file] = file, [r for r in unanswered if _could_answer(file, r)]

    # A request has one answer, so each tie may leave another file with one candidate.
    while sole := _sole_claims(list(open_files.values())):
        for file, request in sole:
            found[file.file] = _answering(file, request, Tie.ONLY_CANDIDATE)
            del open_files[file.file]
        taken = {request.message_id for _, request in sole}
        for _, candidates in open_files.values():
            candidates[:] = [each for each in candidates if each.message_id not in taken]

    for file, candidates in open_files.values():
        if _may_be_unasked(file) and not candidates and (day := _day_of_unasked(file)):
            scope = Scope(party=file.addressee or "", day=day)
            found[file.file] = replace(file, tie=Tie.UNASKED, request=None, scope=scope)
    return list(found.values())


def _sole_claims(
    files: Sequence[tuple[ReportFile, list[Request]]],
) -> list[tuple[ReportFile, Request]]:
    claims = [
        (file, found[0]) for file, found in files if len(found) == 1 and not _may_be_unasked(file)
    ]
    claimants = Counter(request.message_id for _, request in claims)
    return [claim for claim in claims if claimants[claim[1].message_id] == 1]


def _could_answer(file: ReportFile, request: Request) -> bool:
    assert request.sent_seq and request.sent_at
    in_time = request.sent_seq < file.seq and request.sent_at - _CLOCK_SLACK <= file.created
    return in_time and not misfit(file, request)


def _may_be_unasked(file: ReportFile) -> bool:
    """F54 and F60."""
    if not file.counts:
        return False
    to_custodian = file.type == ALLOCATIONS and is_custodian(file.addressee)
    return file.type == OFF_HOURS or (to_custodian and file.frequency != _ON_DEMAND)


def _day_of_unasked(file: ReportFile) -> date | None:
    if file.type == OFF_HOURS:  # A late entry may well be about an earlier day's trade.
        return file.report_date or file.created.astimezone(BRASILIA).date()
    if not file.days or file.report_date in file.days:
        return file.report_date
    return file.days[0] if len(file.days) == 1 else None


def _answering(file: ReportFile, request: Request, tie: Tie) -> ReportFile:
    scope = request.scope if file.counts else None
    return replace(file, tie=tie, request=request.message_id, scope=scope)
