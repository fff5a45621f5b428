"""Plays a script from the window: the clerk's steps are keys, and the panes are read as well."""

import re
import tomllib
from contextlib import closing, contextmanager
from decimal import Decimal

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCheckBox, QLabel

from tests.flows.keyboard import Keyboard, shown
from tests.flows.runner import WITH_NEITHER_SIDE, Runner, leg_lines
from tests.flows.stage import Stage, Variant
from tests.flows.verbs import with_verbs
from workstation.data import RESOURCES
from workstation.service import NEWEST, Refused

_RULES = tomllib.loads((RESOURCES / "texts" / "rules.toml").read_text(encoding="utf-8"))


def play_from_the_window(script, home, app):
    with closing(Stage(home, Variant.PLAIN)) as stage, closing(Keyboard(app, stage)) as keys:
        with_verbs(Runner, WindowRunner)(stage, keys).play_all(script)


class Stopped(Refused):
    """The window would not do it, and said this."""

    def __init__(self, said):
        super().__init__()
        self.said = said

    def __str__(self):
        return self.said


class WindowRunner(Runner):
    def __init__(self, stage, keys):
        super().__init__(stage)
        self.keys, self.window, self.say = keys, keys.window, keys.look.say

    def play(self, line):
        super().play(line)
        if line.actor != "expect":
            self.keys.refresh()

    def finish(self):
        super().finish()
        self._list_positions(everything=False)
        apart = [self.say(f"states.position_{state}") for state in WITH_NEITHER_SIDE]
        listed = [
            (
                row["allocation_id"],
                self.account_at_b3(row["account"].strip("?")),
                _number(row["quantity"]),
            )
            for row in shown(self.window.allocations.table)
            if _word(row["state"]) not in apart and row["allocation_id"] not in self.planted()
        ]
        assert sorted(listed) == self.held_at_b3(), f"the window lists {listed}"

    def clerk_approves(self, name):
        self._choose_pending(name)
        with self._naming([name]):
            self._ask(self.window.pending, "Ctrl+Return")
            self._confirm()

    def clerk_rejects(self, name, *, reason=None, party=None):
        allocation_id = self._id(name)
        with self._naming([name]):
            if any(row.item.id == allocation_id for row in self._open_items()):
                self._choose_pending(name)
                self._ask(self.window.pending, "Ctrl+R")
            else:
                self._choose_position(name)
                self._ask(self.window.allocations, "Ctrl+R")
                if reason or party:  # A pending item's question has no place for them (016 R4).
                    self.keys.type(f"{reason or ''}\t{party or ''}")
            self._confirm()

    def clerk_allocates(
        self, name, *, to, legs=None, reason=None, party=None, custodian=None, custody_account=None
    ):
        keys, editor = self.keys, self.window.allocations.editor
        self._choose_position(name)
        keys.press("Return")
        for line in leg_lines(to):
            keys.type("\t".join(filter(None, (*line, custodian, custody_account))) + "\n")
        for box, code in ((editor.reason, reason), (editor.party, party)):
            if code:
                keys.tab_to(box)
                keys.type(code)
        with self._naming(legs.split(",") if legs else []):
            keys.press("Ctrl+Return")
            if not keys.dialog():
                said = editor.problems.text()
                keys.tab_to(editor.grid)
                keys.press("Ctrl+A", "Del")
                raise Stopped(said)
            self._confirm()

    def clerk_removes(self, name, *, quantity, leg):
        self._choose_position(name)
        with self._naming([leg]):
            self._ask(self.window.allocations, "Ctrl+D")
            self.keys.type(quantity)
            self._confirm()

    def clerk_adopts(self, name, *, quantity):
        self._choose_position(name)
        self._ask(self.window.allocations, "Ctrl+P")
        self.keys.type(f"{quantity}\tchecked with B3")
        self._confirm()

    def clerk_withdraws(self, name):
        self._choose_send(name)
        self._ask(self.window.sends, "Ctrl+D")
        self._confirm()

    def expect_pending(self, name, **wanted):
        super().expect_pending(name, **wanted)
        row, say = self._choose_pending(name), self.say
        row["price"] = row["approvals.price_or_rate"]
        check_cells(row, wanted, texts=["ticker"], numbers=["quantity", "price"])
        if wanted.get("off_hour") == "yes" and wanted.get("kind") == "give_up":
            assert row["kind"] == say("pending.off_hour_give_up")
        elif "kind" in wanted:
            assert row["kind"] == say(f"states.kind_{wanted['kind']}")
        if "silence" in wanted:
            assert say(f"pending.silence_{wanted['silence']}") in row["silence"]
        if "answered" in wanted:
            can_answer = _action(self.window.pending, "Ctrl+Return").isEnabled()
            assert can_answer == (wanted["answered"] == "no")
        if wanted.get("error", "none") != "none":
            assert wanted["error"] in self.window.pending.findChild(QLabel, "why").text()

    def expect_nothing_pending(self):
        super().expect_nothing_pending()
        self.keys.press("Ctrl+1")
        states = {row["state"] for row in shown(self.window.pending.table)}
        assert states <= {self.say("pending.settled"), self.say("approvals.ended")}, states

    def expect_position(self, name, **wanted):
        super().expect_position(name, **wanted)
        row = self._choose_position(name)
        check_cells(row, wanted, texts=["account", "ticker"], numbers=["quantity", "free", "price"])
        if "state" in wanted:
            assert _word(row["state"]) == self.say(f"states.position_{wanted['state']}")

    def expect_leg(self, name, **wanted):
        super().expect_leg(name, **wanted)
        send = self._choose_send(name)
        row = self.keys.select(self.window.sends.legs, lambda leg: leg.id == self.legs[name][1])
        if "step" in wanted:
            assert _word(send["step"]) == self.say(f"states.step_{wanted['step']}")
        if "outcome" in wanted and self._leg(name).answer_seq:
            assert _word(row["state"]) == self.say(f"states.outcome_{wanted['outcome']}")
        if wanted.get("error", "none") != "none":
            assert wanted["error"] in row["b3_word"]

    def expect_alarms(self, *kinds):
        super().expect_alarms(*kinds)
        assert {alarm.kind for alarm in self.window.alarms.ringing} == set(kinds) - {"none"}
        assert (self.window.banner.text() == self.say("window.no_alarms")) == (kinds == ("none",))

    def expect_refusal(self, rule):
        refusal, self.refusal = self.refusal, None
        assert refusal, "the window did it"
        pattern = ".*".join(map(re.escape, re.split(r"{\w+}", _RULES[rule]["pt"])))
        assert re.search(pattern, refusal.said), f"the window said: {refusal.said}"

    def _open_items(self):
        self.keys.press("Ctrl+1")
        return [row for row in self.window.pending.table.rows if not row.settled]

    def _choose_pending(self, name):
        self.keys.press("Ctrl+1")
        wanted, table = self._id(name), self.window.pending.table
        return self.keys.select(table, lambda row: row.item.id == wanted and not row.settled)

    def _choose_position(self, name):
        self.keys.press("Ctrl+2")
        wanted, table = self._id(name), self.window.allocations.table
        if not any(row.id == wanted for row in table.rows):
            self._list_positions(everything=True)
        return self.keys.select(table, lambda row: row.id == wanted)

    def _choose_send(self, name):
        self.keys.press("Ctrl+4")
        wanted = self.legs[name][0]
        return self.keys.select(self.window.sends.table, lambda row: row.message_id == wanted)

    def _list_positions(self, *, everything):
        self.keys.press("Ctrl+2")
        box = self.window.allocations.findChild(QCheckBox, "everything")
        if box.isChecked() != everything:
            self.keys.press("Ctrl+F")
            self.keys.tab_to(box)
            self.keys.press("Space", "Ctrl+2")

    def _ask(self, pane, key):
        self.keys.press(key)
        if not self.keys.dialog():
            raise Stopped(_action(pane, key).toolTip())

    def _confirm(self):
        self.keys.press("Return")
        if dialog := self.keys.dialog():
            said = dialog.findChild(QLabel, "problems").text()
            self.keys.press("Esc")
            raise Stopped(said)

    @contextmanager
    def _naming(self, names):
        def sends():
            return self.ask(lambda desk: desk.sends.recent(1000, NEWEST))

        before = {send.message_id for send in sends()}
        yield
        if names:
            self._name_legs(names, [s for s in reversed(sends()) if s.message_id not in before])


def _action(pane, key):
    return next(each for each in pane.menu_actions() if QKeySequence(key) in each.shortcuts())


def check_cells(row, wanted, *, texts, numbers):
    for key in wanted.keys() & texts:
        assert row[key] == wanted[key], f"the {key} shown is {row[key]}"
    for key in wanted.keys() & numbers:
        assert _number(row[key]) == Decimal(wanted[key]), f"the {key} shown is {row[key]}"


def _number(text):
    return Decimal(text.replace(".", "").replace(",", "."))


def _word(cell):
    """A state without the shape before it."""
    return cell.partition(" ")[2]
