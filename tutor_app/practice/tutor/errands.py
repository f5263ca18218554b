"""Short background work that needs no progress bar, done strictly in order."""

import queue
import threading
from collections.abc import Callable
from typing import Any


class Errands:
    """Use it from the control thread. Only an errand's `work` runs on another."""

    def __init__(self, report: Callable[[Exception], None]) -> None:
        self.pending = 0
        self._report = report
        self._waiting: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._done: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="errands", daemon=True)
        self._thread.start()

    def run(
        self,
        work: Callable[[], Any],
        then: Callable[[Any], None] = lambda _: None,
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        def errand() -> None:
            try:
                result = work()
                self._done.put(lambda: then(result))
            except Exception as error:
                fault = error
                self._done.put(lambda: (failed or self._report)(fault))

        self.pending += 1
        self._waiting.put(errand)

    def tick(self) -> None:
        while not self._done.empty():
            self.pending -= 1
            self._done.get()()

    def close(self, timeout_s: float) -> None:
        """Finish what has been asked for."""
        self._waiting.put(None)
        self._thread.join(timeout_s)

    def _work(self) -> None:
        while errand := self._waiting.get():
            errand()
