import asyncio

import pytest

from tests.simulator.desk import leg, statuses
from workstation.simulator.gateway import Gateway, folder_gateway
from workstation.transport.folder import FolderTransport
from workstation.transport.protocol import TransportError
from workstation.wire.archives import is_unfinished
from workstation.wire.reader import parse


def arrived(folder):
    return [parse(path.read_bytes()).message for path in sorted(folder.glob("*.xml"))]


def test_files_are_taken_once_and_answered_in_order(desk, tmp_path):
    gateway = folder_gateway(desk.b3, tmp_path / "in", tmp_path / "out", tmp_path / "work")
    (tmp_path / "out/a.xml").write_bytes(desk.instruction(desk.given("capture"), leg(1)))
    desk.b3.give_up_to_us()
    asyncio.run(gateway.run_once())
    asyncio.run(gateway.run_once())
    assert [each.family for each in arrived(tmp_path / "in")] == ["bvmf.019", "bvmf.014"]
    assert (len(desk.b3.received), list((tmp_path / "out").iterdir())) == (1, [])


@pytest.mark.parametrize("step", ["acknowledge", "prepare", "release"])
@pytest.mark.parametrize("done", [False, True])
def test_a_failing_transport_loses_and_repeats_nothing(desk, tmp_path, step, done):
    inbound, outbound = tmp_path / "in", tmp_path / "out"
    inbound.mkdir()
    outbound.mkdir()
    transport = FolderTransport(outbound, inbound, tmp_path / "work", is_unfinished)
    real = getattr(transport, step)

    async def fail_once(item):
        setattr(transport, step, real)
        if done:
            await real(item)
        raise TransportError("share", "away")

    setattr(transport, step, fail_once)
    gateway = Gateway(desk.b3, transport)
    (outbound / "a.xml").write_bytes(desk.instruction(desk.given("capture"), leg(1)))
    with pytest.raises(TransportError):
        asyncio.run(gateway.run_once())
    collected = arrived(inbound)
    for path in inbound.glob("*.xml"):
        path.unlink()
    asyncio.run(gateway.run_once())
    assert statuses(*collected, *arrived(inbound)) == ["1"]
