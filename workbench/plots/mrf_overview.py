"""The overview of an inversion as a figure whose model can be exchanged."""

from collections.abc import Hashable

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from workbench.catalogues.seismicity import Seismicity
from workbench.methods.mrf import MomentRates, SlipModel
from workbench.methods.mrf.search import Search
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.rates import FitGallery, RaySphere
from workbench.plots.search import VarianceCurves, variance_limits
from workbench.plots.slip import SlipMap, reach_km, slip_key
from workbench.plots.style import NORMAL, SMALL, figures

_INCHES = (10.6, 4.8)


class Overview:
    """Slip, fits, rays and variance curves. ``show`` returns a key to the rest of the figure.

    While that key stays the same, only the artists in ``moving`` have changed.
    """

    def __init__(self, rates: MomentRates, seismicity: Seismicity | None) -> None:
        self.figure: Figure = Picture(figsize=_INCHES)
        text, axes = self.figure.text, self.figure.add_axes
        colour = "#b3400f" if rates.synthetic else "black"
        text(0.01, 0.96, plain(data_label(rates)), fontsize=10.5, weight="bold", color=colour)
        text(0.01, 0.02, slip_key(seismicity), fontsize=SMALL, color="0.25")
        self._numbers = text(0.01, 0.945, "", fontsize=NORMAL, va="top")
        self._slip = SlipMap(
            axes((0.063, 0.165, 0.28, 0.28 * _INCHES[0] / _INCHES[1])),
            seismicity.offsets_ned_km(rates.event) if seismicity else None,
        )
        fits = axes((0.4, 0.095, 0.355, 0.82))
        fits.set_title("moment rate, unit area: data (black) and fit", fontsize=NORMAL, pad=0)
        self._fits = FitGallery(fits, rates)
        self._sphere = RaySphere(axes((0.785, 0.615, 0.145, 0.325)), rates)
        self._curves = VarianceCurves(axes((0.817, 0.095, 0.175, 0.445)), rates)
        self.moving: list[Artist] = [self._numbers, *self._slip.moving, *self._fits.moving]
        self.moving += [*self._sphere.moving, *self._curves.moving]
        if rates.synthetic:
            self.moving.append(mark_synthetic(self._slip.ax))
        self._reach_km = 0.0
        self._limits = ((0.0, 0.0), (0.0, 0.0))

    def show(
        self,
        model: SlipModel,
        search: Search | None,
        speeds_km_s: tuple[float, float],
        remark: str = "",
        stale: bool = False,
    ) -> Hashable:
        """Show a model among a search's curves. Axes keep their ranges while those still suit."""
        if not 0.5 * self._reach_km < reach_km(model) <= self._reach_km:
            self._reach_km = reach_km(model)
            self._slip.set_reach(self._reach_km)
        profiles = [each for n in search.planes for each in search.profile(n)] if search else []
        (low, high), (bottom, top) = variance_limits([model, *profiles]), self._limits[1]
        if not (bottom <= 1.25 * low and high / 1.25 <= top and top / bottom < 4 * high / low):
            bottom, top = low / 1.15, high * 1.15
        if (speeds_km_s, (bottom, top)) != self._limits:
            self._limits = speeds_km_s, (bottom, top)
            self._curves.set_limits(*self._limits)
        self._numbers.set_text(
            f"{figures(model.rupture_velocity_km_s)} km/s, variance reduction "
            f"{model.variance_reduction:.3f}, area {figures(model.area_km2, 2)} km²\n"
            f"stress drop {figures(model.stress_drop_mpa, 2)} MPa{remark and '; '}{remark}"
        )
        for view in (self._slip, self._fits, self._sphere):
            view.update(model)
        self._curves.update(search, model, stale)
        return self._reach_km, self._limits
