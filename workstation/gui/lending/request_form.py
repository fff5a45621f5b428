"""The one form for an offer, a closing against an offer and a direct deal."""

import json
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPlainTextEdit, QPushButton, QScrollArea, QWidget

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory
from workstation.gui.lending import words
from workstation.gui.lending.codes_page import CodesPage
from workstation.gui.lending.page import Page
from workstation.gui.lending.request_fields import RequestFields
from workstation.gui.look import Look
from workstation.gui.pane import allow, make_action, writing
from workstation.gui.prompts import tell_queued
from workstation.gui.question import Question, is_asking
from workstation.service import Desk, DeskError, Queued
from workstation.service.lending import BookOffer, ClosingRequest, OfferRequest, Request
from workstation.service.lending.previews import Preview, news_of


class RequestForm(Page):
    def __init__(
        self,
        parent: QWidget,
        bridge: Bridge,
        directory: Directory,
        look: Look,
        start: Request,
        draft: str,
        offer: BookOffer | None = None,
    ) -> None:
        """`offer` is the one to close against, as the clerk saw it."""
        super().__init__("lending_request", _heading(start, offer, look), parent, bridge, look)
        self._directory, self._draft = directory, f"lending {draft}"
        self._seen = self._latest = offer
        self._version = 0
        self._insist = False
        self._checks, self._saves = Latest(bridge), Latest(bridge)
        self.fields = RequestFields(self.form, start, bridge, directory, look)
        self.xml = self.form.get(QPlainTextEdit, "xml")
        self.xml.hide()
        self.button("lending_screens.clear", "Ctrl+D", self._start_again)
        self.button("lending_screens.xml", "Ctrl+L", self._toggle_xml)
        self.button("lending_screens.leave", "", self.reject)
        send = self.button("lending_screens.send", "Ctrl+Return", self._ask_to_send, main=True)
        self.send = writing(send, bridge, look)
        self._codes = self._link("codes", "Ctrl+K", self._show_codes)
        self._acknowledge = self._link("acknowledge", "Ctrl+T", self._take_new_terms)
        self.tell("heading", self.windowTitle())
        self.tell("notice", "")
        self.tell("draft", look.say("lending_screens.draft_kept"))
        self.fields.edited.connect(self._edited)
        bridge.changed.connect(self._check)
        name = self._draft
        bridge.ask(lambda desk: desk.load_draft(name), self.while_open(self._restore))
        self._check()
        self.open()
        self._focus_on_first()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.form.get(QScrollArea, "scroll").focusNextPrevChild(True)
        elif not event.isAutoRepeat():  # Sending is disabled, so this leads to the reason.
            self._ask_to_send()

    def _link(self, name: str, shortcut: str, run: Callable[[], object]) -> QPushButton:
        link = self.form.get(QPushButton, name)
        link.clicked.connect(lambda: run())
        link.hide()
        make_action(self, link.text(), shortcut, lambda: link.isHidden() or run())
        return link

    def _focus_on_first(self) -> None:
        self.fields.focus(list(self.fields.entries))

    def _restore(self, saved: str | None) -> None:
        if saved and self.fields.typed() == self.fields.untouched:
            self.fields.fill(json.loads(saved))
            self.tell("draft", self.look.say("lending_screens.draft_restored"), "warning")
            self._version += 1
            self._check()

    def _start_again(self) -> None:
        self._insist = False
        self.fields.start_again()
        self.tell("draft", self.look.say("lending_screens.draft_kept"), "quiet")
        self._edited()
        self._focus_on_first()

    def _edited(self) -> None:
        self._version += 1
        typed, name = self.fields.typed(), self._draft
        text = None if typed == self.fields.untouched else json.dumps(typed)
        if not self.bridge.refusal:
            self._saves.ask(lambda desk: desk.save_draft(name, text), lambda _: None)
        self._check()

    def _ask_to_send(self) -> None:
        self._insist = True
        self._check(then_confirm=True)

    def _check(self, *, then_confirm: bool = False) -> None:
        if self.is_over:
            return
        request, version = self.fields.request(), self._version

        def checked(preview: Preview) -> None:
            if version != self._version:
                return
            may_send = self._show(preview)
            if then_confirm and may_send and not is_asking(self):
                self._confirm(preview)
            elif then_confirm:
                self.fields.focus([each.field for each in preview.problems])

        (self.bridge if then_confirm else self._checks).ask(
            lambda desk: desk.lending.previews.of(request),
            self.while_open(checked),
            self.while_open(self._show_failure),
        )

    def _show(self, preview: Preview) -> bool:
        """Returns whether it may be sent."""
        look, fields = self.look, self.fields
        fields.show_only(preview.applying)
        fields.show_notes(
            preview.problems, preview.warnings, self._remarks(preview), insist=self._insist
        )
        self._latest = preview.offer
        news = look.spell(news_of(self._seen, preview.offer)) if self._seen else ""
        self.tell("notice", news)
        self._acknowledge.setVisible(bool(news and preview.offer))
        wrong = {each.field for each in preview.problems}
        shown = [name for name in fields.entries if name in preview.applying]
        reasons = [look.spell(each.what) for each in preview.problems if each.field not in shown]
        if labels := [fields.label(name) for name in shown if name in wrong]:
            reasons.append(look.say("lending_screens.mend", fields=labels))
        why_not = news or " ".join(reasons) or None
        allow(self.send, why_not)
        doubts = [look.spell(each.what) for each in preview.warnings if each.field not in shown]
        said = [] if news else reasons or doubts or [look.say("lending_screens.ready")]
        is_bad = bool(wrong - set(shown)) or (self._insist and bool(wrong))
        self.tell("why", " ".join(said), "bad" if is_bad else "warning" if doubts else "quiet")
        self._codes.setVisible("codes" in wrong)
        self._show_xml(preview.xml or look.say("lending_screens.xml_blocked"))
        return self.send.isEnabled()

    def _remarks(self, preview: Preview) -> dict[str, str]:
        typed, optional = self.fields.typed(), self.look.say("lending_screens.optional")
        remarks = {
            name: optional
            for name, required in preview.applying.items()
            if not required and typed.get(name) == ""
        }
        for name in ("account", "borrower_account"):
            if account := self._directory.get(str(typed.get(name, ""))):
                remarks[name] = account.name or ""
        return remarks | {"ticker": preview.name or ""}

    def _show_xml(self, xml: str) -> None:
        place = self.xml.verticalScrollBar().value()
        self.xml.setPlainText(xml)
        body = xml.count("\n", 0, max(0, xml.find("<Document")))
        self.xml.verticalScrollBar().setValue(place or body)

    def _show_failure(self, error: DeskError) -> None:
        self.tell("why", error.text(self.look.language), "bad")

    def _toggle_xml(self) -> None:
        self.xml.setVisible(self.xml.isHidden())

    def _show_codes(self) -> None:
        CodesPage(self, self.bridge, self.look).finished.connect(self._codes_set)

    def _codes_set(self) -> None:
        self._check()

    def _take_new_terms(self) -> None:
        if self._latest:
            self._seen = self._latest
            self.setWindowTitle(_heading(self.fields.request(), self._seen, self.look))
            self.tell("heading", self.windowTitle())
            self._check()

    def _confirm(self, preview: Preview) -> None:
        look, request, seen, draft = self.look, preview.request, self._seen, self._draft
        if isinstance(request, ClosingRequest):
            assert seen
            key = f"verb_closing_{seen.side}"
            amount = words.amount(
                request.quantity, seen.ticker or seen.security_id, seen.rate, look
            )
        else:
            key = f"verb_{request.side}" if isinstance(request, OfferRequest) else "verb_direct"
            amount = words.amount(request.quantity, preview.ticker, request.rate, look)
        verb = look.say(f"lending_screens.{key}", amount=amount)
        lines = [
            f"{self.fields.label(name)}: {value}"
            for name in self.fields.entries
            if name in preview.applying and name not in ("side", "ticker", "quantity", "rate")
            if (value := self._in_words(name, getattr(request, name)))
        ]
        text = [words.book_line(seen, look)] if seen else []
        text += [look.spell(each.what) for each in preview.warnings]

        def send(desk: Desk) -> Queued:
            if seen:
                desk.lending.previews.require_as_seen(seen)
            return desk.lending.offers.send([request], draft=draft)

        def sent(queued: Queued) -> None:
            tell_queued(self.bridge, look, replace(queued, warnings=()))
            if not self.is_over:
                self.accept()

        question = Question(self, look, f"{verb}?", verb, "\n".join(text), lines)
        question.act(self.bridge, lambda: send, sent, risky=bool(preview.warnings))

    def _in_words(self, name: str, value: object) -> str:
        if isinstance(value, bool):
            return self.look.say("lending_screens.yes" if value else "lending_screens.no")
        if name in ("account", "borrower_account"):
            return self._directory.named(str(value))
        return self.look.spell(getattr(value, "words", value))


def _heading(request: Request, offer: BookOffer | None, look: Look) -> str:
    if offer:
        key = f"heading_closing_{offer.side}" if offer.side else "heading_closing"
        return look.say(f"lending_screens.{key}", offer=words.book_line(offer, look))
    kind = "offer" if isinstance(request, OfferRequest) else "direct"
    return look.say(f"lending_screens.heading_{kind}")
