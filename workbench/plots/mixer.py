"""Two double couples, their sum and their P waves; other pairs with that sum; source types."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import LiveBall
from workbench.plots.labels import mark_synthetic
from workbench.plots.spots import Curves, Spot, answer
from workbench.plots.style import NORMAL, SMALL, label_axes
from workbench.plots.tensor_diagrams import (
    letter_places,
    plot_beachball,
    plot_hudson,
    plot_lune,
    project_axes,
    signed,
)
from workbench.source.composite import Pair, summed
from workbench.source.decomposition import Array
from workbench.source.tensor import MomentTensor, kagan_angle_deg
from workbench.synthetics.mixture import MixedWaves, Mixture

_GAIN = 1.5
_FILLS = ("#8cc3e3", "#f0b48a", "0.72")


class _Ball:
    """A live beachball with its axes and a title."""

    def __init__(self, ax: Axes, fill: str) -> None:
        self._ball = LiveBall(ax, fill)
        self.names = [
            ax.text(0, 0, name, ha="center", va="center", size=NORMAL + 1, weight="bold")
            for name in "TNP"
        ]
        self._title = ax.text(0, 1.14, "", ha="center", va="bottom", size=NORMAL)
        self.moving: list[Artist] = [*self._ball.moving, *self.names, self._title]

    def show(self, tensor: MomentTensor, title: str) -> None:
        self._ball.show(tensor)
        for name, (x, y) in zip(self.names, letter_places(tensor), strict=True):
            name.set_position((x, y))
        self._title.set_text(title)


class MixerView:
    """Three beachballs and the P waves. A change of stations needs a new background."""

    def __init__(self, figure: Figure) -> None:
        frames = [figure.add_axes((0.215 * index, 0.12, 0.215, 0.7)) for index in range(3)]
        self._balls = [_Ball(ax, fill) for ax, fill in zip(frames, _FILLS, strict=True)]
        for place, sign in ((0.215, "+"), (0.43, "=")):
            figure.text(place, 0.47, sign, ha="center", va="center", size=13)
        self._sphere = frames[2]
        for name in self._balls[2].names:  # the stations are named on this one
            name.set_alpha(0.35)
        self._dots = self._sphere.plot([], [], "o", color="0.1", markersize=2.5)[0]
        self._codes: list[Text] = []
        self._waves = ax = figure.add_axes((0.735, 0.14, 0.255, 0.73))
        ax.set_title("P, up ÷ its peak on a lobe's axis", fontsize=NORMAL, loc="left")
        label_axes(ax, "time after the first P (s)", "")
        ax.spines[["top", "right", "left"]].set_visible(False)
        self._parts = PolyCollection([], facecolors=list(_FILLS[:2]), alpha=0.8, linewidths=0)
        self._sums = LineCollection([], colors="0.1", linewidths=1)
        ax.add_collection(self._parts)
        ax.add_collection(self._sums)
        mark_synthetic(figure)
        self.moving = [artist for ball in self._balls for artist in ball.moving]
        self.moving += [self._dots, self._parts, self._sums]
        self._fixed = len(self.moving)
        self._stations: tuple[object, ...] | None = None
        self._traces: list[Spot] = []
        self._rays: list[Spot] = []
        answer(self._waves, lambda: self._traces)
        answer(self._sphere, lambda: self._rays)

    def show(self, mixture: Mixture, waves: MixedWaves) -> None:
        """Put a mixture on the figure."""
        tensors = (*mixture.subevents, mixture.tensor)
        titles = [
            f"{n}: {plane}" for n, plane in zip(("first", "second"), mixture.planes, strict=True)
        ]
        titles.append(f"sum: ε = {signed(tensors[2].epsilon)}")
        for ball, tensor, title in zip(self._balls, tensors, titles, strict=True):
            ball.show(tensor, f"{title}\n{tensor.moment_nm / 1e19:.2f} × 10¹⁹ N m")
        if waves.rays != self._stations:
            self._set_stations(waves)
        levels = _GAIN * waves.displacement - np.arange(len(waves.stations))[:, None, None]
        totals = levels[:, 0] + _GAIN * waves.displacement[:, 1]
        ends = np.r_[0, : len(waves.times_s), -1]  # each subevent's pulse is filled to its baseline
        outlines = levels[..., ends]
        outlines[..., [0, -1]] = -np.arange(len(waves.stations))[:, None, None]
        self._parts.set_verts(
            [np.c_[waves.times_s[ends], row] for pair in outlines for row in pair]
        )
        self._sums.set_segments([np.c_[waves.times_s, row] for row in totals])
        self._traces = []
        for row, (code, parts) in enumerate(zip(waves.stations, waves.displacement, strict=True)):
            lines = {"sum": parts.sum(axis=0), "first": parts[0], "second": parts[1]}
            box = waves.times_s[0], waves.times_s[-1], -row - 0.5, 0.5 - row
            curves = Curves(waves.times_s, lines, y_label="P displacement")
            self._traces.append(Spot(code, np.c_[waves.times_s, totals[row]], code, box, curves))

    def _set_stations(self, waves: MixedWaves) -> None:
        self._stations, count = waves.rays, len(waves.rays)
        points = project_axes(np.reshape([ray.direction_ned for ray in waves.rays], (-1, 3)))
        self._dots.set_data(*points.T)
        self._rays = [Spot(code, at, code) for code, at in zip(waves.stations, points, strict=True)]
        for text in self._codes:
            text.remove()
        self._codes = []
        for code, (x, y) in zip(waves.stations, points, strict=True):
            side = "left" if x > 0 else "right"
            self._codes.append(
                self._sphere.text(x + np.sign(x) * 0.04, y, code, ha=side, va="center", size=6)
            )
        self.moving[self._fixed :] = self._codes
        pairs = zip(waves.stations, waves.rays, strict=True)
        labels = [f"{code} {ray.azimuth_deg:.0f}°" for code, ray in pairs]
        self._waves.set_yticks(-np.arange(count), labels, fontsize=SMALL)
        self._waves.set(xlim=(waves.times_s[0], waves.times_s[-1]), ylim=(-count, 1))


def pairs_figure(pairs: Sequence[Pair]) -> Picture:
    """A column for each pair of double couples, with its sum at the bottom.

    Parameters
    ----------
    pairs
        Pairs of tensors, such as those of `double_couple_pairs`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(1.8 * len(pairs), 5.4), layout="constrained")
    for column, pair in zip(figure.subplots(3, len(pairs), squeeze=False).T, pairs, strict=True):
        total = summed(pair)
        for ax, part, sign in zip(column, pair, ("", "+ "), strict=False):
            share = part.moment_nm / total.moment_nm
            plot_beachball(ax, part, f"{sign}{share:.2f} × {part.planes[1]}")
        apart = kagan_angle_deg(*pair)
        plot_beachball(column[2], total, f"{apart:.0f}° apart; ε = {signed(total.epsilon)}")
    return figure


def source_types_figure(
    groups: dict[str, Sequence[MomentTensor] | Array], *, synthetic: bool = False
) -> Picture:
    """Named groups of tensors on the lune and on Hudson's diamond.

    Parameters
    ----------
    groups
        Under each name, tensors, or rows of their elements nn, ee, dd, ne, nd, ed.
    synthetic
        Mark the figure as showing synthetic data.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(8.5, 3.9), layout="constrained")
    lune, hudson = figure.subplots(1, 2, width_ratios=(1, 1.7))
    colours = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
    keys = []
    for index, (name, tensors) in enumerate(groups.items()):
        colour, size = colours[index % len(colours)], 4 if len(tensors) > 20 else 36
        plot_lune(lune, tensors, color=colour, s=size)
        plot_hudson(hudson, tensors, color=colour, s=size)
        keys.append(Line2D([], [], color=colour, marker="o", linestyle="", label=name))
    figure.legend(handles=keys, loc="outside lower center", ncols=3, fontsize=SMALL, frameon=False)
    if synthetic:
        mark_synthetic(figure)
    return figure
