"""States and codes in words."""

from workstation.phrases import Phrase, phrase
from workstation.wire import codes


def status_words(code: str | None, imported: codes.Imported | None = None) -> Phrase | None:
    """B3's allocation status: its number, and our words for it."""
    if code is None:
        return None
    meaning = codes.meaning(codes.ALLOCATION_STATUS, code, imported)
    if meaning is None:
        return phrase("states.status_unlisted", code=code)
    return phrase("states.status", code=code, meaning=meaning)


def off_hour_reasons(imported: codes.Imported | None = None) -> list[codes.Code]:
    return codes.code_list(codes.OFF_HOUR_REASON, imported)


def delay_parties(imported: codes.Imported | None = None) -> list[codes.Code]:
    return codes.code_list(codes.DELAY_PARTY, imported)
