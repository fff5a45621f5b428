import csv
import re
import zipfile
from dataclasses import replace
from datetime import date

import pytest

from tests.cli.running import invoke, rows
from tests.lending.asked import (
    ACCEPTED,
    SIDES,
    STATUSES,
    advice,
    carrying,
    custody,
    like_the_sample,
    refusal,
)
from tests.service.support import ROOT, clock, collect, desk, everything, home, one_pass, take
from tests.wire.support import every_field
from workstation.phrases import Language
from workstation.service.lending import OfferRequest
from workstation.service.summaries import summary
from workstation.wire.reader import parse

__all__ = ["clock", "desk", "home"]
TYPES = [
    *("119.02", "120.01", "121.02", "122.01", "123.02", "124.01", "125.02", "126.01"),
    *("127.02", "128.02", "144.01", "193.02"),
]


def told(story):
    kinds = ("message_received", "message_queued")
    return [each.type[5:8] for each in story.moments if each.kind in kinds]


def deal(number):
    offers = {"LndrOfferngNb": 5001, "BrrwrOfferngNb": 6000 + number}
    return like_the_sample("bvmf.128.02", 70, SctiesFincgTradId=number, **offers)


def contract(number, previous):
    numbers = {"SctiesFincgTradId": number, "SctiesFincgTradPrvsId": previous}
    return like_the_sample("bvmf.193.02", 90, OfferngNb=5001, **numbers)


def trade(number, allocation_id, offer=5001):
    return like_the_sample("bvmf.145.01", 80, TradId=number, OfferngNb=offer, AllcnId=allocation_id)


def test_an_offer_tells_all_its_deals_and_a_deal_only_its_own(desk, clock):
    desk.configure(SIDES | STATUSES)
    for data in like_the_sample("bvmf.125.02", OfferngNb=5001), custody(deal="77"):
        take(desk, data)
    answer = desk.approvals.approve(["77"], sub_account="21016").sends[0].message_id
    one_pass(desk.home, clock)
    take(desk, refusal(answer))
    desk.approvals.dismiss(["77"], "settled by phone")
    later = deal(77), trade(77, "A-77"), contract(177, 77), carrying(deal="78"), deal(78)
    for data in (*later, trade(78, "A-78"), trade(77, "OTHER", 9009), advice(ACCEPTED, 9009)):
        take(desk, data)

    own = ["125", "121", "122", "002", "128", "145", "193"]
    for name in ("deal:77", "cu-5001-77", "177", answer, "A-77"):
        (story,) = desk.trace(name).stories
        assert told(story) == own, name
    assert story.trade.trade_id == "77"
    (story,) = desk.trace("deal:77").stories
    assert str(story.title) == "Lending deal 77 of 22/12/2026: 1,000 BRPETRACNPR6"
    said = " ".join(str(words) for each in story.moments for words in (each.what, *each.details))
    assert "1-120, as custodian, accepts offer 5001, with sub-account 21016." in said
    assert "E42" in said
    assert "settled by phone" in said
    assert "send_finished" in {each.kind for each in story.moments}
    assert told(desk.trace("5001").stories[0]) == [*own, "123", "128", "145"]
    assert told(desk.trace("LC-5001-78").stories[0]) == ["125", "123", "128", "145"]
    # The same trade number on another offer is another trade.
    assert told(desk.trace("OTHER").stories[0]) == ["145", "120"]
    found = rows(invoke("--home", desk.home, "--json", "trace", "05001"))
    assert {row["id"] for row in found} == {"offer:5001"}
    assert desk.verify().fault is None


@pytest.mark.parametrize("number", TYPES)
def test_each_lending_message_has_its_own_sentence_whatever_it_lacks(number):
    whole = every_field(f"bvmf.{number}")
    hollow = re.sub(
        r"(<Document[^>]*>\s*<\w+>).*(</\w+>\s*</Document>)", r"\1\2", whole, flags=re.S
    )
    words = summary(parse(whole.encode()))
    assert words.key.startswith("loan_summary.")
    assert "?" not in words.text(Language.PT)
    assert str(summary(parse(hollow.encode()))).endswith(".")


def test_a_masked_bundle_holds_no_account_of_any_lending_message(desk, tmp_path):
    accounts = []

    def fresh(found):
        accounts.append(str(31415000 + len(accounts)))
        return found[1] + accounts[-1]

    for number in (*TYPES, "140.02", "141.02", "142.02", "145.01", "146.01", "147.01", "148.01"):
        text = every_field(f"bvmf.{number}")
        with (ROOT / "schemas" / "messages" / f"bvmf.{number}.tsv").open(encoding="utf-8") as file:
            table = csv.DictReader((line for line in file if line[0] != "#"), delimiter="\t")
            tags = {r["tag"] for r in table if r["name"].endswith("AccountIdentification")}
        for tag in tags - {"SubAcctId"}:
            text = re.sub(rf"(<{tag}>\s*<Prtry>\s*<Id>)[^<]*", fresh, text)
        take(desk, text.encode())
    assert len(accounts) > 25

    def bundled(mask):
        path = tmp_path / f"{mask}.zip"
        desk.bundles.write(path, [each.seq for each in everything(desk)], mask=mask)
        with zipfile.ZipFile(path) as archive:
            text = b"".join(map(archive.read, archive.namelist())).decode()
        return [each for each in accounts if each in text]

    assert (bundled(False), bundled(True)) == (accounts, [])


def test_our_offer_leads_from_its_119_to_its_number_and_back(desk, clock):
    desk.configure(SIDES | STATUSES | {"lending.payment_types": {"electronic_d1": 0}})
    wanted = OfferRequest(
        ticker="200000123", account="101", quantity="1000", rate="1.25", expiry=date(2026, 12, 23)
    )
    ours, other = desk.lending.offers.send([wanted, replace(wanted, quantity="500")]).sends
    one_pass(desk.home, clock)
    sent = {m.header.id: m for m in (parse(data).message for data in collect(desk.home))}
    assert told(desk.trace(ours.message_id).stories[0]) == ["119"]
    transaction = sent[ours.message_id].body.get("Id/TxId")
    take(desk, advice(ACCEPTED, **{"Id/TxId": transaction}))
    take(desk, like_the_sample("bvmf.144.01", OfferngNb=5001, SctiesFincgTradId=0))
    desk.lending.offers.cancel([5001])
    for name in ("5001", ours.message_id, transaction, f"#{ours.seq}"):
        (story,) = desk.trace(name).stories
        assert (story.id, told(story)) == ("offer:5001", ["119", "120", "144", "126"]), name
    assert told(desk.trace(other.message_id).stories[0]) == ["119"]
