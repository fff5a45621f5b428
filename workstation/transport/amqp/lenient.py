"""Lets a message through whose properties cannot be decoded.

The broker passes on whatever a publisher wrote there. pamqp raises on a name that is not UTF-8 or
an impossible time, aiormq then drops the connection, and the message heads the queue for ever.
Neither has a hook for this, so the decoder is wrapped, for the whole process.
"""

from contextlib import suppress

from pamqp.base import BasicProperties

_strict = BasicProperties.unmarshal


def _as_far_as_they_go(self: BasicProperties, flags: int, data: bytes) -> None:
    with suppress(Exception):  # Only the body matters, and its size is read before this.
        _strict(self, flags, data)


def tolerate_bad_properties() -> None:
    BasicProperties.unmarshal = _as_far_as_they_go  # type: ignore[method-assign]
