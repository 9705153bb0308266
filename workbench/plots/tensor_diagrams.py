"""Diagrams of a tensor's axes and of its type of source: Riedesel-Jordan, lune and Hudson."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import chdtri

from workbench.plots.focal_sphere import plot_focal_sphere, plot_net
from workbench.plots.style import NORMAL, SMALL
from workbench.source.decomposition import Array, decompose
from workbench.source.tensor import MomentTensor
from workbench.source.uncertainty import direction_covariances

AXIS_COLOURS = {"T": "#d55e00", "N": "#009e73", "P": "#0072b2"}
AXIS_MARKERS = {"T": "^", "N": "+", "P": "D"}
_REFERENCES = {"d": (1, 0, -1), "l": (2, -1, -1), "l′": (1, 1, -2), "i": (1, 1, 1)}
_TYPES = {
    "explosion": ((1, 1, 1), (0, 7), "center"),
    "implosion": ((-1, -1, -1), (0, -8), "center"),
    "DC": ((1, 0, -1), (-6, -8), "right"),
    "CLVD\nε = +0.5": ((2, -1, -1), (-6, 0), "right"),
    "CLVD\nε = −0.5": ((1, 1, -2), (6, 0), "left"),
}
RIEDESEL_JORDAN_KEY = (
    "λ: this source; d: double couple; l, l′: CLVDs; i: explosion\n"
    "dashed: no change of volume; ?: too uncertain for an ellipse"
)
_WIDEST_RAD = 1.0
_LETTER_REACH = 0.86


def signed(value: float, digits: int = 2) -> str:
    """A number with its sign, unless it rounds to zero.

    >>> signed(0.143), signed(-1e-9)
    ('+0.14', '0.00')
    """
    if round(value, digits) == 0:
        return f"{0:.{digits}f}"
    return f"{value:+.{digits}f}".replace("-", "−")


def project_axes(vectors_ned: ArrayLike) -> Array:
    """Where lines (..., 3) plot on the lower hemisphere: x and y (..., 2), equal-area."""
    vectors = np.asarray(vectors_ned, float)
    vectors = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    down = vectors[..., 2:]
    return np.where(down < 0, -1, 1) * vectors[..., 1::-1] / np.sqrt(1 + np.abs(down))


def letter_places(tensor: MomentTensor) -> Array:
    """Where the letters T, N and P go: on their axes, but clear of the rim."""
    places = project_axes(decompose(tensor).axes)
    return places * _LETTER_REACH / np.hypot(*places.T).clip(_LETTER_REACH)[:, None]


def plot_beachball(ax: Axes, tensor: MomentTensor, title: str = "") -> None:
    """The full tensor's beachball with its axes, under a title.

    Parameters
    ----------
    ax
        The Matplotlib Axes to draw on.
    tensor
        The moment tensor, in N m.
    title
        Written above it.
    """
    plot_focal_sphere(ax, tensor)
    for name, (x, y) in zip(AXIS_COLOURS, letter_places(tensor), strict=True):
        ax.text(x, y, name, ha="center", va="center", size=NORMAL, weight="bold")
    ax.set_title(title, fontsize=NORMAL)


def plot_riedesel_jordan(
    ax: Axes, tensor: MomentTensor, covariance: ArrayLike | None = None, confidence: float = 0.95
) -> None:
    """The axes and the mechanism vector λ, with error ellipses if a covariance is given.

    λ falls on d for a double couple, on l or l′ for a CLVD and on i for an explosion; deviatoric
    tensors lie on the dashed arc (Riedesel & Jordan 1989). For a deviatoric inversion λ's ellipse
    is a stretch of that arc. A triangle points up where its vector does. An ellipse wider than a
    radian is left out, and its label gets a question mark.

    Parameters
    ----------
    ax
        The Matplotlib Axes to draw on.
    tensor
        The moment tensor, in N m.
    covariance
        Of the elements nn, ee, dd, ne, nd, ed: 6 × 6, in (N m)². It may be singular.
    confidence
        The share of a normal distribution that each ellipse holds.
    """
    found = decompose(tensor)
    plot_net(ax)
    angle = np.linspace(0, np.pi / 3, 61)[:, None]
    start, across = np.array([2, -1, -1]) / 6**0.5, np.array([0, 1, -1]) / 2**0.5
    arc = (np.cos(angle) * start + np.sin(angle) * across) @ found.axes
    _curve(ax, arc, color="0.5", linewidth=0.7, linestyle="--")
    for name, values in _REFERENCES.items():
        _vector(ax, np.array(values) @ found.axes, name, "0.35", "white", (-9, -8))
    mechanism = found.eigenvalues_nm @ found.axes / np.linalg.norm(found.eigenvalues_nm)
    spreads = None if covariance is None else direction_covariances(tensor, covariance)
    colours = AXIS_COLOURS | {"λ": "#cc2f8a"}
    for index, (name, colour) in enumerate(colours.items()):
        vector = (*found.axes, mechanism)[index]
        if spreads is not None:
            if (outline := _ellipse(vector, spreads[index], confidence)) is None:
                name += "?"
            else:
                _curve(ax, outline, color=colour, linewidth=2 if name == "λ" else 1)
        _vector(ax, vector, name, colour, colour, (10, 8))


def plot_lune(ax: Axes, tensors: Sequence[MomentTensor] | Array, **style: Any) -> None:
    """Tensors on the lune of Tape & Tape (2012), in an equal-area projection.

    Call it again on the same Axes to add points.

    Parameters
    ----------
    ax
        The Matplotlib Axes to draw on.
    tensors
        Tensors, or rows of their elements nn, ee, dd, ne, nd, ed.
    **style
        Goes to ``Axes.scatter``.
    """
    if not ax.lines:
        span = np.linspace(-1, 1, 61)
        for longitude in range(-30, 31, 10):
            line = np.column_stack([np.full(61, longitude), 90 * span])
            ax.plot(*_hammer(line).T, color="0.15" if abs(longitude) == 30 else "0.85", lw=0.7)
        for latitude in range(-60, 61, 30):
            line = np.column_stack([30 * span, np.full(61, latitude)])
            ax.plot(*_hammer(line).T, color="0.85", lw=0.7, zorder=1)
        _name_types(ax, _hammer(decompose(_type_elements()).lune_deg), (1.2, 1.6))
    _scatter(ax, _hammer(decompose(_elements(tensors)).lune_deg), style)


def plot_hudson(ax: Axes, tensors: Sequence[MomentTensor] | Array, **style: Any) -> None:
    """As `plot_lune`, on the skewed diamond of Hudson et al. (1989).

    Parameters
    ----------
    ax
        The Matplotlib Axes to draw on.
    tensors
        Tensors, or rows of their elements nn, ee, dd, ne, nd, ed.
    **style
        Goes to ``Axes.scatter``.
    """
    if not ax.lines:
        ax.plot([0, 4 / 3, 0, -4 / 3, 0], [1, 1 / 3, -1, -1 / 3, 1], color="0.15", lw=0.7)
        ax.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color="0.85", lw=0.7)
        _name_types(ax, decompose(_type_elements()).hudson, (1.7, 1.2))
    _scatter(ax, decompose(_elements(tensors)).hudson, style)


def _elements(tensors: Sequence[MomentTensor] | Array) -> Array:
    if isinstance(tensors, np.ndarray):
        return np.atleast_2d(tensors)
    return np.array([tensor.ned_nm for tensor in tensors]).reshape(-1, 6)


def _type_elements() -> Array:
    return np.array([(*values, 0, 0, 0) for values, _, _ in _TYPES.values()], float)


def _name_types(ax: Axes, points: Array, reach: tuple[float, float]) -> None:
    ax.plot(*points.T, "o", color="0.15", markersize=2.5, zorder=4)
    for (name, (_, offset, side)), point in zip(_TYPES.items(), points, strict=True):
        ax.annotate(
            name, point, offset, textcoords="offset points", ha=side, va="center", size=SMALL
        )
    ax.set(xlim=(-reach[0], reach[0]), ylim=(-reach[1], reach[1]), aspect="equal")
    ax.set_axis_off()


def _scatter(ax: Axes, points: Array, style: dict[str, Any]) -> None:
    style = {"s": 18, "linewidths": 0, "zorder": 3} | style
    ax.scatter(points[:, 0], points[:, 1], **style)


def _hammer(places_deg: Array) -> Array:
    longitude, latitude = np.radians(places_deg).T
    scale = np.sqrt(2 / (1 + np.cos(latitude) * np.cos(longitude / 2)))
    east = 2 * np.cos(latitude) * np.sin(longitude / 2)
    return np.column_stack([scale * east, scale * np.sin(latitude)])


def _ellipse(centre: Array, covariance: Array, confidence: float) -> Array | None:
    variances, directions = np.linalg.eigh(covariance)
    widths = np.sqrt(variances[1:].clip(0))
    dimensions = 2 if widths[0] > 1e-3 * widths[1] else 1
    widths *= np.sqrt(chdtri(dimensions, 1 - confidence))
    if widths[1] > _WIDEST_RAD:
        return None
    angle = np.linspace(0, 2 * np.pi, 181)
    return centre + np.column_stack([np.cos(angle), np.sin(angle)]) * widths @ directions[:, 1:].T


def _curve(ax: Axes, vectors: Array, **style: Any) -> None:
    """A curve on the sphere, broken where it crosses the rim."""
    crossings = np.flatnonzero(np.diff(vectors[:, 2] < 0)) + 1
    ax.plot(*np.insert(project_axes(vectors), crossings, np.nan, axis=0).T, **style)


def _vector(
    ax: Axes, vector: Array, name: str, colour: str, fill: str, offset: tuple[int, int]
) -> None:
    x, y = project_axes(vector)
    ax.plot(x, y, "^" if vector[2] < 0 else "v", color=colour, mfc=fill, markersize=4, mew=0.7)
    ax.annotate(
        name, (x, y), offset, textcoords="offset points", ha="center", va="center", size=NORMAL
    ).set_color(colour)
