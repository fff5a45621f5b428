"""A folder transport that fails at a chosen point, and a program that is killed there."""

import os
import signal
import sys
from pathlib import Path

from tests.service.support import Clock, folders, one_pass
from workstation.transport.folder import FolderTransport

POINTS = ["before prepare", "after prepare", "before release", "after release"]


def interrupted(home, point, fail):
    def reach(here):
        if here == point:
            fail()

    class Interrupted(FolderTransport):
        async def prepare(self, parcel):
            reach("before prepare")
            await super().prepare(parcel)
            reach("after prepare")

        async def release(self, parcel):
            reach("before release")
            await super().release(parcel)
            reach("after release")

        async def fate(self, name):
            fail()

        async def acknowledge(self, *deliveries, whole=True):
            reach("before acknowledge")
            await super().acknowledge(*deliveries, whole=whole)

    return folders(home, Interrupted)


def _die():
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


if __name__ == "__main__":
    given = Path(sys.argv[1])
    one_pass(given, Clock(), interrupted(given, sys.argv[2], _die))
