import sqlite3
from contextlib import closing as closed
from datetime import date

from pypdf import PdfReader

from tests.business.bench import Bench, refusal
from tests.business.floor import Floor
from workstation.service import closing_checks

DAY = date(2026, 12, 22)


def still_open(bench, day=DAY):
    return [line.key for line in bench.desk.closing.checklist(day).summary.open_lines]


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_a_day_is_mended_line_by_line_signed_changed_and_signed_again(bench, tmp_path):
    floor, desk = Floor(bench), bench.desk
    trade, offered = floor.b3.capture(quantity=1000), floor.b3.give_up_to_us(quantity=500)
    floor.exchange()
    bench.queue({"115": 1000}, trade)
    assert still_open(bench) == ["pending", "unallocated", "sends", "breaks", "journal"]
    assert still_open(bench, date(2026, 12, 21)) == ["breaks", "journal"]
    assert refusal(desk.closing.sign, DAY, " ") == ["closing.note_needed"]
    assert refusal(desk.closing.sign, date(2026, 12, 23), "early") == ["closing.future"]
    assert refusal(desk.closing.write_summary, DAY, tmp_path / "a.pdf") == ["closing.not_signed"]

    desk.approvals.reject([offered])
    floor.exchange()
    assert still_open(bench) == ["breaks", "journal"]  # No report is not "no open break".
    progress = []
    desk.closing.verify(lambda *each: progress.append(each))
    assert progress[0][0] < progress[-1][0] == progress[-1][1]
    desk.reports.ask(4, DAY)
    floor.exchange()
    assert still_open(bench) == ["journal"]  # The report came after the check.
    desk.closing.verify()
    seen = desk.closing.checklist(DAY)
    assert seen.state == "ready"
    (gaps,) = (line for line in seen.summary.lines if line.key == "not_covered")
    assert ["BVBG.015" in item.words.en for item in gaps.items] == [True, False]
    assert gaps.items[1].words.en.startswith("BVBG.014: there is no file")
    assert str(seen.standing) == "Ready to sign off. 1 line was not compared with B3."
    assert [line.key for line in seen.summary.caveats][:2] == ["breaks", "hashes"]

    signed = desk.closing.sign(DAY, seen=seen.summary)
    assert (signed.time, signed.summary.head) == (bench.now, seen.summary.head)
    assert {each.key: each.value for each in signed.summary.figures}["allocated"] == 1000
    desk.closing.write_summary(DAY, tmp_path / "first.pdf")
    first = text_of(tmp_path / "first.pdf")
    assert "Assinado sem itens em aberto 1 linha não foi conferida com a B3" in first
    assert "Quantidade alocada 1.000" in first
    assert signed.summary.head in first
    assert "TREINAMENTO" not in first
    desk.closing.verify()
    assert desk.closing.checklist(DAY).state == "signed"

    (held,) = desk.allocations.find()
    bench.queue({"116": 1000}, held.id)  # It leaves every total as it was.
    floor.exchange()
    assert desk.closing.checklist(DAY).state == "changed"
    assert refusal(desk.closing.sign, DAY, "x", seen=seen.summary) == ["closing.changed_meanwhile"]
    floor.b3.plant("quantity")
    desk.reports.ask(4, DAY)
    floor.exchange()
    assert still_open(bench) == ["breaks", "journal"]
    assert desk.closing.sign(DAY, "B3 avisada").number == 2
    assert desk.closing.checklist(DAY).state == "signed_with_open"
    desk.closing.write_summary(DAY, tmp_path / "again.pdf", number=1)
    assert (tmp_path / "again.pdf").read_bytes() == (tmp_path / "first.pdf").read_bytes()


def test_the_summary_leads_with_what_is_open_keeps_text_as_text_and_counts_what_it_cuts(
    bench, tmp_path, monkeypatch
):
    monkeypatch.setattr(closing_checks, "ITEMS_KEPT", 2)
    floor, path = Floor(bench), tmp_path / "summary.pdf"
    for _ in range(5):
        floor.b3.give_up_to_us()
    floor.exchange()
    assert refusal(bench.desk.closing.sign, DAY, "x" * 2001) == ["closing.note_too_long"]
    bench.desk.closing.sign(DAY, "Ação de São João <b>&amp;</b> {x} 日")
    bench.desk.closing.write_summary(DAY, path)
    text = text_of(path)
    top = "ASSINADO COM ITENS EM ABERTO: Pendências, Divergências, Diário verificado"
    assert text.index(top) < text.index("Nota: Ação de São João <b>&amp;</b> {x} <U+65E5>")
    assert text.index("Nota:") < text.index("Lista de verificação")
    assert "Pendências (5)" in text
    assert (text.count("a responder"), "E mais 3," in text) == (2, True)


def test_a_journal_that_fails_its_check_keeps_the_day_open(tmp_path):
    bench = Bench(tmp_path / "home")
    with bench.desk as desk:
        Floor(bench).allocated({"115": 100})
        with closed(sqlite3.connect(desk.home / "journal.db")) as db, db:
            db.execute("UPDATE positions SET trade_id = 'tampered'")
        assert desk.closing.verify().fault
        assert "journal" in still_open(bench)
