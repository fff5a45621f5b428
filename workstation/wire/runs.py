"""Cuts online messages that were saved one after another, so that each has its own bytes."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from workstation.wire.encoding import wide_codec
from workstation.wire.window import Window

_TOKEN = re.compile(
    rb"<(?:(/?)(?:[\w.-]{1,64}:)?(PayloadBVMF|AppHdr|Document)(?=[\s/>])[^<>]*+>"
    rb"|(!--|!\[CDATA\[|\?xml\s))"
)
_CLOSERS = {b"!--": b"-->", b"![CDATA[": b"]]>"}
_AFTER_MESSAGE = re.compile(rb"(?:\s++|<!--.*?-->|<\?(?!xml\s).*?\?>)*+", re.DOTALL)


def split_run(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Parts that, joined, are the input. One message alone comes back whole, and what has no end
    within the limit on a message ends the cutting, as a part that is over that limit."""
    window = Window(chunks)
    if codec := wide_codec(bytes(window.data[:4])):
        yield from _wide_parts(window, codec)
        return
    alone = True
    while window.data:
        end, following = message_bounds(window.data)
        if following is None:
            # Stray text after the only message more likely means damage than a second message.
            if end is None or (alone and not window.data.startswith((b"<", codecs.BOM_UTF8), end)):
                end = len(window.data)
            following = end
        yield window.take(end or following)
        if end and end < following:
            yield window.take(following - end)
        alone = False


def _wide_parts(window: Window, codec: str) -> Iterable[bytes]:
    data = window.take(len(window.data))
    try:
        narrow = None if window.data else data.decode(codec).encode()
    except UnicodeDecodeError:
        narrow = None
    if narrow is None or b"\0" in narrow[:4]:
        return chain([data], window.rest())
    return (part.decode().encode(codec) for part in split_run(iter([narrow])))


def message_bounds(data: bytearray) -> tuple[int | None, int | None]:
    """Where the first message ends, if it does, and where the next one starts, if there is one."""
    at, depth, started, enveloped = 0, 0, False, False
    end: int | None = None
    declaration: int | None = None
    while token := _TOKEN.search(data, at):
        closing, name, opener = (bytes(group or b"") for group in token.groups())
        at = token.end()
        if opener in _CLOSERS:
            at = data.find(_CLOSERS[opener], at)
            if at < 0:
                break
            continue
        if opener:
            declaration = token.start() - 3 * data.endswith(codecs.BOM_UTF8, 0, token.start())
            continue
        opens_another = name == b"PayloadBVMF" or (name == b"AppHdr" and not enveloped)
        if started and not closing and (end or opens_another):
            return end, token.start() if declaration is None else declaration
        if not started:
            started, enveloped = True, name == b"PayloadBVMF"
        declaration = None
        if end is None and name == (b"PayloadBVMF" if enveloped else b"Document"):
            depth += -1 if closing else 0 if token[0].endswith(b"/>") else 1
            if depth <= 0 and (after := _AFTER_MESSAGE.match(data, at)):
                end = after.end()
    return end, None
