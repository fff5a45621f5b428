"""The survey of an .xls workbook, taken from its records (MS-XLS)."""

import struct
from collections.abc import Iterator

from workstation.phrases import phrase
from workstation.sheets.cells import Unreadable, damaged_workbook
from workstation.sheets.compound import read_streams
from workstation.sheets.survey import Survey, begin_sheet, is_percent

_BOF, _EOF, _FILE_PASS, _BOUND_SHEET, _FORMAT, _XF = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _MUL_RK, _BOOL_ERR, _DIMENSIONS, _STRINGS = 0x06, 0xBD, 0x205, 0x200, 0xFC
_NUMBER, _RK, _LABEL, _LABEL_SST, _RICH_LABEL = 0x203, 0x27E, 0x204, 0xFD, 0xD6
_ONE_CELL = (_FORMULA, _BOOL_ERR, _NUMBER, _RK, _LABEL, _LABEL_SST, _RICH_LABEL)
_BIFF8 = b"\x00\x06"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def survey_xls(data: bytes) -> dict[str, Survey]:
    try:
        streams = read_streams(data, ("Workbook", "Book", "EncryptedPackage"))
        if "EncryptedPackage" in streams:
            raise Unreadable(phrase("sheets.encrypted"))
        if not streams:
            raise Unreadable(phrase("sheets.not_a_table"))
        return _survey(streams.get("Workbook") or streams["Book"])
    except (LookupError, ValueError, struct.error) as error:
        raise damaged_workbook() from error


def _survey(stream: bytes) -> dict[str, Survey]:
    unicode = stream[4:6] == _BIFF8
    custom: dict[int, str] = {}
    formats = []
    sheets = []
    for kind, body in _records(stream, 0):
        if kind == _FILE_PASS:
            raise Unreadable(phrase("sheets.encrypted"))
        if kind == _BOUND_SHEET:
            sheets.append((_text(body[7:], unicode), struct.unpack_from("<I", body)[0]))
        elif kind == _FORMAT:
            custom[struct.unpack_from("<H", body)[0]] = _text(body[4 if unicode else 3 :], unicode)
        elif kind == _XF:
            formats.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _STRINGS and struct.unpack_from("<I", body, 4)[0] > len(stream):
            raise ValueError("more strings than bytes")
    percent_styles = {style for style, number in enumerate(formats) if is_percent(number, custom)}
    surveys: dict[str, Survey] = {}
    for name, start in sheets:
        survey = begin_sheet(name, surveys)
        for kind, body in _records(stream, start):
            _note(kind, body, survey, percent_styles)
    return surveys


def _note(kind: int, body: bytes, survey: Survey, percent_styles: set[int]) -> None:
    if kind == _DIMENSIONS and len(body) == 14:
        # calamine reserves memory by these figures.
        top, bottom, left, right = struct.unpack_from("<IIHH", body)
        if max(top, bottom) > 65536 or max(left, right) > 256 or 0 < bottom < top:
            raise ValueError("impossible dimensions")
    if kind != _MUL_RK and kind not in _ONE_CELL:
        return
    row, first = struct.unpack_from("<HH", body)
    for column, offset in enumerate(range(4, len(body) - 2, 6) if kind == _MUL_RK else [4], first):
        survey.reach(row, column)
        if struct.unpack_from("<H", body, offset)[0] in percent_styles:
            survey.percents.add((row, column))
    if kind == _BOOL_ERR and body[7]:
        survey.broken[row, first] = _ERRORS.get(body[6], "#N/A")
    elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
        survey.broken[row, first] = _ERRORS.get(body[8], "#N/A")


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records from a position to the first end marker, which is as far as calamine reads."""
    if struct.unpack_from("<H", stream, position)[0] != _BOF:
        raise ValueError("no start marker")
    while True:
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _EOF:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _text(body: bytes, unicode: bool) -> str:
    if not unicode:
        return body.decode("cp1252", "replace")
    return body[1:].decode("utf-16-le" if body[0] & 1 else "latin-1", "replace")
