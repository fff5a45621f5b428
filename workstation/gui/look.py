"""Language and colours: how values, states and outside text are put on the screen."""

import html
import tomllib
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from workstation.data import RESOURCES, UI
from workstation.phrases import BRASILIA, Language, phrase, spell


class Tone(StrEnum):
    PLAIN = "text"
    QUIET = "quiet"
    ACCENT = "accent"
    GOOD = "good"
    WARNING = "warning"
    BAD = "bad"


@dataclass(frozen=True)
class Look:
    language: Language
    colours: dict[str, str]

    def say(self, key: str, /, **values: object) -> str:
        return phrase(key, **values).text(self.language)

    def spell(self, value: object) -> str:
        return spell(value, self.language)

    def colour(self, meaning: str) -> QColor:
        return QColor(self.colours[meaning])

    def moment(self, instant: datetime, now: datetime) -> str:
        """The time in Brasília, with its date unless that is today."""
        local = instant.astimezone(BRASILIA)
        today = local.date() == now.astimezone(BRASILIA).date()
        return f"{local:%H:%M:%S}" if today else self.spell(local)

    def span(self, length: timedelta) -> str:
        """Rounded down, so the time left is never overstated."""
        minutes, seconds = divmod(max(0, int(length.total_seconds())), 60)
        if minutes < 5:
            return self.say("window.minutes_seconds", minutes=minutes, seconds=f"{seconds:02d}")
        if minutes < 120:
            return self.say("window.minutes", minutes=minutes)
        if minutes < 48 * 60:
            return self.say("window.hours", hours=minutes // 60)
        return self.say("window.days", days=minutes // (24 * 60))


def colour_schemes() -> dict[str, dict[str, str]]:
    return tomllib.loads((UI / "colours.toml").read_text(encoding="utf-8"))


def dress(app: QApplication, language: Language) -> Look:
    dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    look = Look(language, colour_schemes()["dark" if dark else "light"])
    app.setStyle("Fusion")
    app.setPalette(_palette(look))
    font = app.font()
    font.setFeature(QFont.Tag("tnum"), 1)
    app.setFont(font)
    sheet = (UI / "style.qss").read_text(encoding="utf-8")
    app.setStyleSheet(Template(sheet).substitute(look.colours))
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "workstation.svg")))
    return look


def plain_tip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so it is always given as escaped markup."""
    return f"<qt>{html.escape(text[:2000]).replace(chr(10), '<br>')}</qt>" if text else ""


def set_role(widget: QWidget, role: str) -> None:
    """Gives a widget another of the style sheet's roles."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def _palette(look: Look) -> QPalette:
    palette, role = QPalette(look.colour("surface")), QPalette.ColorRole
    for meaning, roles in {
        "base": (role.Base, role.ToolTipBase),
        "stripe": (role.AlternateBase,),
        "selection": (role.Highlight,),
        "accent": (role.Accent, role.Link),
        "quiet": (role.PlaceholderText,),
        "text": (
            role.Text,
            role.WindowText,
            role.ButtonText,
            role.HighlightedText,
            role.ToolTipText,
        ),
    }.items():
        for each in roles:
            palette.setColor(each, look.colour(meaning))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, look.colour("quiet").lighter(135))
    return palette
