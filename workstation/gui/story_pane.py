"""The story of a trade: an id, the trades that it names, one's diagram, and an arrow's message."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLabel, QSplitter, QWidget

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.inspector import Inspector
from workstation.gui.look import Look, plain_tip
from workstation.gui.pane import Pane
from workstation.gui.rows_model import Column
from workstation.gui.story_diagram import in_words, story_diagram
from workstation.gui.table import Table
from workstation.service import (
    MOST_STORIES,
    Desk,
    Lot,
    LotSend,
    Moment,
    Traced,
    TradeStory,
    elapsed_words,
)
from workstation.service.lending.contracts import ListedContract, ListedDeal, ListedStep
from workstation.service.lending.rows import BookOffer, OwnOffer

_TRADES_IN_VIEW = 4
_CAPTION_CHARACTERS = 300


def ids_of(row: object) -> list[str]:
    """What leads from a row of any table to its trades."""
    row = getattr(row, "item", row)
    if isinstance(row, Moment):
        return [f"#{row.message_seq}"] if row.message_seq else []
    if found := _loan_of(row):
        return [found]
    if found := getattr(row, "allocation_id", None) or getattr(row, "id", None):
        return [str(found)]
    if ids := getattr(row, "ids", ()):
        return list(ids)
    seqs = getattr(row, "seqs", None) or [getattr(row, "seq", None)]
    return [f"#{seq}" for seq in seqs if seq]


def _loan_of(row: object) -> str | None:
    match row:
        case ListedContract():
            return f"deal:{row.contract.number}"
        case ListedDeal():
            return f"deal:{row.deal.number}"
        case ListedStep():
            return f"#{row.step.seq}"
        case OwnOffer() if row.deal and row.kind != "offer":
            return f"deal:{row.deal}"
        case OwnOffer() | BookOffer() if row.number:
            return f"offer:{row.number}"
        case OwnOffer():
            return row.message_id
    return None


class StoryPane(Pane):
    table: Table[Moment]

    def __init__(self, bridge: Bridge, look: Look) -> None:
        super().__init__("story", bridge, look)
        assert self.filter
        self.box = self.filter
        columns: list[Column[TradeStory]] = [
            Column(
                "story.number", lambda s: s.loan.number if s.loan else s.trade and s.trade.trade_id
            ),
            Column("story.day", lambda s: s.loan.day if s.loan else s.trade and s.trade.trade_date),
            Column("columns.ticker", lambda s: s.ticker or (s.trade and s.trade.security_id)),
            Column(
                "columns.side",
                lambda s: (
                    look.spell(s.loan.kind) if s.loan else s.trade and cells.side(s.trade, look)
                ),
            ),
            Column("columns.quantity", lambda s: s.quantity, decimals=0),
            Column("columns.allocation_id", lambda s: s.id),
        ]
        self.trades = Table("story.trades", columns, lambda story: story.id, look)
        self.trades.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.trades.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table = story_diagram(bridge, look)
        self.inspector = Inspector(bridge, look, Qt.Orientation.Vertical)
        self.form.put("tradesSlot", self.trades)
        self.form.put("tableSlot", self.table)
        self.form.put("inspectorSlot", self.inspector)
        self.form.get(QSplitter, "storySplit").setSizes([6500, 3500])
        QWidget.setTabOrder(self.box, self.trades)
        QWidget.setTabOrder(self.trades, self.table)
        self._reads = Latest(bridge)
        self._asked: Callable[[Desk], Traced] | None = None
        self._is_new = False
        self._came_from: int | None = None
        self._when_empty = look.say("story.empty")
        self.trades.chosen.connect(self._show_story)
        self.trades.opened.connect(self.table.setFocus)
        self.table.chosen.connect(self._show_moment)
        self.table.opened.connect(self.inspector.fields.setFocus)
        self._show(Traced(()))

    @property
    def story(self) -> TradeStory | None:
        return self.trades.only_selected()

    def ask_for_id(self) -> None:
        self.box.setFocus()
        self.box.selectAll()

    def reveal(self, rows: Sequence[object]) -> None:
        lots = [row.key for row in rows if isinstance(row, Lot)]
        sends = [row.id for row in rows if isinstance(row, LotSend)]
        ids = [i for row in rows if not isinstance(row, Lot | LotSend) for i in ids_of(row)]
        self.box.setText(" ".join(ids[:MOST_STORIES]))
        self._came_from = getattr(rows[0], "seq", None) if len(rows) == 1 else None
        if ids or lots or sends:
            self._ask(lambda desk: desk.trace(*ids, lots=lots, lot_sends=sends), self.box.text())
        else:
            self._asked, self._when_empty = None, self.look.say("story.no_row")
            self._show(Traced(()))

    def refresh(self) -> None:
        if asked := self._asked:
            self._reads.ask(
                asked, lambda traced: self._show(traced) if asked is self._asked else None
            )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        enter = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if isinstance(event, QKeyEvent) and pressed and event.key() in enter:
            if text := self.filter_text():
                self._ask(lambda desk: desk.trace(*dict.fromkeys([text, *text.split()])), text)
            return True
        return super().eventFilter(watched, event)

    def _ask(self, asked: Callable[[Desk], Traced], text: str) -> None:
        self._asked, self._is_new = asked, True
        self._when_empty = self.look.say("story.not_found", id=text[:100])
        self.refresh()

    def _show(self, traced: Traced) -> None:
        stories, trades = traced.stories, self.trades
        trades.show_rows(stories, "")
        rows = min(len(stories), _TRADES_IN_VIEW) * trades.verticalHeader().defaultSectionSize()
        frame = trades.horizontalHeader().sizeHint().height() + 2 * trades.frameWidth()
        trades.setFixedHeight(rows + frame)
        self.form.get(QWidget, "tradesSlot").setVisible(bool(stories))
        count = self.look.say("story.cut" if traced.is_cut else "story.several", count=len(stories))
        self.form.get(QLabel, "count").setText(count if len(stories) > 1 else "")
        if stories and (self._is_new or not self.story):
            trades.selectRow(0)
        self._show_story()
        if self._is_new and (seq := self._came_from):
            self._came_from = None
            self.table.select(lambda moment: moment.message_seq == seq, only_first=True)
        if self._is_new and self.isVisible():
            if stories:
                (trades if len(stories) > 1 else self.table).setFocus()
            else:
                self.ask_for_id()
        self._is_new = False

    def _show_story(self) -> None:
        story = self.story
        self.table.show_rows(story.moments if story else (), self._when_empty)
        if story:
            self.select_first_match()
        self._show_moment()

    def _show_moment(self) -> None:
        moment, caption = self.table.only_selected(), self.form.get(QLabel, "caption")
        self.inspector.inspect(moment.message_seq if moment else None)
        caption.setVisible(moment is not None)
        if moment:
            words = " ".join(in_words(moment, self.look).split())
            text = self.look.say(
                "story.caption",
                what=words[:_CAPTION_CHARACTERS] + "…" * (len(words) > _CAPTION_CHARACTERS),
                seq=str(moment.seq),
                who=moment.who,
                time=moment.time,
                since=elapsed_words(moment.time - self.table.rows[0].time),
            )
            caption.setText(text)
            caption.setToolTip(plain_tip(words))
