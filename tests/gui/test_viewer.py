from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from tests.service.support import sample
from tests.wire.logs import entry, heartbeat
from workstation.service import Query

LOG = heartbeat() + entry(sample(1)) + entry(sample(3), length=None) + entry(sample(2))[:900]


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(window, kind(QPointF(9, 9), Qt.DropAction.CopyAction, data, *keys))


async def opened(seat):
    await seat.until("the viewer", lambda: seat.dialog() and seat.dialog().inspector.shown)
    return seat.dialog()


async def journalled(seat):
    return await seat.place.desk.call(lambda desk: desk.inbox.search(Query()))


async def test_a_dropped_log_is_shown_and_filtered_apart_from_the_journal(seat, tmp_path):
    (tmp_path / "gateway.log").write_bytes(LOG)
    drop(seat.window, tmp_path / "gateway.log")
    viewer = await opened(seat)
    assert len(viewer.table.rows) == 3
    assert "cortada" in viewer.notes.item(0).text()
    await seat.press("Down")
    assert viewer.inspector.shown.entry.type == "bvmf.019.02"
    assert "20002" in str(viewer.inspector.shown.repairs[0])
    await seat.find("BVMF.019")
    assert len(viewer.table.rows) == 1
    await seat.press("Escape")
    assert (seat.dialog(), await journalled(seat)) == (None, [])


async def test_a_paste_is_journalled_as_evidence_only_when_asked(seat):
    QApplication.clipboard().setText(sample(3).decode())
    await seat.press("Ctrl+Shift+V")
    viewer = await opened(seat)
    await seat.press("Ctrl+Return")
    QTest.keyClick(viewer.findChild(QDialog), Qt.Key.Key_Return)
    await seat.until("the import", lambda: seat.window.importing.task)
    await seat.window.importing.task
    assert [each.standing for each in await journalled(seat)] == ["evidence"]
