"""The editor of a lot: the client's split on the left, what each account would get on the right."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox

from workstation.gui import cells
from workstation.gui.bridge import Bridge, Latest
from workstation.gui.directory import Directory
from workstation.gui.entry import Entry, Typed
from workstation.gui.forms import Form
from workstation.gui.legs_model import SHARES
from workstation.gui.look import Look
from workstation.gui.pane import allow
from workstation.gui.planner import Planner
from workstation.gui.prompts import tell_queued
from workstation.gui.question import is_asking
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.service import (
    Desk,
    DeskError,
    Lot,
    LotPlan,
    LotQueued,
    PlannedAccount,
    PlannedLeg,
    Problem,
    Share,
)

Numbered = tuple[int, PlannedAccount]


class LotEditor(Entry[Share]):
    sent = Signal(str)

    def __init__(self, bridge: Bridge, directory: Directory, look: Look) -> None:
        super().__init__(SHARES, bridge, directory, look)
        self.lot: Lot | None = None
        self.plan: LotPlan | None = None
        self.planner = Planner(bridge)
        self._requests = Latest(bridge)
        self._version = 0
        self._usual_lot = 1
        self._wants_to_send: Typed[Share] | None = None
        options = Form("lot_options", look)
        self.form.put("optionsSlot", options.root)
        self.round_lot = options.get(QSpinBox, "roundLot")
        self.round_lot.setSpecialValueText(look.say("lot_panes.units"))
        self.round_lot.setToolTip(look.say("lot_panes.round_lot_tip"))
        self.round_lot.valueChanged.connect(self.edited)

        by_account: list[Column[Numbered]] = [
            Column("columns.account", lambda row: directory.named(row[1].share.account), widest=22),
            Column("columns.quantity", lambda row: row[1].quantity, decimals=0),
            Column("columns.average_price", lambda row: row[1].average_price, decimals=2),
            Column("columns.deviation", lambda row: row[1].deviation, decimals=2),
            Column("columns.trades", lambda row: row[1].legs, decimals=0),
        ]
        by_trade: list[Column[PlannedLeg]] = [
            Column("columns.trade", lambda leg: leg.trade.trade_id),
            Column("columns.price", lambda leg: leg.trade.price, decimals=2),
            Column("columns.quantity", lambda leg: leg.quantity, decimals=0),
            Column("columns.account", self._account_of),
        ]
        self.accounts = Table("lot_panes.by_account", by_account, lambda row: row[0], look)
        self.legs = Table(
            "lot_panes.by_trade", by_trade, lambda leg: (leg.trade.allocation_id, leg.share), look
        )
        tabs: dict[str, Any] = {
            "lot_panes.by_account": self.accounts,
            "lot_panes.by_trade": self.legs,
        }
        self.finish_form(tabs, "lot_panes.flip", [self.round_lot])
        self.edit(None)

    def edit(self, lot: Lot | None) -> None:
        if lot is not None and lot == self.lot:
            return
        self.heading.setText(describe(lot, self.look) if lot else self.look.say("lot_panes.choose"))
        self._usual_lot = lot.round_lot if lot else 1
        if lot is None:
            self.work_on(None, None, None)
        else:
            self.work_on(" ".join(["lot", *map(str, lot.key)]), lot.ticker, lot.deadline)
        self.lot = lot
        self.check()

    def extras(self) -> dict[str, Any]:
        return {"round_lot": self.round_lot.value()}

    def load_extras(self, draft: dict[str, Any]) -> None:
        self.round_lot.setValue(draft.get("round_lot", self._usual_lot))

    def check(self, *, then_confirm: bool = False) -> None:
        self._version += 1
        lot, typed, version, round_lot = (
            self.lot,
            self.typed(),
            self._version,
            self.round_lot.value(),
        )
        # A fill that arrives while the plan is made must not swallow the clerk's key.
        then_confirm = then_confirm or typed == self._wants_to_send
        self._wants_to_send = typed if then_confirm else None
        allow(self.send, None if lot else self.look.say("lot_panes.choose"))
        if lot is None or typed.unreadable or not (typed.legs or then_confirm):
            self._show(None, typed, typed.unreadable, ())
            return
        if self.plan is None or tuple(a.share for a in self.plan.accounts) != tuple(typed.legs):
            self._show_plan(None, "lot_panes.planning")

        def refused(error: DeskError) -> None:
            if version == self._version:
                self._show(None, typed, typed.on_lines(error.problems), ())

        def planned(plan: LotPlan) -> None:
            def checked(found: tuple[Sequence[Problem], Sequence[Problem]]) -> None:
                if version == self._version:
                    self._show(plan, typed, *map(typed.on_lines, found))
                    if then_confirm and not found[0] and not is_asking(self):
                        self._confirm(lot, plan, typed, found[1])

            if version == self._version:
                self.bridge.ask(
                    lambda desk: desk.lot_sends.check(
                        plan, typed.off_hour, overrule_clock=typed.overrule_clock
                    ),
                    checked,
                    refused,
                )

        self._requests.ask(
            lambda desk: desk.lots.request(lot.key, typed.legs, round_lot),
            lambda request: self.planner.plan(request, planned, refused),
            refused,
        )

    def _show(
        self,
        plan: LotPlan | None,
        typed: Typed[Share],
        problems: Sequence[Problem],
        warnings: Sequence[Problem],
    ) -> None:
        self._wants_to_send = None
        self._show_plan(plan, "lot_panes.plan_blocked" if problems else "lot_panes.plan_empty")
        self.show_problems(problems, warnings)
        if plan is None:
            total = sum((share.quantity or Decimal(0) for share in typed.legs), Decimal(0))
            self.show_totals(self.lot.free if self.lot else None, total)
        else:
            self.show_totals(plan.quantity + plan.remainder, plan.quantity)
            worst = self.look.say("lot_panes.worst", deviation=plan.worst_deviation)
            self.totals.setText(f"{self.totals.text()}  ·  {worst}")

    def _show_plan(self, plan: LotPlan | None, when_empty: str) -> None:
        self.plan, empty = plan, self.look.say(when_empty) if self.lot else ""
        self.legs.show_rows(plan.legs if plan else [], empty)
        self.accounts.show_rows(list(enumerate(plan.accounts)) if plan else [], empty)

    def _account_of(self, leg: PlannedLeg) -> str:
        accounts = self.plan.accounts[leg.share : leg.share + 1] if self.plan else ()
        return "".join(self.directory.named(each.share.account) for each in accounts)

    def _account_line(self, planned: PlannedAccount) -> str:
        share = planned.share
        line = self.look.say(
            "lot_panes.account_line",
            account=self.directory.named(share.account),
            quantity=planned.quantity,
            price=planned.average_price,
            deviation=planned.deviation,
        )
        custody = cells.custody(share.custodian, share.custody_account, share.sub_account)
        return f"{line} · {custody}" if custody else line

    def _confirm(
        self, lot: Lot, plan: LotPlan, typed: Typed[Share], warnings: Sequence[Problem]
    ) -> None:
        look, served = self.look, [account for account in plan.accounts if account.quantity]
        accounts = len({account.share.account for account in served})
        verb = look.say("editor.do_send", count=accounts, total=plan.quantity, ticker=plan.ticker)
        text = [
            describe(lot, look),
            look.say("lot_panes.summary", legs=len(plan.legs), deviation=plan.worst_deviation),
            look.say("editor.stays", rest=plan.remainder, account=plan.key.account),
        ]
        lines = list(map(self._account_line, served))

        def send(desk: Desk) -> LotQueued:
            return desk.lot_sends.send(
                plan,
                typed.off_hour,
                note=typed.note,
                overrule_clock=typed.overrule_clock,
                draft=typed.draft,
            )

        def sent(queued: LotQueued) -> None:
            tell_queued(self.bridge, look, replace(queued, warnings=()))
            self.clear_if(typed.draft)
            self.sent.emit(queued.id)

        self.question(verb, typed, text, warnings, lines).act(self.bridge, lambda: send, sent)


def describe(lot: Lot, look: Look) -> str:
    return look.say(
        "lot_panes.lot",
        side=cells.side(lot.first, look),
        quantity=lot.free,
        ticker=lot.ticker or "?",
        count=lot.trades,
        account=lot.key.account or "?",
        price="?" if lot.average_price is None else lot.average_price,
    )
