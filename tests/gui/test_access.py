"""Keys, names, colours, languages and small screens."""

from collections import Counter
from itertools import product

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QAccessible, QColor, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QLabel, QToolButton, QWidget

from tests.gui.seat import column
from workstation.gui.look import Tone, colour_schemes
from workstation.gui.window import Window

BOTH_LANGUAGES = pytest.mark.parametrize("language", ["pt", "en"])


def luminance(name):
    parts = QColor(name).getRgbF()[:3]
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
    return sum(c * weight for c, weight in zip(linear, (0.2126, 0.7152, 0.0722), strict=True))


def whole_in_view(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_has_enough_contrast_on_every_surface(scheme):
    colours = colour_schemes()[scheme]
    surfaces = ["base", "stripe", "selection", *(n for n in colours if n.endswith("surface"))]
    for pair in [*product(Tone, surfaces), ("on_accent", "accent")]:
        dark, light = sorted(luminance(colours[name]) for name in pair)
        assert (light + 0.05) / (dark + 0.05) >= 4.5, pair


async def test_tab_goes_round_each_pane_through_controls_that_all_have_names(seat):
    await seat.give_ups(100)
    await seat.start_allocating()
    for number, pane in enumerate(seat.window.panes, 1):
        await seat.press(pane.shortcut or f"Ctrl+{number % 10}", "Tab")
        for _ in range(30):
            control = seat.window.focusWidget()
            name = QAccessible.queryAccessibleInterface(control).text(QAccessible.Text.Name)
            assert name or control.accessibleName(), control
            if control is pane.table:
                break
            await seat.press("Tab")
        assert pane.table.hasFocus()


@BOTH_LANGUAGES
async def test_no_shortcuts_clash_or_need_keys_that_abnt2_lacks(seat):
    window = seat.window
    for number, pane in enumerate(window.panes, 1):
        await seat.press(pane.shortcut or f"Ctrl+{number % 10}")
        keys = [k for a in [*window.actions(), *pane.menu_actions()] for k in a.shortcuts()]
        titled = [*pane.findChildren(QAbstractButton), *window.menuBar().actions()]
        titled += [each for each in pane.findChildren(QLabel) if each.buddy()]
        keys += [QKeySequence.mnemonic(each.text()) for each in titled]
        names = Counter(key.toString() for key in keys if not key.isEmpty())
        assert [name for name, count in names.items() if count > 1] == []
        assert [n for n in names if "Ctrl+Alt" in n or n[-1] in "/?´`~^"] == []  # noqa: RUF001


@pytest.mark.parametrize("language", ["en"])
async def test_the_window_speaks_english(seat):
    await seat.give_ups(1500)
    assert seat.window.queues.item(0).text() == "Pending (1)"
    assert column(seat.pending, "quantity") == ["1,500"]
    await seat.press("Ctrl+Return")
    assert "Approve 1 give-up?" in await seat.question()
    texts = [each.property("text") for each in seat.window.findChildren(QWidget)]
    assert [text for text in texts if text and text.startswith("@")] == []


async def test_the_window_opens_no_larger_than_the_screen(seat, loop):
    window = Window(seat.place.bridge, seat.place.look, loop)
    window.setParent(seat.window, Qt.WindowType.Window)
    assert window.screen().availableGeometry().contains(QRect(QPoint(), window.size()))


@BOTH_LANGUAGES
async def test_a_small_screen_keeps_quantities_and_main_actions_in_view(seat):
    seat.b3.direct_custody()
    await seat.give_ups(1500)
    await seat.start_allocating()
    await seat.type("115\t2000\n")
    seat.window.resize(910, 480)
    for number, pane in enumerate(seat.window.panes, 1):
        await seat.press(pane.shortcut or f"Ctrl+{number % 10}")
        assert (seat.window.width(), seat.window.height()) == (910, 480)
        buttons = [each for each in pane.findChildren(QToolButton) if each.property("role")]
        assert all(map(whole_in_view, buttons))
    await seat.press("Ctrl+1")
    table = seat.pending
    quantity = [each.title for each in table.model().columns].index("columns.quantity")
    assert table.columnViewportPosition(quantity + 1) <= table.viewport().width()
    await seat.press("Ctrl+2")
    assert whole_in_view(seat.editor.reason)
    header = seat.editor.grid.horizontalHeader()
    assert all(header.sectionSize(n) >= header.sectionSizeHint(n) for n in range(header.count()))


async def test_column_widths_are_remembered(seat):
    await seat.give_ups(100)
    seat.pending.setColumnWidth(1, 333)
    await seat.press("Ctrl+Q")
    await seat.restart()
    assert seat.pending.columnWidth(1) == 333
