"""Places in a message's text, counted in characters, since one line can hold the whole message."""

import re
from itertools import islice

from lxml import etree

from workstation.wire.parsing import new_parser

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


def element_offset(text: str, tag: str, occurrence: int) -> int | None:
    """Where that element opens, under any prefix. Comments and CDATA hold no elements."""
    named = rf"(?:[\w.-]++:)?{re.escape(tag)}[\s/>]"
    hidden = r"!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>"
    opening = re.compile(rf"<(?:({named})|{hidden})", re.DOTALL)
    starts = (found.start() for found in opening.finditer(text) if found[1])
    return next(islice(starts, occurrence, None), None)


def line_offset(text: str, line: int | None) -> int | None:
    if line is None or line <= 1:
        return 0 if line else None
    ends = (found.end() for found in re.finditer("\n", text))
    return next(islice(ends, line - 2, None), None)


def fault_offset(text: str) -> int | None:
    """The last character that the parser read before giving up; None for well-formed XML."""
    if declared := _DECLARATION.match(text):
        text = re.sub(r"[^\n]", " ", declared[0]) + text[declared.end() :]
    if "<!DOCTYPE" in text:
        return text.index("<!DOCTYPE")
    parser = new_parser("utf-8")
    try:
        etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        # An undeclared prefix is an error too, but not the one that stops the reading.
        fatal = parser.error_log.filter_from_fatals()
        line, column = (fatal[0].line, fatal[0].column) if fatal else error.position
        start = line_offset(text, line) or 0
        return min(start + max(column - 2, 0), max(len(text.rstrip()) - 1, 0))
    return None
