"""What a clerk can do, as typed calls. `docs/scripting.md` names the part that is public."""

from workstation.business.accounts import Account, AccountKind
from workstation.business.allocation.leg import AllocationLeg, Destination
from workstation.business.events import Action, OffHour
from workstation.business.lots.book import LotKey
from workstation.business.lots.plan import LotPlan, LotRequest, PlannedAccount, PlannedLeg, solve
from workstation.business.lots.shares import Share
from workstation.business.reconciliation.findings import Break, Fix, Gap
from workstation.business.reconciliation.findings import Entry as BreakLine
from workstation.business.reconciliation.findings import Kind as BreakKind
from workstation.business.rows import Outcome, PositionState, QuestionKind
from workstation.business.silence import Silence
from workstation.business.trade import Custody, Trade
from workstation.journal.outbox import Step
from workstation.journal.search import NEWEST, Direction, Query, Standing
from workstation.problems import DeskError, Problem, Refused, Trouble
from workstation.service.accounts import BookImported, with_custody_of
from workstation.service.alarms import Alarm, Place
from workstation.service.allocations import Allocation, Preview
from workstation.service.approvals import ItemKey, PendingItem
from workstation.service.bundle import Bundled
from workstation.service.bundle_check import check_bundle
from workstation.service.checking import Checked, validate
from workstation.service.comparing import ComparedField, Comparison, Difference
from workstation.service.day import Due, Glance, Progress
from workstation.service.desk import Desk, Overview, create_home
from workstation.service.home import default_home, is_home
from workstation.service.home_pack import PackInForce
from workstation.service.inbox import Entry, Shown
from workstation.service.intake import Imported
from workstation.service.legs import pasted_legs, pasted_shares, read_legs, read_shares
from workstation.service.lot_sends import LotQueued, LotSend, Tally
from workstation.service.lots import Lot
from workstation.service.moments import Lifeline, Moment, Weight, elapsed_words
from workstation.service.official import CodesReview
from workstation.service.reconciliation import ListedBreak, Reconciled
from workstation.service.repairs import Repair, RepairCheck
from workstation.service.sends import Queued, Send, SentLeg
from workstation.service.stuck import Case, Traffic
from workstation.service.trace import MOST_STORIES, Traced, TradeStory
from workstation.service.verifying import Verdict
from workstation.service.wording import delay_parties, off_hour_reasons, status_words
from workstation.sheets.export import write_table
from workstation.sheets.numbers import parse_number, parse_percent, parse_quantity
from workstation.wire.codes import Code
from workstation.wire.fields import ShownField
from workstation.wire.form import FormLine

__all__ = [
    "MOST_STORIES",
    "NEWEST",
    "Account",
    "AccountKind",
    "Action",
    "Alarm",
    "Allocation",
    "AllocationLeg",
    "BookImported",
    "Break",
    "BreakKind",
    "BreakLine",
    "Bundled",
    "Case",
    "Checked",
    "Code",
    "CodesReview",
    "ComparedField",
    "Comparison",
    "Custody",
    "Desk",
    "DeskError",
    "Destination",
    "Difference",
    "Direction",
    "Due",
    "Entry",
    "Fix",
    "FormLine",
    "Gap",
    "Glance",
    "Imported",
    "ItemKey",
    "Lifeline",
    "ListedBreak",
    "Lot",
    "LotKey",
    "LotPlan",
    "LotQueued",
    "LotRequest",
    "LotSend",
    "Moment",
    "OffHour",
    "Outcome",
    "Overview",
    "PackInForce",
    "PendingItem",
    "Place",
    "PlannedAccount",
    "PlannedLeg",
    "PositionState",
    "Preview",
    "Problem",
    "Progress",
    "Query",
    "QuestionKind",
    "Queued",
    "Reconciled",
    "Refused",
    "Repair",
    "RepairCheck",
    "Send",
    "SentLeg",
    "Share",
    "Shown",
    "ShownField",
    "Silence",
    "Standing",
    "Step",
    "Tally",
    "Traced",
    "Trade",
    "TradeStory",
    "Traffic",
    "Trouble",
    "Verdict",
    "Weight",
    "check_bundle",
    "create_home",
    "default_home",
    "delay_parties",
    "elapsed_words",
    "is_home",
    "off_hour_reasons",
    "parse_number",
    "parse_percent",
    "parse_quantity",
    "pasted_legs",
    "pasted_shares",
    "read_legs",
    "read_shares",
    "solve",
    "status_words",
    "validate",
    "with_custody_of",
    "write_table",
]
