"""Text on figures: names that stay as typed, and the mark of synthetic data."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

from workbench.plots.style import NORMAL, PUBLISHED, SMALL
from workbench.results.wording import named_data

_SYNTHETIC, _UNRELIABLE, _PUBLISHED = "synthetic", "not reliable", "published"
_ALERT = "#b3400f"


def plain(text: str) -> str:
    r"""A name from a user's file, on one line and safe from Matplotlib's mathtext.

    >>> print(plain("a$b$\nc"))
    a\$b\$ c
    """
    return "".join(mark if mark.isprintable() else " " for mark in text).replace("$", r"\$")


def data_label(data: Any) -> str:
    """`named_data` for any prepared data, which have an ``event``, a ``source`` and that flag."""
    return named_data(data.event.name or data.source, data.synthetic)


class Readings:
    """A row of numbers under their names, at shares of a figure. The numbers are ``moving``."""

    def __init__(self, figure: Figure, names: Sequence[str], xs: Sequence[float], y: float) -> None:
        below = y - 0.17 / figure.get_figheight()
        self.moving = [figure.text(x, below, "", fontsize=NORMAL + 0.5) for x in xs[: len(names)]]
        for x, name in zip(xs, names, strict=False):
            figure.text(x, y, name, fontsize=SMALL, color="0.3")

    def show(self, *values: str) -> None:
        """Change the numbers."""
        for text, value in zip(self.moving, values, strict=True):
            text.set_text(value)


def _flag(target: Axes | Figure | SubFigure, words: str, side: str, colour: str) -> Text:
    for text in target.texts:
        if text.get_gid() == words:
            return text
    return target.text(
        0.985 if side == "right" else 0.015,
        0.985,
        words,
        transform=target.transAxes if isinstance(target, Axes) else target.transSubfigure,
        ha=side,
        va="top",
        fontsize=NORMAL,
        fontweight="bold",
        color=colour,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.5},
        zorder=10,
        gid=words,
    )


def mark_synthetic(target: Axes | Figure | SubFigure) -> Text:
    """Write "synthetic" in the top right corner, once however often this is called."""
    return _flag(target, _SYNTHETIC, "right", _ALERT)


def flag_unreliable(ax: Axes) -> None:
    """Write "not reliable" in the top left corner."""
    _flag(ax, _UNRELIABLE, "left", _ALERT)


def flag_published(ax: Axes) -> None:
    """Write "published" in the top left corner."""
    _flag(ax, _PUBLISHED, "left", PUBLISHED)


def _flags(ax: Axes) -> list[Text]:
    return [each for each in ax.texts if each.get_gid() in (_SYNTHETIC, _UNRELIABLE, _PUBLISHED)]


def flagged_corners(ax: Axes) -> list[str]:
    """The corners that those words are in, as a legend names them."""
    return [f"upper {each.get_horizontalalignment()}" for each in _flags(ax)]


def without_flags(ax: Axes) -> None:
    """Take those words away, from a panel whose figure says them in its heading."""
    for each in _flags(ax):
        each.remove()
