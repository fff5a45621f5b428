"""Writes docs/commands.md: `python -m tests.cli.reference`.

The JSON keys are those that each command prints on the constructed morning.
"""

import tempfile
from datetime import datetime
from hashlib import sha256
from pathlib import Path

import click

from tests.business.hash_files import hash_file, hashes
from tests.cli.running import invoke, rows
from tests.lending import offered
from tests.lending.asked import custody
from tests.lending.loans import notice, update
from tests.service.official import code_workbook
from tests.service.support import (
    GARBAGE,
    GIVE_UP,
    MORNING,
    OTHER_GIVE_UP,
    ROOT,
    TRADE,
    sample,
)
from workstation.cli.main import b3ws
from workstation.cli.reconciling import BREAK_KEYS
from workstation.cli.reports import BATCH_KEYS, GROUP_KEYS
from workstation.phrases import BRASILIA

PAGE = ROOT / "docs" / "commands.md"
OPENING = """# Commands

`python -m tests.cli.reference` writes this page from the commands themselves.

- `python -m workstation` is the same command as `b3ws`. `B3WS_HOME` stands in for `--home`.
- `--json` goes before or after the command. Standard output is then one JSON array of objects,
  which is empty after a refusal. Causes and warnings go to standard error.
- Quantities are decimal strings. Times are ISO 8601 with Brasília's offset.
- Commands only queue. `sync`, `run` or the open window sends, and one process at a time does.
"""
# These print the rows of another command, and need a state that the morning does not reach.
SAME_KEYS = {"deallocate": "allocate", "release": "withdraw", "resend-lot": "allocate"}


def _keys(folder):
    keys = {}

    def run(name, *arguments, status=0):
        found = rows(invoke("--home", folder, "--json", *name.split(), *arguments), status)
        keys[name] = list(found[0])
        return found[0]

    def file(name, data):
        (folder / name).write_bytes(data)
        return folder / name

    run("init", "--participant", "3-120", "--custodian", "1-120")
    run("import", MORNING[3])
    run("supply", OTHER_GIVE_UP, "--ticker", "PETR4")
    run("import", file("junk", GARBAGE), *MORNING, status=1)
    run("import", file("theirs", sample(2).replace(b"3-120", b"3-999")))
    run("promote", run("search", "BBAS3")["seq"])
    run("validate", MORNING[0])
    run("open", MORNING[0])
    run("show", 3)
    run("compare", 3, run("search", "VALE3", "--save", "Vale")["seq"])
    run("searches")
    _closing(run, file)
    run("adopt", TRADE, "--note", "checked")
    run("withdraw", run("reject", GIVE_UP)["message_id"])
    run("approve", GIVE_UP)
    sent = run("allocate", TRADE, "--legs", file("legs.csv", b"account,quantity\n101,600\n"))
    run("sync")
    run("resend", sent["message_id"], "--reason", "no answer", "--dry-run")
    run("repair", run("search", "type:bvmf.013")["seq"])
    run("write-off", sent["message_id"], "--note", "checked")
    run("accounts", "--import", file("book.csv", b"account,name\n101,Alfa\n"))
    run("templates", "--save", "Alfa", "--legs", folder / "legs.csv")
    run("allocate-lot", "PETR4", "--template", "Alfa")
    run("trace", TRADE)
    run("bundle", "--trade", TRADE, "--output", folder / "bundle.zip")
    _reports(run, keys)
    run("import", file("128.xml", notice("5")), file("193.xml", update("5")))
    for name in ("deals", "contracts", "maturities"):
        run(f"lending {name}")
    _offers(run, file, keys)
    run("lots")
    run("import", ROOT / "tests" / "samples" / "every-field" / "bvmf.100.02.xml")
    run("instruments")
    run("stuck")
    run("status", status=1)
    run("links")
    run("links test")
    run("lot-sends")
    for name in ("pending", "allocations", "outbox", "alarms", "verify", "rebuild"):
        run(name)
    run("import", file("asked.xml", custody()))
    run("dismiss", "CU-5001", "--note", "checked")
    run("schemas install", ROOT / "schemas" / "xsd" / "bvmf.016.01.xsd")
    run("schemas")
    run("schemas remove")
    run("codes import", code_workbook(folder / "codes.xlsx"))
    keys["links password"] = ["name", "user", "kept"]  # It would write to this computer's keyring.
    return keys | {name: keys[other] for name, other in SAME_KEYS.items()}


def _reports(run, keys):
    run("import", ROOT / "tests" / "samples" / "BVBG.012.02.xml")
    keys["reconcile"] = list(BREAK_KEYS)  # It takes B3's files to have a break.
    run("reports files")
    run("reports lines", "BVBG.012")
    keys["reports ask"], keys["reports tie"] = keys["allocate"], keys["reports files"]
    # What can be asked for, and what is late, depend on the day on which this runs.
    keys["reports requests"] = list(BATCH_KEYS)
    keys["reports off-hour"] = list(GROUP_KEYS)


def _offers(run, file, keys):
    run("lending codes", "--set", "lending.payment_types.electronic_d1", "0")
    run("import", file("125.xml", offered.notice(7, party="3-120")))
    terms = "--ticker", "1", "--account", "1", "--quantity", "1", "--rate", "1", "--expiry", "D+1"
    run("lending offer", "--side", "lender", "--modality", "d1", *terms, "--dry-run")
    run("lending offers")
    run("lending book")
    for name in ("cancel", "close", "direct"):
        keys[f"lending {name}"] = keys["lending offer"]


def _closing(run, file):
    record = f"[{TRADE}|1|200000008402|BVMF|8||||1000]"
    digests = hashes({"9000": sha256(record.encode()).hexdigest()})
    run("import", file("081.xml", hash_file(digests)))
    run("hashes records", "9000")
    run("hashes compare", status=1)
    run("hashes find")
    run("hashes ask", "--date", datetime.now(BRASILIA).date())
    run("hashes requests")
    run("close", status=1)


def _commands(parent):
    for name, command in sorted(getattr(parent.command, "commands", {}).items()):
        context = click.Context(command, parent, name, **command.context_settings)
        yield " ".join(filter(None, [parent.parent and parent.info_name, name])), command, context
        yield from _commands(context)


def page(folder):
    keys = _keys(folder)
    root = click.Context(b3ws, info_name="b3ws", terminal_width=96, **b3ws.context_settings)
    parts = [OPENING, f"```text\n{root.get_help()}\n```\n"]
    for name, command, context in _commands(root):
        parts.append(f"## {name}\n\n```text\n{context.get_help()}\n```\n")
        if isinstance(command, click.Group) and not command.invoke_without_command:
            continue
        if any(parameter.name == "json" for parameter in command.params):
            parts.append("JSON keys: " + ", ".join(f"`{key}`" for key in keys[name]) + ".\n")
    return "\n".join(parts)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        PAGE.write_text(page(Path(temporary)), encoding="utf-8", newline="\n")
