"""For tests that block, about things that go on by themselves."""

import asyncio
import threading
import time


class LoopThread:
    """An event loop that keeps running between calls, as the program's does."""

    def __init__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def start(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def run(self, work):
        return self.start(work).result(120)

    def close(self):
        """Cancels what still runs, and waits for it."""

        async def end():
            if others := asyncio.all_tasks() - {asyncio.current_task()}:
                for task in others:
                    task.cancel()
                await asyncio.wait(others)

        self.run(end())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


def eventually(condition, seconds=60, showing=lambda: None):
    """Returns the first true value. The limit only keeps a failure from hanging."""
    until = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < until, f"It never came to pass: {showing()}"
        time.sleep(0.02)
    return value
