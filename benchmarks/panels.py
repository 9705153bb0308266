"""The panels' speed and the lessons' memory, beside release 3553811 in the same run.

PYTHONPATH=tests python -m benchmarks.panels [PART | EXPLORER | LESSON]...

The parts are explorers, kernel, opening, search and lessons. A lesson goes by its number, as 01.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import nbformat
from nbclient import NotebookClient
from support import panels

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
_MOVES = 5
_PEAK_MB = "from benchmarks.problem import peak_memory_mb; print(peak_memory_mb())"

_BARE = "import ipywidgets, matplotlib, obspy, scipy"
_OPEN = "from workbench.apps import MrfExplorer; MrfExplorer(replica=True); import os; os._exit(0)"
_KERNEL = f"""
import json, statistics, time
from workbench import apps
from workbench.methods import mechanism, mrf
{panels.SETUP}
def inside(widget):
    return [widget, *(each for part in getattr(widget, "children", ()) for each in inside(part))]
def move_ms(panel, control, way):
    start = time.process_time()
    if hasattr(control, "index"):
        control.index = (control.index + way) % len(control.options)
    else:
        control.value += way * control.step
    panel.wait()
    return 1000 * (time.process_time() - start)
found = dict()
apps.MrfExperiment._search = apps.MrfExperiment._start_job = lambda *_: None  # its first look only
for name, (code, label) in {panels.EXPLORERS!r}.items():
    if hasattr(apps, name):
        globals()[name], (*before, last) = getattr(apps, name), code.split(chr(10))
        exec(chr(10).join([*before, "panel = " + last]))
        panel.wait()
        control = next(w for w in inside(panel) if label in getattr(w, "description", ""))
        moves = [[move_ms(panel, control, way) for _ in range({_MOVES})] for way in (1, -1)]
        found[name] = [statistics.median(each) for each in moves]
        panel.close()
print(json.dumps(found))
"""
_SWEEP = """
import time
from workbench import load_case
from workbench.methods import mrf
from workbench.methods.mrf.search import SearchSpace, sweep
rates = mrf.moment_rate_functions(load_case("japan-sea-1994"), replica=True)
space, start = SearchSpace.of(rates, mrf.Settings()), (time.perf_counter(), time.process_time())
count = len(list(sweep(rates, mrf.Settings(), space, 0.05))[-1].models)
print([count / (time.perf_counter() - start[0]), count / (time.process_time() - start[1])])
"""
_MAP = """
import time
from workbench.apps import SearchExplorer
panel = SearchExplorer("mrf", "japan-sea-1994", "strike=0:90:2", "dip=0:90:2", True)
panel.wait()
shown = []
panel.image.observe(lambda _: panel.search.trials and shown.append(time.perf_counter()), "value")
start = time.perf_counter(), time.process_time()
panel.set_axes("rupture_velocity_km_s", {!r})
panel.wait()
rates = [400 / (time.perf_counter() - start[0]), 400 / (time.process_time() - start[1])]
print([*rates, shown[0] - start[0]])
"""


@contextmanager
def _new_machine() -> Iterator[Path]:
    """A scratch folder, with no cache, picks, mirror or data centre for the kernels started."""
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ):
        os.environ.pop("WORKBENCH_MIRROR", None)
        os.environ["WORKBENCH_FDSN"] = "none"
        os.environ.setdefault("MALLOC_ARENA_MAX", "1")  # as `workbench lab` does
        os.environ["WORKBENCH_CACHE"] = str(Path(scratch) / "cache")
        os.environ["WORKBENCH_HOME"] = str(Path(scratch) / "home")
        yield Path(scratch)


def _release(folder: Path) -> Path:
    command = ["git", "-C", str(ROOT), "archive", "3553811", "workbench", "data_manifests"]
    packed = subprocess.run(command, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder / "release", filter="data")
    return folder / "release"


def _children_s() -> float:
    return os.times().children_user + os.times().children_system


def _python(code: str, source: Path) -> tuple[float, Any]:
    """The processor seconds of a new process with this source of the package, and its output."""
    start, environment = _children_s(), os.environ | {"PYTHONPATH": str(source)}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=source, env=environment, check=True, stdout=subprocess.PIPE)
    return _children_s() - start, json.loads(done.stdout or "null")


def _moves_ms(page: Any, name: str, key: str) -> float:
    return 1000 * median(panels.move_control(page, name, key)[0] for _ in range(_MOVES))


def explorers(names: Sequence[str] = tuple(panels.EXPLORERS)) -> None:
    """From a key press in Chromium to the frame that has the new picture.

    A new value has nothing drawn ahead, and a known one was on screen before.
    """
    found: dict[str, list[float]] = {name: [] for name in names}
    with _new_machine() as scratch, panels.scratch_page(scratch / "notebooks") as page:
        for name in names:
            panels.open_explorer(page, name)
            panels.ask(page, "setattr(panel, '_ahead', tuple)")
            found[name] += [_moves_ms(page, name, key) for key in ("ArrowRight", "ArrowLeft")]
        page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        panels.ask(page, f"__import__('sys').path.insert(0, {str(_release(scratch))!r})")
        for name in (name for name in names if name not in panels.ADDED_SINCE_RELEASE):
            panels.open_explorer(page, name)
            found[name].append(_moves_ms(page, name, "ArrowRight"))
    print("| explorer | new value (ms; aim 100) | known value (aim 50) | release | new ÷ release |")
    print("|---|---|---|---|---|")
    _print_rows(found)


def kernel() -> None:
    """The kernel's processor time for the same moves, which a busy machine hardly changes."""
    with _new_machine() as scratch:
        new, old = (_python(_KERNEL, source)[1] for source in (ROOT, _release(scratch)))
    print("\n| explorer | new value (ms) | known value | release | new ÷ release |")
    print("|---|---|---|---|---|")
    _print_rows({name: [*times, *old.get(name, ())[:1]] for name, times in new.items()})


