"""The scripted morning: a clerk's keys on the real window, with a picture of each pane."""

from pathlib import Path

from PySide6.QtGui import QPainter

from workstation.demo import Training
from workstation.gui.tour_clerk import Clerk
from workstation.gui.tour_lending import lend
from workstation.gui.workplace import Workplace
from workstation.phrases import BRASILIA, phrase
from workstation.service import Outcome, Silence, Trouble

_POLL_SECONDS = 0.1
_RECONCILED_REPORTS = "124"


class Tour(Clerk):
    def __init__(self, place: Workplace, training: Training, folder: Path) -> None:
        super().__init__(place)
        self._training = training
        self._folder = folder

    async def play(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        self.window.resize(1366, 768)
        # Nobody reads along, so neither end need pause as it does for a person.
        self._training.pause_seconds = _POLL_SECONDS
        await self.place.desk.call(
            lambda desk: desk.configure({"folders.poll_seconds": _POLL_SECONDS})
        )
        await self._answer_give_ups()
        await self._allocate_off_hour()
        await self._split_a_lot()
        await self._let_silence_decide()
        await lend(self, self._training, self._picture)
        others = {3: "inbox", 4: "sends", 5: "alarms", 8: "day", 9: "accounts"}
        for number, name in others.items():
            await self.press(f"Ctrl+{number}", "Down")
            await self._picture(name)
        await self.press("Ctrl+4", "Ctrl+H")
        await self._picture("story")
        await self._ask_for_reports()
        await self._find_the_break()
        verdict = await self.place.desk.call(lambda desk: desk.verify())
        if verdict.fault:
            raise Trouble(verdict.fault)
        print(phrase("start.tour_done", records=verdict.records, folder=self._folder))

    async def show_drill(self, name: str) -> None:
        """Saves a picture of what is stuck once the drill is staged."""
        self._folder.mkdir(parents=True, exist_ok=True)
        self.window.resize(1366, 768)
        await self.until("the drill", lambda: not self._training.drills.is_staging)
        staged = self._training.rounds
        await self.until("the gateway", lambda: self._training.rounds > staged + 1)
        await self.until("its arrivals", lambda: not any(self._training.home.glob("inbound/*.xml")))
        await self.place.link.run_once()
        self.place.bridge.pulse()
        await self.until("its alarms", lambda: True)
        await self.press("Ctrl+5")
        await self._picture(name)
        print(self._folder / f"{name}.png")

    async def _answer_give_ups(self) -> None:
        table = self.window.pending.table
        await self.until(
            "the morning", lambda: any(r.item.on_silence is Silence.UNKNOWN for r in table.rows)
        )
        self._training.skip(3)
        await self.until(
            "a cancellation", lambda: any(r.item.kind == "give_up_cancellation" for r in table.rows)
        )
        await self.press("Ctrl+Home")
        await self._picture("pending")
        await self.press("Shift+Down", "Ctrl+Return")
        await self._picture("confirmation")
        await self.confirm()
        await self.press("Ctrl+R")
        await self.confirm()
        await self.press("Ctrl+4")
        sends = self.window.sends.table
        await self.until(
            "B3's answers",
            lambda: [s.legs[0].outcome for s in sends.rows] == [Outcome.CONFIRMED] * 3,
        )
        print(phrase("start.tour_answered", count=len(sends.rows)))

    async def _allocate_off_hour(self) -> None:
        pane = self.window.allocations
        await self.press("Ctrl+2")
        pane.table.select(lambda a: a.ticker == "PETR4" and a.quantity == 1000, only_first=True)
        await self.press("Return")
        await self.type("115\t600\n116\t300\t1-120\t142\t21016\n\t3")
        await self.press("Ctrl+L")
        await self._picture("editor")
        await self.press("Ctrl+Return")
        await self.confirm()

        def all_legs(outcome: Outcome) -> bool:
            return [leg.outcome for leg in pane.editor.answers.rows] == [outcome] * 2

        await self.until("the clearing house to have the legs", lambda: all_legs(Outcome.PENDING))
        self._training.skip(1)
        await self.until("the clearing house's approval", lambda: all_legs(Outcome.CONFIRMED))
        await self._picture("allocations")
        total = sum(leg.quantity for leg in pane.editor.answers.rows)
        print(phrase("start.tour_allocated", total=total, count=len(pane.editor.answers.rows)))

    async def _split_a_lot(self) -> None:
        editor, sent = self.window.lots.editor, self.window.lot_sends.table
        await self.press("Ctrl+6", "Ctrl+F")
        await self.type(f"{self._training.lot_ticker}\n\n")
        await self.press("Ctrl+U")
        await self.confirm()
        editor.round_lot.setValue(100)
        await self.until("the lot's plan", lambda: editor.plan)
        await self._picture("lots")
        plan = editor.plan
        assert plan
        await self.press("Ctrl+Return")
        await self.confirm()
        await self.until(
            "B3's word on the lot", lambda: sent.rows and not sent.rows[0].total.waiting
        )
        await self._picture("lots-sent")
        await self.press("Ctrl+Return")
        await self.until("a question", self.dialog)
        await self.type("5008\n")
        await self.until(
            "the corrected legs", lambda: sent.rows[0].total.confirmed == plan.quantity
        )
        figures = {"trades": len({leg.trade for leg in plan.legs}), "accounts": len(plan.accounts)}
        print(phrase("start.tour_lot", deviation=plan.worst_deviation, **figures))

    async def _let_silence_decide(self) -> None:
        table = self.window.pending.table
        await self.press("Ctrl+1", "Ctrl+Home")
        first = table.rows[0].item
        assert first.deadline
        self._training.clock.advance(first.deadline - self._training.clock())
        self._training.skip(1)
        await self.until("silence to decide", lambda: any(row.settled for row in table.rows))
        print(phrase("start.tour_silence", id=first.id))

    async def _ask_for_reports(self) -> None:
        window, drills = self.window, self._training.drills
        drills.end_day(["quantity"])
        await self.press(window.instruments.shortcut, "Ctrl+F")
        await self.type("PETR")
        await self._picture("instruments")
        await self.until("the day's end", lambda: not drills.is_staging)
        self._training.skip(1)  # What happened in a file's own second cannot be judged by it.
        await self.press(window.reports.shortcut)
        for report_type in _RECONCILED_REPORTS:
            await self.press("Ctrl+Return")
            await self.until("a question", self.dialog)
            await self.type(report_type)
            await self.confirm()
        await self.press(window.hashes.shortcut, "Ctrl+N")
        await self.confirm()
        await self.until("B3's hashes", lambda: window.hashes.table.rows)
        await self._picture("hashes")
        await self.press(window.reports.shortcut, "Ctrl+PgUp")
        files = window.reports.files
        await self.until(
            "B3's reports",
            lambda: sum(bool(each.request) for each in files.rows) == len(_RECONCILED_REPORTS),
        )
        files.select(lambda each: each.type == "BVBG.013" and bool(each.request))
        await self._picture("reports")

    async def _find_the_break(self) -> None:
        (planted,) = self._training.exchange.planted
        day = self._training.clock().astimezone(BRASILIA).date()
        # The pane would start another process for it, which a day this small does not need.
        done = await self.place.desk.call(lambda desk: desk.reconciliation.run(day))
        await self.press(self.window.breaks.shortcut, "Down")
        await self._picture("breaks")
        found = [row.found.id for row in self.window.breaks.table.rows]
        if found != [planted.allocation_id]:
            raise Trouble(phrase("drills.tour_missed", planted=planted.allocation_id, found=found))
        print(phrase("drills.tour_break", count=done.covered, id=planted.allocation_id))
        await self.press(self.window.closing.shortcut)
        await self._picture("closing")

    async def _picture(self, name: str) -> None:
        self.place.bridge.pulse()
        await self.until(name, lambda: True)
        picture, path = self.window.grab(), self._folder / f"{name}.png"
        if dialog := self.dialog():
            with QPainter(picture) as painter:
                corner = self.window.rect().center() - dialog.rect().center()
                painter.fillRect(self.window.rect(), "#40000000")
                painter.drawPixmap(corner, dialog.grab())
        if not picture.save(str(path)):
            raise Trouble(phrase("window.cannot_save", path=path, cause="PNG"))
