"""The desk as it stood at a past moment: a scratch copy of the records up to then, folded again."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from workstation.business.books import Books
from workstation.business.fold import Fold
from workstation.journal.journal import Journal
from workstation.journal.past import copy_before
from workstation.journal.records import Record
from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.problems import Refused
from workstation.service.config import Config, config_text, parse_config
from workstation.service.desk import Desk
from workstation.service.home import Home
from workstation.service.intake import Progress
from workstation.service.jobs import apart
from workstation.service.office import Clock, Office
from workstation.service.presence import Presence

_TYPED = re.compile(
    r"(?:(?P<day>\d{1,2})/(?P<month>\d{1,2})(?:/(?P<year>\d{4}|\d\d))?(?:,? +|$))?"
    r"(?:(?P<hour>\d{1,2})(?:h|[:h](?P<minute>\d\d)(?::(?P<second>\d\d))?))?",
    re.ASCII | re.IGNORECASE,
)
_END_OF_DAY = time(23, 59, 59)
_RECORDS_A_REPORT = 500


def parse_moment(text: str, now: datetime) -> datetime:
    """In Brasília time unless it gives an offset. A time alone is today's, a date alone its end."""
    try:
        moment = _read(text.strip(), now.astimezone(BRASILIA)).astimezone(BRASILIA)
        is_future = moment > now
    except (ValueError, OverflowError) as error:
        raise Refused(phrase("past.bad_time", text=text[:60])) from error
    if is_future:
        raise Refused(phrase("past.future", time=moment, now=now))
    return moment.replace(microsecond=0)


def _read(text: str, now: datetime) -> datetime:
    if text and (found := _TYPED.fullmatch(text)):
        typed = {name: int(value) for name, value in found.groupdict().items() if value}
        year = typed.get("year", now.year)
        day = now.date().replace(
            year + 2000 * (year < 100), typed.get("month", now.month), typed.get("day", now.day)
        )
        if "hour" not in typed:
            return datetime.combine(day, _END_OF_DAY, BRASILIA)
        clock = time(typed["hour"], typed.get("minute", 0), typed.get("second", 0))
        return datetime.combine(day, clock, BRASILIA)
    moment = datetime.fromisoformat(text)
    if len(text) <= len("2026-12-22"):
        return datetime.combine(moment.date(), _END_OF_DAY, BRASILIA)
    return moment if moment.tzinfo else moment.replace(tzinfo=BRASILIA)


def read_only(moment: datetime) -> Phrase:
    return phrase("past.read_only", time=moment)


def scratch_folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="b3ws-past-", ignore_cleanup_errors=True)


class _Counted(Journal):
    progress: Progress | None = None

    def records(self) -> Iterator[Record]:
        last = self.head()[0]
        for record in super().records():
            if self.progress and record.seq % _RECORDS_A_REPORT == 0:
                self.progress(record.seq, last)
            yield record


def fold_past(home: Path, moment: datetime, folder: Path, progress: Progress | None = None) -> None:
    """Leaves in `folder` what `PastDesk` opens. It includes the whole of the moment's second."""
    Home(home).require()
    with (
        closing(Journal(Home(home).journal)) as live,
        closing(_Counted(Home(folder).journal)) as copy,
    ):
        copy.progress = progress
        copy_before(live, copy, moment + timedelta(seconds=1))
        with copy.writing():
            Fold(copy, copy.db).from_the_start()
            if Books(copy.db).recorded_terms() is None:
                first = live.record(1)
                raise Refused(phrase("past.too_early", time=moment, first=first and first.instant))


async def fold_past_apart(home: Path, moment: datetime, folder: Path, progress: Progress) -> None:
    """In another process, so that the live desk goes on. Cancelling it stops the process."""
    work = partial(fold_past, home, moment, folder)
    await apart(work, progress, phrase("past.failed", cause="EOF"))


@dataclass(frozen=True)
class _PastHome(Home):
    """The scratch folder has no settings of its own, so nothing else can open it as a home."""

    live: Path

    @property
    def config(self) -> Path:
        return Home(self.live).config

    @property
    def schemas(self) -> Path:
        return Home(self.live).schemas


class _PastOffice(Office):
    def take_config(self) -> Config:
        """Today's language and alarms. The terms stay those recorded by then."""
        if self._config is None:
            text = config_text(self.home.config)
            self._config = text, parse_config(text, self.home.config)
        return self._config[1]


class PastDesk(Desk):
    """Reads as a desk does, with the clock stopped. Whatever would write is refused."""

    def __init__(self, home: Path, moment: datetime, folder: Path) -> None:
        self.moment, self._live = moment, home
        # Held so that no link can run here, and so that no alarm says that none is running.
        self._presence = Presence(folder)
        super().__init__(folder, lambda: moment)
        self._presence.claim()

    def _open_office(self, home: Path, clock: Clock) -> Office:
        office = _PastOffice(_PastHome(home, self._live), clock)
        office.journal.seal(read_only(self.moment))
        return office

    def close(self) -> None:
        self._presence.let_go()
        super().close()

    def configure(self, settings: Mapping[str, Any]) -> None:
        raise Refused(read_only(self.moment))

    def save_draft(self, name: str, text: str | None) -> None:
        if text is not None:
            raise Refused(read_only(self.moment))


@contextmanager
def as_of(home: Path, moment: datetime) -> Iterator[PastDesk]:
    with scratch_folder() as folder:
        fold_past(home, moment, Path(folder))
        with PastDesk(home, moment, Path(folder)) as desk:
            yield desk
