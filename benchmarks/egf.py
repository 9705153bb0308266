"""How quick a change of α and the correlation map are: ``python -m benchmarks.egf``."""

import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median

from workbench import load_case
from workbench.methods import egf
from workbench.plots.egf_directivity import DirectivityView
from workbench.plots.figure import png


def _seconds(function: Callable[[], object]) -> float:
    laps = []
    for _ in range(7):
        start = time.perf_counter()
        function()
        laps.append(time.perf_counter() - start)
    return median(laps)


def speed() -> None:
    """Against the figure that shows the result."""
    functions = egf.deconvolve(load_case("kamchatka-1999"), replica=True)
    functions = replace(functions, traces=functions.traces[:40])
    result, other = egf.analyse(functions), functions.settings.replace(alpha_factor=3)
    redraw_s = _seconds(lambda: png(DirectivityView(result).figure))
    for name, function in (
        (f"an α change for {len(functions.traces)} records", lambda: functions.solved(other)),
        ("the 1° correlation map", result.best.correlation_map),
        ("an α change with new marks and regressions", lambda: egf.analyse(functions, other)),
    ):
        seconds = _seconds(function)
        print(f"{name}: {seconds:.3g} s, {seconds / redraw_s:.2g} of the redraw's {redraw_s:.2g} s")


if __name__ == "__main__":
    speed()
