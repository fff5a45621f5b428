"""From all that was said of an offer or a deal to how its approvals stand. A pure function."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from workstation.business.lending import approvals_codes
from workstation.business.lending.approvals_reading import (
    Advice,
    Answer,
    AnySaid,
    Contract,
    Dismissal,
    Request,
    Role,
)
from workstation.business.terms import Terms
from workstation.business.trade import Value
from workstation.journal.outbox import Step
from workstation.phrases import BRASILIA

_WITH_THE_REQUEST = timedelta(minutes=1)


class Delivery(NamedTuple):
    """How one of our answers fares on its way to B3."""

    step: Step
    started: bool
    rejected: tuple[str, ...] | None
    """The reasons of an admi.002 or tsmt.016 that names it."""


class Ending(NamedTuple):
    time: datetime
    seq: int
    accepted: bool | None
    """None when a clerk dismissed it."""
    doubtful: bool = False
    """It may be the 120 that only announced the request."""


class Result(NamedTuple):
    """What B3's word makes of one of our answers."""

    outcome: Literal["pending", "confirmed", "refused", "overtaken"]
    seq: int
    time: datetime
    errors: tuple[str, ...] = ()


class Approval(Value, frozen=True, kw_only=True):
    """One that awaits our answer, or B3's word on it."""

    request: Request
    """The latest."""
    since: datetime
    """When B3 first asked it in its present terms."""
    changed: bool = False
    """B3 has asked it with other terms too."""
    advices: tuple[Advice, ...] = ()
    answer: Answer | None = None
    errors: tuple[str, ...] | None = None


def derive(
    said: Sequence[AnySaid], deliveries: Mapping[str, Delivery], terms: Terms
) -> tuple[list[Approval], dict[str, Result]]:
    """The open approvals, and the results by the id of our message."""
    matter = _Matter(said, deliveries, terms)
    requests = sorted((s for s in said if isinstance(s, Request)), key=_in_order)
    still_open = [
        approval
        for id_ in sorted({request.id for request in requests})
        for approval in matter.rounds([each for each in requests if each.id == id_])
    ]
    return still_open, matter.results


def _in_order(request: Request) -> tuple[datetime, str]:
    return request.time, str(request.substance)


class _Matter:
    def __init__(
        self, said: Sequence[AnySaid], deliveries: Mapping[str, Delivery], terms: Terms
    ) -> None:
        self._said = said
        self._deliveries = deliveries
        self._terms = terms
        advices = (each for each in said if isinstance(each, Advice))
        self._advices = sorted(advices, key=lambda each: (each.time, each.content))
        self.results: dict[str, Result] = {}

    def rounds(self, requests: list[Request]) -> Iterator[Approval]:
        """A request after the end is a repeat, unless it is of another day or has other terms."""
        first = requests[0]
        answers = [s for s in self._said if isinstance(s, Answer) and s.id == first.id]
        answers = [each for each in answers if each.time >= first.time]
        ending = min(self._endings(first, answers), default=None, key=_earliest)
        if ending is None:
            yield self._open(requests, answers)
            return
        asked = [each for each in requests if each.time <= ending.time]
        anew = [each for each in requests[len(asked) :] if not _repeats(each, asked)]
        for answer in answers:
            if not anew or answer.time < anew[0].time:
                self._judge(answer, ending)
        if anew:
            yield from self.rounds([each for each in requests if each.time >= anew[0].time])

    def _endings(self, request: Request, answers: list[Answer]) -> Iterator[Ending]:
        # In F31 a 120 comes with the 121, and may be dated just after it. A custodian's silence
        # rejects, so that one is no acceptance unless B3 can have had ours.
        we_accepted = any(
            self._deliveries[each.message_id].started and self._errors(each) is None
            for each in answers
            if each.approve
        )
        for each in self._said:
            if each.time < request.time:
                continue
            if isinstance(each, Dismissal) and each.id == request.id:
                yield Ending(each.time, request.seq, None)
            elif isinstance(each, Contract):
                yield Ending(each.time, each.seq, True)
            elif isinstance(each, Advice):
                accepted = approvals_codes.verdict(each, request.role, self._terms)
                doubtful = (
                    accepted is True
                    and request.role is Role.CUSTODIAN
                    and each.time - request.time < _WITH_THE_REQUEST
                    and not approvals_codes.names(each.approved, request.role, self._terms)
                )
                if accepted is not None and (we_accepted or not doubtful):
                    yield Ending(each.time, each.seq, accepted, doubtful)

    def _open(self, requests: list[Request], answers: list[Answer]) -> Approval:
        latest, live, errors = requests[-1], None, None
        others = [n for n, each in enumerate(requests) if each.substance != latest.substance]
        restated = requests[others[-1] + 1 if others else 0]
        since = restated.time
        heard = [each for each in self._advices if each.time >= since and not each.errors]
        for answer in answers:
            delivery = self._deliveries[answer.message_id]
            if answer.time < since:  # It answers terms that no longer stand.
                self._judge(answer, Ending(since, restated.seq, not answer.approve))
            elif (refusal := self._errors(answer)) is not None:
                errors = refusal
                self._judge(answer, None)
            elif delivery.step not in (Step.HELD, Step.WITHDRAWN, Step.WRITTEN_OFF):
                live = answer
                # A 120 that we cannot read still shows that B3 is not silent.
                later = [each for each in heard if each.time > answer.time]
                if later and delivery.started:
                    self.results[answer.message_id] = Result("pending", later[0].seq, later[0].time)
        advices: dict[object, Advice] = {}
        for each in self._advices:
            if _day(each.time) >= _day(since):
                advices.setdefault(each.content, each)
        return Approval(
            request=latest,
            since=since,
            changed=bool(others),
            advices=tuple(advices.values()),
            answer=live,
            errors=None if live else errors,
        )

    def _errors(self, answer: Answer) -> tuple[str, ...] | None:
        advice = self._refusing(answer)
        return advice.errors if advice else self._deliveries[answer.message_id].rejected

    def _refusing(self, answer: Answer) -> Advice | None:
        """The catalogue refuses an answer with an admi.002, but a 120 might do so too."""
        ours = (each for each in self._advices if each.answers == answer.message_id)
        return next((each for each in ours if each.errors), None)

    def _judge(self, answer: Answer, ending: Ending | None) -> None:
        delivery = self._deliveries[answer.message_id]
        if advice := self._refusing(answer):
            result = Result("refused", advice.seq, advice.time, advice.errors)
        elif ending is None or delivery.rejected is not None or delivery.step is Step.WITHDRAWN:
            return
        elif not delivery.started:
            result = Result("overtaken", ending.seq, ending.time)
        elif ending.accepted is None:
            result = Result("pending", ending.seq, ending.time)
        elif ending.accepted == answer.approve:
            result = Result("confirmed", ending.seq, ending.time)
        else:
            result = Result("overtaken", ending.seq, ending.time)
        self.results[answer.message_id] = result


def _earliest(ending: Ending) -> tuple[int, bool, bool, datetime, bool]:
    """B3's word outranks a dismissal of the same day. Within a second, the carrying's acceptance
    comes before the custodian's refusal."""
    return (
        _day(ending.time),
        ending.accepted is None,
        ending.doubtful,
        ending.time,
        not ending.accepted,
    )


def _day(time: datetime) -> int:
    return time.astimezone(BRASILIA).toordinal()


def _repeats(request: Request, asked: list[Request]) -> bool:
    return any(
        each.substance == request.substance and _day(each.time) == _day(request.time)
        for each in asked
    )
