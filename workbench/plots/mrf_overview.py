"""The overview of an inversion as a figure whose model can be exchanged."""

from collections.abc import Hashable

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from workbench.catalogues.seismicity import Seismicity
from workbench.faulting.history import History
from workbench.methods.mrf import MomentRates, SlipModel
from workbench.methods.mrf.search import Search
from workbench.plots.figure import Picture
from workbench.plots.labels import Readings, data_label, mark_synthetic, plain
from workbench.plots.rates import FitGallery, RaySphere
from workbench.plots.reuse import fix_labels
from workbench.plots.search import VarianceCurves, variance_limits
from workbench.plots.slip import SlipMap, reach_km, slip_key
from workbench.plots.stations import StationDisc
from workbench.plots.style import NORMAL, SMALL
from workbench.results.wording import figures

_INCHES = (10.6, 4.7)
_READINGS = ("speed (km/s)", "variance reduction", "area (km²)", "stress drop (MPa)")


class Overview:
    """Slip, fits, rays, stations and variance curves. ``show`` returns a key to the layout.

    While that key stays the same, only the artists in ``moving`` have changed; otherwise, those in
    ``changing`` too. The slip map shows ``half_width_km``, or else what suits each model.
    """

    def __init__(
        self, rates: MomentRates, seismicity: Seismicity | None, half_width_km: float | None = None
    ) -> None:
        self.figure: Figure = Picture(figsize=_INCHES)
        text, axes = self.figure.text, self.figure.add_axes
        colour = "#b3400f" if rates.synthetic else "black"
        text(0.01, 0.96, plain(data_label(rates)), fontsize=10.5, weight="bold", color=colour)
        text(0.01, 0.015, slip_key(seismicity), fontsize=SMALL, color="0.25")
        self._numbers = Readings(self.figure, _READINGS, (0.01, 0.085, 0.195, 0.26), 0.92)
        self._remark = text(0.58, 0.965, "", fontsize=NORMAL, ha="center", weight="bold")
        fits = axes((0.4, 0.095, 0.355, 0.815))
        fits.set_title("moment rate, unit area: data, and fit in colour", fontsize=NORMAL, pad=0)
        self._fits = FitGallery(fits, rates)
        self._slip = SlipMap(
            axes((0.063, 0.155, 0.28, 0.28 * _INCHES[0] / _INCHES[1])),
            seismicity.offsets_ned_km(rates.event) if seismicity else None,
            self._fits.arrivals,
        )
        self._sphere = RaySphere(axes((0.762, 0.675, 0.118, 0.266)), rates)
        self._map = StationDisc(axes((0.88, 0.675, 0.118, 0.266)), rates.event, rates.stations)
        self._curves = VarianceCurves(axes((0.817, 0.095, 0.175, 0.445)), rates)
        live = self._slip.ax, self._curves.ax
        for ax, left_pt in zip(live, (28, 31), strict=True):
            fix_labels(ax, ax.get_xlabel(), ax.get_ylabel(), left_pt)
        views = self._numbers, self._slip, self._fits, self._sphere, self._map, self._curves
        self.moving: list[Artist] = [each for view in views for each in view.moving]
        self.moving += [self._remark, *([mark_synthetic(self._slip.ax)] if rates.synthetic else [])]
        self.changing: list[Artist] = [*self._curves.changing]
        if half_width_km is None:
            self.changing += [self._slip.ax.xaxis, self._slip.ax.yaxis]
        self._held_km, self._limits = half_width_km, ((0.0, 0.0), (0.0, 0.0))

    def show(
        self,
        model: SlipModel,
        search: Search | None,
        speeds_km_s: tuple[float, float],
        remark: str = "",
        stale: bool = False,
        time_s: float | None = None,
    ) -> Hashable:
        """Show a model among a search's curves: its final slip, or its slip rate at a time."""
        self._slip.set_reach(half_width_km := self._held_km or reach_km(model))
        profiles = [each for n in search.planes for each in search.profile(n)] if search else []
        if (limits := (speeds_km_s, variance_limits([model, *profiles]))) != self._limits:
            self._limits = limits
            self._curves.set_limits(*limits)
        self._numbers.show(
            figures(model.rupture_velocity_km_s),
            f"{model.variance_reduction:.3f}",
            figures(model.area_km2, 2),
            figures(model.stress_drop_mpa, 2),
        )
        self._remark.set_text(remark)
        history = History(model, model.rise_time_s)
        self._slip.update(model)
        if time_s is not None:
            self._slip.show_rate(history, time_s)
        self._fits.update(model)
        self._fits.show_cursor(history, time_s)
        self._sphere.update(model)
        self._map.update(model.rates.stations)
        self._curves.update(search, model, stale)
        return half_width_km, limits
