"""Installing B3's schemas and code lists from the menu. What changes is shown first."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLabel, QMenu, QPlainTextEdit, QVBoxLayout, QWidget

from workstation.gui.bridge import Bridge, Pulse
from workstation.gui.files import file_dialog
from workstation.gui.forms import Form
from workstation.gui.layout_memory import fitted
from workstation.gui.look import Look, set_role
from workstation.gui.question import Question
from workstation.phrases import Phrase, phrase
from workstation.service import CodesReview, DeskError, PackInForce
from workstation.service.pack_review import PackReview, review_pack

_SHORT_REPORT = 8
_CODES_SHOWN = 20


class OfficialMenu(QMenu):
    def __init__(self, window: QWidget, bridge: Bridge, look: Look) -> None:
        super().__init__(look.say("official.menu"), window)
        self._window, self._bridge, self._look = window, bridge, look
        self._reviewing = False

        def entry(key: str, then: Callable[[], object]) -> None:
            self.addAction(look.say(key)).triggered.connect(lambda: then())

        entry("official.show", partial(self._with_pack, self._show))
        entry("official.from_zip", partial(self._choose, self.install, "*.zip *.xsd"))
        entry("official.from_folder", partial(self._choose, self.install, None))
        entry("official.remove", partial(self._with_pack, self._confirm_removal))
        self._remove = self.actions()[-1]
        self.addSeparator()
        entry("official.import_codes", partial(self._choose, self.import_codes, "*.xls *.xlsx"))
        bridge.pulsed.connect(self._follow)

    def install(self, path: Path) -> None:
        self._bridge.told.emit(self._look.say("official.reading", name=path.name))
        if self._reviewing:
            return
        self._reviewing = True
        # A whole pack is seconds of Python, which would starve the window and hold up the desk.
        worker = ProcessPoolExecutor(1, get_context("spawn"))
        self._bridge.after(worker.submit(review_pack, path), self._reviewed, self._pack_refused)
        worker.shutdown(wait=False)

    def import_codes(self, path: Path) -> None:
        self._bridge.ask(lambda desk: desk.codes.review(path), self._confirm_codes, self._refused)

    def _follow(self, pulse: Pulse) -> None:
        self._remove.setEnabled(pulse.overview.schemas.name is not None)

    def _choose(self, then: Callable[[Path], object], endings: str | None) -> None:
        dialog = file_dialog(self._window, self.title().replace("&", ""))
        if endings:
            dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
            dialog.setNameFilters([endings, f"{self._look.say('window.any_file')} (*)"])
        else:
            dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.fileSelected.connect(lambda name: then(Path(name)))
        dialog.open()

    def _with_pack(self, then: Callable[[PackInForce, list[Phrase]], object]) -> None:
        self._bridge.ask(
            lambda desk: (desk.schemas.in_force(), desk.schemas.warnings()),
            lambda found: then(*found),
        )

    def _show(self, pack: PackInForce, _: list[Phrase]) -> None:
        lines = [f"{each}: {file}" for each, file in sorted(pack.official.items())]
        self._question("official.in_force", "official.close", pack.words, lines).inform()

    def _reviewed(self, review: PackReview) -> None:
        self._reviewing = False
        self._bridge.told.emit("")
        self._with_pack(partial(self._confirm_install, review))

    def _confirm_install(self, review: PackReview, now: PackInForce, unsent: list[Phrase]) -> None:
        spell = self._look.spell
        lines = [spell(each) for each in (*review.undraftable, *review.notes)]
        lines += [""] * bool(lines)
        for each in sorted(review.types, key=lambda each: not each.differences):
            key = "official.differs" if each.differences else "official.same"
            lines.append(self._look.say(key, type=each.type, file=each.file))
            lines += [f"    • {spell(difference.what)}" for difference in each.differences]
        replaced = [phrase("official.replaces", name=now.name)] if now.name else []
        said = [review.summary, *replaced, *unsent]
        lost = len(review.undraftable)
        alarm = self._look.say("official.some_undraftable", count=lost) if lost else ""
        self._question("official.ask_install", "official.install", said, lines, alarm).act(
            self._bridge,
            lambda: lambda desk: desk.schemas.install(review),
            lambda _: self._bridge.told.emit(self._look.say("official.installed")),
            risky=bool(lost),
        )

    def _confirm_removal(self, pack: PackInForce, unsent: list[Phrase]) -> None:
        said = [*pack.words, phrase("official.after_removal"), *unsent]
        self._question("official.ask_remove", "official.do_remove", said).act(
            self._bridge, lambda: lambda desk: desk.schemas.remove(), risky=True
        )

    def _confirm_codes(self, review: CodesReview) -> None:
        lines = [self._look.spell(note) for note in review.notes]
        for each in review.lists:
            key = "official.new_list" if each.is_new else "official.known_list"
            lines.append(self._look.say(key, name=each.name, codes=each.codes, new=len(each.new)))
            new = [f"    {code} · {label}" for code, label in each.new.items()]
            lines += new[:_CODES_SHOWN] + ["    …"] * (len(new) > _CODES_SHOWN)
        self._question("official.ask_codes", "official.do_import", [review.summary], lines).act(
            self._bridge,
            lambda: lambda desk: desk.codes.take(review),
            lambda _: self._bridge.told.emit(self._look.say("official.codes_imported")),
        )

    def _pack_refused(self, error: DeskError) -> None:
        self._reviewing = False
        self._bridge.told.emit("")
        self._refused(error)

    def _refused(self, error: DeskError) -> None:
        lines = error.text(self._look.language).splitlines()
        self._question("official.refused", "official.close", [], lines).inform()

    def _question(
        self,
        heading: str,
        verb: str,
        said: Sequence[Phrase],
        lines: Sequence[str] = (),
        alarm: str = "",
    ) -> Question:
        look = self._look
        text = " ".join(look.spell(each) for each in said)
        question = Question(self._window, look, look.say(heading), look.say(verb), text)
        dialog, layout = question.dialog, question.dialog.layout()
        assert isinstance(layout, QVBoxLayout)
        if lines:
            report = Form("official_review", look, dialog).root
            assert isinstance(report, QPlainTextEdit)
            report.setPlainText("\n".join(lines))
            metrics = dialog.fontMetrics()
            report.setMinimumHeight(min(len(lines) + 4, 15) * metrics.lineSpacing())
            dialog.setMinimumWidth(100 * metrics.averageCharWidth())
            layout.insertWidget(2, report, 1)
            if len(lines) > _SHORT_REPORT:
                dialog.setMinimumSize(fitted(dialog, 860, 440))
        if alarm:
            label = QLabel(alarm, wordWrap=True)
            set_role(label, "bad")
            layout.insertWidget(2, label)
        return question
