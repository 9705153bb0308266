"""Each explorer's control-to-pixels time, and each notebook's run time with an empty cache.

PYTHONPATH=tests python -m benchmarks.panels [NAME]...

A name is an explorer's, or part of a notebook's. With none, all are timed.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import nbformat
import numpy as np
from nbclient import NotebookClient
from support import panels

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
_MOVES, _AIM_MS, _AIM_S = 5, 250, 30


@contextmanager
def _new_machine() -> Iterator[Path]:
    """A scratch folder, with no cache, picks, mirror or data centre for the kernels started."""
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ):
        os.environ.pop("WORKBENCH_MIRROR", None)
        os.environ["WORKBENCH_FDSN"] = "none"
        os.environ["WORKBENCH_CACHE"] = str(Path(scratch) / "cache")
        os.environ["WORKBENCH_HOME"] = str(Path(scratch) / "home")
        yield Path(scratch)


def time_explorers(names: Sequence[str]) -> None:
    """From a key press in Chromium to the frame that has the new picture.

    Where a background job adds to that picture, "finished" is the median time to its last one.
    """
    times = "median (ms) | slowest (ms) | finished (ms)"
    print(f"| explorer | control | {times} | within {_AIM_MS} ms |\n|---|---|---|---|---|---|")
    with _new_machine() as scratch, panels.scratch_page(scratch / "notebooks") as page:
        for name in names:
            panels.open_explorer(page, name)
            moves_ms = 1000 * np.array([panels.move_control(page, name) for _ in range(_MOVES)])
            first, last = np.median(moves_ms, axis=0)
            met = "yes" if last <= _AIM_MS else "first pixels only" if first <= _AIM_MS else "no"
            times = f"{first:.0f} | {moves_ms[:, 0].max():.0f} | {last:.0f}"
            print(f"| {name} | {panels.EXPLORERS[name][1]} | {times} | {met} |", flush=True)


def time_notebooks(paths: Sequence[Path]) -> None:
    """From the kernel's start to the end of the last cell."""
    print(f"\n| notebook | run time (s) | within {_AIM_S} s |\n|---|---|---|")
    for path in paths:
        with _new_machine() as scratch:
            where = {"metadata": {"path": scratch}}
            client = NotebookClient(nbformat.read(path, 4), timeout=900, resources=where)
            start = time.perf_counter()
            client.execute()
            seconds = time.perf_counter() - start
        met = "yes" if seconds <= _AIM_S else "no"
        print(f"| {path.stem} | {seconds:.1f} | {met} |", flush=True)


def main(wanted: Sequence[str]) -> None:
    """Print the two tables as Markdown."""
    known = [*panels.EXPLORERS, *(path.stem for path in NOTEBOOKS)]
    if unknown := [word for word in wanted if not any(word in name for name in known)]:
        sys.exit(f"{unknown[0]}: choose from {', '.join(known)}")
    chosen = [name for name in known if not wanted or any(word in name for word in wanted)]
    if names := [name for name in panels.EXPLORERS if name in chosen]:
        time_explorers(names)
    if paths := [path for path in NOTEBOOKS if path.stem in chosen]:
        time_notebooks(paths)


if __name__ == "__main__":
    main(sys.argv[1:])
