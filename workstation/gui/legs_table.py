"""Legs that we sent, each with B3's answer."""

from workstation.gui import cells
from workstation.gui.look import Look
from workstation.gui.rows_model import Column
from workstation.gui.table import Table
from workstation.service import Action, SentLeg


def legs_table(look: Look) -> Table[SentLeg]:
    def request(leg: SentLeg) -> str:
        if leg.action is Action.ALLOCATE:
            return f"{leg.account} → {leg.to_account}"
        return look.say(f"states.action_{leg.action}")

    def custody(leg: SentLeg) -> str:
        return cells.custody(leg.custody.custodian, leg.custody.account, leg.custody.sub_account)

    columns: list[Column[SentLeg]] = [
        Column("columns.request", request),
        Column("columns.quantity", lambda leg: leg.quantity, decimals=0),
        Column("columns.state", lambda leg: cells.leg_state(leg, look)),
        Column("columns.b3_word", lambda leg: cells.b3_word(leg, look)),
        Column("columns.new_id", lambda leg: leg.new_id),
        Column("columns.custody", custody),
    ]
    return Table("editor.answers_name", columns, lambda leg: leg.id, look)
