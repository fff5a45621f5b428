"""What would cost money or mislead: sent twice, ended unanswered, or answered as another."""

import pytest

from tests.cli.running import invoke, rows
from tests.lending import asked
from tests.lending import offered as b3
from tests.lending.test_offers import opened
from workstation.service import Outcome
from workstation.wire.reader import parse


@pytest.fixture
def bench(tmp_path):
    with opened(tmp_path / "home", asked.SIDES | asked.STATUSES) as found:
        yield found


def lending(bench, words):
    return invoke("--home", bench.desk.home, "--json", "lending", *words.split(" "))


def answer(bench, id_, approve):
    approvals = bench.desk.approvals
    queued = approvals.approve([id_], sub_account="21016") if approve else approvals.reject([id_])
    bench.send()
    return queued.sends[0]


def test_a_command_run_twice_sends_once(bench):
    bench.desk.configure(b3.CODES)
    bench.receive(b3.notice(1))
    terms = f"--modality d1 --ticker {b3.PETR4} --rate 1,5"
    direct = f"direct {terms} --borrower-account"
    for words in (f"offer {terms} --side lender --expiry D+1", "close 1", f"{direct} 8"):
        rows(lending(bench, f"{words} --quantity 100 --account 7"))
        twice = lending(bench, f"{words} --quantity 100 --account 007")
        assert (twice.exit_code, "--again" in twice.stderr) == (1, True), words
        rows(lending(bench, f"{words} --quantity 100 --account 7 --again"))
    rows(lending(bench, f"{direct} 9 --quantity 100 --account 7"))
    assert bench.offers.count() == 7


def test_f31_the_120_that_comes_with_a_121_is_not_its_end(bench):
    for offer in (1, 2, 3):
        bench.receive(asked.custody(offer), asked.advice(asked.ACCEPTED, offer, at=2))
    assert set(bench.pending()) == {"CU-1", "CU-2", "CU-3"}
    refused, late = answer(bench, "CU-1", False), answer(bench, "CU-2", True)
    bench.receive(*(asked.advice(asked.REJECTED, offer, at=600) for offer in (1, 2)))
    assert bench.outcomes(refused) + bench.outcomes(late) == [Outcome.CONFIRMED, Outcome.OVERTAKEN]
    assert set(bench.pending()) == {"CU-3"}


def test_a_120_that_awaits_an_approval_of_unknown_code_ends_nothing(bench):
    awaiting = asked.advice(asked.ACCEPTED, **{"PdgApprvlInf/CtrctStsCd": 51})
    bench.receive(asked.carrying(), awaiting)
    assert set(bench.pending()) == {"LC-5001"}
    send = answer(bench, "LC-5001", False)
    bench.receive(asked.advice(asked.ACCEPTED, at=90, **{"RjctnInf/CtrctStsCd": 51}))
    assert (bench.pending(), bench.outcomes(send)) == ({}, [Outcome.CONFIRMED])


def test_a_122_goes_as_the_custodian_that_was_asked(bench):
    bench.receive(asked.custody(1).replace(b"1-120", b"3-120"))
    message = parse(bench.bytes_of(answer(bench, "CU-1", True))).message
    assert (message.header.sender, message.body.get("CtdnId/PrtryId/Id")) == ("3-120", "3-120")
    header, body = asked.custody(2).split(b"</AppHdr>")
    bench.receive(header + b"</AppHdr>" + body.replace(b"1-120", b"1-999"))
    assert "1-999" in str(bench.pending()["CU-2"].cautions[0])


def test_with_codes_missing_the_depth_says_what_it_leaves_out_and_no_side_is_guessed(bench):
    anonymous = b3.file_of("066", "10:00", b3.available([b3.listed(2)]))
    bench.receive(b3.notice(1), anonymous)
    assert "2 offers are left out" in lending(bench, "book --depth").stderr
    closing = lending(bench, "close 2 --account 7 --quantity 1")
    assert (closing.exit_code, "lending.side_codes" in closing.stderr) == (1, True)


@pytest.mark.parametrize("code", ["0,00000000001", "\udcff", "a\x01"], ids=ascii)
def test_a_bad_code_is_refused_by_its_setting(bench, code):
    before = bench.desk.home.joinpath("config.toml").read_bytes()
    result = lending(bench, f"codes --set lending.deal_origins.offer {code}")
    assert (result.exit_code, "lending.deal_origins" in result.stderr) == (1, True)
    assert bench.desk.home.joinpath("config.toml").read_bytes() == before
