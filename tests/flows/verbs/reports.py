"""Reports, hashes and the breaks that they show (F49 to F63)."""

from PySide6.QtWidgets import QLabel

from tests.flows.keyboard import shown
from tests.flows.runner import accounts_in, compare, error_codes, yes
from tests.flows.stage import OPENING
from tests.flows.window_runner import check_cells

DAY = OPENING.date()


class Service:
    def __init__(self, *parts):
        super().__init__(*parts)
        self.requests = {}

    def b3_offers(self, name, *, quantity="1000"):
        self.ids[name] = self.exchange.capture(quantity=quantity, with_account=False)

    def b3_answers(self, *, empty="as_in_flows", quoting="yes", rows="200"):
        self.exchange.change_rules(
            empty_report=empty, files_quote_request=yes(quoting), rows_per_message=int(rows)
        )

    def b3_holds_files(self):
        self.exchange.hold_files()

    def b3_releases_files(self):
        self.exchange.release_files()

    def b3_ends_day(self):
        self.exchange.end_of_day()

    def b3_plants(self, name, *, kind, among="allocations"):
        named = self._id(name) if name in self.ids | self.legs else None
        self.ids[name] = self.exchange.plant(kind, among, allocation_id=named).allocation_id

    def clerk_asks_report(self, name, *, type, accounts=None, custodian="no"):
        request = int(type), DAY, accounts and account_list(accounts)
        queued = self.ask(lambda desk: desk.reports.ask(*request, as_custodian=yes(custodian)))
        self.requests[name] = queued.sends[0].message_id

    def clerk_asks_hashes(self, name):
        self.requests[name] = self.ask(lambda desk: desk.hashes.ask(DAY)).sends[0].message_id

    def expect_report(self, name, **wanted):
        batch = self._batch(name)
        files = [each.file for each in batch.requests if each.file]
        compare(
            wanted,
            state=batch.state,
            requests=len(batch.requests),
            files=len(files),
            lines=sum(each.lines for each in files),
            error=error_codes([error for each in batch.requests for error in each.errors]),
        )

    def expect_file(self, name, *, type, **wanted):
        """The newest of a type that came unasked, which takes the name."""
        self.requests[name] = file = self.ask(lambda desk: desk.reports.files(type))[0]
        assert file.request is None, f"it answers {file.request}"
        compare(wanted, to=file.addressee, lines=file.lines)

    def expect_line(self, report, name, **wanted):
        _, line = self._line(report, name)
        compare(
            wanted,
            account=line.account,
            quantity=line.quantity,
            status=line.status,
            custodian=line.custodian,
            counterparty=line.counterparty,
        )

    def expect_hashes(self, name, **wanted):
        found = self._hash_request(name)
        compare(wanted, state=found.state, accounts=found.accounts, error=error_codes(found.errors))

    def expect_verdicts(self, **wanted):
        """By account, with B3's recipe as the desk finds it from B3's own answer."""

        def verdicts(desk):
            if not desk.hashes.compare(DAY).proven:
                desk.hashes.accept(desk.hashes.find_recipe(DAY))
            return {each.group.account: each.verdict for each in desk.hashes.compare(DAY).accounts}

        found = self.ask(verdicts)
        assert found == wanted, f"the verdicts are {found}"

    def expect_breaks(self, *none, **kinds):
        """Every break there is, as `name=kind`."""
        assert none == (() if kinds else ("none",)), "expected breaks, or the word none"
        result = self.ask(lambda desk: desk.reconciliation.run(DAY))
        assert result.covered, "no report covers anything"
        found = sorted((each.id, each.kind) for each in result.breaks)
        assert found == sorted((self._id(n), kind) for n, kind in kinds.items()), f"found {found}"

    def expect_off_hours(self, *checks):
        groups = self.ask(lambda desk: desk.reports.off_hours()).groups
        found = sorted(item.check for group in groups for item in group.items)
        assert found == sorted(checks), f"found {found}"

    def _batch(self, name):
        return self.ask(lambda desk: desk.reports.batch_of(self.requests[name]))

    def _hash_request(self, name):
        requests = self.ask(lambda desk: desk.hashes.requests())
        return next(each for each in requests if each.message_id == self.requests[name])

    def _line(self, report, name):
        named, wanted = self.requests[report], self._id(name)
        files = [r.file for r in self._batch(report).requests] if type(named) is str else [named]
        found = [
            (file, row.line)
            for file in files
            for row in self.ask(lambda desk, file=file: desk.reports.tables.page(file.file))
            if row.line.allocation_id == wanted
        ]
        assert len(found) == 1, f"{len(found)} lines"
        return found[0]