def _print_rows(found: dict[str, list[float]]) -> None:
    for name, (new, known, *old) in found.items():
        beside = f"{old[0]:.0f} | {new / old[0]:.2f}" if old else "|"
        print(f"| `{name}` | {new:.0f} | {known:.0f} | {beside} |", flush=True)


def opening() -> None:
    """A new process, to the first picture of an explorer that has been opened before."""
    drawing = f"{_BARE}, matplotlib.figure, scipy.linalg, scipy.sparse"
    with _new_machine() as scratch:
        runs = {"bare imports": (_BARE, ROOT), "with Figure, linalg and sparse": (drawing, ROOT)}
        runs |= {"opening again": (_OPEN, ROOT), "the release": (_OPEN, _release(scratch))}
        rounds = [[_python(*each)[0] for each in runs.values()] for _ in range(3)][1:]
    seconds = [median(column) for column in zip(*rounds, strict=True)]
    print("\n| | processor seconds | ÷ bare imports (aim 2) |\n|---|---|---|")
    for name, each in zip(runs, seconds, strict=True):
        print(f"| {name} | {each:.2f} | {each / seconds[0]:.1f} |", flush=True)


def search() -> None:
    """Maps of 20 × 20, drawing included, against the release's search over speed and rise time."""
    with _new_machine() as scratch:
        old = _python(_SWEEP, _release(scratch))[1]
        print("\n| search | points/s | ÷ release (aim 3) | by processor time | first picture (s) |")
        print(f"|---|---|---|---|---|\n| the release | {old[0]:.0f} | | | |")
        for name in ("smoothing", "rise_time_s"):
            wall, processor, first_s = _python(_MAP.format(name), ROOT)[1]
            ratios = f"{wall / old[0]:.1f} | {processor / old[1]:.1f}"
            print(f"| speed × {name} | {wall:.0f} | {ratios} | {first_s:.2f} |", flush=True)


def lessons(paths: Sequence[Path] = tuple(NOTEBOOKS)) -> None:
    """With an empty cache, from the kernel's start until every panel has come to rest."""
    print("\n| lesson | seconds (aim 30) | peak memory (MB; aim 600) |\n|---|---|---|")
    rest = "import ipywidgets.widgets.widget as w\nfor each in list(w._instances.values()):\n"
    rest += f"    getattr(each, 'wait', int)()\nimport sys; sys.path.append({str(ROOT)!r})\n"
    for path in paths:
        notebook = nbformat.read(path, 4)
        notebook.cells.append(nbformat.v4.new_code_cell(rest + _PEAK_MB))
        with _new_machine() as scratch:
            client = NotebookClient(
                notebook, timeout=900, resources={"metadata": {"path": scratch}}
            )
            start = time.perf_counter()
            peak_mb = float(client.execute().cells[-1].outputs[-1].text)
        print(f"| {path.stem} | {time.perf_counter() - start:.0f} | {peak_mb:.0f} |", flush=True)


def main(wanted: Sequence[str]) -> None:
    """Print the tables as Markdown."""
    parts = {part.__name__: part for part in (explorers, kernel, opening, search, lessons)}
    numbered = {path.stem[:2]: path for path in NOTEBOOKS}
    if unknown := set(wanted) - {*parts, *panels.EXPLORERS, *numbered}:
        sys.exit(f"{min(unknown)}: choose from {', '.join([*parts, *panels.EXPLORERS, *numbered])}")
    if names := [name for name in wanted if name in panels.EXPLORERS]:
        explorers(names)
    for name in (name for name in wanted or parts if name in parts):
        parts[name]()
    if paths := [numbered[name] for name in wanted if name in numbered]:
        lessons(paths)


if __name__ == "__main__":
    main(sys.argv[1:])
