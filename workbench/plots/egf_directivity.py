"""Directivity: the gallery, the correlation map, one direction's regression, and the slip."""

from collections.abc import Sequence

import numpy as np
from cmcrameri import cm
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

from workbench.methods.egf import Result
from workbench.methods.egf.directivity import ANGLES_DEG, AZIMUTHS_DEG, Directivity
from workbench.methods.egf.measures import QUANTITIES
from workbench.plots.egf_gallery import Gallery
from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.reuse import fix_labels, wipe
from workbench.plots.style import NORMAL, PHASE_MARKERS, PLANE_COLOURS, SMALL
from workbench.results.wording import figures, named_data
from workbench.solve.directions import unit_vectors
from workbench.source.tensor import NodalPlane


def data_label(result: Result) -> str:
    """The event's name, and whether its data are synthetic."""
    return named_data(result.name, result.synthetic)


class _CorrelationMap:
    """The correlation for every rupture direction, the 90% region, and both nodal planes."""

    def __init__(self, ax: Axes, planes: Sequence[NodalPlane]) -> None:
        self.ax = ax
        extent = (-0.5, 360.5, 180.5, -0.5)
        self._image = ax.imshow([[0]], cm.broc, vmin=-1, vmax=1, extent=extent, alpha=0.75)
        self._image.set_interpolation("nearest")
        place = ax.inset_axes((1.015, 0, 0.025, 1))
        bar = ax.figure.colorbar(self._image, cax=place, ticks=(-1, 0, 1))
        bar.ax.tick_params(labelsize=SMALL)
        bar.set_label("correlation ρ", fontsize=SMALL, labelpad=0)
        (self._region,) = ax.plot([], [], "k", lw=1.2, label="90% region")
        turn = np.linspace(0, 2 * np.pi, 721)[:, None]
        for number, plane in enumerate(planes, start=1):
            lines = np.cos(turn) * plane.along_strike + np.sin(turn) * plane.down_dip
            north, east, down = lines.T
            azimuths = np.degrees(np.arctan2(east, north)) % 360
            azimuths[np.abs(np.diff(azimuths, prepend=azimuths[0])) > 90] = np.nan
            angles = np.degrees(np.arccos(down.clip(-1, 1)))
            ax.plot(azimuths, angles, color=PLANE_COLOURS[number], lw=1.5, label=str(plane))
        (self._best,) = ax.plot([], [], "k+", ms=9, label="best")
        ax.set(xlim=(0, 360), ylim=(0, 180), aspect="auto")
        ax.set(xticks=range(0, 361, 90), yticks=range(0, 181, 45))
        fix_labels(ax, "rupture azimuth α₀ (°)", "i₀ (°): 0 down, 180 up", 27)
        self.changing: list[Artist] = [self._image, *ax.lines, *ax.spines.values()]

    def add_key(self, has_dip: bool) -> None:
        self.ax.legend(
            handles=[line for line in self.ax.lines if has_dip or line is not self._best],
            loc="lower center",
            bbox_to_anchor=(0.5, 0.98),
            ncols=4,
            frameon=False,
            fontsize=SMALL,
            handlelength=1.2,
            columnspacing=0.8,
        )

    def show(self, fit: Directivity) -> None:
        self._image.set_data(fit.correlation_map())
        points = [gap := np.full((1, 2), np.nan)]
        if not fit.allowed.all():
            rims = self.ax.contour(AZIMUTHS_DEG, ANGLES_DEG, fit.allowed, [0.5])
            points += [part for rim in rims.allsegs[0] for part in (rim, gap)]
            rims.remove()
        self._region.set_data(*np.vstack(points).T)
        dip_deg = fit.dip_from_down_deg
        self._best.set_data([fit.azimuth_deg], [np.nan if dip_deg is None else dip_deg])


def _plot_slip_profile(ax: Axes, result: Result) -> None:
    """Slip against distance along the rupture, with its mean dashed."""
    slip = result.slip
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(
            MaxNLocator(5, steps=[1, 2, 5]) if slip and slip.ids else NullLocator()
        )
    if slip is None or not slip.ids:
        text = "no profile: it needs\npulses and a moment"
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", fontsize=NORMAL)
        return
    distances_km, slip_m = slip.distances_km, slip.slip_m.clip(0)
    ax.fill_between(distances_km, slip_m, facecolor="#e9b872", edgecolor="black")
    ax.plot([0, slip.length_km], [slip.mean_slip_m] * 2, "k--", lw=1)
    margin_km = 0.05 * np.ptp(distances_km)
    ax.set_xlim(distances_km.min() - margin_km, distances_km.max() + margin_km)
    ax.set_ylim(0, 1.05 * max(slip_m.max(), slip.mean_slip_m))
    words = (
        f"mean {figures(slip.mean_slip_m, 2)} m" + (", if level" if result.best.fit.level else "")
        if result.best.directed
        else "not measured: no direction"
    )
    ax.text(0.5, 1.03, words, transform=ax.transAxes, ha="center", fontsize=SMALL + 0.5)


def _frame(result: Result, fit: Directivity) -> tuple[object, ...]:
    """What decides the parts of a view that ``show`` leaves as they are."""
    phases = {reading.phase for reading in fit.readings}
    return data_label(result), result.planes, bool(result.functions), fit.fit.level, phases


