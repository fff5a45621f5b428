"""Takes messages out of other text: an e-mail, a browser's page, a program's own log."""

import re
from collections.abc import Iterator

from workstation.wire.fix_log import Stretch
from workstation.wire.runs import message_bounds
from workstation.wire.window import Window

_START = re.compile(
    rb"(?:<\?xml\s[^<>]{0,200}>\s{0,200})?<(?:[\w.-]{1,64}:)?(?:PayloadBVMF|AppHdr|Document)[\s>]"
)
_REPORT = re.compile(rb"<(?:[\w.-]{1,64}:)?(?:BizFileHdr|BizGrp)[\s>]")
_GAP_BYTES = 2**18
_LONGEST_START = 1024


def holds_messages(head: bytes) -> bool:
    return bool(_START.search(head)) and not _REPORT.search(head)


def split_text(chunks: Iterator[bytes]) -> Iterator[Stretch]:
    """Stretches that, joined, are the text."""
    window = Window(chunks)
    while data := window.data:
        start = _START.search(data, 0, _GAP_BYTES + _LONGEST_START)
        if start is None or start.start():
            yield Stretch(window.take(min(start.start(), _GAP_BYTES) if start else _GAP_BYTES))
            continue
        end, following = message_bounds(data)
        end = end and len(data[:end].rstrip())  # The blank lines after it are the text's.
        yield Stretch(window.take(end or following or len(data)), is_entry=True)
