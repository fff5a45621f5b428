"""Streams of a compound file (MS-CFB), the container of .xls and of encrypted .xlsx files."""

import struct
from collections.abc import Sequence

SIGNATURE = bytes.fromhex("d0cf11e0a1b11ae1")

_LAST_SECTOR = 0xFFFFFFFA
_ENTRY = struct.Struct("<64sHB49xII4x")
_STREAM = 2
_MINI_SECTOR = 64


def read_streams(data: bytes, wanted: Sequence[str]) -> dict[str, bytes]:
    """The wanted streams that exist. Damage raises ValueError, LookupError or struct.error."""
    (shift,) = struct.unpack_from("<H", data, 30)
    fats, directory, _, cutoff, mini_fat, minis, more, _ = struct.unpack_from("<8I", data, 44)
    if shift not in (9, 12) or max(fats, minis) << shift > len(data):
        raise ValueError("impossible header")
    size = 1 << shift
    sectors = _cut(data[size:], size)
    fat_sectors = _numbers(data[76:512])
    while more < _LAST_SECTOR:
        *listed, more = _numbers(sectors[more])
        fat_sectors += listed
        if len(fat_sectors) > len(sectors) + size:
            raise ValueError("endless list of allocation sectors")
    fat = _numbers(b"".join(sectors[n] for n in fat_sectors if n < _LAST_SECTOR))
    entries = list(_ENTRY.iter_unpack(_chain(sectors, fat, directory)))
    mini_sectors = _cut(_chain(sectors, fat, entries[0][3]), _MINI_SECTOR)
    mini_table = _numbers(_chain(sectors, fat, mini_fat)) if minis else []
    streams: dict[str, bytes] = {}
    for raw_name, name_size, kind, start, length in entries:
        name = raw_name[: max(name_size - 2, 0)].decode("utf-16-le", "replace")
        if length > len(data) and kind:
            raise ValueError("stream longer than its file")
        if kind == _STREAM and name in wanted and name not in streams:
            source = (mini_sectors, mini_table) if length < cutoff else (sectors, fat)
            streams[name] = _chain(*source, start)[:length]
    return streams


def _chain(sectors: Sequence[bytes], table: Sequence[int], number: int) -> bytes:
    pieces = []
    while number < _LAST_SECTOR:
        pieces.append(sectors[number])
        if len(pieces) > len(sectors):
            raise ValueError("circular chain of sectors")
        number = table[number]
    return b"".join(pieces)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack(f"<{len(data) // 4}I", data))
