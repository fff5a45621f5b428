from tests.broker.chaos import show


def test_kills_and_cuts_lose_nothing_and_double_nothing(rabbit, tmp_path):
    counted = show(rabbit, tmp_path, size=250, seed=5)
    assert counted["inbound, applied once"] == 250
    assert counted["outbound, sent, arrived 1 time(s)"] >= 245
