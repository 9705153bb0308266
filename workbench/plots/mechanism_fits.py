"""The windows of a waveform inversion with their fits."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from workbench.faulting.history import History
from workbench.methods.mechanism import Model, Waveforms
from workbench.methods.mechanism.waveforms import Vector
from workbench.plots.labels import plain
from workbench.plots.spots import Curves, Spot, answer
from workbench.plots.stations import CURSOR, describe, ticks_at
from workbench.plots.style import NORMAL, SMALL, UNUSED
from workbench.results.slip_history import trapezoid
from workbench.results.wording import figures

_FIT_ROWS = 5


def history_of(model: Model) -> History:
    """A model's slip in time."""
    history = model.slip_history
    shape = partial(trapezoid, ramp=history.ramp)
    return History(model, rise_s=history.window_s, shape=shape, pulses=model.pulses)


class Fits:
    """Every window in a cell of its own, in order of azimuth, P before SH. Grey is left out."""

    def __init__(self, ax: Axes, waveforms: Waveforms) -> None:
        traces = sorted(waveforms.traces, key=lambda trace: trace.phase)
        columns = max(4, math.ceil(len(traces) / _FIT_ROWS), math.ceil(math.sqrt(2 * len(traces))))
        self._corners = {t.id: (k % columns, -(k // columns)) for k, t in enumerate(traces)}
        self._first_s = min(trace.times_s[0] for trace in traces)
        self._span_s = (max(trace.times_s[-1] for trace in traces) - self._first_s) / 0.92
        self._observed = LineCollection([], colors="black", linewidths=0.9)
        self._predicted = LineCollection([], colors="#e8590c", linewidths=1.0)
        self._shades = PolyCollection([], facecolors="#f0e442", alpha=0.3, linewidths=0)
        (self._cursor,) = ax.plot([], [], color=CURSOR, lw=1.3)
        self.moving: list[Artist] = [self._shades, self._observed, self._predicted, self._cursor]
        self._ax, self._traces = ax, traces
        self._slowness = np.array([trace.ray.slowness_ned_s_km for trace in traces])
        self._model: Model | None = None
        answer(ax, self._spots)
        for collection in (self._shades, self._observed, self._predicted):
            ax.add_collection(collection)
        for trace in traces:
            (x, y), name = self._corners[trace.id], plain(trace.station.code[:8])
            label = f"{name} {trace.phase} {trace.ray.azimuth_deg:.0f}°"
            ax.text(x + 0.02, y + 0.33, label, fontsize=SMALL - 0.5, color="0.25")
            size = figures(1e6 * np.ptp(trace.values), 2)
            ax.text(x + 0.95, y - 0.46, size, fontsize=SMALL - 1, color="#0072b2", ha="right")
        ax.set(xlim=(0, columns), ylim=(0.45 - math.ceil(len(traces) / columns), 0.55))
        ax.set_title(
            f"Displacement, {0.92 * self._span_s:.0f} s a cell: model orange, peak to "
            "peak in µm blue. Yellow: the first and last mechanisms radiate with opposite signs.",
            fontsize=NORMAL - 0.5,
            pad=2,
        )
        ax.set_axis_off()

    def _curves(self) -> Iterator[tuple[Vector, list[Vector], list[Vector]]]:
        """For each window: its times; its data and any fit in µm; and those as points."""
        assert self._model is not None
        waveforms, predicted = self._model.waveforms, self._model.predicted
        used = {t.id: (t, rows) for t, rows in zip(waveforms.traces, waveforms.rows, strict=True)}
        for first in self._traces:
            (trace, rows), (x, y) = used.get(first.id, (first, None)), self._corners[first.id]
            values = [trace.values] if rows is None else [waveforms.data[rows], predicted[rows]]
            values = [1e6 * each / (1 if rows is None else trace.weight) for each in values]
            xs, scale = x + (trace.times_s - self._first_s) / self._span_s, 0.58 / np.ptp(values[0])
            zero = y + 0.01 - scale * (values[0].max() + values[0].min()) / 2
            heights = ((zero + scale * each).clip(y - 0.7, y + 0.6) for each in values)
            yield trace.times_s, values, [np.column_stack([xs, each]) for each in heights]

    def _spots(self) -> Iterator[Spot]:
        for trace, (times_s, values, points) in zip(self._traces, self._curves(), strict=True):
            (x, y), lines = (
                self._corners[trace.id],
                dict(zip(("data", "fit"), values, strict=False)),
            )
            curves = Curves(times_s, lines, "time after the onset (s)", "displacement (µm)")
            box = x, x + 1, y - 0.5, y + 0.5
            yield Spot(describe(trace), points[0], trace.station.id, box, curves)

    def _places(self, times_s: Vector) -> Vector:
        """Where times lie, whose last axis runs over the windows; NaN beyond their cells."""
        x, y = np.transpose([self._corners[trace.id] for trace in self._traces])
        across = (times_s - self._first_s) / self._span_s
        x = x + np.where((across >= 0) & (across <= 0.92), across, np.nan)
        return np.stack(np.broadcast_arrays(x, y - 0.2), axis=-1)

    def arrivals(self) -> tuple[Axes, Vector] | None:
        """Where each cell's direct wave lies in each window."""
        if self._model is None:
            return None
        return self._ax, self._places(history_of(self._model).arrivals_s(self._slowness))

    def update(self, model: Model, time_s: float | None = None) -> None:
        """Show a model's fits, and where each window receives what slips at a time."""
        self._model = model
        drawn = [points for _, _, points in self._curves()]
        self._observed.set_segments([points[0] for points in drawn])
        self._observed.set_color(["black" if points[1:] else UNUSED for points in drawn])
        self._predicted.set_segments([fit for points in drawn for fit in points[1:]])
        self._cursor.set_data([], [])
        if time_s is not None:
            places = self._places(history_of(model).received_at_s(time_s, self._slowness))
            self._cursor.set_data(*ticks_at(places, 0.15, 0.5))
        box = np.array([[0, -0.48], [0.96, -0.48], [0.96, 0.5], [0, 0.5]])
        self._shades.set_verts([box + self._corners[name] for name in model.reversals])
