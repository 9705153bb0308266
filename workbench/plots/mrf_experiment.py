"""A synthetic test as it runs: the input slip, the slip recovered, and the variance curves."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist

from workbench.methods.mrf import MomentRates
from workbench.methods.mrf.search import Search
from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic
from workbench.plots.reuse import fix_labels
from workbench.plots.search import VarianceCurves, variance_limits
from workbench.plots.slip import SlipMap, reach_km
from workbench.plots.style import NORMAL
from workbench.source.rupture import Subevent, slip_on


class RecoveryView:
    """For any data of one event. ``show`` changes only ``moving``, and the axes in ``changing``."""

    def __init__(self, rates: MomentRates) -> None:
        self.figure = figure = Picture(figsize=(11, 3.5))
        self._true, self._found = (
            SlipMap(figure.add_axes((left, 0.14, 0.235, 0.74))) for left in (0.055, 0.4)
        )
        self._curves = VarianceCurves(figure.add_axes((0.76, 0.14, 0.23, 0.74)), rates)
        axes = self._true.ax, self._found.ax, self._curves.ax
        for ax, left_pt in zip(axes, (28, 28, None), strict=True):
            fix_labels(ax, ax.get_xlabel(), ax.get_ylabel(), left_pt)
        self._remark = figure.text(0.5175, 0.955, "", ha="center", size=NORMAL, weight="bold")
        self.changing: list[Artist] = [axis for ax in axes[:2] for axis in (ax.xaxis, ax.yaxis)]
        self.changing += self._curves.changing
        self.moving = [*self._true.moving, *self._found.moving, *self._curves.moving, self._remark]
        self.moving += [mark_synthetic(ax) for ax in axes[:2]]

    def show(
        self,
        subevents: Sequence[Subevent],
        search: Search,
        speeds_km_s: tuple[float, float],
        remark: str = "",
    ) -> tuple[float, ...]:
        """Show the best model on plane 1. Returns the limits of the axes."""
        model = search.on_plane(1).best
        half_width_km = reach_km(model)
        true_m = slip_on(model.grid, subevents, model.rates.medium.rigidity_pa)
        self._true.set_reach(half_width_km)
        self._true.show(true_m, model.grid.extent_km, true_m.max(), "input")
        self._found.set_reach(half_width_km)
        self._found.update(model)
        variances = variance_limits([m for number in search.planes for m in search.profile(number)])
        if len(search.models) == 1:
            variances = 10 ** math.floor(math.log10(variances[0])), max(variances[1], 1.0)
        self._curves.set_limits(speeds_km_s, variances)
        self._curves.update(search, search.best)
        self._remark.set_text(remark)
        return half_width_km, *speeds_km_s, *variances
