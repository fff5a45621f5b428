"""The instrument master: finds as one types, with the selected instrument's fields beside it."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QLabel, QSplitter

from workstation.gui.bridge import Bridge, Latest
from workstation.gui.look import Look, Tone, set_role
from workstation.gui.pager import PAGE
from workstation.gui.pane import Pane, add_button, allow
from workstation.gui.rows_model import Cell, Column
from workstation.gui.table import Table
from workstation.phrases import BRASILIA
from workstation.service import Desk
from workstation.service.instruments import Change, InstrumentField, Listed, Source, Summary

_CHOICES = (None, *Change)
_TONES = {Change.NEW: Tone.GOOD, Change.CHANGED: Tone.WARNING, Change.GONE: Tone.BAD}


class InstrumentsPane(Pane):
    table: Table[Listed]
    shortcut = "Ctrl+Shift+I"

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("instruments", bridge, look)
        assert self.filter
        self._box = self.filter
        columns: list[Column[Listed]] = [
            Column("columns.ticker", lambda row: row.instrument.ticker),
            Column("columns.state", self._state),
            Column("columns.name", lambda row: row.instrument.name, widest=26),
            Column("instruments.kind", lambda row: row.kind, widest=24),
            Column("instruments.isin", lambda row: row.instrument.isin),
            Column("instruments.id", lambda row: row.instrument.id),
            Column("instruments.round_lot", lambda row: row.instrument.round_lot, decimals=0),
            Column("instruments.price_factor", lambda row: row.instrument.price_factor, decimals=0),
        ]
        of_fields: list[Column[InstrumentField]] = [
            Column("instruments.field", self._label, widest=32),
            Column("instruments.value", self._value, widest=28),
            Column("instruments.was", self._was, widest=20),
            Column("instruments.tag", lambda field: Cell(field.tag, Tone.QUIET)),
        ]
        self.table = Table("instruments.title", columns, _key, look)
        self.fields = Table("instruments.fields", of_fields, lambda field: field.place, look)
        self.form.put("tableSlot", self.table)
        self.form.put("fieldsSlot", self.fields)
        self.form.get(QSplitter, "instrumentsSplit").setSizes([5500, 4500])
        self._which = self.form.get(QComboBox, "which")
        self._which.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._which.addItems([self._choice(each, 0) for each in _CHOICES])
        self._reads, self._field_reads = Latest(bridge), Latest(bridge)
        self._limit = PAGE
        self._is_new_search = True
        self._wanted: tuple[str, str] | None = None
        self._trail: list[tuple[str, int, tuple[str, str]]] = []
        self._follow = self.action("instruments.follow", "Ctrl+Return", self._follow_reference)
        self._back = self.action("instruments.back", "Alt+Left", self._go_back)
        add_button(self.form, self._follow)
        add_button(self.form, self._back)
        self._box.textChanged.connect(self._search)
        self._which.currentIndexChanged.connect(self._search)
        self.table.chosen.connect(self._chosen)
        self.table.opened.connect(self._enter_fields)
        self.table.verticalScrollBar().valueChanged.connect(self._scrolled)
        self.fields.chosen.connect(self._allow)
        self.fields.opened.connect(self._follow_reference)
        self._allow()

    def refresh(self) -> None:
        text, change, limit = self.filter_text(), _CHOICES[self._which.currentIndex()], self._limit
        self.table.all_rows = lambda desk: desk.instruments.find(text, change)

        def read(desk: Desk) -> tuple[list[Listed], Summary]:
            return desk.instruments.find(text, change, limit), desk.instruments.summary()

        def took(found: tuple[list[Listed], Summary]) -> None:
            if (text, change) == (self.filter_text(), _CHOICES[self._which.currentIndex()]):
                self._show(*found, is_all=len(found[0]) < limit)

        self._reads.ask(read, took)

    def _search(self) -> None:
        self._limit, self._is_new_search = PAGE, True
        self.refresh()

    def _scrolled(self, value: int) -> None:
        near_the_end = value >= self.table.verticalScrollBar().maximum() - PAGE // 4
        if value and near_the_end and len(self.table.rows) == self._limit:
            self._limit += PAGE
            self.refresh()

    def _show(self, rows: list[Listed], summary: Summary, *, is_all: bool) -> None:
        say = self.look.say
        for place, change in enumerate(_CHOICES):
            count = summary.changes[change] if change else summary.count
            self._which.setItemText(place, self._choice(change, count))
        key = "window.count_of" if is_all else "instruments.first"
        counted = say(key, count=len(rows), total=summary.count)
        self.form.get(QLabel, "count").setText(counted)
        self._show_files(summary)
        self.table.show_rows(rows, say("window.no_match" if summary.count else "instruments.empty"))
        if self._is_new_search:
            self._is_new_search, wanted, self._wanted = False, self._wanted, None
            self.table.scrollToTop()
            if not self.table.select(lambda row: _key(row) == wanted, only_first=True):
                self.table.select(lambda _: True, only_first=True)
        self._chosen()

    def _show_files(self, summary: Summary) -> None:
        say, created, label = self.look.say, summary.created, self.form.get(QLabel, "files")
        today = self.bridge.now().astimezone(BRASILIA).date()
        is_fresh = created is not None and created.astimezone(BRASILIA).date() >= today
        key = "instruments.file" if is_fresh else "instruments.stale"
        parts = [say(key, time=created) if created else say("instruments.no_file")]
        if summary.previous:
            parts.append(say("instruments.compared", time=summary.previous))
        if summary.indicators_created:
            parts.append(say("instruments.indicators", time=summary.indicators_created))
        label.setText(" ".join(parts))
        set_role(label, "quiet" if is_fresh else "warning")

    def _chosen(self) -> None:
        row = self.table.only_selected()
        if row is None:
            self._show_fields(None, [])
            return
        self._field_reads.ask(
            lambda desk: desk.instruments.fields(row.instrument),
            partial(self._show_fields, row),
            lambda error: self.fields.show_rows([], error.text(self.look.language)),
        )

    def _show_fields(self, row: Listed | None, fields: list[InstrumentField]) -> None:
        if row == self.table.only_selected():
            fields.sort(key=lambda field: not field.is_changed)
            self.fields.show_rows(fields, self.look.say("instruments.choose"))
            self._allow()

    def _enter_fields(self) -> None:
        self.fields.setFocus()
        self.fields.select(lambda field: field.target is not None, only_first=True)

    def _allow(self) -> None:
        field, say = self.fields.only_selected(), self.look.say
        allow(self._follow, None if field and field.target else say("instruments.choose_reference"))
        allow(self._back, None if self._trail else say("instruments.nowhere_back"))

    def _follow_reference(self) -> None:
        field, row = self.fields.only_selected(), self.table.only_selected()
        if field and field.target and row:
            self._trail.append((self._box.text(), self._which.currentIndex(), _key(row)))
            self._go(field.target.id, 0, (field.target.family, field.target.id))

    def _go_back(self) -> None:
        if self._trail:
            self._go(*self._trail.pop())

    def _go(self, text: str, choice: int, wanted: tuple[str, str]) -> None:
        self._wanted = wanted
        self._which.setCurrentIndex(choice)
        self._box.setText(text)
        self._search()
        self.table.setFocus()
        self._allow()

    def _choice(self, change: Change | None, count: int) -> str:
        return self.look.say(
            f"instruments.only_{change}" if change else "instruments.all", count=count
        )

    def _state(self, row: Listed) -> Cell:
        source = row.instrument.source
        keys = [row.change, None if source is Source.FILE else f"from_{source}"]
        tone = Tone.WARNING if source is Source.EXCERPT else Tone.PLAIN
        text = " · ".join(self.look.say(f"instruments.{key}") for key in keys if key)
        return Cell(text, _TONES[row.change] if row.change else tone)

    def _label(self, field: InstrumentField) -> Cell:
        if field.label is None:
            return Cell(self.look.say("instruments.unknown_tag", tag=field.tag), Tone.WARNING)
        return Cell(f"≠ {field.label}", Tone.WARNING) if field.is_changed else Cell(field.label)

    def _value(self, field: InstrumentField) -> Cell:
        say, tone = self.look.say, Tone.WARNING if field.is_changed else Tone.PLAIN
        if field.value is None:
            return Cell(say("instruments.absent"), tone)
        if target := field.target:
            named = target.ticker or target.name or target.id
            return Cell(f"→ {named}", tone if field.is_changed else Tone.ACCENT)
        if field.is_reference:
            return Cell(say("instruments.not_listed", id=field.value), tone)
        parts = field.value, self.look.spell(field.meaning)
        return Cell(" · ".join(filter(None, parts)), tone)

    def _was(self, field: InstrumentField) -> str | None:
        return (field.was or self.look.say("instruments.absent")) if field.is_changed else None


def _key(row: Listed) -> tuple[str, str]:
    return row.instrument.family, row.instrument.id
