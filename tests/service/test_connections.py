"""Changing the links' settings, and what the service's log leaves out."""

import json
import logging

import pytest

from workstation.service import Refused
from workstation.service.logbook import json_lines

GATEWAY = {"name": "gateway", "kind": "amqp", "host": "127.0.0.1", "user": "desk"}
GATEWAY |= {"inbound": "b3.in", "outbound": "b3.out"}
BY_HAND = """
# The lending desk's share.
[[links]]  # since March
name = "lending"
kind = "folders"  # on the file server
inbound = "lend/in"
outbound = "lend/out"
carries = ["lending"]

# Agreed with the floor.
[alarms]
sound = true
"""


def comments(home):
    lines = (home / "config.toml").read_text().splitlines()
    return [line.partition("#")[2] for line in lines if "#" in line]


def routes(desk):
    return {link.settings.name: list(link.routes) for link in desk.links.all()}


def test_links_are_added_changed_and_removed_around_the_comments(desk, home):
    with (home / "config.toml").open("a") as file:
        file.write(BY_HAND)
    written = comments(home)
    desk.links.save(GATEWAY | {"carries": ["clearing"], "counterparties": ["3-45"], "port": "5000"})
    share = {"name": "share", "kind": "folders", "inbound": "a", "outbound": "b", "carries": []}
    desk.links.save(share, "lending")
    assert comments(home) == written
    assert routes(desk) == {
        "share": [],
        "gateway": [("clearing", None), ("imercado", "3-45")],
        "folders": [("lending", None), ("imercado", None)],
    }
    desk.links.remove("share")
    assert comments(home) == [each for each in written if each != " on the file server"]
    assert desk.links.get("gateway").port == 5000
    desk.links.save(GATEWAY, "gateway")
    assert desk.links.get("gateway").port is None
    assert desk.overview().sound
    desk.links.use_folders(False)
    with pytest.raises(Refused, match="only link left"):
        desk.links.remove("gateway")
    assert list(routes(desk)) == ["gateway"]


def test_links_written_on_one_line_can_be_changed_too(desk, home):
    path = home / "config.toml"
    entry = '{name = "share", kind = "folders", inbound = "a", outbound = "b", carries = []}'
    path.write_text(f"links = [{entry}]\n{path.read_text()}")
    desk.links.save(GATEWAY)
    desk.links.remove("share")
    assert list(routes(desk)) == ["gateway", "folders"]


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({"name": "A b", "port": "0", "inbound": ""}, {"name", "port", "inbound"}),
        ({"host": "desk:s3cret@mq", "counterparties": ["s3cret"]}, {"host", "counterparties"}),
        ({"user": "amqp://desk:s3cret@mq", "password": "s3cret"}, {"user", "password"}),
        ({"name": "folders", "user": "", "outbound": "b3.in"}, {"name", "user", "outbound"}),
    ],
)
def test_a_wrong_link_names_each_field_and_quotes_no_password(desk, home, changes, fields):
    before = (home / "config.toml").read_text()
    with pytest.raises(Refused) as refusal:
        desk.links.save(GATEWAY | changes)
    assert {problem.field for problem in refusal.value.problems} == fields
    assert "s3cret" not in str(refusal.value)
    assert (home / "config.toml").read_text() == before


def test_a_bug_is_logged_once_with_its_place_and_none_of_its_values(tmp_path):
    with json_lines(tmp_path / "log"):
        for _ in range(3):
            try:
                int("account 7654321")
            except ValueError:
                logging.getLogger("workstation.service.link").exception("%s failed", "7654321")
    (line,) = map(json.loads, (tmp_path / "log").read_text().splitlines())
    assert (line["error"], line["at"][0].partition(":")[0]) == ("ValueError", "test_connections.py")
    assert "7654321" not in str(line)
