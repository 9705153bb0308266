"""Where a panel's work runs: in threads, or in the callback where their updates would not show."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable


def uses_threads() -> bool:
    """False in Colab, which shows nothing sent by a thread, or with ``WORKBENCH_THREADS=0``."""
    if typed := os.environ.get("WORKBENCH_THREADS"):
        return typed != "0"
    return "google.colab" not in sys.modules


class Working:
    """A re-entrant lock, and the starter of work that may need it.

    Without threads, work that is started under the lock runs when the lock is released.
    """

    def __init__(self) -> None:
        self.threaded = uses_threads()
        self._lock, self._depth = threading.RLock(), 0
        self._put_off: deque[Callable[[], None]] = deque()

    def __enter__(self) -> None:
        self._lock.acquire()
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        self._lock.release()
        self._catch_up()

    def start(self, work: Callable[[], None]) -> None:
        """Begin some work."""
        if self.threaded:
            threading.Thread(target=work, daemon=True).start()
        else:
            self._put_off.append(work)
            self._catch_up()

    def _catch_up(self) -> None:
        while self._put_off and not self._depth:
            self._put_off.popleft()()
