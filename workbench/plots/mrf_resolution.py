"""How well slip is known: cell by cell, and by recovering known models."""

from typing import Any

import numpy as np
from cmcrameri import cm
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.methods.mrf import Resolution, Result
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.slip import reach_km
from workbench.plots.style import NORMAL, label_axes
from workbench.results.wording import figures


def _map(
    ax: Axes,
    field: NDArray[np.float64],
    extent_km: tuple[float, float, float, float],
    half_width_km: float,
    title: str,
    **colours: Any,
) -> AxesImage:
    image = ax.imshow(field, extent=extent_km, interpolation="nearest", vmin=0, **colours)
    ax.plot(0, 0, "*", ms=11, mfc="white", mec="black", mew=0.8)
    ax.set(xlim=(-half_width_km, half_width_km), ylim=(half_width_km, -half_width_km))
    ax.set_facecolor("0.93")
    ax.set_title(title, fontsize=NORMAL)
    label_axes(ax, "along strike (km)", "down dip (km)")
    return image


def slip_uncertainty(result: Result) -> Figure:
    """The slip, how far it varies among the draws behind the ranges, and where they all slip.

    Parameters
    ----------
    result
        From `mrf.analyse`, with resamples.

    Returns
    -------
    Figure
    """
    if not result.draws:
        raise InputError("setting resamples=0: a map of the slip's errors needs resamples")
    model, draws_m = result.model, result.slip_draws_m
    low_m, high_m = np.quantile(draws_m, [0.05, 0.95], axis=0)
    slipped = draws_m > model.area_threshold * draws_m.max(axis=(1, 2), keepdims=True)
    figure = Picture(figsize=(11, 3.7), layout="constrained")
    figure.suptitle(
        plain(f"{data_label(result.rates)}: {len(draws_m)} draws on the plane {model.plane}"),
        fontsize=10.5,
    )
    metres = {"cmap": cm.lajolla_r, "vmax": model.peak_slip_m}
    panels = (
        (model.slip_m, "slip", "m", metres),
        ((high_m - low_m) / 2, "half the width of its 90% range", "m", metres),
        (100 * slipped.mean(axis=0), "draws in which a cell slips", "%", {"cmap": cm.oslo_r}),
    )
    for ax, (field, title, units, colours) in zip(figure.subplots(1, 3), panels, strict=True):
        image = _map(ax, field, model.grid.extent_km, reach_km(model), title, **colours)
        figure.colorbar(image, ax=ax, label=units, shrink=0.85)
        if result.rates.synthetic:
            mark_synthetic(ax)
    return figure


def resolution(tests: Resolution) -> Figure:
    """A chequerboard and the model itself, each beside what the stations give back.

    Parameters
    ----------
    tests
        From `mrf.resolution`.

    Returns
    -------
    Figure
    """
    figure = Picture(figsize=(11, 3.5), layout="constrained")
    rates = tests.put_back.given.rates
    figure.suptitle(
        plain(f"Synthetic tests with the rays and noise of {rates.event.name or rates.source}"),
        fontsize=10.5,
    )
    names = f"squares of {figures(tests.square_km, 2)} km", "the model"
    pairs = zip((tests.chequerboard, tests.put_back), names, strict=True)
    half_width_km = max(reach_km(each.given) for each in (tests.chequerboard, tests.put_back))
    for axes, (test, name) in zip(figure.subplots(1, 4).reshape(2, 2), pairs, strict=True):
        colours = {
            "cmap": cm.lajolla_r,
            "vmax": max(test.given.peak_slip_m, test.found.peak_slip_m),
        }
        titles = f"given: {name}", f"found: correlation {test.correlation:.2f}"
        for ax, model, title in zip(axes, (test.given, test.found), titles, strict=True):
            sizes = f"{figures(model.rupture_velocity_km_s)} km/s, {figures(model.area_km2, 2)} km²"
            extent_km = model.grid.extent_km
            image = _map(ax, model.slip_m, extent_km, half_width_km, f"{title}\n{sizes}", **colours)
            mark_synthetic(ax)
        figure.colorbar(image, ax=list(axes), label="slip (m)", shrink=0.7)
    return figure
