"""What every drawing does first: find its Axes, and the part of its subject that it shows."""

from typing import Any, TypeVar

from matplotlib.axes import Axes

from workbench.errors import InputError
from workbench.faulting.slip import Slip
from workbench.plots.labels import flag_published, flag_unreliable, mark_synthetic
from workbench.results.convertible import Tabular
from workbench.results.fits import Fits, WindowedData
from workbench.results.result import Result
from workbench.results.rupture import Rupture

_T = TypeVar("_T")


def axes_for(ax: Axes | None, synthetic: bool = False) -> Axes:
    """The Axes given, or else pyplot's current one, which say so if the data are synthetic."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    if not isinstance(ax, Axes):
        raise InputError(f"ax: give one Matplotlib Axes, not a {type(ax).__name__}")
    if synthetic:
        mark_synthetic(ax)
    return ax


def checked(subject: Any, kind: type[_T], lack: str) -> _T:
    """The subject, if it is of a kind that can be drawn."""
    if isinstance(subject, kind):
        return subject
    if isinstance(subject, Tabular):
        raise InputError(f"this {type(subject).__name__} has no {lack}")
    raise InputError(f"give a result first and then the Axes, not a {type(subject).__name__}")


def fits_of(subject: Any) -> Fits:
    """The windows of a result, a slip model or some data."""
    found = subject
    if isinstance(subject, Result):
        found = subject.waveform_fits or subject
    elif isinstance(subject, Slip):
        found = subject.fits
    elif isinstance(subject, WindowedData):
        found = subject.as_fits()
    return checked(found, Fits, "windows")


def rupture_of(subject: Any) -> Rupture:
    """A rupture itself, or that of a result or of a slip model."""
    found = subject.rupture if isinstance(subject, Result | Slip) else None
    return checked(found or subject, Rupture, "slip")


def flagged(ax: Axes, subject: Any) -> Axes:
    """The Axes, which say so if the result is not reliable, or if the model is a published one."""
    if not getattr(subject, "reliable", True):
        flag_unreliable(ax)
    if getattr(subject, "credit", ""):
        flag_published(ax)
    return ax
