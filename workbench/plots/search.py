"""What a search found: variance against rupture velocity, and the choice of smoothing."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from workbench.methods.mrf import MomentRates, Result, SlipModel
from workbench.methods.mrf.search import Search
from workbench.plots.labels import mark_synthetic
from workbench.plots.reuse import plain_log_ticks
from workbench.plots.style import NORMAL, PLANE_COLOURS, PLANE_MARKERS, SMALL, label_axes


class VarianceCurves:
    """Eq. 5 against speed for both planes. ``update`` changes only the artists in ``moving``."""

    def __init__(self, ax: Axes, rates: MomentRates) -> None:
        self.ax = ax
        self._curves = {}
        for number, plane in enumerate(rates.event.planes or (), start=1):
            (self._curves[number],) = ax.plot(
                [],
                [],
                PLANE_MARKERS[number] + "-",
                c=PLANE_COLOURS[number],
                ms=3,
                lw=1,
                label=str(plane),
            )
        (self._here,) = ax.plot([], [], "o", ms=10, mfc="none", mec="black", mew=1.3)
        self._note = ax.text(0.02, 0.03, "", transform=ax.transAxes, fontsize=SMALL, color="0.3")
        self.moving: list[Artist] = [*self._curves.values(), self._here, self._note]
        shear = ax.axvline(rates.medium.vs_km_s, color="0.6", lw=0.8, ls="--", label="S speed")
        self.changing: list[Artist] = [ax.xaxis, ax.yaxis, shear]
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1.06, 0.98),
            ncols=3,
            fontsize=SMALL,
            frameon=False,
            handlelength=1.2,
            handletextpad=0.3,
            columnspacing=0.7,
        )
        label_axes(ax, "rupture velocity (km/s)", "variance / data's mean square")

    def set_limits(self, speeds_km_s: tuple[float, float], variances: tuple[float, float]) -> None:
        """Set the ranges of both axes."""
        margin = 0.04 * (speeds_km_s[1] - speeds_km_s[0]) or 0.1
        self.ax.set(xlim=(speeds_km_s[0] - margin, speeds_km_s[1] + margin), ylim=variances)
        plain_log_ticks(self.ax, "y")

    def update(self, search: Search | None, here: SlipModel, stale: bool = False) -> None:
        """Show a search, faded if it was made with other settings, and ring one model."""
        for number, curve in self._curves.items():
            models = search.profile(number) if search else ()
            curve.set_data([m.rupture_velocity_km_s for m in models], [m.variance for m in models])
            curve.set_alpha(0.25 if stale else 1.0)
        self._here.set_data([here.rupture_velocity_km_s], [here.variance])
        self._note.set_text("settings changed: search again" if stale else "")


def variance_limits(models: Sequence[SlipModel]) -> tuple[float, float]:
    """Limits that hold the models' variances with room to spare. They move in steps."""
    variances = [max(model.variance, 1e-12) for model in models]
    low, high = math.log2(min(variances) / 1.1), math.log2(max(variances) * 1.1)
    return 2.0 ** math.floor(low), 2.0 ** math.ceil(high)


def plot_smoothing(axes: Sequence[Axes], result: Result) -> None:
    """The L-curve on the first Axes, and the errors that chose the smoothing on the second."""
    curve, errors = axes
    scan, used = result.scan, result.model.smoothing
    misfits = [1 - model.variance_reduction for model in scan.models]
    roughness = [model.roughness for model in scan.models]
    curve.plot(misfits, roughness, "o-", color="0.2", ms=4, lw=1)
    labelled = float("inf")
    for model, *point in zip(scan.models, misfits, roughness, strict=True):
        label, xy = f"{model.smoothing:g}", (point[0], point[1])
        if xy[1] < 0.85 * labelled:
            curve.annotate(label, xy, (6, 2), textcoords="offset points", fontsize=SMALL)
            labelled = xy[1]
        if model.smoothing == used:
            curve.plot(*xy, "o", ms=11, mfc="none", mec=PLANE_COLOURS[2], mew=1.5)
    curve.margins(0.1)
    plain_log_ticks(curve, "y")
    label_axes(curve, "misfit |Bx − d|² / |d|²", "roughness |Sx| (dimensionless)")
    curve.set_title("L-curve, labelled with the smoothing λ", fontsize=NORMAL)

    smoothings = [model.smoothing for model in scan.models]
    errors.plot(
        smoothings, misfits, "o-", color="0.6", ms=4, lw=1, label="stations that were fitted"
    )
    if scan.held_out is not None:
        left_out = scan.held_out.sum(axis=1)
        errors.plot(smoothings, left_out, "o-", color="0.1", ms=4, lw=1, label="stations left out")
    errors.set_xscale("log")
    errors.margins(y=0.12)
    errors.axvline(used, color=PLANE_COLOURS[2], lw=1.5, label=f"used: {used:g}")
    errors.legend(fontsize=SMALL, loc="best")
    label_axes(errors, "smoothing λ (dimensionless)", "misfit")
    errors.set_title("cross-validation over stations", fontsize=NORMAL)
    if result.rates.synthetic:
        for ax in axes:
            mark_synthetic(ax)
