"""What a pass of a link did, and what went wrong in it."""

from collections.abc import Awaitable
from dataclasses import dataclass, field

from workstation.phrases import Phrase
from workstation.problems import DeskError
from workstation.service.intake import Imported
from workstation.service.presence import LinkState
from workstation.service.transports import in_words
from workstation.transport.protocol import TransportError


@dataclass
class Pass:
    """What one pass did."""

    elsewhere: bool = False
    """Another process holds the links, so this one did nothing."""
    received: list[Imported] = field(default_factory=list)
    sent: int = 0
    troubles: list[Phrase] = field(default_factory=list)
    importing: tuple[str, ...] = ()
    """Large files that another process is still taking in."""
    links: tuple[LinkState, ...] = ()
    link: str | None = None
    """Whose arrivals and sends these are, if one link's."""
    sent_ids: list[str] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
    """For each trouble that is a transport's, its `Reason`."""

    async def tries(self, link: str, work: Awaitable[object]) -> bool:
        """Keeps trouble outside the program in words, and returns whether there was none."""
        try:
            await work
        except TransportError as error:
            found = [in_words(link, error)]
            self.reasons.append(str(error.reason))
        except DeskError as error:
            found = [problem.what for problem in error.problems]
        else:
            return True
        self.troubles += [trouble for trouble in found if trouble not in self.troubles]
        return False
