from datetime import date

import pytest

from tests.business.bench import refusal
from tests.business.floor import Floor
from workstation.service import Refused

DAY = date(2026, 12, 22)


def results(bench):
    return {each.group.account: each.verdict for each in bench.desk.hashes.compare(DAY).accounts}


def test_from_an_unknown_recipe_to_the_report_of_the_account_that_differs(bench):
    floor = Floor(bench, hash_algorithm="sha1", hash_separator=";", hash_spelling="base64")
    hashes = bench.desk.hashes
    assert refusal(hashes.find_recipe, DAY) == ["hashes.no_file"]
    floor.allocated({"115": 100, "116": 200, "117": 300})
    floor.allocated({"115": 400, "118": 500})
    wrong = floor.b3.plant("quantity").account
    flying = floor.b3.capture(quantity=700)
    floor.exchange()
    bench.queue({"117": 700}, flying)
    on_its_way = floor.leave()
    hashes.ask(DAY)
    floor.exchange()
    floor.exchange(*on_its_way)
    floor.allocated({"116": 800})  # After the file.
    assert set(results(bench).values()) == {"not_comparable"}

    found = hashes.find_recipe(DAY)
    assert set(results(bench).values()) == {"not_comparable"}
    hashes.accept(found)
    settings = (bench.desk.home / "config.toml").read_text(encoding="utf-8")
    assert 'algorithm = "sha1"' in settings
    assert 'joining = "semicolon"' in settings
    assert "fractions" not in settings
    in_flight = dict.fromkeys(("9000", "117"), "not_comparable")
    assert wrong == "118"
    assert results(bench) == {"115": "agrees", "116": "agrees", "118": "differs", **in_flight}

    since = hashes.compare(DAY).files[0]
    hashes.ask_report(DAY, ["118"])
    assert (hashes.awaits_report(DAY, "118"), hashes.report_of(DAY, "118", since)) == (True, None)
    floor.exchange()
    assert hashes.report_of(DAY, "118", since).accounts == ("118",)
    assert hashes.report_of(DAY, "115", since) is None

    # An empty answer about another segment says nothing of this one.
    hashes.ask(DAY, [5])
    floor.exchange()
    assert hashes.requests()[0].state == "empty"
    assert results(bench)["115"] == "agrees"


def test_a_wrong_setting_is_refused_with_its_choices(bench):
    with pytest.raises(Refused, match=r'hashes\.algorithm.*"sha256"'):
        bench.desk.configure({"hashes.algorithm": "crc32"})
    with pytest.raises(Refused, match=r"hashes\.statuses"):
        bench.desk.configure({"hashes.statuses": {"99": True}})
