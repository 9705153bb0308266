"""A search's picture: the map, the model at one point with its fits, and pinned models."""

import math
import textwrap
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from workbench.declarations.problem import Curve, Point, Preview, Trial
from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import LiveBall, project
from workbench.plots.labels import Readings, mark_synthetic, plain
from workbench.plots.reuse import fix_labels
from workbench.plots.search_map import SearchMap
from workbench.plots.slip import SlipMap, reach_km
from workbench.plots.spots import Curves, Spot, answer
from workbench.plots.style import NORMAL, SMALL
from workbench.results.wording import figures, named_data
from workbench.searches import GridSearch, Problem

MOST_PINS = 4
_WIDTH_IN, _HEIGHT_IN, _PINS_IN = 10.6, 3.8, 1.85
_MOST_FITS = 60
_PIN_LETTERS = 14  # on a line beside a pinned model
_FIT = "#d55e00"


@dataclass(frozen=True, eq=False)
class Shown:
    """A point, its trial and that one's preview."""

    point: Point
    trial: Trial
    preview: Preview

    @classmethod
    def at(cls, search: GridSearch, point: Point) -> "Shown":
        """Solved now, unless the search has kept the model."""
        trial = search.trial(point)
        return cls(point, trial, search.problem.preview(trial.model))

    @property
    def fits(self) -> list[Curve]:
        """An even sample of the fits, if they are too many to draw."""
        fits = self.preview.fits
        return list(fits[:: math.ceil(len(fits) / _MOST_FITS)])


