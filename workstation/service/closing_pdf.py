"""A sign-off as a PDF. The same record always gives the same bytes."""

import io
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import CondPageBreak, Paragraph, SimpleDocTemplate, Table

from workstation.business.closing.summary import CheckState, SignOff
from workstation.phrases import Language, phrase, spell
from workstation.problems import Refused
from workstation.sheets.export import write_whole

_MARGIN = 18 * mm
_WIDTH = A4[0] - 2 * _MARGIN - 12  # The frame's own padding.
_LONGEST_TEXT = 2500
_RED, _GREEN, _GREY = map(colors.HexColor, ("#a01818", "#176030", "#555555"))
_TONES = {CheckState.OPEN: _RED, CheckState.DONE: _GREEN, CheckState.NOTED: _GREY}
_BODY = ParagraphStyle("body", fontName="Vera", fontSize=9, leading=12)
_BOLD = ParagraphStyle("bold", _BODY, fontName="VeraBd")
_SPACED = ParagraphStyle("spaced", _BODY, spaceAfter=6)
_SMALL = ParagraphStyle("small", _BODY, fontSize=7.5, leading=10)
_ITEM = ParagraphStyle("item", _SMALL, spaceAfter=2, leftIndent=8, firstLineIndent=-8)
_NUMBER = ParagraphStyle("number", _BODY, alignment=2)
_TITLE = ParagraphStyle("title", _BOLD, fontSize=15, leading=19, spaceAfter=4)
_HEADING = ParagraphStyle("heading", _BOLD, fontSize=11, leading=14, spaceBefore=12, spaceAfter=4)
_ROWS = [
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    ("LEFTPADDING", (0, 0), (-1, -1), 0),
    ("LINEBELOW", (0, 0), (-1, -1), 0.25, colors.lightgrey),
]


def write_pdf(path: Path, signed: SignOff, language: Language) -> None:
    """The file appears whole, or an older one stays as it was."""
    if path.suffix.lower() != ".pdf":
        raise Refused(phrase("closing.not_pdf", path=path))
    write_whole(path, _Pages(signed, language).written())


@cache
def _letters() -> frozenset[str]:
    """Registers the fonts, which ReportLab ships, and gives the characters that they have."""
    for name in ("Vera", "VeraBd"):
        pdfmetrics.registerFont(TTFont(name, f"{name}.ttf"))
    known = map(chr, pdfmetrics.getFont("Vera").face.charToGlyph)
    return frozenset(each for each in known if each.isprintable()) | {"\n"}


class _Pages:
    def __init__(self, signed: SignOff, language: Language) -> None:
        self._signed, self._summary, self._language = signed, signed.summary, language
        self._letters = _letters()
        self._pages = 0

    def written(self) -> bytes:
        for _ in range(2):  # The first time counts the pages.
            data = io.BytesIO()
            margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
            document = SimpleDocTemplate(
                data,
                pagesize=A4,
                title=self._say("closing.pdf_title", date=self._summary.day),
                author=self._summary.participant,
                creator="B3 Workstation",
                subject="",
                lang=str(self._language),
                invariant=True,
                **margins,
            )
            parts = [*self._top(), *self._tables(), *self._lists()]
            document.build(parts, onFirstPage=self._frame, onLaterPages=self._frame)
            self._pages = document.page
        return data.getvalue()

    def _top(self) -> Iterator[Any]:
        signed, summary, say = self._signed, self._summary, self._say
        yield self._text(say("closing.pdf_title", date=summary.day), _TITLE)
        still_open = [line.title.what for line in summary.open_lines]
        left = summary.uncompared
        tone = _RED if still_open else colors.black if left else _GREEN
        key = "closing.pdf_open" if still_open else "closing.pdf_clean"
        yield self._text(
            say(key, lines=still_open), ParagraphStyle("top", _HEADING, textColor=tone)
        )
        if left:
            yield self._text(left.text(self._language), _BOLD)
        if noted := [line.title.what for line in summary.caveats]:
            yield self._text(say("closing.pdf_caveats", lines=noted), _SPACED)
        if signed.note:
            note = say("closing.pdf_note", note=" ".join(signed.note.split()))
            yield self._text(note, _SPACED)
        rows = [
            ("closing.pdf_participant", summary.participant),
            ("closing.pdf_who", signed.who),
            ("closing.pdf_when", say("closing.pdf_time", time=signed.time)),
            ("closing.pdf_number", signed.number),
        ]
        yield self._table([[self._text(say(k), _BOLD), self._text(v)] for k, v in rows], 0.3, 0.7)

    def _tables(self) -> Iterator[Any]:
        summary, say, text = self._summary, self._say, self._text
        yield text(say("closing.pdf_checklist"), _HEADING)
        lines = [
            [
                text(
                    say(f"closing.check_{line.state}"),
                    ParagraphStyle("state", _BOLD, textColor=_TONES[line.state]),
                ),
                text(line.title.what),
                text(line.finding.what),
            ]
            for line in summary.lines
        ]
        yield self._table(lines, 0.15, 0.3, 0.55)
        yield text(say("closing.pdf_figures"), _HEADING)
        figures = [[text(each.title.what), text(each.value, _NUMBER)] for each in summary.figures]
        yield self._table(figures, 0.7, 0.3)
        yield text(say("closing.pdf_chain"), _HEADING)
        chain = [
            (say("closing.pdf_head", count=summary.records), summary.head),
            (say("closing.pdf_record"), self._signed.hash),
        ]
        yield self._table([[text(each, _SMALL) for each in row] for row in chain], 0.3, 0.7)

    def _lists(self) -> Iterator[Any]:
        for line in self._summary.lines:
            if line.items:
                yield CondPageBreak(25 * mm)
                heading = self._say("closing.pdf_list", title=line.title.what, count=line.count)
                yield self._text(heading, _HEADING)
                for item in line.items:
                    words = " ".join(spell(item.words.what, self._language).split())
                    yield self._text(f"• {words}", _ITEM)
                if more := line.count - len(line.items):
                    yield self._text(self._say("closing.more", count=more), _BOLD)

    def _frame(self, canvas: Any, document: Any) -> None:
        summary, left = self._summary, _MARGIN + 6
        canvas.saveState()
        canvas.setFont("Vera", 7.5)
        canvas.setFillColor(_GREY)
        title = self._say("closing.pdf_title", date=summary.day)
        canvas.drawString(left, 11 * mm, f"{title} · {summary.participant}")
        page = self._say("closing.pdf_page", page=document.page, pages=self._pages)
        canvas.drawRightString(left + _WIDTH, 11 * mm, page)
        if summary.training:
            canvas.setFont("VeraBd", 10)
            canvas.setFillColor(_RED)
            canvas.drawString(left, A4[1] - 13 * mm, self._say("closing.pdf_training"))
        canvas.restoreState()

    def _table(self, rows: list[list[Any]], *shares: float) -> Any:
        return Table(rows, [_WIDTH * share for share in shares], style=_ROWS, splitInRow=1)

    def _say(self, key: str, **values: object) -> str:
        return phrase(key, **values).text(self._language)

    def _text(self, value: object, style: Any = _BODY) -> Any:
        """Never markup. A character that the font lacks is shown by its code."""
        text = unicodedata.normalize("NFC", spell(value, self._language))
        text = text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT)
        shown = "".join(c if c in self._letters else f"<U+{ord(c):04X}>" for c in text)
        return Paragraph(escape(shown), style)
