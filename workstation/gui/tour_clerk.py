"""A scripted clerk at the real window."""

import asyncio
from collections.abc import Callable

from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QWidget

from workstation.gui.workplace import Workplace
from workstation.phrases import phrase
from workstation.service import Trouble

_GLANCE_SECONDS = 0.01


class Clerk:
    """Presses keys where the focus is, and waits for what they should bring."""

    patience_seconds = 60

    def __init__(self, place: Workplace) -> None:
        self.place = place
        self.window = place.window

    def dialog(self) -> QDialog | None:
        """The one on top."""
        dialogs = reversed(self.window.findChildren(QDialog))
        return next((each for each in dialogs if each.isVisible()), None)

    async def until(self, what: str, happened: Callable[[], object]) -> None:
        for _ in range(int(self.patience_seconds / _GLANCE_SECONDS)):
            await asyncio.sleep(_GLANCE_SECONDS)
            if happened() and not self.place.bridge.unanswered:
                return
        raise Trouble(phrase("start.tour_stuck", what=what))

    async def press(self, *keys: str) -> None:
        for key in keys:
            combination = QKeySequence(key)[0]  # type: ignore[index]
            QTest.keyClick(await self._focus(), combination.key(), combination.keyboardModifiers())
            await self.until(key, lambda: True)

    async def type(self, text: str) -> None:
        """A tab is the Tab key, and a line break is Enter."""
        for letter in text:
            if letter in "\t\n":
                if (
                    QApplication.activePopupWidget()
                ):  # Off screen, its showing takes the focus late.
                    await self.until("the suggestions", lambda: True)
                await self.press("Tab" if letter == "\t" else "Return")
            else:
                QTest.keyClicks(await self._focus(), letter)
        await self.until(text, lambda: True)

    async def confirm(self) -> None:
        await self.until("a question", self.dialog)
        await self.press("Return")
        await self.until("the question to close", lambda: not self.dialog())

    async def send_form(self) -> None:
        """Sends from a form, through the question that it asks first."""
        form = self.dialog()
        await self.press("Ctrl+Return")
        await self.until("a question", lambda: self.dialog() is not form)
        question = self.dialog()
        buttons = question and question.findChild(QDialogButtonBox)
        assert buttons
        # A question with a warning starts on its refusal.
        buttons.button(QDialogButtonBox.StandardButton.Ok).setFocus()
        await self.press("Space")
        await self.until("the form to close", lambda: not self.dialog())

    async def _focus(self) -> QWidget:
        if popup := QApplication.activePopupWidget():  # It has the keyboard while it is open.
            return popup
        top = self.dialog() or self.window
        if QApplication.activeWindow() is not top:  # With no window manager, nobody else does it.
            top.activateWindow()
            await self.until("the focus", top.isActiveWindow)
        return top.focusWidget() or top
