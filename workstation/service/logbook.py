"""The service's log: one JSON object a line, with counts and ids and nothing about clients."""

import json
import logging
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from logging.handlers import RotatingFileHandler
from pathlib import Path

from workstation.phrases import BRASILIA, Phrase, phrase
from workstation.service.alarms import Alarm, Place
from workstation.service.link_pass import Pass
from workstation.service.presence import LinkState

log = logging.getLogger(__name__)

_IDS_A_LINE = 20
_REPEAT_SECONDS = 300
_FILE_BYTES = 20 * 2**20
_OLD_FILES = 5


def note(event: str, level: int = logging.INFO, link: str | None = None, **facts: object) -> None:
    log.log(level, event, extra={"facts": {"event": event, "link": link, **facts}})


@contextmanager
def json_lines(file: Path | None) -> Iterator[None]:
    """Sends all of this process's logging to the file, or else to standard error."""
    handler: logging.Handler = (
        RotatingFileHandler(file, maxBytes=_FILE_BYTES, backupCount=_OLD_FILES, encoding="utf-8")
        if file
        else logging.StreamHandler(sys.stderr)
    )
    handler.setFormatter(_AsJson())
    handler.addFilter(_NoRepeats())
    logging.getLogger().addHandler(handler)
    log.setLevel(logging.INFO)
    # Python would write these between the lines as plain text.
    logging.captureWarnings(True)
    hook, sys.unraisablehook = sys.unraisablehook, _log_unraisable
    try:
        yield
    finally:
        sys.unraisablehook = hook
        logging.captureWarnings(False)
        logging.getLogger().removeHandler(handler)
        handler.close()


def _log_unraisable(found: "sys.UnraisableHookArgs") -> None:
    log.warning("A clean-up failed", exc_info=found.exc_value)


class Logbook:
    """Notes what changed, so that a state which lasts takes one line."""

    def __init__(self) -> None:
        self._elsewhere: bool | None = None
        self._told: dict[str, set[tuple[str | None, ...]]] = {}
        self._troubles: set[str] = set()
        self._ringing: dict[str, int] = {}

    def of_pass(self, done: Pass) -> None:
        if done.elsewhere is not self._elsewhere:
            self._elsewhere = done.elsewhere
            note("standing_by" if done.elsewhere else "holding")
        if done.elsewhere:
            return
        for name in self._told.keys() - {link.name for link in done.links}:
            del self._told[name]
            note("link_removed", link=name)
        for link in done.links:
            its = {fault.en for fault in link.troubles}
            self._of_link(link, [each for each in done.troubles if str(each) in its])
        of_links = {fault.en for link in done.links for fault in link.troubles}
        self._of_troubles([each for each in done.troubles if str(each) not in of_links])
        self._of_traffic(done)

    def _of_troubles(self, troubles: Sequence[Phrase]) -> None:
        """Those of no one link, such as a wrong setting."""
        was, self._troubles = self._troubles, set(map(_words, troubles))
        for words in sorted(self._troubles - was):
            note("trouble", logging.ERROR, trouble=words)
        for words in sorted(was - self._troubles):
            note("trouble_ended", trouble=words)

    def of_alarms(self, alarms: Sequence[Alarm]) -> None:
        """An alarm's own words may name an account, so they stay out."""
        was, self._ringing = self._ringing, {alarm.kind: alarm.count for alarm in alarms}
        for alarm in alarms:
            if alarm.kind not in was:
                note(
                    "alarm",
                    logging.ERROR if alarm.urgent else logging.WARNING,
                    kind=alarm.kind,
                    count=alarm.count,
                    ids=alarm.ids[:_IDS_A_LINE] if alarm.place is Place.SENDS else (),
                    seqs=alarm.seqs[:_IDS_A_LINE],
                )
        for kind in sorted(was.keys() - self._ringing.keys()):
            note("alarm_ended", kind=kind)

    def _of_link(self, link: LinkState, troubles: Sequence[Phrase]) -> None:
        if link.up is None:
            return
        told = self._told.setdefault(link.name, set())
        # Each cause once in an outage, even when two of them take turns.
        cause = () if link.up else (link.reason, *(each.key for each in troubles))
        if cause in told:
            return
        if link.up or () in told:
            told.clear()
        told.add(cause)
        if link.up:
            note("link_up", link=link.name, place=link.place, backlog=link.backlog)
        else:
            words = " ".join(map(_words, troubles))
            note("link_down", logging.ERROR, link.name, reason=link.reason, trouble=words)

    def _of_traffic(self, done: Pass) -> None:
        if received := done.received:
            unreadable = sum(not each.complete for each in received)
            note(
                "received",
                logging.WARNING if unreadable else logging.INFO,
                done.link,
                count=sum(each.messages for each in received),
                new=sum(each.new for each in received),
                unreadable=unreadable,
                ids=[each.file for each in received[:_IDS_A_LINE]],
            )
        if done.sent:
            note("sent", link=done.link, count=done.sent, ids=done.sent_ids)


def _words(trouble: Phrase) -> str:
    """A bug's text may quote a message. Its `internal` line has the type and the place."""
    return str(phrase("home.bug", cause="…") if trouble.key == "home.bug" else trouble)


class _AsJson(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, BRASILIA).isoformat(timespec="milliseconds")
        facts = getattr(record, "facts", None) or _of_internal(record)
        return json.dumps({"time": time, "level": record.levelname.lower(), **facts})


def _of_internal(record: logging.LogRecord) -> dict[str, object]:
    """Without the values: an exception's text or a library's may hold anything."""
    facts: dict[str, object] = {"event": "internal", "link": None, "source": record.name}
    if record.name.startswith("workstation."):
        facts["what"] = str(record.msg).replace("%s", "…")
    if record.exc_info and record.exc_info[0]:
        facts["error"] = record.exc_info[0].__name__
        frames = traceback.extract_tb(record.exc_info[2])
        facts["at"] = [f"{Path(each.filename).name}:{each.lineno}" for each in frames]
    return facts


class _NoRepeats(logging.Filter):
    """A fault that every pass meets again is logged now and then."""

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[str, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if hasattr(record, "facts"):
            return True
        key = repr(_of_internal(record))
        if record.created - self._last.get(key, 0) < _REPEAT_SECONDS:
            return False
        self._last[key] = record.created
        return True
