import asyncio
from contextlib import closing
from decimal import Decimal

import pytest
from PySide6.QtWidgets import QListWidget

from tests.flows.keyboard import Keyboard
from tests.flows.stage import OPENING, Stage, Variant
from workstation.gui.drill_menu import DayEndMenu
from workstation.service import AllocationLeg

pytestmark = pytest.mark.qt_log_ignore("^This plugin does not support", extend=True)


def test_the_menu_ends_the_day_with_the_breaks_that_were_ticked(tmp_path, qapp):
    with (
        closing(Stage(tmp_path / "home", Variant.PLAIN)) as stage,
        closing(Keyboard(qapp, stage)) as keys,
    ):
        trades = [stage.exchange.capture(account=str(account)) for account in range(115, 121)]
        stage.settle()
        directed = AllocationLeg("130", Decimal(1000), "1-120", "142")
        stage.ask(lambda desk: desk.allocations.allocate(trades[0], [directed]))
        stage.settle()
        menu = DayEndMenu(keys.window, stage.training, keys.bridge, keys.look)
        menu.actions()[0].trigger()
        keys.press(*["Space", "Tab"] * 6, "Tab", "Space", "Return")  # All but the missed trade.
        asyncio.run(stage.training.carry())
        stage.settle()
        assert stage.training.clock() == OPENING.replace(hour=18)
        assert {f.type for f in stage.ask(lambda d: d.reports.files())} == {"BVBG.013", "BVBG.045"}

        stage.training.skip(1)
        stage.ask(lambda desk: desk.reports.ask(4))
        stage.settle()
        found = stage.ask(lambda desk: desk.reconciliation.run(OPENING.date())).breaks
        planted = {each.allocation_id: each.kind for each in stage.exchange.planted}
        assert {each.id: each.kind for each in found} == planted
        assert len(set(planted.values())) == 6  # Nothing was off-hour, so that one was left out.
        menu.actions()[1].trigger()
        assert keys.dialog().findChild(QListWidget, "items").count() == 6
