"""Relative source time functions by azimuth, with their picks, and the way back from pixels."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from workbench.methods.egf import Result
from workbench.methods.egf.measures import Measured
from workbench.plots.labels import plain
from workbench.plots.spots import Curves, Spot, answer
from workbench.plots.stations import describe
from workbench.plots.style import NORMAL, SMALL, UNUSED, label_axes

MARK_COLOURS = {"onset_s": "#0072b2", "peak_s": "#009e73", "end_s": "#d55e00"}
PAGE = 45
_ROWS = 15
_LABEL_WIDTH = 0.115  # as a share of the Axes


class Gallery:
    """One page of functions in columns, each scaled to its peak. Those left out are grey."""

    def __init__(self, ax: Axes, result: Result, page: int = 1) -> None:
        assert result.functions is not None
        self.ax, self.shown = ax, result.measured[(page - 1) * PAGE :][:PAGE]
        lags_s = result.functions.lags_s
        onsets_s, ends_s = np.transpose([(m.marks.onset_s, m.marks.end_s) for m in result.used])
        margin_s = 0.25 * float(np.median(ends_s - onsets_s))
        self._first_s, last_s = onsets_s.min() - margin_s, ends_s.max() + margin_s
        columns = math.ceil(len(self.shown) / _ROWS)
        self._span_s = (last_s - self._first_s) / (1 - _LABEL_WIDTH * columns)
        self._rows = math.ceil(len(self.shown) / columns)

        inside, curves = (lags_s >= self._first_s) & (lags_s <= last_s), []
        for each in self.shown:
            x, base = self._place(each, 0.0)
            values = each.function.values / (np.abs(each.function.values).max() or 1)
            curves.append(np.c_[x + lags_s[inside], base + 0.85 * values[inside]])
            of = each.function
            name = f"{plain(of.station.code)}\n{of.phase[:4]} {round(of.ray.azimuth_deg) % 360}°"
            style = {"fontsize": SMALL - 1, "color": "0.3", "linespacing": 0.95}
            ax.text(x + last_s + 0.01 * self._span_s, base - 0.1, name, style)

        def spots() -> Iterator[Spot]:
            for each, curve in zip(self.shown, curves, strict=True):
                of, (left, base) = each.function, self._place(each, self._first_s)
                text = f"{describe(of)}\n{each.reason or f'duration {each.marks.duration_s:.3g} s'}"
                box = left, left + self._span_s, base - 0.25, base + 0.75
                values = Curves(lags_s[inside], {"pulse": of.values[inside]}, "lag (s)")
                yield Spot(text, curve, of.station.id, box, values)

        answer(ax, spots)
        colours = [UNUSED if each.reason else "black" for each in self.shown]
        ax.add_collection(LineCollection(curves, colors=colours, linewidths=0.9))
        for name, colour in MARK_COLOURS.items():
            times_s = np.clip(
                [getattr(each.marks, name) for each in self.shown], self._first_s, last_s
            )
            x, y = np.transpose(
                [self._place(*pair) for pair in zip(self.shown, times_s, strict=True)]
            )
            ax.plot(x, y + 0.15, "|", color=colour, ms=9, mew=1.8, label=name[:-2])
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1, 0.99),
            ncols=3,
            frameon=False,
            fontsize=SMALL,
            handletextpad=0,
            columnspacing=0.5,
        )
        ticks = np.array(MaxNLocator(4, steps=[1, 2, 5]).tick_values(self._first_s, last_s))
        ticks = ticks[(ticks >= self._first_s) & (ticks <= last_s)]
        places = (ticks + self._span_s * np.arange(columns)[:, None]).ravel()
        ax.set_xticks(places, [f"{tick:g}" for tick in ticks.round(9)] * columns)
        ax.set(xlim=(self._first_s, self._first_s + columns * self._span_s), yticks=[])
        ax.set_ylim(0.5 - self._rows, 1)
        ax.spines[["left", "right", "top"]].set_visible(False)
        label_axes(ax, f"lag (s); low-pass {result.functions.lowpass_hz:g} Hz", "")
        part = f" ({len(self.shown)} of {len(result.measured)})" * (len(result.measured) > PAGE)
        ax.set_title(f"pulses by azimuth{part}", fontsize=NORMAL, loc="left", pad=5)

    def _place(self, each: Measured, lag_s: float) -> tuple[float, float]:
        column, row = divmod(self.shown.index(each), self._rows)
        return lag_s + column * self._span_s, -row

    def point(self, each: Measured, lag_s: float) -> tuple[float, float]:
        """Where a lag on a function lies, in the Axes' data coordinates, at the picks' height."""
        x, base = self._place(each, lag_s)
        return x, base + 0.2

    def function_at(self, x: float, y: float) -> Measured | None:
        """The function at a point of the Axes."""
        column, row = math.floor((x - self._first_s) / self._span_s), round(0.25 - y)
        place = column * self._rows + row
        return self.shown[place] if 0 <= row < self._rows and 0 <= place < len(self.shown) else None

    def lag_s(self, each: Measured, x: float) -> float:
        """The lag on a function at a position across the Axes."""
        return x - self._place(each, 0.0)[0]
