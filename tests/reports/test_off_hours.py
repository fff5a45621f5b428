"""The off-hour summary against BVBG.045."""

import getpass
import re
from datetime import date, timedelta
from decimal import Decimal

from tests.cli.running import invoke, picked, rows
from workstation.data import RESOURCES
from workstation.service import AllocationLeg, OffHour


def enter(floor, reason, party=None, **legs):
    trade = floor.b3.capture(traded_ago=timedelta(minutes=30))
    floor.talk()
    legs = [AllocationLeg(name[1:], Decimal(quantity)) for name, quantity in legs.items()]
    floor.desk.allocations.allocate(trade, legs, OffHour(reason=reason, delay_party=party))
    floor.talk()


def checks(floor, *period):
    return sorted((int(i.quantity), str(i.check)) for i in floor.reports.off_hours(*period).items)


def test_entries_are_summed_up_and_checked_line_by_line(floor):
    floor.desk.accounts.import_book(RESOURCES / "training" / "accounts.csv")
    enter(floor, "2", "1", _115=100, _116=100)  # R2: B3 need not repeat the party of these.
    enter(floor, "2", _115=200)
    enter(floor, "3", "1", _7001=300, _115=50)  # Only the give-up is late, and carries the codes.
    enter(floor, "1", _115=400)
    enter(floor, "1", _9999=500)  # B3 refuses it as faulty.
    floor.b3.give_up_to_us(quantity=600, off_hour=True)
    floor.talk()
    summary, clerk = floor.reports.off_hours(), getpass.getuser()
    assert [
        (g.reason, g.delay_party, g.clerk, len(g.items), g.quantity) for g in summary.groups
    ] == [
        (None, "1", None, 1, 600),
        ("1", None, clerk, 1, 400),
        ("2", None, clerk, 1, 200),
        ("2", "1", clerk, 2, 200),
        ("3", "1", clerk, 1, 300),
    ]
    assert {check for _, check in checks(floor)} == {"not_checked"}

    floor.b3.change_rules(rows_per_message=1)
    floor.b3.end_of_day()
    file = floor.post()[0]
    floor.receive_cut_off(file)
    assert {check for _, check in checks(floor)} == {"not_checked"}
    other = re.sub(rb"(<Qty>200<.*?<OffHrsRsn>)2", rb"\g<1>5", file, count=1, flags=re.S)
    other = re.sub(rb"(<BizGrpIdr>)...", rb"\1NEW", other.replace(b"<Qty>400<", b"<Qty>401<"))
    floor.receive(other)
    floor.wait(1)
    enter(floor, "2", _115=700)
    assert checks(floor) == [
        *[(100, "agreed")] * 2,
        (200, "other_codes"),
        (300, "agreed"),
        (400, "only_ours"),
        (401, "only_b3"),
        (600, "not_covered"),
        (700, "not_checked"),
    ]
    assert checks(floor, date(2026, 12, 21)) == []
    assert checks(floor, date(2026, 12, 1), date(2026, 12, 31)) == checks(floor)

    sheet = floor.desk.home / "late.csv"
    command = "--home", floor.desk.home, "--json", "reports"
    listed = rows(invoke(*command, "off-hour", "--from", "22/12/2026", "--export", sheet), 1)
    assert ("2", 2, 0, 1, 1) in picked(
        listed, "reason", "entries", "agreed", "other_codes", "not_checked"
    )
    assert len(sheet.read_text("utf-8-sig").splitlines()) == len(listed) + 1
