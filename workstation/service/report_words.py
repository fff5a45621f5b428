"""Report files and their scopes in words."""

from msgspec.structs import asdict

from workstation.business.reports.rows import Content, ReportFile, Scope, is_custodian
from workstation.phrases import Phrase, phrase

_ACCOUNTS_NAMED = 3


def report_name(family: str) -> Phrase:
    return phrase(f"reports.name_{family[-3:]}")


def scope_words(scope: Scope) -> Phrase:
    if scope.accounts is None:
        key = "scope_custodian" if is_custodian(scope.party) else "scope_all"
        return phrase(f"reports.{key}", day=scope.day)
    accounts = scope.accounts
    named: list[object] = [
        phrase("reports.accounts_named", count=len(accounts), accounts=accounts)
        if len(accounts) <= _ACCOUNTS_NAMED
        else phrase("reports.accounts_counted", count=len(accounts), first=accounts[0])
    ]
    if is_custodian(scope.party):
        named.append(phrase("reports.as_custodian"))
    for name, value in asdict(scope.filters).items():
        if value not in (None, ()):
            said = phrase(f"reports.{'yes' if value else 'no'}") if type(value) is bool else value
            named.append(phrase("reports.filter", name=phrase(f"reports.f_{name}"), value=said))
    return phrase("reports.scope", day=scope.day, parts=named)


def file_scope_words(file: ReportFile) -> Phrase:
    if file.scope:
        return scope_words(file.scope)
    return phrase("reports.scope_unknown" if file.counts else "reports.scope_nothing")


def file_remark(file: ReportFile) -> Phrase | None:
    """What a clerk must know before relying on it."""
    if file.content is not Content.LINES:
        return phrase(f"reports.about_{file.content}", errors=file.errors, count=file.lines)
    return None if file.scope else phrase("reports.about_unknown")
