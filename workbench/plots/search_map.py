"""A search's map of misfit, or of a measure of its models: on two axes, or on a stereonet."""

from collections.abc import Iterator, Sequence

import numpy as np
from cmcrameri import cm
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from workbench.declarations.problem import Point
from workbench.plots.figure import from_shares
from workbench.plots.reuse import fix_labels, plain_log_ticks
from workbench.plots.spots import Cells, answer
from workbench.plots.style import NORMAL, SMALL
from workbench.results.wording import figures
from workbench.searches import GridSearch

Array = NDArray[np.float64]

_FINER = 4  # pieces in each cell's arc on a stereonet
_WIDEST_RATIO = 30.0  # of the colour scale of misfit


def _pole_radius(dip_deg: Array) -> Array:
    return np.sqrt(2) * np.sin(np.radians(np.clip(dip_deg, 0, 90)) / 2)


class SearchMap:
    """The axes suit one search. ``show`` changes only the artists in ``moving``.

    All strikes against dip make an equal-area net of the planes' poles. Until a point is solved
    it takes the colour of the nearest that is.
    """

    def __init__(
        self, figure: Figure, place: tuple[float, float, float, float], search: GridSearch
    ) -> None:
        self._search, axes = search, {axis.name: axis for axis in (search.x, search.y)}
        problem, round_ = search.problem, axes.keys() == {"strike", "dip"}
        self.is_net = round_ and abs(float(np.ptp(axes["strike"].edges)) - 360) < 1e-6
        self._across, self._up = (
            (axes["strike"], axes["dip"]) if self.is_net else (search.x, search.y)
        )
        self.ax = ax = figure.add_axes(place, polar=self.is_net)
        self._edges = self._across.edges, self._up.edges
        self._labels = [problem.parameters[axis.name].label for axis in (self._across, self._up)]
        self._finer = _FINER if self.is_net else 1
        if self.is_net:
            self._edges = np.radians(self._edges[0] - 90), _pole_radius(self._edges[1])
            ax.set(theta_offset=np.pi / 2, theta_direction=-1, ylim=(0, 1), yticks=[])
            ax.set_xticks(np.radians([180, 270]), "SW", fontsize=SMALL)
            ax.tick_params(pad=-3)
            ax.grid(False)
            ax.set_xlabel("the planes' poles, lower hemisphere; □ nodal planes", fontsize=SMALL)
        else:
            ax.set(xlim=self._edges[0][[0, -1]], ylim=self._edges[1][[0, -1]])
            axes_in_ratios = zip("xy", (self._across, self._up), strict=True)
            plain_log_ticks(ax, "".join(name for name, axis in axes_in_ratios if axis.log))
            if self._up.name == "depth_km":
                ax.invert_yaxis()
            fix_labels(ax, self._labels[0], self._labels[1], 32)
        steps = np.arange(self._across.count * self._finer + 1) / self._finer
        self._fine = np.interp(steps, np.arange(self._across.count + 1), self._edges[0])
        empty = np.full((self._up.count, self._fine.size - 1), np.nan)
        colours = cm.batlow_r.with_extremes(bad="0.9")
        mesh = ax.pcolormesh(self._fine, self._edges[1], empty, cmap=colours, vmin=0, vmax=1)
        self._mesh, self._outline = mesh, LineCollection([], colors="black", linewidths=1.5)
        ax.add_collection(self._outline, autolim=False)
        ax.set_autoscale_on(False)
        (self._inside,) = ax.plot([], [], "k.", ms=1.5)
        looks = {"+": (9, "black"), "o": (11, "#2aa9f0"), "s": (8, "#d55e00"), "D": (5, "#d81b9a")}
        looks["*"] = (11, "#b00020")
        self._marks = {
            mark: ax.plot([], [], mark, ms=size, mfc="none", mec=edge, mew=1.6, clip_on=False)[0]
            for mark, (size, edge) in looks.items()
        }
        if round_:
            self._mark("s", [{"strike": p.strike % 360, "dip": p.dip} for p in problem.planes])
        left, bottom, width, height = place
        bar = figure.add_axes((left + width + 0.006, bottom, 0.009, height), xticks=[], yticks=[])
        bar.imshow(np.arange(256)[::-1, None], cmap=colours, aspect="auto")
        self._scale = [
            figure.text(left + width + 0.018, bottom + level * height, "", va="center", size=SMALL)
            for level in (0, 0.5, 1)
        ]
        self._unit = figure.text(left + width + 0.025, bottom + 0.75 * height, "", size=NORMAL - 1)
        self._unit.set(rotation=90, va="center", ha="center")
        self.moving: list[Artist] = [mesh, self._outline, self._inside, *self._marks.values()]
        self.moving += [*self._scale, self._unit]
        answer(ax, self._cells)

    def _rows(self, field: NDArray[np.generic]) -> Array:
        """A field of the search with a row for each value upward."""
        return np.asarray(field.T if self._across == self._search.x else field, float)

    def _names(self) -> dict[str, str]:
        return {"misfit": self._search.problem.misfit_label} | self._search.problem.measures

    def _cells(self) -> Iterator[Cells]:
        values = {label: self._rows(self._search.field(k)) for k, label in self._names().items()}
        centres = dict(zip(self._labels, (self._across.values, self._up.values), strict=True))
        hint = "click for the model" + ("" if self.is_net else ", drag to refine")
        yield Cells(*self._edges, values, centres, boxed=not self.is_net, hint=hint)

    def _mark(self, mark: str, points: Sequence[Point | None]) -> None:
        names = self._across.name, self._up.name
        rows = [[p[name] for name in names] for p in points if p and p.keys() >= set(names)]
        x, y = np.reshape(rows, (-1, 2)).T
        inside = (x >= self._across.edges[0]) & (x <= self._across.edges[-1]) | self.is_net
        inside &= (y >= self._up.edges[0]) & (y <= self._up.edges[-1])
        x, y = x[inside], y[inside]
        self._marks[mark].set_data(
            *((np.radians(x - 90), _pole_radius(y)) if self.is_net else (x, y))
        )

    def values_at(self, shares: tuple[float, float]) -> tuple[dict[str, float], bool]:
        """Both parameters at a point of the picture, and whether that is on the map."""
        x, y = from_shares(self.ax, shares)
        if self.is_net:
            first = self._across.edges[0]
            x = (np.degrees(x) + 90 - first) % 360 + first
            y = np.degrees(2 * np.arcsin(min(y / np.sqrt(2), 1))) if y <= 1 else np.inf
        pairs = (self._across, x), (self._up, y)
        inside = all(axis.edges[0] <= value <= axis.edges[-1] for axis, value in pairs)
        return {axis.name: float(value) for axis, value in pairs}, inside

    def show(self, search: GridSearch, name: str, chosen: Point, pins: Sequence[Point]) -> None:
        """Colour by "misfit" or a measure, and mark the best, chosen, pinned and first points."""
        self._search, solved = search, np.zeros((search.x.count, search.y.count), bool)
        for place in search.trials:
            solved[place] = True
        values, levels = search.field(name), np.full(3, np.nan)
        if np.isfinite(values).any():
            nearest = distance_transform_edt(~solved, return_distances=False, return_indices=True)
            values, low, high = values[tuple(nearest)], np.nanmin(values), np.nanmax(values)
            if low > 0 and name != "magnitude":
                high = min(high, _WIDEST_RATIO * low) if name == "misfit" else high
                levels = np.geomspace(low, high, 3)
                values = np.log(values / low) / (np.log(high / low) or 1)
            else:
                levels, values = np.linspace(low, high, 3), (values - low) / (high - low or 1)
        self._mesh.set_array(self._rows(values).repeat(self._finer, axis=1))
        for text, level in zip(self._scale, levels, strict=True):
            text.set_text(figures(level, 3 if name == "magnitude" else 2) if level == level else "")
        self._unit.set_text(self._names()[name])
        self._outline.set_segments(self._borders(search) if solved.all() else [])
        rows, columns = np.nonzero(self._rows(search.acceptable & solved.all()))
        x, y = self._across.values[columns], self._up.values[rows]
        self._inside.set_data(*((np.radians(x - 90), _pole_radius(y)) if self.is_net else (x, y)))
        for mark, points in ("+", [search.best]), ("o", [chosen]), ("D", pins):
            self._mark(mark, points)
        defaults = search.problem.defaults
        self._mark("*", [defaults] if search.held.items() <= defaults.items() else [])

    def _borders(self, search: GridSearch) -> list[Array]:
        inside, x, y = (
            self._rows(search.acceptable).repeat(self._finer, 1),
            self._fine,
            self._edges[1],
        )
        level = np.argwhere(np.diff(np.pad(inside, ((1, 1), (0, 0))), axis=0))
        sides = np.pad(inside, ((0, 0), (1, 1)), "wrap" if self.is_net else "constant")
        upright = np.argwhere(np.diff(sides, axis=1))
        return [np.array([(x[i], y[j]), (x[i + 1], y[j])]) for j, i in level] + [
            np.array([(x[i], y[j]), (x[i], y[j + 1])]) for j, i in upright
        ]
