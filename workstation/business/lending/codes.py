"""The codes that the lending catalogue describes and gives no value. Each is a setting.

Tables keep B3's raw code and interpret it when read, so a later setting corrects what is shown.
"""

from dataclasses import dataclass
from enum import StrEnum

from workstation.business.terms import Terms, bare_code, codes_in
from workstation.phrases import Phrase, phrase
from workstation.problems import Problem, Refused


class Side(StrEnum):
    LENDER = "lender"
    BORROWER = "borrower"

    @property
    def other(self) -> "Side":
        return Side.BORROWER if self is Side.LENDER else Side.LENDER

    @property
    def words(self) -> Phrase:
        return meaning_words(CodeList.SIDES, self)


class Modality(StrEnum):
    REGISTRO = "registro"
    ELECTRONIC_D0 = "electronic_d0"
    ELECTRONIC_D1 = "electronic_d1"

    @property
    def is_electronic(self) -> bool:
        return self is not Modality.REGISTRO

    @property
    def days(self) -> str | None:
        """`DaysToSttlm`, whose spelling is assumed."""
        return self[-1] if self.is_electronic else None

    @property
    def words(self) -> Phrase:
        return meaning_words(CodeList.PAYMENT_TYPES, self)


def modality_of(days: str | None) -> Modality | None:
    """No item names it, but only Electronic has `DaysToSttlm`. None if that is not 0 or 1."""
    if days is None:
        return Modality.REGISTRO
    spelt = bare_code(days.upper().lstrip("D+"))
    return {"0": Modality.ELECTRONIC_D0, "1": Modality.ELECTRONIC_D1}.get(spelt)


class CodeList(StrEnum):
    """Each value is the setting's name under `[lending]`."""

    SIDES = "side_codes"
    CLOSING_TYPES = "closing_types"
    PAYMENT_TYPES = "payment_types"
    OFFER_STATUSES = "offer_statuses"
    REQUEST_STATUSES = "request_statuses"
    APPROVAL_STATUSES = "approval_statuses"
    DEAL_STATUSES = "deal_statuses"
    DEAL_ORIGINS = "deal_origins"
    CONTRACT_UPDATES = "contract_updates"


MEANINGS: dict[CodeList, tuple[str, ...]] = {
    CodeList.SIDES: tuple(Side),
    CodeList.CLOSING_TYPES: ("lender", "borrower", "direct"),
    CodeList.PAYMENT_TYPES: tuple(Modality),
    CodeList.OFFER_STATUSES: ("available", "closed", "cancelled", "rejected"),
    CodeList.REQUEST_STATUSES: (
        "accepted",
        "error",
        "pending_carrying",
        "pending_custodian",
        "rejected",
    ),
    CodeList.APPROVAL_STATUSES: ("lender_carrying", "borrower_carrying", "custodian"),
    CodeList.DEAL_STATUSES: ("confirmed", "pending", "rejected", "cancelled"),
    CodeList.DEAL_ORIGINS: ("offer", "direct", "compulsory"),
    CodeList.CONTRACT_UPDATES: ("created", "changed", "renewed", "settled_early"),
}


@dataclass(frozen=True)
class OpenCode:
    """A code that B3 does not publish, as this home has it."""

    setting: str
    """Such as `lending.closing_types.direct`."""
    meaning: Phrase
    blocks: Phrase
    """What cannot be sent or understood without it."""
    value: str | None
    stops_a_send: bool


def codes_of(terms: Terms, among: CodeList, meaning: str) -> tuple[str, ...]:
    """Without leading zeros. Empty while it is not set."""
    return codes_in(getattr(terms.lending, among).get(meaning, ()))


def meaning_of(terms: Terms, among: CodeList, code: str | int | None) -> str | None:
    """One of `MEANINGS[among]`, or None: an unknown code is never guessed."""
    if code is None:
        return None
    bare = bare_code(code)
    settings: dict[str, int] = getattr(terms.lending, among)
    return next((meaning for meaning, each in settings.items() if bare in codes_in(each)), None)


def side_of(terms: Terms, code: str | int | None) -> Side | None:
    meaning = meaning_of(terms, CodeList.SIDES, code)
    return Side(meaning) if meaning else None


def words_of(terms: Terms, among: CodeList, code: str | int) -> Phrase:
    """Its meaning, or "unknown code N"."""
    meaning = meaning_of(terms, among, code)
    return meaning_words(among, meaning) if meaning else unknown(code)


def meaning_words(among: CodeList, meaning: str) -> Phrase:
    return phrase(f"lending_codes.{among}_{meaning}")


def unknown(code: str | int) -> Phrase:
    return phrase("lending_codes.unknown", code=str(code))


def code_to_send(terms: Terms, among: CodeList, meaning: str) -> str:
    """Raises `Refused`, naming the setting, until it is set."""
    if codes := codes_of(terms, among, meaning):
        return codes[0]
    raise Refused(not_set(among, meaning))


def not_set(among: CodeList, meaning: str) -> Problem:
    setting = f"lending.{among}.{meaning}"
    what = phrase("lending_codes.not_set", setting=setting, meaning=_in_full(among, meaning))
    return Problem(what, field="codes")


def open_codes(terms: Terms) -> list[OpenCode]:
    """Those that stop a send come first."""
    sent = CodeList.SIDES, CodeList.CLOSING_TYPES, CodeList.PAYMENT_TYPES
    found = [
        OpenCode(
            f"lending.{among}.{meaning}",
            _in_full(among, meaning),
            phrase(f"lending_codes.blocks_{among}"),
            ", ".join(codes_of(terms, among, meaning)) or None,
            among in sent,
        )
        for among, meanings in MEANINGS.items()
        for meaning in meanings
    ]
    others = {
        "lending.sides": ", ".join(f"{k}={v}" for k, v in terms.lending.sides.items()),
        "lending.instrument": terms.lending.instrument,
        "codes.custodian_pending": terms.codes.custodian_pending,
        "codes.custodian_refused": terms.codes.custodian_refused,
        "codes.report_empty": ", ".join(terms.codes.report_empty),
    }
    for setting, value in others.items():
        name = setting.replace(".", "_")
        words = phrase(f"lending_codes.{name}"), phrase(f"lending_codes.blocks_{name}")
        shown = None if value in (None, "") else str(value)
        found.append(OpenCode(setting, *words, shown, setting.startswith("lending.")))
    return sorted(found, key=lambda each: not each.stops_a_send)


def missing_codes(terms: Terms) -> list[OpenCode]:
    return [each for each in open_codes(terms) if each.value is None]


def _in_full(among: CodeList, meaning: str) -> Phrase:
    words = meaning_words(among, meaning)
    return phrase("lending_codes.in_full", among=phrase(f"lending_codes.{among}"), meaning=words)
