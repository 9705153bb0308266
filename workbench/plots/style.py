"""Colours and type sizes that all figures share. The colours are Okabe & Ito's."""

from matplotlib.axes import Axes

PLANE_COLOURS = {1: "#0072b2", 2: "#d55e00"}
PLANE_MARKERS = {1: "o", 2: "s"}
PHASE_MARKERS = {"P": "o", "SH": "s", "pP": "^", "sP": "v", "sS": "D", "Love": "P", "Rayleigh": "X"}
UNUSED = "0.7"
SMALL, NORMAL = 7.5, 9.0
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Axis labels and ticks in the shared type sizes."""
    ax.set_xlabel(x, fontsize=NORMAL)
    ax.set_ylabel(y, fontsize=NORMAL)
    ax.tick_params(which="both", labelsize=SMALL + 0.5)


def figures(value: float, count: int = 3) -> str:
    """A number to so many significant figures, without an exponent in everyday ranges.

    >>> figures(69_412.0), figures(0.05994), figures(4.0)
    ('69,400', '0.0599', '4')
    """
    rounded = float(f"{value:.{count}g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e9 else f"{rounded:g}"


def power_of_ten(value: float) -> str:
    """The power of ten at or below a positive number.

    >>> power_of_ten(2.97e20), power_of_ten(1e-3)
    ('10²⁰', '10⁻³')
    """
    return "10" + str(int(f"{value:e}".partition("e")[2])).translate(_RAISED)


def scientific(value: float, count: int = 3) -> str:
    """A number to so many significant figures, times a power of ten.

    >>> scientific(1.8e19), scientific(-9.996e20)
    ('1.80 × 10¹⁹', '-1.00 × 10²¹')
    """
    rounded = f"{value:.{count - 1}e}"
    return f"{rounded.partition('e')[0]} × {power_of_ten(abs(float(rounded)))}"
