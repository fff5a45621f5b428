import pytest

from tests.service.long_line import SAMPLE, one_line
from tests.service.support import sample
from workstation.phrases import Language
from workstation.service import Refused
from workstation.service.comparing import compare
from workstation.service.shown import describe, summary
from workstation.wire.pack import SchemaPack
from workstation.wire.reader import parse

PACK = SchemaPack(None)


def shown(data, **options):
    return describe(parse(data), data, PACK, **options)


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (1, "trade of 1,000 PETR4 (Buy) at 38.42, account 9000, trade 10."),
        (3, "3-308 gives up 500 VALE3 (Sell) to 3-120, trade 20; status 3 "),
        (6, "loan of 2,000 ITUB4 to custodian 1-120"),
        (7, "cancels 300 BBAS3"),
        (8, "4 Give-up approved"),
        (10, "to cancel the give-up of 400 VALE3"),
    ],
)
def test_the_summary_says_who_what_and_how_much(number, words):
    assert words in str(summary(parse(sample(number))))


def test_every_type_has_a_sentence_even_with_an_empty_body():
    for path in SAMPLE.parents[1].glob("every-field/*.xml"):
        empty = f'<Document xmlns="urn:{path.stem}.xsd"><Root/></Document>'.encode()
        for data in (path.read_bytes(), empty):
            assert all(summary(parse(data)).text(each).endswith(".") for each in Language)


def test_a_commented_out_element_does_not_mislead_the_way_to_a_problem():
    data = one_line(5, bad=4).replace(b"<Allcn>", b"<!-- <Unit>0</Unit> --><Allcn>", 1)
    message = shown(data, most_fields=3)
    (problem,) = [each for each in message.problems if "mil" in each.text()]
    assert message.field_of(problem).place == "Allcn[4]/Qty/Unit"
    assert message.text[message.offset_of(problem) :].startswith("<Unit>mil<")


def test_repeated_blocks_and_the_header_are_compared():
    longer = one_line(2, bad=1).replace(b"<Id>3-120<", b"<Id>3-121<", 1)
    different = compare(shown(one_line(1)), shown(longer)).different
    changed = [row.place for row in different if row.difference == "changed"]
    assert changed == ["Allcn[1]/Qty/Unit", "AppHdr/Fr/OrgId/Id/OrgId/Othr/Id"]
    added = {row.place.partition("/")[0] for row in different if row.difference == "only_right"}
    assert added == {"Allcn[2]"}


def test_what_cannot_be_read_cannot_be_compared():
    with pytest.raises(Refused, match="no fields"):
        compare(shown(sample(1)), describe(None, b"<a>", PACK))
