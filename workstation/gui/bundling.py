"""Asks whether to mask an evidence bundle and where to save it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from workstation.gui.bridge import Bridge
from workstation.gui.files import choose_where_to_save
from workstation.gui.look import Look
from workstation.gui.question import Question, is_asking
from workstation.phrases import BRASILIA
from workstation.service import Bundled, TradeStory


def ask_to_bundle(
    parent: QWidget, bridge: Bridge, look: Look, seqs: Sequence[int], story: TradeStory | None
) -> None:
    say = look.say
    if is_asking(parent):
        return
    if not seqs and not story:
        bridge.told.emit(say("bundle.choose"))
        return
    what = look.spell(story.title) if story else say("bundle.of_messages", count=len(seqs))
    text = f"{what}\n{say('bundle.explanation')}"
    question = Question(parent, look, say("bundle.title"), say("bundle.save"), text)
    box = question.add_check("bundle.mask")

    def choose_file() -> None:
        mask = box.isChecked()  # Read now: the question is deleted as it closes.
        name = say("bundle.file_name", time=f"{bridge.now().astimezone(BRASILIA):%Y%m%d-%H%M%S}")
        kinds = {"zip": "Zip"}
        choose_where_to_save(parent, say("bundle.title"), name, kinds, lambda to: save(to, mask))

    def save(path: Path, mask: bool) -> None:
        trades = [story.id] if story else []
        bridge.ask(lambda desk: desk.bundles.write(path, seqs, trades, mask=mask), saved)

    def saved(done: Bundled) -> None:
        heading = say("bundle.saved", count=done.messages)
        bridge.told.emit(f"{heading} · {done.path}")
        if done.masked:
            lines = [str(done.path), say("bundle.read_first")]
            if done.left_out:
                lines.append(say("bundle.some_left_out", seqs=list(map(str, done.left_out[:50]))))
            Question(parent, look, heading, say("window.ok"), "\n\n".join(lines)).inform()

    question.confirm(choose_file)
