"""A draft outlives a process that is killed without warning."""

import asyncio
import os
import subprocess
import sys
from pathlib import Path

from tests.gui.seat import column

TYPIST = """
import asyncio, pathlib, sys, types
import qasync
from PySide6.QtWidgets import QApplication
from tests.gui.seat import OPENING
from workstation.gui.tour_clerk import Clerk
from workstation.gui.workplace import Workplace

async def work():
    same_day = types.SimpleNamespace(clock=lambda: OPENING, drills=None, passwords=None)
    clerk = Clerk(Workplace(app, loop, pathlib.Path(sys.argv[1]), same_day))
    clerk.window.show()
    await clerk.press("Ctrl+6")
    await clerk.until("the lot", lambda: clerk.window.lots.table.rows)
    await clerk.press("Down", "Return")
    await clerk.type("115\\t400\\n116\\t200\\n")
    print("typed", flush=True)
    await asyncio.Event().wait()

app = QApplication([])
loop = qasync.QEventLoop(app)
asyncio.set_event_loop(loop)
loop.run_until_complete(work())
"""


def type_and_be_killed(home):
    with subprocess.Popen(
        [sys.executable, "-c", TYPIST, str(home)],
        stdout=subprocess.PIPE,
        text=True,
        cwd=Path(__file__).parents[2],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
    ) as typist:
        try:
            return typist.stdout.readline().strip()
        finally:
            typist.kill()


async def test_a_lots_draft_survives_a_killed_process(seat):
    await seat.start_lot()
    await seat.leave()
    said = await asyncio.to_thread(type_and_be_killed, seat.home)
    await seat.open()
    assert said == "typed"
    await seat.press("Ctrl+6", "Down")
    assert column(seat.lot_editor.accounts, "quantity") == ["400", "200"]
