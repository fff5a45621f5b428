from PySide6.QtWidgets import QPlainTextEdit

from tests.service.official import as_zip, code_workbook, constructed_pack


async def test_a_pack_is_shown_before_it_is_installed_and_the_status_bar_follows(seat, tmp_path):
    label = seat.window.status.schemas
    seat.window.preferences.official.install(as_zip(tmp_path, constructed_pack()))
    assert "pack.zip cobre 3 dos nossos" in await seat.question()
    assert "Tag raiz: GvUpRspn" in seat.dialog().findChild(QPlainTextEdit).toPlainText()
    assert label.text() == "XSD: reconstruído"
    assert seat.dialog().height() >= 440
    await seat.press("Return")
    await seat.until("the pack", lambda: label.text().startswith("XSD: 3/"))
    await seat.command("schemas", "remove")
    await seat.until("the removal", lambda: label.text() == "XSD: reconstruído")


async def test_imported_codes_join_the_choices_and_leave_the_chosen_one(seat, tmp_path):
    await seat.start_allocating()
    reason = seat.editor.reason
    reason.setCurrentIndex(reason.findData("3"))
    seat.window.preferences.official.import_codes(code_workbook(tmp_path / "codes.xlsx"))
    assert "listas 0, códigos 1" in await seat.question()
    await seat.press("Return")
    await seat.until("the new code", lambda: reason.findData("6") > 0)
    assert reason.currentData() == "3"


async def test_a_narrow_status_bar_keeps_the_pack_in_view_beside_a_message(seat):
    status = seat.window.status
    seat.window.resize(910, 512)
    await seat.refreshed()
    status.tell("Esquemas instalados.")
    await seat.refreshed()
    assert status.environment.x() > status.fontMetrics().horizontalAdvance(status.currentMessage())
    assert status.schemas.width() >= status.schemas.sizeHint().width()
    status.clearMessage()
    assert "3-120" in status.environment.text()
