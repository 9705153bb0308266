"""Running many small solves: one BLAS thread each, and the solves side by side."""

import os
import pickle
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_MAX_WORKERS = 8  # beyond this the interpreter's lock, not the cores, sets the pace
_lock = threading.Lock()
_limit = ExitStack()
_holders = 0
_executor: ContextVar[Executor | None] = ContextVar("executor", default=None)


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread, whose team would stall small solves whenever a core is busy.

    The limit belongs to the process, so it is lifted only when the last holder leaves.
    """
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parallel_map(
    function: Callable[[Task], Outcome], tasks: Iterable[Task], workers: int | None = None
) -> Generator[Outcome, None, None]:
    """Outcomes in the tasks' order, from threads. Closing it cancels the tasks not yet begun."""
    pool = ThreadPoolExecutor(workers or min(core_count(), _MAX_WORKERS))
    with one_blas_thread():
        try:
            yield from pool.map(function, tasks)
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def use_executor(executor: Executor) -> Iterator[None]:
    """Within a ``with`` block, send this thread's searches and bootstraps to an executor.

    Parameters
    ----------
    executor
        Any of ``concurrent.futures``: threads, processes, or a Dask client's ``get_executor()``. It
        is left open.
    """
    token = _executor.set(executor)
    try:
        yield
    finally:
        _executor.reset(token)


def search_map(
    function: Callable[[Task], Outcome], tasks: Iterable[Task], *, threads: bool = True
) -> Generator[Outcome, None, None]:
    """`parallel_map` for work that may leave this process, if `use_executor` is in force.

    Work that mostly holds the interpreter's lock is quicker without ``threads``.
    """
    if (executor := _executor.get()) is None:
        with one_blas_thread():
            yield from (parallel_map if threads else map)(function, tasks)
        return
    import cloudpickle  # pickle itself refuses closures

    packed = cloudpickle.dumps(function)
    futures = [executor.submit(_unpack_and_call, packed, task) for task in tasks]
    try:
        for future in futures:
            yield future.result()
    finally:
        for future in futures:
            future.cancel()


def _unpack_and_call(packed: bytes, task: Any) -> Any:
    with one_blas_thread():
        return pickle.loads(packed)(task)
