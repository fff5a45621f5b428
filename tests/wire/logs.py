"""Constructed FIX logs."""

from tests.wire.support import as_bytes


def entry(xml, separator="\x01", length=len, prefix="20261222-13:05:00.120 : "):
    """`length` gives tag 20002 from the XML's bytes; with None the tag is left out."""
    xml = as_bytes(xml)
    stated = f"20002={length(xml)}|" if length else ""
    head = f"8=FIX.4.4|9=0|35=n|34=7|49=BVMF|9225=bvmf.012.02|{stated}20001="
    before, after = (part.replace("|", separator).encode() for part in (head, "|10=042|\n"))
    return prefix.encode() + before + xml + after


def heartbeat(separator="\x01"):
    return "20261222-13:05:30.000 : 8=FIX.4.4|9=5|35=0|10=163|\n".replace("|", separator).encode()
