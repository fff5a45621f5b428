"""Expected digests are made here with hashlib, from strings written out in full."""

from base64 import b64encode
from decimal import Decimal
from hashlib import md5, sha256, sha384

from workstation.business.hashes.book import Group
from workstation.business.hashes.comparing import Sides, judge
from workstation.business.hashes.finding import find
from workstation.business.hashes.recipe import Entry, record_of

TYPED = {
    "algorithm": "sha256",
    "charset": "utf-8",
    "digest": "hex",
    "order": "id",
    "joining": "nothing",
    "absent": "empty",
    "fractions": "point",
    "status_1": "counted",
}


def entry(name, quantity="5", status="1", custody=("1-7", "8", "9")):
    return Entry(name, status, "2", *custody, Decimal(quantity))


def text(name, quantity="5", status="1", custody="7|8|9"):
    return f"[{name}|{status}|2|BVMF|8|{custody}|{quantity}]"


def sha(value):
    return sha256(value.encode()).hexdigest()


def accounts(**held):
    return {
        Group("1", "10", name): Sides(entries, [theirs] if theirs else [])
        for name, (entries, theirs) in held.items()
    }


def verdicts(sides, typed=TYPED, accepted=None):
    return {each.group.account: each.verdict for each in judge(sides, typed, accepted).accounts}


def test_the_catalogues_example():
    example = Entry(
        "T-2-1456424783024-2", "1", "200000008402", "1-1511", "142", "21016", Decimal("1000.00")
    )
    expected = "[T-2-1456424783024-2|1|200000008402|BVMF|8|1511|142|21016|1000]"
    assert record_of(example, "empty", "point_7") == expected


def test_nothing_agrees_or_differs_until_a_recipe_has_reproduced_a_hash():
    sides = accounts(
        same=([entry("A")], sha(text("A")).upper()),
        other=([entry("B")], sha(text("B", "6"))),
        theirs=([], sha(text("C"))),
        ours=([entry("D")], None),
    )
    for typed in ({}, TYPED | {"algorithm": "sha3_256"}, TYPED | {"joining": "lf_after"}):
        assert set(verdicts(sides, typed).values()) == {"not_comparable"}
    differing = dict.fromkeys(("other", "theirs", "ours"), "differs")
    assert verdicts(sides) == {"same": "agrees", **differing}


def test_a_typed_setting_that_no_match_bears_out_convicts_no_account():
    nobody = (None, None, None)
    sides = accounts(
        one=([entry("A")], sha(text("A"))),
        order=([entry("B"), entry("C")], sha(text("C") + text("B"))),
        absent=([entry("D", custody=nobody)], sha(text("D", custody="0|0|0"))),
        fraction=([entry("E", "0.5")], sha(text("E", "0,5"))),
        status=([entry("F", status="3")], None),
    )
    found = verdicts(sides, TYPED | {"status_3": "counted"})
    assert found.pop("one") == "agrees"
    assert list(found.values()) == ["not_comparable"] * 4

    sides |= accounts(two=([entry("H"), entry("G")], sha(text("G") + text("H"))))
    assert verdicts(sides)["order"] == "differs"


def test_the_search_finds_an_unusual_recipe_and_says_what_it_leaves_open():
    def theirs(*records):
        return b64encode(sha384("\r\n".join(records).encode("utf-16-le")).digest()).decode()

    sides = accounts(one=([entry("A")], theirs(text("A"))))
    first = find(sides).possible
    assert [first[n] for n in ("algorithm", "charset", "digest", "status_1")] == [
        ("sha384",),
        ("utf-16-le",),
        ("base64",),
        ("counted",),
    ]
    assert len(first["order"]) == 6

    many = [entry("T-10", "0.5"), entry("T-9", custody=(None,) * 3), entry("T-8", status="3")]
    written = text("T-9", custody="null|null|null"), text("T-10", "0,5")
    sides |= accounts(many=(many, theirs(*written)), broken=([entry("B")], theirs(text("X"))))
    assert verdicts(sides, {}, first) == {
        "one": "agrees",
        "broken": "differs",
        "many": "not_comparable",
    }
    second = find(sides, first)
    assert (second.reproduced, second.tried) == (2, 3)
    assert [second.possible[n] for n in ("joining", "absent", "fractions", "status_3")] == [
        ("crlf",),
        ("null",),
        ("comma",),
        ("left_out",),
    ]
    assert verdicts(sides, {}, second.possible)["many"] == "agrees"
    # A setting changed against the evidence voids it.
    assert set(verdicts(sides, {"algorithm": "md5"}, first).values()) == {"not_comparable"}


def test_accounts_that_need_opposite_orders_decide_none():
    sides = accounts(
        up=([entry("A"), entry("B")], sha(text("A") + text("B"))),
        down=([entry("C"), entry("D")], sha(text("D") + text("C"))),
    )
    assert set(verdicts(sides, {}, find(sides).possible).values()) == {"not_comparable"}


def test_a_recipe_outside_the_candidates_is_not_found_and_the_search_is_bounded():
    salted = md5(b"salt" + text("A").encode()).hexdigest()
    sides = accounts(**{f"a{n}": ([entry("A")], salted) for n in range(20)})
    whole, short = find(sides), find(sides, most_tries=100)
    assert (whole.possible, whole.tried, whole.stopped) == (None, 20, False)
    assert short.stopped
    assert 0 < short.tries <= 100
