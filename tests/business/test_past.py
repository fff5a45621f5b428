import pytest

from tests.business import constructed as b3
from tests.business.constructed import GIVE_UP, TRADE, at
from workstation.service import Desk, Refused
from workstation.service.past import as_of, parse_moment


@pytest.fixture
def morning(bench):
    bench.receive(b3.trade(), b3.give_up())
    bench.now = at("10:25:00.400")
    bench.desk.approvals.approve([GIVE_UP])
    bench.now = at("10:30")
    bench.send()
    bench.receive(b3.status(GIVE_UP, 4))
    return bench


def test_the_desk_stands_as_it_did_with_its_clock_stopped(morning):
    for time, answered in ("10:24:59", [False]), ("10:25:00", [True]), ("10:30", []):
        with as_of(morning.desk.home, at(time)) as past:
            assert [item.answered for item in past.approvals.pending()] == answered
            assert past.overview().now == at(time)


def test_nothing_is_written_from_the_past_and_nothing_is_left(morning):
    home = morning.desk.home
    (home / "config.toml").write_text((home / "config.toml").read_text().replace("1-120", "1-121"))

    def files():
        return {p: p.read_bytes() for p in home.rglob("*") if p.is_file() and "-shm" not in p.name}

    before = files()
    with as_of(home, at("10:21")) as past:
        assert past.overview().custodian == "1-120"
        for write in (
            lambda: past.approvals.approve([GIVE_UP]),
            lambda: past.configure({"language": "en"}),
            lambda: past.save_draft(TRADE, "x"),
            lambda: past.inbox.import_file(b3.MORNING[1]),
            past.rebuild,
        ):
            with pytest.raises(Refused, match="from the past"):
                write()
        with pytest.raises(Refused):
            Desk(past.home)
    assert files() == before
    assert not past.home.exists()


def test_a_moment_before_the_journal_is_refused(morning):
    with (
        pytest.raises(Refused, match="starts at 22/12/2026 10:20"),
        as_of(morning.desk.home, at("09:00")),
    ):
        pass


@pytest.mark.parametrize(
    "typed",
    [
        "10:42",
        "10h42",
        " 22/12/2026 10:42",
        "22/12 10:42:00",
        "2026-12-22T10:42",
        "2026-12-22T13:42Z",
    ],
)
def test_times_are_typed_as_a_clerk_would(typed):
    assert parse_moment(typed, at("23:00")) == at("10:42")


@pytest.mark.parametrize(
    "typed", ["", "10", "25:00", "31/02/2026", "ontem", "23:01", "0001-01-01T00:00Z"]
)
def test_what_is_no_past_time_is_refused(typed):
    with pytest.raises(Refused):
        parse_moment(typed, at("23:00"))
