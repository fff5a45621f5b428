"""A constructed 013 with any number of legs, all on one line."""

import re
from pathlib import Path

SAMPLE = Path(__file__).parents[1] / "samples" / "answers" / "allocate-off-hour.xml"


def one_line(legs, bad=None):
    """The leg numbered `bad`, from 1, has a word for its quantity."""
    text = re.sub(rb">\s+<", b"><", SAMPLE.read_bytes())
    start, end = text.index(b"<Allcn>"), text.rindex(b"</Allcn>") + len(b"</Allcn>")
    leg = re.search(rb"<Allcn>.*?</Allcn>", text)[0]
    each = [
        re.sub(rb"<Unit>[0-9]+", b"<Unit>mil" if n == bad else b"<Unit>%d" % n, leg)
        for n in range(1, legs + 1)
    ]
    return text[:start] + b"".join(each) + text[end:]
