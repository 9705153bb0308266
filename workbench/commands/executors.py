"""Where work is done: on a Dask cluster, or in processes on this machine."""

import multiprocessing
import os
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from workbench.errors import InputError
from workbench.solve.parallel import use_executor

_CONNECT_S = 5


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The workers of the dask.distributed scheduler at an address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed") from None
    if not address.strip():
        raise InputError("--scheduler: give an address, such as tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no scheduler answers there: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=12 * _CONNECT_S)
        except TimeoutError:
            raise InputError(f"--scheduler {address}: has had no worker for a minute") from None
        yield client.get_executor(pure=False)


@contextmanager
def working_on(scheduler: str | None) -> Iterator[None]:
    """Send the searches of this block to a Dask cluster, if its address is given."""
    if scheduler is None:
        yield
        return
    with cluster(scheduler) as executor, use_executor(executor):
        yield


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """New processes, which end with this one however it ends."""
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _follow_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
