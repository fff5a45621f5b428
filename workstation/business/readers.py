"""Which messages change state, and how each is turned into facts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from workstation.business import replies
from workstation.business.allocation import capture
from workstation.business.custody import directions
from workstation.business.facts import AnyFact, Heard
from workstation.business.give_up import notices
from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.wire.message import FieldUnusable, Message
from workstation.wire.tables import label_of

# By family: a new version of a type is still acted on while the fields that we need are there.
READERS: dict[str, Callable[[Message, Heard], Iterator[AnyFact]]] = {
    "bvmf.012": capture.read_trade,
    "bvmf.145": capture.read_loan,
    "bvmf.170": capture.read_etf_operation,
    "bvmf.017": capture.read_cancellation,
    "bvmf.014": replies.read_status_advice,
    "admi.002": replies.read_business_error,
    "tsmt.016": replies.read_technical_error,
    "bvmf.019": notices.read_notice,
    "bvmf.146": notices.read_lending_notice,
    "bvmf.147": directions.read_direction,
}


def facts_in(message: Message, heard: Heard) -> list[AnyFact]:
    """All of the message's facts, or `Refused` naming the field that it lacks."""
    reader = READERS.get(message.family)
    with naming_the_field(message):
        return list(reader(message, heard)) if reader else []


@contextmanager
def naming_the_field(message: Message) -> Iterator[None]:
    try:
        yield
    except FieldUnusable as error:
        field = label_of(message.type, error.path)
        what = (
            phrase("rules.needed_field_absent", field=field)
            if error.value is None
            else phrase("rules.needed_field_bad", field=field, value=error.value[:60])
        )
        raise Refused(Problem(what, error.path)) from error
