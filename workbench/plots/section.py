"""A page of phase windows with their onsets and ends, and the mapping back from its pixels."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from workbench.plots.figure import Picture, from_shares, to_shares
from workbench.plots.focal_sphere import plot_focal_sphere, project
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.reuse import fix_labels, wipe
from workbench.plots.spots import Curves, Spot, answer
from workbench.plots.style import NORMAL, SMALL
from workbench.processing.windows import Assessed, Unusable, Window
from workbench.reviews.review import Review

ROWS = 12
ONSET_COLOUR, END_COLOUR = "#0072b2", "#d55e00"
_INCHES = (9.4, 5.0)
_HEIGHT = 0.8


@dataclass(frozen=True, eq=False)
class Line:
    """One row of the section. ``onset_s`` and ``end_s`` count from the window's arrival."""

    id: str
    window: Window
    reason: str
    source: Assessed[Any] | Unusable
    onset_s: float | None = None
    end_s: float | None = None


def section_lines(review: Review, phase: str | None, by_distance: bool = False) -> list[Line]:
    """A phase's windows or all, those with a faulty record too, by azimuth or distance."""
    lines = [Line(w.id, w.window, w.reason, w, *w.span_s) for w in review.windows]
    lines += [
        Line(w.id, w.window, w.reason, w) for w in review.found.lost if isinstance(w, Unusable)
    ]

    def place(line: Line) -> tuple[float, str]:
        path = line.window.path
        return path.distance_deg if by_distance else path.azimuth_deg, line.id

    return sorted((line for line in lines if phase in (None, line.window.phase)), key=place)


def _waveform(line: Line, times_s: NDArray[np.float64], lowpass_hz: float) -> NDArray[np.float64]:
    """What the method sees; or, where it has nothing, the loudest raw channel that it would use."""
    if isinstance(line.source, Assessed):
        values = line.source.curve.at(times_s, lowpass_hz)
        return values - np.nan_to_num(
            np.interp(line.source.span_s[0] - 1 / lowpass_hz, times_s, values)
        )
    level, loudest = line.window.component == "T", np.full(times_s.size, np.nan)
    for channel in line.source.sensor.channels:
        index = np.rint((times_s + line.window.arrival_s - channel.start_s) / channel.interval_s)
        inside = (index >= 0) & (index < channel.samples.size)
        values = np.where(inside, channel.samples.take(index.astype(int), mode="clip"), np.nan)
        if level == (abs(channel.dip_deg) < 45) and np.isfinite(values).any():
            values = values - np.nanmedian(values)
            loudest = values if _peak(values) >= _peak(loudest) else loudest
    return loudest


def _describe(line: Line) -> str:
    return "\n".join([line.id, *textwrap.wrap(line.reason, 70)])


def _peak(values: NDArray[np.float64]) -> float:
    return float(np.abs(np.nan_to_num(values)).max())


