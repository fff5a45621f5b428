"""The ids that we give to messages and legs."""

import secrets
from datetime import datetime

from workstation.phrases import BRASILIA


def message_id(party: str, now: datetime) -> str:
    """A `BizMsgIdr`: the participant's code in 8 digits, then `control_id`."""
    return party.rpartition("-")[2].zfill(8) + control_id(now)


def control_id(now: datetime) -> str:
    """The date, 5 digits of the second of the day, and 14 random digits.

    No counter is involved, so neither a restored home nor a second workstation repeats one.
    """
    local = now.astimezone(BRASILIA)
    second = local.hour * 3600 + local.minute * 60 + local.second
    return f"{local:%Y%m%d}{second:05d}{secrets.randbelow(10**14):014d}"