class DirectivityView:
    """All four for one quantity.

    ``show`` changes only the artists in ``changing``, and ``choose`` and ``hover`` only those in
    ``moving``.
    """

    def __init__(self, result: Result, quantity: str | None = None, page: int = 1) -> None:
        self.fit = fit = result.fits.get(quantity or "", result.best)
        self._frame = _frame(result, fit)
        self.figure = figure = Picture(figsize=(10.2, 5.6))
        figure.text(0.01, 0.965, plain(data_label(result)), fontsize=10.5, weight="bold")
        if result.synthetic:
            mark_synthetic(figure)
        left, width = (0.57, 0.37) if result.functions else (0.2, 0.6)
        self.map = figure.add_axes((left, 0.55, width, 0.355))
        self._map = _CorrelationMap(self.map, result.planes)
        self._map.add_key(not fit.fit.level)
        self._slip = figure.add_axes((left + 0.69 * width, 0.085, 0.42 * width, 0.32))
        fix_labels(self._slip, "distance (km)", "slip (m)")

        self._regression = ax = figure.add_axes((left, 0.085, 0.52 * width, 0.32))
        self._points = {
            phase: ax.plot([], [], f"C{n}{marker}", ms=3.5, mfc="none", label=phase)[0]
            for n, (phase, marker) in enumerate(PHASE_MARKERS.items())
            if any(reading.phase == phase for reading in fit.readings)
        }
        ax.legend(
            loc="upper right",
            ncols=2,
            fontsize=SMALL - 1,
            frameon=False,
            handletextpad=0,
            columnspacing=0.2,
            borderpad=0,
        )
        fix_labels(ax, "directivity Γ = cos θ / c (s/km)", "")
        (self._line,) = ax.plot([], [], "k", lw=1, zorder=1.9)
        self._title = ax.text(
            0.5, 1.03, "", transform=ax.transAxes, ha="center", fontsize=SMALL + 0.5
        )
        (self._ring,) = self.map.plot([], [], "o", ms=9, mfc="none", mec="black")
        self.changing: list[Artist] = [*self._map.changing, ax.xaxis, ax.yaxis, self._slip]
        self.moving: list[Artist] = [self._line, self._title, self._ring, *self._points.values()]
        self.gallery: Gallery | None = None
        self._pulses = figure.add_axes((0.015, 0.085, 0.48, 0.82)) if result.functions else None
        if self._pulses:
            fix_labels(self._pulses, "", "")
            place = self._pulses.transData  # the line is the figure's, so that no wipe takes it
            self._cursor = Line2D([], [], marker="|", ms=22, mew=2, c="black", transform=place)
            self.changing.append(self._pulses)
            self.moving.append(figure.add_artist(self._cursor))
        self.show(result, quantity, page)

    def suits(self, result: Result, quantity: str | None = None) -> bool:
        """Whether ``show`` can take this: the same event, waves, and need of a dip."""
        return _frame(result, result.fits.get(quantity or "", result.best)) == self._frame

    def show(self, result: Result, quantity: str | None = None, page: int = 1) -> None:
        """Show another result, quantity or page, with its best direction."""
        self.fit = fit = result.fits.get(quantity or "", result.best)
        if self._pulses:
            self.gallery = Gallery(wipe(self._pulses), result, page)
        self._map.show(fit)
        _plot_slip_profile(wipe(self._slip), result)
        slownesses = [reading.ray.slowness_ned_s_km for reading in fit.readings]
        self._reach = 1.1 * float(np.linalg.norm(slownesses, axis=1).max())
        margin = 0.2 * (np.ptp(fit.fit.y) or fit.fit.y.mean())
        self._regression.set_xlim(-self._reach, self._reach)
        self._regression.set_ylim(fit.fit.y.min() - margin, fit.fit.y.max() + 1.5 * margin)
        self._regression.yaxis.label.set_text(QUANTITIES[fit.quantity])
        self.choose(None)

    def choose(self, direction_deg: tuple[float, float] | None) -> None:
        """Show the regression along an azimuth and angle from down; None takes the best."""
        fit = self.fit
        best_deg = fit.dip_from_down_deg
        azimuth, angle = direction_deg or (fit.azimuth_deg, 90 if best_deg is None else best_deg)
        dip = "no dip" if best_deg is None and not direction_deg else f"i₀ {angle:.0f}°"
        direction = unit_vectors(azimuth, angle)
        along, slope = fit.fit.x @ direction, float(fit.fit.length_along(direction[None])[0])
        for phase, points in self._points.items():
            rows = np.array([reading.phase == phase for reading in fit.readings])
            points.set_data(along[rows], fit.fit.y[rows])
        ends = np.array([-self._reach, self._reach])
        middle = np.average([along, fit.fit.y], 1, fit.fit.weights)
        self._line.set_data(ends, middle[1] - slope * (ends - middle[0]))
        self._ring.set_data([azimuth], [angle])
        correlation = fit.fit.correlation(direction[None])[0]
        self._title.set_text(
            f"α₀ {azimuth:.0f}°, {dip}: ρ {correlation:.2f}, L {figures(slope * fit.scale, 2)} km"
        )

    def hover(self, point: tuple[float, float] | None) -> None:
        """Mark a point of the gallery, where a dragged marker would land."""
        if self.gallery:
            self._cursor.set_data(*np.reshape(point or (), (2, -1)))
