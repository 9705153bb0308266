"""What lies where in a figure, so that a browser can answer the mouse by itself.

Any labelled Axes gives its coordinates, its curves' points and its image's values. A view that
knows more, such as which station a trace is of, says so with `answer`.
"""

import base64
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

_MOST_POINTS, _MOST_CELLS_ACROSS = 2000, 200


@dataclass(frozen=True, eq=False)
class Curves:
    """One trace in its own units, for reading values off it and for enlarging it."""

    x: ArrayLike
    lines: Mapping[str, ArrayLike]
    x_label: str = "time (s)"
    y_label: str = ""
    dots: bool = False


@dataclass(frozen=True, eq=False)
class Spot:
    """A point, or a trace within ``box`` (left, right, bottom, top), in data coordinates.

    Spots of one ``station`` light up together. ``text`` is shown as it is, never as markup.
    """

    text: str
    points: ArrayLike
    station: str = ""
    box: tuple[float, float, float, float] | None = None
    curves: Curves | None = None


@dataclass(frozen=True, eq=False)
class Cells:
    """Values on a grid, by label, each with a row for every cell between the ``y_edges``.

    ``arrivals`` are another Axes and points in it, as (cells, points, 2), marked for the cell under
    the mouse. ``centres`` are the cells' own x and y, if they are to be shown. On ``boxed`` cells a
    drag draws a box. On polar Axes x is the angle in radians.
    """

    x_edges: ArrayLike
    y_edges: ArrayLike
    values: Mapping[str, ArrayLike]
    centres: Mapping[str, ArrayLike] = field(default_factory=dict)
    arrivals: tuple[Axes, NDArray[np.float64]] | None = None
    boxed: bool = False
    hint: str = ""


class _Answer(Artist):
    def __init__(self, ask: Callable[[], Iterable[Spot | Cells]]) -> None:
        super().__init__()
        self.ask = ask
        self.set(visible=False, in_layout=False)


def answer(ax: Axes, ask: Callable[[], Iterable[Spot | Cells]]) -> None:
    """Say what an Axes holds, in place of its plain values. ``ask`` is called for each picture."""
    ax.add_artist(_Answer(ask))


def _packed(values: ArrayLike) -> str:
    return base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()


def _shares(ax: Axes, points: ArrayLike) -> NDArray[np.float64]:
    """Data coordinates as shares of the picture, from its top left."""
    onto = ax.transData + ax.figure.transFigure.inverted()
    return onto.transform(np.reshape(np.asarray(points, float), (-1, 2))) * (1, -1) + (0, 1)


def _frame(ax: Axes) -> list[float]:
    left, bottom, right, top = ax.bbox.transformed(ax.figure.transFigure.inverted()).extents
    return [left, 1 - top, right, 1 - bottom]


def _label(ax: Axes, name: str) -> str:
    """An axis's label, or that of an axis that it shares."""
    shared = getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)
    return next(filter(None, (getattr(each, f"get_{name}label")() for each in (ax, *shared))), "")


def _plain_cells(ax: Axes) -> Iterator[Cells]:
    for image in ax.images:
        values = image.get_array()
        if values is not None and values.ndim == 2 and values.dtype != bool:
            left, right, bottom, top = image.get_extent()
            rows, columns = values.shape
            step = -(-max(rows, columns) // _MOST_CELLS_ACROSS)
            ends = (top, bottom) if image.origin == "upper" else (bottom, top)
            x = np.r_[np.linspace(left, right, columns + 1)[:-1:step], right]
            y = np.r_[np.linspace(*ends, rows + 1)[:-1:step], ends[1]]
            bar = image.colorbar.ax if image.colorbar else None
            if label := bar and (bar.get_ylabel() or bar.get_xlabel() or bar.get_title()):
                yield Cells(x, y, {label: np.ma.filled(values[::step, ::step], np.nan)})


def _plain_points(ax: Axes) -> Iterator[dict[str, Any]]:
    for line in ax.lines:
        points = np.asarray(line.get_xydata())
        if line.get_visible() and line.get_transform() is ax.transData and len(points):
            points, name = points[:: -(-len(points) // _MOST_POINTS)], str(line.get_label())
            name = "" if name.startswith("_") else name
            yield {"name": name, "at": _packed(_shares(ax, points)), "values": _packed(points)}


def _spot(ax: Axes, spot: Spot) -> dict[str, Any]:
    found: dict[str, Any] = {"text": spot.text, "station": spot.station}
    found["at"] = _packed(_shares(ax, spot.points))
    if spot.box:
        corners = _shares(ax, np.reshape(spot.box, (2, 2)).T)
        found["box"] = [*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()]
    if curves := spot.curves:
        named = {curves.x_label: curves.x, **curves.lines}
        found["values"] = [(name, _packed(values)) for name, values in named.items()]
        found["dots"] = curves.dots
    return found


def _cells(ax: Axes, cells: Cells) -> dict[str, Any]:
    x, y = np.asarray(cells.x_edges, float), np.asarray(cells.y_edges, float)
    found: dict[str, Any] = {"box": _frame(ax), "boxed": cells.boxed, "hint": cells.hint}
    if ax.name == "polar":  # clockwise from the top, and as shares of the radius
        found |= {"polar": True, "x": _packed(x), "y": _packed(y / ax.get_ylim()[1])}
    else:
        found["x"] = _packed(_shares(ax, np.c_[x, np.full_like(x, y[0])])[:, 0])
        found["y"] = _packed(_shares(ax, np.c_[np.full_like(y, x[0]), y])[:, 1])
    for key, named in ("values", cells.values), ("centres", cells.centres):
        found[key] = [(name, _packed(values)) for name, values in named.items()]
    if cells.arrivals:
        found["arrivals"] = _packed(_shares(*cells.arrivals))
    return found


def chart(figure: Figure) -> tuple[dict[str, Any], list[Spot]]:
    """What a drawn figure holds, as JSON with arrays of float32 in base 64; and its spots."""
    found: dict[str, Any] = {"axes": [], "cells": [], "spots": []}
    spots = []
    for ax in (each for each in figure.axes if each.get_visible()):
        answers = [each for each in ax.artists if isinstance(each, _Answer)]
        things = [thing for each in answers for thing in each.ask()]
        labels = _label(ax, "x"), _label(ax, "y")
        if not answers and ax.axison and ax.name == "rectilinear" and all(labels):
            things += _plain_cells(ax)
            found["axes"].append(
                {
                    "box": _frame(ax),
                    "labels": labels,
                    "limits": [list(map(float, each)) for each in (ax.get_xlim(), ax.get_ylim())],
                    "log": [ax.get_xscale() == "log", ax.get_yscale() == "log"],
                    "curves": list(_plain_points(ax)),
                }
            )
        for thing in things:
            if isinstance(thing, Cells):
                found["cells"].append(_cells(ax, thing))
            else:
                spots.append(thing)
                found["spots"].append(_spot(ax, thing))
    return found, spots
