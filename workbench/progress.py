"""One line that says what a long step is doing, in a terminal or a notebook, and then goes.

It is for someone watching. A script's output, a panel's worker and a batch's processes get none.
"""

import multiprocessing
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

PATIENCE_S, _TICK_S = 2.0, 0.5
_names: ContextVar[list[str] | None] = ContextVar("steps", default=None)


def _terminal_line(text: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)


def _notebook_line() -> Callable[[str], None]:
    from IPython.display import DisplayHandle

    handle: Any = DisplayHandle()
    send = handle.display

    def show(text: str) -> None:
        nonlocal send
        send({"text/plain": text}, raw=True)
        send = handle.update

    return show


def _line() -> Callable[[str], None] | None:
    if threading.current_thread() is not threading.main_thread():
        return None
    if multiprocessing.parent_process() is not None:
        return None
    if "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _notebook_line()
    return _terminal_line if sys.stderr and sys.stderr.isatty() else None


def _tick(show: Callable[[str], None], names: list[str], done: threading.Event) -> None:
    start = time.monotonic()
    if done.wait(PATIENCE_S):
        return
    while not done.is_set():
        words = ": ".join(dict.fromkeys(filter(None, names.copy())))
        show(f"{words}… {time.monotonic() - start:.0f} s")
        done.wait(_TICK_S)
    show("")


@contextmanager
def step(name: str) -> Iterator[None]:
    """Name what is being done, once it has lasted two seconds. It also serves as a decorator."""
    if (names := _names.get()) is not None:
        names[-1:] = [name, ""]
        try:
            yield
        finally:
            names[-2:] = [""]
    elif show := _line():
        names, done = [name, ""], threading.Event()
        token, ticker = _names.set(names), threading.Thread(target=_tick, args=(show, names, done))
        ticker.start()
        try:
            yield
        finally:
            done.set()
            ticker.join()
            _names.reset(token)
    else:
        yield


def say(stage: str) -> None:
    """Name the stage that the present step has reached."""
    if names := _names.get():
        names[-1] = stage