class Section:
    """The lines of one page, beside the focal sphere with the rays of ``everything``.

    ``show`` changes only the artists in ``changing``, for any review of the same event and method.
    """

    def __init__(self, review: Review, lines: Sequence[Line], everything: Sequence[Line]) -> None:
        self.figure = Picture(figsize=_INCHES)
        self.ax = ax = self.figure.add_axes((0.125, 0.1, 0.47, 0.82), yticks=[])
        ax.spines[["left", "right", "top"]].set_visible(False)
        zero = "window's start" if review.method in ("cmt", "depth") else "model's arrival"
        fix_labels(ax, f"time after the {zero} (s)", "")
        self._title = self.figure.text(0.01, 0.96, "", fontsize=NORMAL + 1)
        if review.data.synthetic:
            mark_synthetic(self.figure)
        self._rays = _Rays(self.figure.add_axes((0.795, 0.45, 0.2, 0.42)), review)
        self._cursor = Line2D([], [], lw=2, transform=ax.transData)  # no wipe takes the figure's
        self.moving: list[Artist] = [self.figure.add_artist(self._cursor)]
        self.changing: list[Artist] = [ax, self._title, *self._rays.changing]
        self.show(review, lines, everything)

    def show(self, review: Review, lines: Sequence[Line], everything: Sequence[Line]) -> None:
        """Show another page."""
        ax, found, self.lines = wipe(self.ax), review.found, lines
        onsets = [line.onset_s for line in everything if line.onset_s is not None] or [0.0]
        longest_s = found.longest_s or max((line.end_s or 1.0 for line in everything), default=1.0)
        limits = min(0, *onsets) - 0.35 * longest_s, max(0, *onsets) + 1.05 * longest_s
        times_s = np.linspace(*limits, 700, dtype=np.float64)
        curves, spots = [], []
        for row, line in enumerate(lines):
            values = _waveform(line, times_s, found.lowpass_hz)
            height = _HEIGHT if isinstance(line.source, Assessed) else _HEIGHT / 2
            curves.append(np.c_[times_s, values * height / (_peak(values) or 1) - row])
            self._annotate(row, line)
            box, own = (*limits, -row - 0.25, 0.75 - row), Curves(times_s, {line.id: values})
            spots.append(Spot(_describe(line), curves[-1], line.window.station.id, box, own))
        answer(ax, lambda: spots)
        colours = ["0.65" if line.reason else "black" for line in lines]
        ax.add_collection(LineCollection(curves, colors=colours, linewidths=1), autolim=False)
        self._mark(review, "onset_s", ONSET_COLOUR)
        self._mark(review, "end_s", END_COLOUR)
        ax.axvline(0, color="0.8", lw=0.8, zorder=0)
        ax.set(xlim=limits, ylim=(0.4 - max(min(len(everything), ROWS), 5), 1))
        title = f"{plain(review.data.event.name or review.case.name)}, for {review.method}: "
        title += f"{found.shows} to {found.lowpass_hz:.2g} Hz, each scaled to its peak"
        self._title.set_text(title)
        if not lines:
            ax.text(0.5, 0.5, "no window of this phase", transform=ax.transAxes, ha="center")
        self._rays.show(everything)

    def _mark(self, review: Review, name: str, shade: str) -> None:
        """Every line's onset or end: hollow where automatic, and filled where it was picked."""
        points: dict[str, list[tuple[float, float]]] = {"white": [], shade: []}
        for row, line in enumerate(self.lines):
            if (time_s := getattr(line, name)) is not None:
                face = "white" if getattr(review.picks.of(line.id), name) is None else shade
                points[face] += [(time_s, -row - 0.15), (time_s, 0.5 - row), (np.nan, np.nan)]
        for face, strokes in points.items():
            if strokes:
                style: dict[str, Any] = {"mfc": face, "ms": 6, "markevery": (1, 3), "lw": 1.2}
                self.ax.plot(*np.transpose(strokes), "v-", color=shade, **style)

    def _annotate(self, row: int, line: Line) -> None:
        ax, path, colour = self.ax, line.window.path, "0.45" if line.reason else "black"
        beside: dict[str, Any] = {
            "transform": ax.get_yaxis_transform(),
            "fontsize": SMALL,
            "color": colour,
        }
        name = f"{plain(line.id)}\naz {path.azimuth_deg:.0f}°, Δ {path.distance_deg:.3g}°"
        ax.text(-0.015, -row, name, ha="right", va="center", **beside)
        remark = "\n".join(map(plain, textwrap.wrap(line.reason, 30, max_lines=2, placeholder="…")))
        if isinstance(line.source, Assessed) and not remark:
            remark = line.source.remark
        ax.text(1.015, -row, remark, va="center", **beside)

    def locate(self, x_share: float, y_share: float) -> tuple[Line | None, float]:
        """The line and the time at a point, given as shares of the picture from its top left."""
        time_s, height = from_shares(self.ax, (x_share, y_share))
        row = round(0.25 - height)
        on_section = 0 <= row < len(self.lines) and x_share < 0.79
        return self.lines[row] if on_section else None, float(time_s)

    def point(self, line: Line, time_s: float) -> tuple[float, float]:
        """The inverse of ``locate``."""
        return to_shares(self.ax, (time_s, 0.25 - self.lines.index(line)))

    def show_cursor(self, line: Line | None, time_s: float = 0, colour: str = "black") -> None:
        """Mark where a dragged marker would land; None takes the mark away."""
        rows = [-self.lines.index(line)] if line in self.lines and line else []
        self._cursor.set_data(
            [time_s] * 2 * len(rows), [y for r in rows for y in (r - 0.3, r + 0.8)]
        )
        self._cursor.set_color(colour)


class _Rays:
    """Each ray on the focal sphere, and a key to the whole picture."""

    def __init__(self, ax: Axes, review: Review) -> None:
        tensor = review.data.event.tensor
        if tensor is not None:
            plot_focal_sphere(ax, tensor, color="0.85")
        else:
            ax.plot(*project(np.arange(361), np.full(361, 90)), color="black", lw=0.8)
        self.changing = [
            ax.plot([], [], marker, ms=5, mfc=face, mec=edge, label=label, zorder=4)[0]
            for label, marker, face, edge in (
                ("used", "o", "black", "black"),
                ("left out", "o", "none", "0.4"),
                ("reversed polarity", "X", END_COLOUR, END_COLOUR),
            )
        ]
        for label, edge, face in (
            ("onset", ONSET_COLOUR, "white"),
            ("end", END_COLOUR, "white"),
            ("filled: set by you", ONSET_COLOUR, ONSET_COLOUR),
        ):
            ax.plot([], [], "v", mec=edge, mfc=face, label=label)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False, fontsize=SMALL + 0.5)
        ax.set(aspect="equal", xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
        ax.set_axis_off()
        title = "rays, lower hemisphere" + "\n(no mechanism)" * (tensor is None)
        ax.set_title(title, fontsize=NORMAL)
        self._spots: list[Spot] = []
        answer(ax, lambda: self._spots)

    def show(self, lines: Sequence[Line]) -> None:
        self._spots, groups = [], list[list[Any]]([[], [], []])
        for line in lines:
            if ray := getattr(line.window, "ray", None):
                place = project(ray.azimuth_deg, ray.takeoff_deg)
                self._spots.append(Spot(_describe(line), place, line.window.station.id))
                if not line.reason:
                    groups[0].append(place)
                if "polarity" in getattr(line.source, "flags", ()):
                    groups[2].append(place)
                elif line.reason:
                    groups[1].append(place)
        for dots, places in zip(self.changing, groups, strict=True):
            dots.set_data(*np.reshape(places, (-1, 2)).T)
