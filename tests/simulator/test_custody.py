import pytest

from tests.simulator.desk import Desk


def addressed(messages):
    return [(each.family[5:], each.header.addressee) for each in messages]


@pytest.mark.parametrize(
    ("account", "custodian", "asked"),
    [("5001", "1-120", [("147", "1-120")]), ("5002", "1-500", [])],
)
def test_a_145_names_the_link_and_only_our_custodian_is_asked(account, custodian, asked):
    desk = Desk()
    desk.b3.capture(account=account, lending=True)
    captured, *others = desk.read()
    assert captured.body.text("AllcnInf/CtdnInf/PtyId/PrtryId/Id") == custodian
    assert addressed(others) == asked
    assert desk.held() == [(account, 1000)]


def test_a_linked_direction_is_answered_once_and_moves_nothing():
    desk = Desk()
    desk.b3.capture(account="5001", lending=True)
    direction = desk.read()[-1]
    assert addressed(desk.answer_as_custodian(direction, "NAFI")) == [("014", "1-120")]
    (again,) = desk.answer_as_custodian(direction, "AFFI")
    assert again.body.text("AllcnDtls/AllcnSts/ErrId/RuleId") == "SIM-NOWAIT"
    assert desk.held() == [("5001", 1000)]


def test_a_rejected_give_up_is_not_directed():
    desk = Desk()
    offered = desk.given("give_up_to_us", account="5001", lending=True)
    assert addressed(desk.answer(offered, "NAFI")) == [("014", "3-120")]
