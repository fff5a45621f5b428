from datetime import date

from tests.cli.running import invoke, picked, rows
from workstation.cli.reports import BATCH_KEYS
from workstation.service import Desk


def test_a_report_is_asked_for_listed_paged_and_exported(floor, monkeypatch):
    monkeypatch.setattr("workstation.cli.context.Desk", lambda home: Desk(home, lambda: floor.now))

    def run(*words, status=0):
        return rows(invoke("--home", floor.desk.home, "--json", "reports", *words), status)

    for quantity in (100, 200, 300):
        floor.b3.capture(quantity=quantity)
    floor.talk()
    run("ask", "allocations", "--give-up-status", "4", status=1)
    run("lines", "BVBG.013", status=1)
    run("ask", "trades", "--dry-run")
    assert run("requests") == []
    run("ask", "allocations", "--date", "22/12/2026", "--account", "9000,115", "--segment", "1")
    floor.talk()
    (batch,) = run("requests")
    assert (tuple(batch), batch["accounts"], batch["state"]) == (BATCH_KEYS, 2, "received")
    assert picked(run("files"), "type", "lines", "scope") == [
        ("BVBG.013", 3, "22/12/2026, accounts 9000, 115, Segments: 1")
    ]
    first = run("lines", "bvbg.013", "--limit", "2")
    rest = run("lines", "BVBG.013", "--after", first[-1]["key"])
    assert picked(first + rest, "quantity") == [("100",), ("200",), ("300",)]
    assert picked(run("lines", "BVBG.013", "--totals"), "ticker", "lines", "quantity") == [
        ("PETR4", 3, "600"),
        (None, 3, "600"),
    ]
    sheet = floor.desk.home / "lines.csv"
    run("lines", "BVBG.013", "petr", "--export", sheet)
    assert len(sheet.read_text("utf-8-sig").splitlines()) == 4
    assert invoke("--home", floor.desk.home, "reports", "lines", "BVBG.013").exit_code == 0

    floor.wait(1)
    floor.b3.change_rules(rows_per_message=1)
    floor.reports.ask(4, date(2026, 12, 22))
    floor.receive_cut_off(floor.post()[0])
    refused = invoke("--home", floor.desk.home, "reports", "lines", "BVBG.013")
    assert (refused.exit_code, "counts for nothing" in refused.stderr) == (1, True)
