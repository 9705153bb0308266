"""A slab's temperatures in section and across it, after Figure 13 of McGuire et al. (1997)."""

from collections.abc import Mapping

import numpy as np
from cmcrameri import cm
from matplotlib.artist import Artist
from matplotlib.figure import Figure, SubFigure

from workbench.earth.slab_temperature import (
    BOTTOM_KM,
    MODELS,
    Profile,
    SlabTemperature,
    slab_temperature,
)
from workbench.plots.figure import Picture
from workbench.plots.labels import plain
from workbench.plots.style import NORMAL, SMALL, label_axes
from workbench.results.table import Table

PUBLISHED = "McGuire et al. (1997) give 11–14 °C/km and about 200 °C."

_X_KM, _Z_KM = np.arange(-650, 251, 3.0), np.linspace(0, BOTTOM_KM, 234)
_HOTTEST_C, _BANDS = 1800, 18
_END = "#d5300f"


class SlabView:
    """A section and a profile, both with the incoming plate on the left."""

    def __init__(self, figure: Figure | SubFigure) -> None:
        section, across = figure.subplots(1, 2, width_ratios=(1.15, 1))
        self._image = section.imshow(
            np.zeros((_Z_KM.size, _X_KM.size)),
            extent=(_X_KM[0], _X_KM[-1], BOTTOM_KM, 0),
            cmap=cm.vik.resampled(_BANDS),
            vmin=0,
            vmax=_HOTTEST_C,
            interpolation="nearest",
        )
        bar = figure.colorbar(self._image, ax=section, pad=0.02, shrink=0.8)
        bar.ax.set_title("°C", fontsize=NORMAL)
        bar.ax.tick_params(labelsize=SMALL)
        (self._cut,) = section.plot([], [], c="white", lw=1.2)
        self._name = section.text(
            0.02, 0.02, "", transform=section.transAxes, c="white", fontsize=NORMAL - 1
        )
        label_axes(section, "km from the profile's coldest point", "depth (km)")
        self._zone = across.axvspan(0, 1, color="#56b4e9", alpha=0.3, lw=0, label="seismic zone")
        (self.curve,) = across.plot([], [], c="black", lw=1.3)
        (self.end,) = across.plot([], [], "o-", c=_END, markevery=[1], label="end of rupture")
        (self._mirror,) = across.plot(
            [], [], "o:", c="0.4", mfc="white", markevery=[1], label="as far out on the top side"
        )
        self._numbers = [
            across.text(x, 0.98, "", transform=across.transAxes, fontsize=SMALL, va="top", ha=ha)
            for x, ha in ((0.02, "left"), (0.98, "right"))
        ]
        self._numbers[0].set_color(_END)
        across.set(xlim=(-130, 100), ylim=(0, 2000))
        across.legend(loc="lower left", fontsize=SMALL, frameon=False)
        label_axes(across, "km from the coldest point", "temperature (°C)")
        self.moving: list[Artist] = [
            *(self._image, self._cut, self._name, self._zone, self.curve, self.end, self._mirror),
            *self._numbers,
        ]

    def show(self, field: SlabTemperature, profile: Profile, name: str = "") -> None:
        """Draw a solution and a profile of it."""
        slab, half_km = field.slab, profile.zone_km / 2
        self._image.set_data(field.at(_X_KM + profile.core_km, _Z_KM[:, None]))
        self._cut.set_data(profile.offsets_km[[0, -1]], [profile.depth_km] * 2)
        self._name.set_text(
            f"{plain(name)}\n{slab.rate_cm_yr:g} cm/yr, {slab.age_ma:g} Ma, dip {slab.dip_deg:g}°"
            f"\nprofile at {profile.depth_km:g} km"
        )
        self._zone.set_bounds(-half_km, 0, profile.zone_km, 1)
        self.curve.set_data(profile.offsets_km, profile.temperatures_c)
        sides = (
            (-1, "underside", profile.underside, self.end),
            (1, "top", profile.top, self._mirror),
        )
        for (sign, label, side, line), text in zip(sides, self._numbers, strict=True):
            offsets_km = sign * (half_km + np.array([0, side.beyond_km]))
            line.set_data(offsets_km, [side.edge_c, side.end_c])
            text.set_text(f"{label}\n{side.gradient_c_km:.1f} °C/km, {side.warmer_c:+.0f} °C")


def _named(fields: Mapping[str, SlabTemperature] | None) -> Mapping[str, SlabTemperature]:
    return fields or {f"model {name}": slab_temperature(name) for name in MODELS}


def overview(fields: Mapping[str, SlabTemperature] | None = None, **where: float) -> Picture:
    """A row for each named solution, by default models A and B. ``where`` goes to ``profile``.

    Parameters
    ----------
    fields
        Solutions of `slab_temperature`, by the names to show. By default models A and B.
    **where
        ``depth_km`` of the profile, the seismic zone's width ``zone_km``, and ``beyond_km``, how
        far outside it the rupture ends.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    fields = _named(fields)
    figure = Picture(figsize=(9.5, 3.4 * len(fields)), layout="constrained")
    rows = figure.subfigures(len(fields), squeeze=False)[:, 0]
    for row, (name, field) in zip(rows, fields.items(), strict=True):
        SlabView(row).show(field, field.profile(**where), name)
    return figure


def gradient_table(fields: Mapping[str, SlabTemperature] | None = None, **where: float) -> Table:
    """Temperatures and gradients on both sides of the core, with the arguments of ``overview``.

    Parameters
    ----------
    fields
        Solutions of `slab_temperature`, by the names to show. By default models A and B.
    **where
        ``depth_km`` of the profile, the seismic zone's width ``zone_km``, and ``beyond_km``, how
        far outside it the rupture ends.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = []
    for name, field in _named(fields).items():
        profile = field.profile(**where)
        for label, side in (("underside", profile.underside), ("top", profile.top)):
            values = profile.coldest_c, side.edge_c, side.end_c, side.warmer_c
            rows.append((name, label, *(f"{c:.0f}" for c in values), f"{side.gradient_c_km:.1f}"))
    caption = (
        f"Temperatures in °C at {profile.depth_km:g} km, for a seismic zone of "
        f"{profile.zone_km:g} km and an end {profile.top.beyond_km:g} km beyond it"
    )
    notes = [PUBLISHED, "The Tonga rupture ran north-east, toward the slab's underside."]
    header = ("slab", "side", "coldest", "zone's edge", "end", "warmer by", "°C/km")
    return Table(header, rows, caption, notes)
