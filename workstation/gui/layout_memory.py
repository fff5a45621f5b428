"""Remembers the window's size, its splitters and its columns between starts."""

import json

from PySide6.QtCore import QObject, QSize
from PySide6.QtWidgets import QSplitter, QTableView, QWidget

from workstation.gui.pane import Pane

DRAFT = "window layout"


def layout_of(window: QWidget, before: str | None) -> str:
    """What was saved `before` stays for the panes that were not built this time."""
    sizes = {name: _sizes(part) for name, part in _parts(window).items()}
    return json.dumps(
        json.loads(before or "{}") | sizes | {"window": [window.width(), window.height()]}
    )


def fitted(window: QWidget, width: int, height: int) -> QSize:
    """That size, or as much of it as the screen leaves under a title bar."""
    room = window.screen().availableSize() - QSize(0, 2 * window.fontMetrics().height())
    return QSize(width, height).boundedTo(room)


def restore_layout(window: QWidget, text: str | None) -> None:
    saved = json.loads(text or "{}")
    if "window" in saved:
        window.resize(fitted(window, *saved["window"]))
    restore_parts(window, text)


def restore_parts(holder: QWidget, text: str | None) -> None:
    if not text:
        return
    saved = json.loads(text)
    for name, part in _parts(holder).items():
        sizes = saved.get(name, [])
        # A pane that was never shown has no sizes yet, and another version may have more columns.
        if len(sizes) != len(_sizes(part)) or not all(sizes):
            continue
        if isinstance(part, QSplitter):
            part.setSizes(sizes)
        else:
            for column, width in enumerate(sizes):
                part.setColumnWidth(column, width)


def _parts(window: QWidget) -> dict[str, QSplitter | QTableView]:
    found = [*window.findChildren(QSplitter), *window.findChildren(QTableView)]
    parts: dict[str, QSplitter | QTableView] = {}
    for part in found:
        if isinstance(part, QSplitter | QTableView) and (name := part.objectName()):
            pane: QObject | None = part
            while pane is not None and not isinstance(pane, Pane):
                pane = pane.parent()
            name = f"{type(pane).__name__} {name}"
            parts[f"{name} {sum(each.startswith(name) for each in parts)}"] = part
    return parts


def _sizes(part: QSplitter | QTableView) -> list[int]:
    if isinstance(part, QSplitter):
        return part.sizes()
    return [part.columnWidth(column) for column in range(part.model().columnCount() - 1)]
