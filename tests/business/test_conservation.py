"""No order of answers, errors, repeats and cancellations makes or loses a unit."""

from collections import Counter
from contextlib import closing

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.business.bench import Bench
from tests.business.constructed import (
    TRADE,
    again,
    business_error,
    cancellation,
    status,
    technical_error,
    trade,
)

# The statuses that a leg gets, and where its quantity then is.
FATES = {
    (): "reserved",
    (7,): "reserved",
    (1,): "moved",
    (7, 1): "moved",
    (3, 5): "moved",
    (3, 4, 8, 9): "moved",
    (2,): "free",
    (7, 12): "free",
    (3, 4): "gone",
    (3, 4, 8, 10): "gone",
}
LEG = st.tuples(st.integers(1, 100), st.sampled_from(list(FATES)))
REQUEST = st.tuples(
    st.lists(LEG, min_size=1, max_size=3),
    st.sampled_from([None, None, None, business_error, technical_error]),
)


def ask(bench, requests):
    """Sends the requests. Returns B3's answers, each place's quantity, and the totals by fate."""
    said, places, totals = [], {}, Counter()
    for number, (legs, error) in enumerate(requests, 1):
        send = bench.allocate({f"{number}{n}": quantity for n, (quantity, _) in enumerate(legs)})
        if error:
            said.append(error(send.message_id))
            continue
        for leg, (quantity, codes) in zip(send.legs, legs, strict=True):
            new_id = f"N{leg.to_account}"
            totals[FATES[codes]] += quantity
            if FATES[codes] == "moved":
                places[new_id, leg.to_account] = quantity
            for n, code in enumerate(codes):
                unasked = codes[0] == 3 and n > 0
                ids = () if unasked else (leg.id, TRADE)
                said.append(status(new_id, code, *ids, time=f"10:3{n}"))
    return said, places, totals


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    requests=st.lists(REQUEST, min_size=1, max_size=3),
    cancelled=st.sampled_from([0, 0, 40, 40, 1000]),
    random=st.randoms(use_true_random=False),
)
def test_every_order_ends_with_the_same_units_in_the_same_places(
    tmp_path_factory, requests, cancelled, random
):
    with closing(Bench(tmp_path_factory.mktemp("home"))) as bench:
        bench.receive(trade())
        said, places, totals = ask(bench, requests)
        if cancelled:
            said.append(cancellation(TRADE, cancelled, 1000 - cancelled))
        said += [random.choice([bytes, again])(each) for each in said if random.random() < 0.3]
        random.shuffle(said)
        left = 1000 - totals["moved"] - totals["gone"]
        for message in said:
            bench.receive(message)
            assert sum(bench.holdings().values()) <= 1000
            assert bench.position().free <= left - totals["reserved"]

        if cancelled == 1000:
            assert bench.holdings() == {}
        else:
            assert bench.holdings() == places | {(TRADE, "9000"): left - cancelled}
            assert bench.position().free == left - cancelled - totals["reserved"]
            assert "stray" not in bench.alarms()
        live = bench.desk.allocations.find(everything=True)
        assert bench.desk.verify().fault is None
        bench.desk.rebuild()
        assert bench.desk.allocations.find(everything=True) == live
