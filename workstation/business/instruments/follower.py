"""Instruments that come outside a whole file: alone during the day (F2), or in an excerpt."""

from typing import ClassVar

from workstation.business import events
from workstation.business.follower import Arrived, Follower
from workstation.business.instruments import master
from workstation.business.instruments.instrument import Source, read_version
from workstation.business.instruments.staging import Staging
from workstation.journal.records import time_text


class InstrumentFollower(Follower):
    TABLES = master.TABLES
    READERS: ClassVar = dict.fromkeys(master.FAMILIES, read_version)

    def message(self, arrived: Arrived) -> None:
        event = events.event_of(arrived.record)
        in_file = isinstance(event, events.MessageReceived) and event.in_file
        Staging(self.folding.journal, self.folding.db).add(
            arrived.record.seq,
            arrived.content,
            time_text(arrived.time),
            Source.EXCERPT if in_file else Source.MESSAGE,
        )
