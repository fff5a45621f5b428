"""What a clerk can do, as typed calls. `docs/scripting.md` names the part that is public."""

from workstation.business.allocation.rules import AllocationLeg
from workstation.business.events import Action, OffHour
from workstation.business.rows import Outcome, PositionState, QuestionKind
from workstation.business.silence import Silence
from workstation.business.trade import Custody, Trade
from workstation.journal.outbox import Step
from workstation.journal.search import NEWEST, Direction, Query, Standing
from workstation.problems import DeskError, Problem, Refused, Trouble
from workstation.service.alarms import Alarm, Place
from workstation.service.allocations import Allocation, Preview
from workstation.service.approvals import ItemKey, PendingItem
from workstation.service.checking import Checked, validate
from workstation.service.desk import Desk, Overview, Verdict, create_home
from workstation.service.home import default_home, is_home
from workstation.service.inbox import Entry, Shown
from workstation.service.intake import Imported
from workstation.service.legs import pasted_legs, read_legs
from workstation.service.sends import Queued, Send, SentLeg
from workstation.service.wording import delay_parties, off_hour_reasons
from workstation.sheets.numbers import parse_quantity
from workstation.wire.codes import Code
from workstation.wire.fields import ShownField

__all__ = [
    "NEWEST",
    "Action",
    "Alarm",
    "Allocation",
    "AllocationLeg",
    "Checked",
    "Code",
    "Custody",
    "Desk",
    "DeskError",
    "Direction",
    "Entry",
    "Imported",
    "ItemKey",
    "OffHour",
    "Outcome",
    "Overview",
    "PendingItem",
    "Place",
    "PositionState",
    "Preview",
    "Problem",
    "Query",
    "QuestionKind",
    "Queued",
    "Refused",
    "Send",
    "SentLeg",
    "Shown",
    "ShownField",
    "Silence",
    "Standing",
    "Step",
    "Trade",
    "Trouble",
    "Verdict",
    "create_home",
    "default_home",
    "delay_parties",
    "is_home",
    "off_hour_reasons",
    "parse_quantity",
    "pasted_legs",
    "read_legs",
    "validate",
]
