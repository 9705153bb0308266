"""Moment rate functions: by azimuth with their fits, and their rays on the focal sphere."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from workbench.faulting.history import History
from workbench.methods.mrf import MomentRates, SlipModel
from workbench.plots.focal_sphere import plane_trace, plot_focal_sphere, project
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.spots import Curves, Spot, answer
from workbench.plots.stations import CURSOR, answer_rays, describe, ticks_at
from workbench.plots.style import (
    NORMAL,
    PHASE_MARKERS,
    PLANE_COLOURS,
    SMALL,
    UNUSED,
    label_axes,
)

_ROWS = 15
_MOST_COLUMNS = 4
_LETTER_PT = 4.6  # of a station's name
_FEWEST_POINTS = 64


def _places(phases: Sequence[str], columns: int) -> tuple[list[int], dict[int, str], int]:
    """Each function's place down the columns, the places of the phases' headings, and the rows."""
    rows = math.ceil(len(phases) / columns) + 1
    while True:
        places, headings, place = list[int](), dict[int, str](), 0
        for before, phase in zip(("", *phases), phases, strict=False):
            if phase != before or place % rows == 0:
                place += place % rows == rows - 1  # a heading does not end a column
                headings[place] = phase
                place += 1
            places.append(place)
            place += 1
        if place <= rows * columns:
            return places, headings, rows
        rows += 1


def _splines(coarse: NDArray[np.float64], fine: NDArray[np.float64]) -> NDArray[np.float64]:
    """Weights (coarse, fine) of cubic convolution (Keys 1981), for evenly spaced samples."""
    far = np.abs(fine - coarse[:, None]) / (coarse[1] - coarse[0])
    inner, outer = (1.5 * far - 2.5) * far**2 + 1, -0.5 * (far - 1) * (far - 2) ** 2
    weights = np.where(far < 1, inner, outer * (far < 2))
    return weights / weights.sum(axis=0)


class FitGallery:
    """Functions in columns, by phase and then azimuth, all on one amplitude scale.

    ``update`` changes only the artists in ``moving``. Of more than 60, an even sample is shown.
    """

    def __init__(self, ax: Axes, rates: MomentRates) -> None:
        order = list(PHASE_MARKERS)
        traces = sorted(rates.traces, key=lambda trace: order.index(trace.phase))
        count = min(len(traces), _ROWS * _MOST_COLUMNS)
        self._traces = [traces[place * len(traces) // count] for place in range(count)]
        columns = math.ceil(count / _ROWS)
        places, headings, rows = _places([trace.phase for trace in self._traces], columns)
        coarse = rates.times_s  # low-passed, so a spline is nearer the truth than straight lines
        times = np.linspace(coarse[0], coarse[-1], max(len(coarse), _FEWEST_POINTS))
        self._finer = _splines(coarse, times)
        self.ax, self._times_s = ax, times
        self._model: SlipModel | None = None
        self._values = {trace.id: trace.values for trace in self._traces}
        self._slowness = np.array([trace.ray.slowness_ned_s_km for trace in self._traces])
        letters = max(4, *(len(trace.station.code) for trace in self._traces))
        column_pt = 72 * ax.bbox.width / ax.figure.dpi / columns
        span_s = np.ptp(times) / max(1 - (_LETTER_PT * letters + 5) / column_pt, 0.4)
        column, row = np.divmod(places, rows)
        self._x, self._base = times + span_s * column[:, None], -row[:, None].astype(float)
        self._gain = 1.0 / np.quantile(rates.values.max(axis=1), 0.7)

        observed = self._lines(np.array([trace.values for trace in self._traces]))
        self._observed = LineCollection(list(observed), colors="black", linewidths=0.9)
        self._predicted = LineCollection([], linewidths=1.0)
        (self._cursor,) = ax.plot([], [], color=CURSOR, lw=1.3)
        self.moving: list[Artist] = [self._observed, self._predicted, self._cursor]
        self._span_s = span_s
        answer(ax, self._spots)
        ax.add_collection(self._observed)
        ax.add_collection(self._predicted)
        style = {"size": SMALL - 1, "color": "0.3", "linespacing": 0.9, "va": "center"}
        for trace, x, base in zip(self._traces, self._x[:, -1], self._base[:, 0], strict=True):
            name = f"{plain(trace.station.code)}\n{round(trace.ray.azimuth_deg) % 360}°"
            ax.text(x + 1.5 * span_s / column_pt, base + 0.2, name, style)
        for place, phase in headings.items():
            x, y = times[0] + span_s * (place // rows + 0.9), 0.1 - place % rows
            ax.text(x, y, phase, size=NORMAL - 1, weight="bold", ha="right", va="center")
        ticks = np.array(MaxNLocator(6 - columns, steps=[1, 2, 5]).tick_values(0, times[-1]))
        ticks = ticks[(ticks >= 0) & (ticks <= times[-1])]
        marks = (ticks + span_s * np.arange(columns)[:, None]).ravel()
        ax.set_xticks(marks, [f"{tick:g}" for tick in ticks] * columns)
        top = max(0.6, observed[..., 1].max() + 0.1)
        ax.set(xlim=(times[0], times[0] + columns * span_s), ylim=(0.6 - rows, top), yticks=[])
        ax.spines[["left", "right", "top"]].set_visible(False)
        sample = f"; {count} of {len(traces)} shown" * (count < len(traces))
        label_axes(ax, f"time after the onset (s); low-pass {rates.lowpass_hz:g} Hz{sample}", "")

    def _lines(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.stack([self._x, self._base + self._gain * values @ self._finer], axis=-1)

    def _fits(self) -> dict[str, NDArray[np.float64]]:
        if (model := self._model) is None:
            return {}
        return dict(zip((trace.id for trace in model.rates.traces), model.predicted, strict=True))

    def _spots(self) -> Iterator[Spot]:
        fits = self._fits()
        for trace, x, (base,) in zip(self._traces, self._x, self._base, strict=True):
            lines, text = (
                {"data": (values := self._values[trace.id]) @ self._finer},
                describe(trace),
            )
            if (fit := fits.get(trace.id)) is not None:
                lines["fit"] = fit @ self._finer
                share = np.sum((fit - values) ** 2) / np.sum(values**2)
                text += f"\nvariance reduction {1 - share:.2f}"
            curves = Curves(self._times_s, lines, "time after the onset (s)", "moment rate (1/s)")
            box = x[0], x[0] + self._span_s, base - 0.2, base + 0.8
            yield Spot(
                text, np.c_[x, base + self._gain * lines["data"]], trace.station.id, box, curves
            )

    def _places(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Where times lie, whose last axis runs over the traces; NaN beyond their windows."""
        first, last = self._times_s[[0, -1]]
        x = np.where(
            (times_s >= first) & (times_s <= last), times_s - first + self._x[:, 0], np.nan
        )
        return np.stack(np.broadcast_arrays(x, self._base[:, 0]), axis=-1)

    def arrivals(self) -> tuple[Axes, NDArray[np.float64]] | None:
        """Where each cell of the model on show lies in each trace."""
        if (model := self._model) is None:
            return None
        return self.ax, self._places(History(model, model.rise_time_s).arrivals_s(self._slowness))

    def show_cursor(self, history: History, time_s: float | None) -> None:
        """Mark where each trace receives what slips at a time; None takes the marks away."""
        if time_s is None:
            self._cursor.set_data([], [])
        else:
            points = self._places(history.received_at_s(time_s, self._slowness))
            self._cursor.set_data(*ticks_at(points, 0.1, 0.75))

    def update(self, model: SlipModel) -> None:
        """Show a model's predictions, and grey the functions that it leaves out."""
        if self._model is None or model.rates is not self._model.rates:  # station terms move them
            self._values = {t.id: t.values for t in (*self._traces, *model.rates.traces)}
            observed = self._lines(np.array([self._values[trace.id] for trace in self._traces]))
            self._observed.set_segments(list(observed))
        self._model = model
        rows = self._fits()
        absent = np.full(len(self._finer), np.nan)
        predicted = np.array([rows.get(trace.id, absent) for trace in self._traces])
        self._predicted.set_segments(list(self._lines(predicted)))
        self._predicted.set_color(PLANE_COLOURS[model.plane_number])
        self._observed.set_color(["black" if t.id in rows else UNUSED for t in self._traces])