class _Fits:
    """Each trace in a cell, scaled to its own peak. Spectra and durations are dots."""

    def __init__(self, ax: Axes, problem: Problem, fits: Sequence[Curve], total: int) -> None:
        self._problem, self._fits = problem, fits
        columns = max(round(math.sqrt(len(fits) / (3.5 if problem.dots else 2.2))), 1)
        self._rows = rows = math.ceil(len(fits) / columns)
        self._lines = [LineCollection([], colors=c, linewidths=0.9) for c in ("black", _FIT)]
        self._dots = [ax.plot([], [], m, c=c, ms=2.6)[0] for m, c in (("o", "black"), ("x", _FIT))]
        self.moving: Sequence[Artist] = self._dots if problem.dots else self._lines
        for lines in self._lines:
            ax.add_collection(lines)
        for k, fit in enumerate(fits):
            name = plain(fit.id.split(".", fit.station.count("."))[-1][:14])
            ax.text(
                k // rows + 0.95,
                0.45 - k % rows,
                name,
                size=SMALL - 1.5,
                c="0.35",
                ha="right",
                va="top",
            )
        ax.set(xlim=(0, columns), ylim=(0.5 - rows, 0.5))
        ax.set_axis_off()
        note = f"data, and fit in colour, against {problem.fit_labels[0].rpartition(' (')[0]}"
        note += f"; {len(fits)} of {total}" if total > len(fits) else ""
        ax.text(columns / 2, 0.5 - rows, note, size=SMALL, ha="center", va="top")
        answer(ax, self._spots)

    def _curves(self) -> np.ndarray | list[list[np.ndarray]]:
        curves: list[list[np.ndarray]] = [[], []]
        for k, fit in enumerate(self._fits):
            x, seen, made = map(np.asarray, (fit.x, fit.observed, fit.predicted))
            across = x % 360 / 360 if self._problem.dots else (x - x[0]) / np.ptp(x)
            middle, height = (seen.max() + seen.min()) / 2, (np.ptp(seen) or 1) / 0.7
            for found, values in zip(curves, (seen, made), strict=True):
                y = ((values - middle) / height).clip(-0.6, 0.6) - 0.08 - k % self._rows
                found.append(np.c_[k // self._rows + 0.02 + 0.84 * across, y])
        return curves

    def _spots(self) -> Iterator[Spot]:
        problem = self._problem
        for k, (fit, points) in enumerate(zip(self._fits, self._curves()[0], strict=True)):
            (x, y), lines = divmod(k, self._rows), {"data": fit.observed, "fit": fit.predicted}
            curves = Curves(fit.x, lines, *problem.fit_labels, dots=problem.dots)
            yield Spot(fit.id, points, fit.station, (x, x + 1, -y - 0.5, 0.5 - y), curves)

    def show(self, fits: Sequence[Curve]) -> None:
        self._fits = fits
        for lines, dots, curves in zip(self._lines, self._dots, self._curves(), strict=True):
            if self._problem.dots:
                dots.set_data(*np.vstack(curves).T)
            else:
                lines.set_segments(curves)


class _Model:
    """Slip on its fault; or else a focal sphere, with any direction of rupture."""

    def __init__(self, ax: Axes, of_slip: bool, labelled: bool = True) -> None:
        self._slip = SlipMap(ax) if of_slip else None
        self.changing: list[Artist] = []
        if self._slip:
            fix_labels(ax, *((ax.get_xlabel(), ax.get_ylabel()) if labelled else ("", "")), 25)
            ax.locator_params(nbins=5 if labelled else 3)
            self._slip.unit.set_visible(labelled)
            self.moving, self.changing = self._slip.moving, [ax.xaxis, ax.yaxis]
        else:
            self._ball = LiveBall(ax, "0.62")
            (self._star,) = ax.plot([], [], "*", ms=14, mfc=_FIT, mec="black", mew=0.6)
            self._title = ax.text(0, 1.14, "", ha="center", size=NORMAL)
            self.moving = [*self._ball.moving, self._star, self._title]

    def show(self, preview: Preview, half_width_km: float, peak_m: float) -> None:
        if self._slip and (slip := preview.slip):
            plane = slip.grid.plane
            self._slip.set_reach(half_width_km)
            title = f"plane {plane.strike % 360:.0f}/{plane.dip:.0f}"
            self._slip.show(slip.slip_m, slip.grid.extent_km, peak_m, title)
            return
        tensor, direction = preview.tensor, preview.direction_deg
        self._ball.show(tensor)
        title = str(tensor.planes[0]) if tensor else "no moment of this sign fits"
        if direction:
            self._star.set_data(*project([direction[0]], [direction[1]]))
            title = "★ rupture" + (", upward: at its antipode" if direction[1] > 90 else "")
        self._title.set_text(title)


class SearchView:
    """Built for one pair of axes, one set of traces and one count of pins: see `layout`.

    ``show`` changes the artists in ``moving``, and those in ``changing`` if its value changes.
    """

    def __init__(self, search: GridSearch, shown: Shown, pins: int = 0) -> None:
        problem, below_in = search.problem, _PINS_IN if pins else 0.0
        height_in = _HEIGHT_IN + below_in
        self.figure: Figure = Picture(figsize=(_WIDTH_IN, height_in))
        figure, of_slip = self.figure, shown.preview.slip is not None

        def place(*inches: float) -> tuple[float, float, float, float]:
            left, bottom, width, height = np.divide(inches, (_WIDTH_IN, height_in) * 2)
            return left, bottom + below_in / height_in, width, height

        def write(x_in: float, y_in: float, text: str, **style: object) -> Artist:
            return figure.text(*place(x_in, y_in, 0, 0)[:2], text, style)

        name = plain(named_data(problem.event.name or problem.name, problem.synthetic))
        method = ", ".join(filter(None, [problem.method, problem.inversion]))
        write(0.1, 3.6, f"{name}: {method}", size=10.5, weight="bold")
        legend = "+ least misfit   ○ shown   ∷ acceptable"
        if problem.defaults.keys() >= {search.x.name, search.y.name}:
            legend += "   ☆ first model"
        write(0.65, 3.36, legend, size=SMALL, color="0.25")
        if problem.synthetic:
            mark_synthetic(figure)
        self.map = SearchMap(figure, place(0.65, 0.45, 2.8, 2.8), search)
        self._names = [search.x.name, search.y.name]
        self._labels = [problem.parameters[name].label for name in self._names]
        labels = [*self._labels, problem.misfit_label, *problem.measures.values()]
        widths_in = np.array([0.25 + 0.057 * len(label) for label in labels])
        widths_in *= min(1.0, (_WIDTH_IN - 4.3) / widths_in.sum())
        xs = 4.3 + np.cumsum([0, *widths_in])
        self._numbers = Readings(figure, labels, xs / _WIDTH_IN, place(0, 3.4, 0, 0)[1])
        self._model = _Model(figure.add_axes(place(4.65, 0.45, 2.4, 2.4)), of_slip)
        fits = figure.add_axes(place(7.55, 0.2, 3.0, 2.9))
        self._fits = _Fits(fits, problem, shown.fits, len(shown.preview.fits))
        self._pins = [
            (
                _Model(figure.add_axes(place(0.4 + 2.62 * k, -1.55, 1.15, 1.15)), of_slip, False),
                write(0.1 + 2.62 * k, -0.16, "", size=SMALL),
                write(2.0 + 2.62 * k, -0.4, "", size=SMALL, va="top"),
            )
            for k in range(pins)
        ]
        models = [self._model, *(model for model, _, _ in self._pins)]
        self.moving = [*self.map.moving, *self._numbers.moving, *self._fits.moving]
        self.moving += [each for model in models for each in model.moving]
        self.moving += [text for _, *texts in self._pins for text in texts]
        self.changing = [each for model in models for each in model.changing]

    @staticmethod
    def layout(search: GridSearch, shown: Shown, pins: int) -> Hashable:
        """What a view is built for."""
        return search.problem, search.x, search.y, tuple(fit.id for fit in shown.fits), pins

    def show(
        self, search: GridSearch, colour: str, shown: Shown, pins: Sequence[Shown] = ()
    ) -> Hashable:
        """Show a point's model. It and the pinned ones share the scales of distance and slip."""
        problem = search.problem
        self.map.show(search, colour, problem.defaults | dict(shown.point), [p.point for p in pins])
        slips = [each.preview.slip for each in (shown, *pins) if each.preview.slip]
        half_width_km = max(map(reach_km, slips), default=0.0)
        scales = half_width_km, max((slip.peak_slip_m for slip in slips), default=0.0)
        self._model.show(shown.preview, *scales)
        self._fits.show(shown.fits)

        def numbers(of: Shown) -> list[str]:
            point, measures = problem.defaults | dict(of.point), of.trial.measures
            values = [*map(point.get, self._names), of.trial.misfit]
            values += map(measures.get, problem.measures)
            return ["–" if value is None else figures(value) for value in values]

        self._numbers.show(*numbers(shown))
        for (model, heading, beside), pin in zip(self._pins, pins, strict=True):
            model.show(pin.preview, *scales)
            x, y, *rest = numbers(pin)
            pairs = zip(self._labels, (x, y), strict=True)
            heading.set(text="◇ " + ", ".join(f"{k.partition(' (')[0]} {v}" for k, v in pairs))
            labels = [problem.misfit_label, *problem.measures.values()]
            lines = (
                f"{textwrap.fill(name, _PIN_LETTERS)}\n  {value} {unit[:-1]}"
                for label, value in zip(labels, rest, strict=True)
                for name, _, unit in [label.partition(" (")]
            )
            beside.set(text="\n".join(lines))
        return half_width_km


def search_figure(search: GridSearch) -> Figure:
    """The map of misfit, beside the model that fits best."""
    shown = Shown.at(search, search.best or search.point((0, 0)))
    view = SearchView(search, shown)
    view.show(search, "misfit", shown)
    return view.figure
