import pytest

from tests.service.support import approve, collect, one_pass, query, sample, sql, take
from workstation.service import Desk, Query, Trouble

SWAP = "UPDATE records SET seq = 0 WHERE seq = 5; UPDATE records SET seq = 5 WHERE seq = 6;"
OF_FIFTH = "(SELECT digest FROM records WHERE seq = 5)"
BLOCK = f"(SELECT block FROM contents WHERE digest = {OF_FIFTH})"
LOSSES = {
    "author": ("UPDATE records SET author = 'other' WHERE seq = 5", "at record 5"),
    "workstation": ("UPDATE records SET workstation = 'other' WHERE seq = 5", "at record 5"),
    "time": ("UPDATE records SET time = '2020' || substr(time, 5) WHERE seq = 5", "at record 5"),
    "id": ("UPDATE records SET id = x'00' WHERE seq = 5", "at record 5"),
    "kind": ("UPDATE records SET kind = 'delivery_repeated' WHERE seq = 5", "at record 5"),
    "version": ("UPDATE records SET version = 0 WHERE seq = 5", "at record 5"),
    "data": ("UPDATE records SET data = '{}' WHERE seq = 5", "at record 5"),
    "data as bytes": ("UPDATE records SET data = x'00' WHERE seq = 5", "at record 5"),
    "data as no text": ("UPDATE records SET data = CAST(x'ff' AS TEXT) WHERE seq = 5", "damaged"),
    "digest": ("UPDATE records SET digest = NULL WHERE seq = 5", "at record 5"),
    "last hash": ("UPDATE records SET hash = 'text' WHERE seq = 12", "at record 12"),
    "removed": ("DELETE FROM records WHERE seq = 5", "at record 6"),
    "first removed": ("DELETE FROM records WHERE seq = 1", "at record 2"),
    "reordered": (SWAP + "UPDATE records SET seq = 6 WHERE seq = 0", "at record 5"),
    "cut off": ("DELETE FROM records WHERE seq > 10", "ends at record 10"),
    "garbled bytes": (f"UPDATE blocks SET data = x'0102' WHERE id = {BLOCK}", "bytes of record 5"),
    "other bytes": (
        f"UPDATE blocks SET data = (SELECT data FROM blocks WHERE id = 1) WHERE id = {BLOCK}",
        "bytes of record 5",
    ),
    "lost bytes": (f"DELETE FROM blocks WHERE id = {BLOCK}", "bytes of record 5"),
    "moved bytes": (f"UPDATE contents SET start = 'x' WHERE digest = {OF_FIFTH}", "record 5"),
    "lost table": ("DROP TABLE blocks", "tables are missing: blocks"),
}
PROJECTIONS = [
    "DELETE FROM questions",
    "UPDATE positions SET account = account || '1'",
    "UPDATE positions SET data = x'00'",
    "UPDATE messages SET quantity = '1' WHERE seq = 5",
    "INSERT INTO words (words) VALUES ('delete-all')",
    "UPDATE home SET data = x'c1'",
    "DROP TABLE home",
    "DROP TABLE outbox",
]


def fault_of(home):
    try:
        with Desk(home) as desk:
            return str(desk.verify().fault)
    except Trouble as trouble:
        return str(trouble)


def test_an_untouched_journal_verifies_and_rebuilds_to_the_same_head(morning, home, clock):
    approve(morning)
    one_pass(home, clock)
    before = morning.verify()
    assert before.fault is None
    assert morning.rebuild() == before.records
    assert morning.verify() == before


@pytest.mark.parametrize("loss", LOSSES)
def test_a_changed_record_is_found_and_rebuilding_does_not_hide_it(morning, home, loss):
    script, words = LOSSES[loss]
    sql(home, script)
    assert words in fault_of(home)
    with pytest.raises(Trouble, match=words), Desk(home) as desk:
        desk.rebuild()
    assert words in fault_of(home)


@pytest.mark.parametrize("script", PROJECTIONS)
def test_a_changed_projection_is_found_and_mended(morning, home, script):
    def state():
        return (
            morning.approvals.pending(),
            morning.allocations.find(),
            morning.inbox.search(Query("vale3")),
        )

    before = state()
    sql(home, script)
    assert "b3ws rebuild" in fault_of(home)
    with Desk(home) as desk:
        assert desk.rebuild() == 12
        assert desk.verify().fault is None
    assert state() == before


def test_new_records_cannot_cover_a_cut(morning, home):
    sql(home, "DELETE FROM records WHERE seq > 10")
    with pytest.raises(Trouble, match="removed from its end"):
        take(morning, sample(1, TradId="99"))
    assert query(home, "SELECT max(seq) FROM records") == [(10,)]


def test_an_upgrade_does_not_queue_again_a_send_whose_records_were_cut(morning, home, clock):
    approve(morning)
    one_pass(home, clock)
    assert len(collect(home)) == 1
    sql(home, "DELETE FROM records WHERE kind LIKE 'send_%'; UPDATE folded SET version = 0")
    with pytest.raises(Trouble, match="removed from its end"):
        one_pass(home, clock)
    assert collect(home) == []


def test_rebuilding_sends_nothing_again(morning, home, clock):
    approve(morning)
    one_pass(home, clock)
    morning.rebuild()
    assert one_pass(home, clock).sent == 0


def test_projections_of_another_version_are_folded_again_on_opening(morning, home):
    sql(home, "DELETE FROM questions; UPDATE folded SET version = 0")
    with Desk(home) as desk:
        assert len(desk.approvals.pending()) == 5


def test_changed_bytes_are_never_passed_off_as_the_message(morning, home):
    sql(home, LOSSES["other bytes"][0])
    with pytest.raises(Trouble, match="were changed"):
        b"".join(morning.inbox.raw(5))