def plot_rates(ax: Axes, rates: MomentRates, model: SlipModel | None = None) -> None:
    """The functions (black), by phase, each with station and azimuth, and a model's fits."""
    gallery = FitGallery(ax, rates)
    if model is not None:
        gallery.update(model)
    title = "moment rate, unit area" + ": data, and fit in colour" * (model is not None)
    ax.set_title(title, fontsize=NORMAL)
    if rates.synthetic:
        mark_synthetic(ax).set(y=1.01, va="bottom")


class RaySphere:
    """The mechanism with each function's ray. ``update`` changes only the artists in ``moving``."""

    def __init__(self, ax: Axes, rates: MomentRates) -> None:
        if rates.event.tensor is not None:
            plot_focal_sphere(ax, rates.event.tensor, color="0.82")
        ax.set(aspect="equal", xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
        ax.set_axis_off()
        (self._plane,) = ax.plot([], [], lw=2.2)
        self.moving: list[Artist] = [self._plane]
        self._groups = []
        for phase, marker in PHASE_MARKERS.items():
            if traces := [trace for trace in rates.traces if trace.phase == phase]:
                rays = [trace.ray for trace in traces]
                x, y = project([ray.azimuth_deg for ray in rays], [ray.takeoff_deg for ray in rays])
                dots = ax.scatter(x, y, 9, "black", marker=marker, lw=0, label=phase, zorder=3)
                self._groups.append((traces, dots))
                self.moving.append(dots)
        tight = {"handletextpad": 0, "handlelength": 1.2, "borderpad": 0, "columnspacing": 0.8}
        ax.legend(loc=(0.05, -0.15), ncols=5, frameon=False, fontsize=SMALL, **tight)
        ax.set_title("rays, lower hemisphere", fontsize=SMALL + 0.5, pad=3, y=1)
        answer_rays(ax, rates.traces)

    def update(self, model: SlipModel) -> None:
        """Mark a model's plane, and grey the rays that it leaves out."""
        self._plane.set_data(*plane_trace(model.plane))
        self._plane.set_color(PLANE_COLOURS[model.plane_number])
        used = {trace.id for trace in model.rates.traces}
        for traces, dots in self._groups:
            dots.set_color(["black" if trace.id in used else UNUSED for trace in traces])