class Window:
    def clerk_asks_report(self, name, *, type, accounts=None, custodian="no"):
        self.keys.press(self.window.reports.shortcut)
        self._ask(self.window.reports, "Ctrl+Return")
        self.keys.type(f"{type}\t\t{','.join(account_list(accounts)) if accounts else ''}")
        if yes(custodian):
            self.keys.press("Tab", "Space")
        self._confirm()
        (batch,) = self.ask(lambda desk: desk.reports.batches(1))
        self.requests[name] = batch.requests[0].request.message_id

    def clerk_asks_hashes(self, name):
        self.keys.press(self.window.hashes.shortcut)
        self._ask(self.window.hashes, "Ctrl+N")
        self._confirm()
        self.requests[name] = self.ask(lambda desk: desk.hashes.requests())[0].message_id

    def expect_report(self, name, **wanted):
        super().expect_report(name, **wanted)
        pane, batch = self._turn_to("batches"), self._batch(name)
        row = self.keys.select(pane.batches, lambda each: each.id == batch.id)
        assert row["state"] == self.say(f"reports.state_{wanted['state']}")
        assert wanted.get("error", "") in shown(pane.requests)[0]["b3_word"]

    def expect_file(self, name, *, type, **wanted):
        super().expect_file(name, type=type, **wanted)
        assert self._choose_file(self.requests[name])["reports.lines"] == wanted["lines"]

    def expect_line(self, report, name, **wanted):
        super().expect_line(report, name, **wanted)
        file, line = self._line(report, name)
        self._choose_file(file)
        row = self.keys.select(self.window.reports.lines, lambda each: each.line == line)
        texts = ["account", "custodian", "counterparty"]
        check_cells(row, wanted, texts=texts, numbers=["quantity"])

    def expect_hashes(self, name, **wanted):
        super().expect_hashes(name, **wanted)
        pane = self.window.hashes
        self.keys.press(pane.shortcut)
        assert len(pane.table.rows) == int(wanted.get("accounts", 0))
        assert wanted.get("error", "") in pane.findChild(QLabel, "request").text()

    def expect_verdicts(self, **wanted):
        """The search for the recipe runs in another process, so the service makes it here too."""
        super().expect_verdicts(**wanted)
        self.keys.refresh()
        self.keys.press(self.window.hashes.shortcut)
        found = {r["account"]: r["hashes.verdict"][2:] for r in shown(self.window.hashes.table)}
        assert found == {key: self.say(f"hashes.verdict_{each}") for key, each in wanted.items()}

    def expect_breaks(self, *none, **kinds):
        """The pane reconciles in another process, so here it shows the service's run."""
        super().expect_breaks(*none, **kinds)
        self.keys.refresh()
        self.keys.press(self.window.breaks.shortcut)
        found = {r["breaks.id"]: r["breaks.kind"] for r in shown(self.window.breaks.table)}
        assert found == {self._id(n): self.say(f"breaks.kind_{k}") for n, k in kinds.items()}

    def expect_off_hours(self, *checks):
        super().expect_off_hours(*checks)
        found = [row["reports.against_b3"] for row in shown(self._turn_to("groups").entries)]
        assert sorted(found) == sorted(self.say(f"reports.check_{each}") for each in checks)

    def _turn_to(self, table):
        pane = self.window.reports
        self.keys.press(pane.shortcut)
        for _ in range(3):
            if pane.table is getattr(pane, table):
                return pane
            self.keys.press("Ctrl+PgDown")
        raise AssertionError(f"no tab has {table}")

    def _choose_file(self, file):
        return self.keys.select(self._turn_to("files").files, lambda each: each.file == file.file)


def account_list(text):
    return [account for each in text.split(",") for account in accounts_in(each)]
