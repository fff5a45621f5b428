"""Solves lots off the window's thread: large ones in another process, and the same one once."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

from workstation.gui.bridge import Bridge, OnError
from workstation.service import DeskError, LotPlan, LotRequest, solve

# Trades times accounts. Below it, solving is quicker than starting a process.
_LARGE = 200


class Planner:
    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self._process: ProcessPoolExecutor | None = None
        self._last: tuple[LotRequest, LotPlan] | None = None
        self._running = False
        self._next: Callable[[], None] | None = None

    def plan(
        self, request: LotRequest, then: Callable[[LotPlan], None], otherwise: OnError
    ) -> None:
        """Of the requests that come while one is being solved, only the newest follows it."""
        if self._last and self._last[0] == request:
            then(self._last[1])
            return
        if self._running:
            self._next = lambda: self.plan(request, then, otherwise)
            return

        def solved(plan: LotPlan) -> None:
            self._last = request, plan
            self._go_on()
            then(plan)

        def failed(error: DeskError) -> None:
            self.close()  # A dead process takes no more work; the next request starts another.
            self._go_on()
            otherwise(error)

        self._running = True
        if len(request.trades) * len(request.shares) < _LARGE:
            self._bridge.ask(lambda _: solve(request), solved, failed)
            return
        if self._process is None:
            self._process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        self._bridge.after(self._process.submit(solve, request), solved, failed)

    def close(self) -> None:
        if self._process:
            self._process.shutdown(cancel_futures=True)
            self._process = None

    def _go_on(self) -> None:
        self._running = False
        following, self._next = self._next, None
        if following:
            following()
