"""One figure of a depth inversion, whose curves can be moved to another result."""

from collections.abc import Hashable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullFormatter, ScalarFormatter

from workbench.methods.depth import Result
from workbench.methods.depth.spectra import Complex
from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import LiveBall
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.style import NORMAL, SMALL, label_axes

MODEL_COLOURS = {"step": "0.45", "delay": "#e69f00", "duration": "#009e73", "fault": "#0072b2"}
FUNCTION_COLOURS = {"P": "#0072b2", "Q": "#d55e00", "S": "#009e73"}
ORBIT_MARKERS = {1: "o", 2: "s", 3: "^"}
AZIMUTHS_DEG = np.arange(0, 361.0, 3)
PARTS = {"real part α": np.real, "imaginary part β": np.imag}
_FAINTEST_FACTOR = 0.2


def corrected(result: Result, wave: int) -> Complex:
    """Source spectra divided by the finiteness; NaN where that would mostly magnify noise."""
    step = result.steps[wave]
    usable = np.abs(step.factors) >= _FAINTEST_FACTOR
    return np.where(usable, step.spectra.values / step.factors, complex(np.nan, np.nan))


class DepthView:
    """Excitation and misfit against depth, α and β against azimuth, and the mechanism.

    The axes suit ``result``, its ``wave``-th wave and its ``period``-th period. `show` moves the
    artists of ``moving`` to any result that has the same `layout`.
    """

    def __init__(self, result: Result, wave: int, period: int) -> None:
        self._wave, self._period = wave, period
        self.figure = figure = Picture(figsize=(10.5, 5), dpi=100)
        figure.text(0.06, 0.955, plain(data_label(result.spectra)), fontsize=10.5)
        self._title = figure.text(0.06, 0.915, "", fontsize=NORMAL)
        if result.spectra.synthetic:
            mark_synthetic(figure)
        self._add_depth_axes(result)
        self._add_azimuth_axes(result)
        self._ball = LiveBall(figure.add_axes((0.265, 0.11, 0.085, 0.18)), "0.45", 120)
        self.moving: list[Artist] = [self._title, self._range, self._misfit, self._best]
        self.moving += [*self._functions.values(), *self._fits, *self._points.values()]
        self.moving += self._ball.moving
        self.show(result)

    @staticmethod
    def layout(result: Result, wave: int, period: int) -> Hashable:
        """What the axes depend on."""
        return result.spectra, wave, period, result.depths_km[-1], result.settings.confidence

    def _add_depth_axes(self, result: Result) -> None:
        step, period_s = result.steps[self._wave], result.spectra.periods_s[self._period]
        left = self.figure.add_axes((0.06, 0.1, 0.17, 0.73))
        label_axes(left, "excitation ÷ the largest", "centroid depth (km)")
        left.set_title(f"{step.spectra.wave} waves at {period_s:g} s", fontsize=NORMAL)
        left.set(xlim=(-1.1, 1.1), ylim=(result.depths_km[-1], 0))
        left.axvline(0, color="0.8", lw=0.8)
        self._functions = {
            name: left.plot([], [], color=FUNCTION_COLOURS[name], label=name)[0]
            for name in step.spectra.modes.excitation([30.0])
        }
        left.legend(fontsize=SMALL, loc="lower right", handlelength=1, frameon=False)
        self.misfit_axes = ax = self.figure.add_axes((0.26, 0.1, 0.245, 0.73), sharey=left)
        label_axes(ax, "misfit ÷ its least", "")
        ax.set_title(f"shaded: t test at {result.settings.confidence:.0%}", fontsize=NORMAL)
        ax.set(xscale="log", xlim=(0.9, 22), xticks=[1, 2, 3, 5, 10, 20])
        ax.xaxis.set_major_formatter(ScalarFormatter())
        ax.xaxis.set_minor_formatter(NullFormatter())
        ax.tick_params(labelleft=False)
        self._range = Rectangle((0.5, 0), 30, 1, color="#56b4e9", alpha=0.3, lw=0)
        ax.add_patch(self._range)
        (self._misfit,) = ax.plot([], [], color="0.1", lw=1.8)
        (self._best,) = ax.plot([], [], "o", color="#d55e00")

    def _add_azimuth_axes(self, result: Result) -> None:
        trains = result.steps[self._wave].spectra.trains
        observed = result.steps[self._wave].spectra.values[:, self._period]
        self._fits: list[Line2D] = []
        self._points: dict[tuple[int, int], Line2D] = {}
        scale = float(np.quantile(np.abs(observed), 0.9))
        reach = 1.15 * np.nan_to_num(np.abs(corrected(result, self._wave)[:, self._period])).max()
        reach = float(np.clip(reach, 1.6 * scale, 4 * scale))
        for index, name in enumerate(PARTS):
            ax: Axes = self.figure.add_axes((0.585, 0.48 - 0.38 * index, 0.4, 0.35))
            label_axes(ax, "azimuth at the source (°)" if index else "", f"{name} (m s)")
            ax.set(xlim=(0, 360), xticks=range(0, 361, 90), ylim=(-reach, reach))
            ax.tick_params(labelbottom=bool(index))
            ax.axhline(0, color="0.8", lw=0.8)
            self._fits += ax.plot([], [], color="#d55e00", label="fit")
            for orbit, name in sorted({(train.orbit, train.name) for train in trains}):
                (self._points[index, orbit],) = ax.plot(
                    [], [], ORBIT_MARKERS[orbit], ms=4, color="0.15", mfc="none", label=name
                )
            if not index:
                ax.legend(fontsize=SMALL, ncols=4, frameon=False, loc=(0.35, 1))

    def show(self, result: Result) -> None:
        """Move the curves to a result."""
        wave, depths_km = result.steps[self._wave].spectra, result.depths_km
        low, high = result.depth_range_km
        planes = " and ".join(map(str, result.tensor.planes))
        self._title.set_text(
            f"{result.depth_km:g} km ({low:g}–{high:g}) for {result.finiteness.description};  "
            f"Mw {result.tensor.magnitude:.2f}, {planes};  "
            f"variance reduction {result.variance_reduction:.0%}"
        )
        functions = {k: v[:, self._period] for k, v in wave.modes.excitation(depths_km).items()}
        largest = np.abs(list(functions.values())).max()
        for name, line in self._functions.items():
            line.set_data(functions[name] / largest, depths_km)
        self._misfit.set_data(result.scan.misfit / result.scan.misfit.min(), depths_km)
        self._best.set_data([1], [result.depth_km])
        self._range.set(y=low - 0.5, height=high - low + 1)
        values = corrected(result, self._wave)[:, self._period]
        fit = result.predicted(self._wave, AZIMUTHS_DEG)[:, self._period]
        orbits, parts = np.array([train.orbit for train in wave.trains]), list(PARTS.values())
        for line, part in zip(self._fits, parts, strict=True):
            line.set_data(AZIMUTHS_DEG, part(fit))
        for (index, orbit), line in self._points.items():
            line.set_data(wave.azimuths_deg[orbits == orbit], parts[index](values[orbits == orbit]))
        self._ball.show(result.tensor)
