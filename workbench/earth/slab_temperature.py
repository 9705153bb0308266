"""Temperatures in a sinking slab: Figure 13 of McGuire, Wiens, Shore & Bevis (1997).

x is horizontal from the trench, positive in the direction of dip, and z is down. The slab's top,
once the sea floor, faces +x; its underside faces the incoming plate. The paper prints no constants.
Conductivity, density and specific heat are those of Stein & Stein (1992, Nature 359, 123). The
expansivity and the mantle's temperature are customary values.
"""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import map_coordinates
from scipy.special import erf

from workbench.arguments import number
from workbench.display import Brief
from workbench.earth.slab_conduction import slide_and_conduct
from workbench.errors import InputError

Array = NDArray[np.float64]

MANTLE_C = 1350.0
"""The mantle's potential temperature."""
BOTTOM_KM = 700.0
"""The greatest depth at which temperatures are given."""

_CONDUCTIVITY_W_M_K, _DENSITY_KG_M3, _SPECIFIC_HEAT_J_KG_K = 3.138, 3330.0, 1171.0
_EXPANSIVITY_PER_K, _GRAVITY_M_S2, _ZERO_K = 3.1e-5, 9.81, 273.15
_DIFFUSIVITY_KM2_MA = _CONDUCTIVITY_W_M_K / _DENSITY_KG_M3 / _SPECIFIC_HEAT_J_KG_K * 3.15576e7
_VERTICAL_KM, _BEND_RADIUS_KM = 500.0, 150.0
_ABOVE_KM, _BELOW_KM, _CELL_KM = 80.0, 260.0, (10.0, 2.0)
_RANGES = {"rate_cm_yr": (1, 25), "age_ma": (10, 200), "dip_deg": (25, 90), "duration_ma": (1, 200)}


@dataclass(frozen=True)
class Slab:
    """Half-space lithosphere of some age, sinking at a rate and a dip.

    With ``bends``, it turns along an arc of radius 150 km to be vertical from 500 km down. A
    ``"still"`` mantle above the slab is cooled by it; a ``"hot"`` one is kept at its first
    temperature, as if renewed at once. Subduction has gone on for ``duration_ma``, but at least
    until the slab has passed 700 km.
    """

    rate_cm_yr: float = 10.0
    age_ma: float = 100.0
    dip_deg: float = 45.0
    bends: bool = True
    mantle: Literal["still", "hot"] = "still"
    duration_ma: float = 1.0

    def __post_init__(self) -> None:
        for key, (low, high) in _RANGES.items():
            object.__setattr__(self, key, number(f"setting {key}", getattr(self, key), low, high))
        if self.mantle not in ("still", "hot"):
            raise InputError(f"setting mantle={self.mantle}: must be still or hot")

    def coordinates(self, x_km: ArrayLike, z_km: ArrayLike) -> tuple[Array, Array]:
        """How far points lie along the slab's top from the trench, and how far under that top."""
        x, z = np.broadcast_arrays(np.asarray(x_km, float), np.asarray(z_km, float))
        dip, radius = math.radians(self.dip_deg), _BEND_RADIUS_KM
        along, under = x * math.cos(dip) + z * math.sin(dip), z * math.cos(dip) - x * math.sin(dip)
        if not self.bends:
            return along, under
        straight = (_VERTICAL_KM - radius * math.cos(dip)) / math.sin(dip)
        out, down = x - straight * math.cos(dip) + radius * math.sin(dip), z - _VERTICAL_KM
        first = (along <= straight) & ((down <= 0) | (under < radius - out))
        angle = np.where(down > 0, math.pi / 2, np.arctan2(out, -down))
        bent_along = straight + radius * (angle - dip) + down.clip(0)
        bent_under = radius - np.where(down > 0, out, np.hypot(out, down))
        return np.where(first, along, bent_along), np.where(first, under, bent_under)

    def top_km(self, z_km: float) -> float:
        """The x of the slab's top at a depth."""
        x_km = np.arange(-1.0, 2000.0)
        return float(np.interp(0, -self.coordinates(x_km, z_km)[1], x_km))


MODELS = {"A": Slab(), "B": Slab(rate_cm_yr=12.0, dip_deg=85.0, bends=False)}
"""The paper's warm and cold end members. It calls B "nearly vertical", which is 85° here."""


@dataclass(frozen=True)
class Side:
    """Temperatures at the seismic zone's edge and at the rupture's end, on one side of the core."""

    edge_c: float
    end_c: float
    beyond_km: float

    @property
    def warmer_c(self) -> float:
        """How much warmer the end is than the edge."""
        return self.end_c - self.edge_c

    @property
    def gradient_c_km(self) -> float:
        """The mean gradient between the two."""
        return self.warmer_c / self.beyond_km


@dataclass(frozen=True, eq=False)
class Profile(Brief):
    """A horizontal line through a slab. Offsets are from its coldest point, at x = ``core_km``."""

    depth_km: float
    core_km: float
    zone_km: float
    offsets_km: Array
    temperatures_c: Array
    underside: Side
    top: Side

    @property
    def coldest_c(self) -> float:
        """The temperature of the core."""
        return float(self.temperatures_c.min())


@dataclass(frozen=True, eq=False)
class SlabTemperature(Brief):
    """A slab's potential temperatures, on a grid along and under its top, after ``elapsed_ma``."""

    slab: Slab
    potential_c: Array
    under_km: Array
    elapsed_ma: float

    def at(self, x_km: ArrayLike, z_km: ArrayLike) -> Array:
        """Temperatures in °C. Compression multiplies the absolute ones by exp(α g z / cp)."""
        x, z = np.broadcast_arrays(np.asarray(x_km, float), np.asarray(z_km, float))
        if not (np.isfinite(x) & (z >= 0) & (z <= BOTTOM_KM)).all():
            raise InputError(f"slab temperature: depths must be from 0 to {BOTTOM_KM:g} km")
        along, under = self.slab.coordinates(x.ravel(), z.ravel())
        places = [along / _CELL_KM[0], (under - self.under_km[0]) / _CELL_KM[1]]
        potential = map_coordinates(self.potential_c, places, order=1, cval=np.nan).reshape(z.shape)
        potential = np.fmin(potential, _half_space(z, self.slab.age_ma))  # the plate yet to sink
        rate_per_km = 1e3 * _EXPANSIVITY_PER_K * _GRAVITY_M_S2 / _SPECIFIC_HEAT_J_KG_K
        return (potential + _ZERO_K) * np.exp(rate_per_km * z) - _ZERO_K

    def profile(
        self, depth_km: float = 565.0, zone_km: float = 35.0, beyond_km: float = 17.5
    ) -> Profile:
        """The line at a depth, with a seismic zone centred on its coldest point.

        The rupture ends ``beyond_km`` outside the zone. The defaults are Tonga's, where it ran
        15 to 20 km out to the north-east. That is the Pacific's side, and so the underside.
        """
        if not (200 <= depth_km <= BOTTOM_KM and 0 <= zone_km <= 100 and 0 < beyond_km <= 50):
            raise InputError(
                f"profile at {depth_km} km, zone {zone_km} km, {beyond_km} km beyond: these must "
                f"be from 200 to {BOTTOM_KM:g}, from 0 to 100, and above 0 up to 50"
            )
        x_km = self.slab.top_km(depth_km) + np.arange(-300, 50, 0.25)
        line = self.at(x_km, depth_km)
        near = np.abs(x_km - x_km[line.argmin()]) <= 2 * _CELL_KM[1]  # the lowest lies off the grid
        core_km = float(np.polynomial.Polynomial.fit(x_km[near], line[near], 2).deriv().roots()[0])
        marks_km = np.array([0, beyond_km]) + zone_km / 2
        underside, top = (self.at(core_km + sign * marks_km, depth_km) for sign in (-1, 1))
        offsets_km = np.arange(-130, 100.1, 0.5)
        return Profile(
            depth_km,
            core_km,
            zone_km,
            offsets_km,
            self.at(core_km + offsets_km, depth_km),
            Side(float(underside[0]), float(underside[1]), beyond_km),
            Side(float(top[0]), float(top[1]), beyond_km),
        )


def slab_temperature(model: Slab | str = "A", **changes: Any) -> SlabTemperature:
    """Solve for model "A" or "B", or any ``Slab``, with some of its settings changed.

    The plate enters with T = Tₘ erf(n / 2√(κ age)) at a depth n under its top, and all under that
    top moves with it. Conduction and adiabatic compression are in. Latent heat, friction,
    radioactivity, flow in the wedge and the stretching of the grid in the bend are out.

    Parameters
    ----------
    model
        "A" or "B" of McGuire et al. (1997), or a `Slab`.
    **changes
        Any of ``rate_cm_yr`` (convergence in cm/yr), ``age_ma`` (the plate's age in Ma),
        ``dip_deg``, ``bends``, ``mantle`` ("still" or "hot") and ``duration_ma`` (of subduction).

    Returns
    -------
    SlabTemperature
        The field. Its ``profile`` gives temperatures in °C across the slab at one depth.

    Examples
    --------
    >>> warm, cold = (slab_temperature(name).profile().coldest_c for name in "AB")
    >>> warm > cold
    True
    """
    if not isinstance(model, Slab) and model not in MODELS:
        raise InputError(f"slab model {model!r}: not one of {', '.join(MODELS)}")
    known = [each.name for each in fields(Slab)]
    for key in changes.keys() - known:
        raise InputError(f"setting {key}: not one of {', '.join(known)}")
    slab = replace(model if isinstance(model, Slab) else MODELS[model], **changes)
    dip, speed_km_ma = math.radians(slab.dip_deg), 10 * slab.rate_cm_yr
    length_km = float(slab.coordinates(slab.top_km(BOTTOM_KM), BOTTOM_KM)[0]) + 2 * _CELL_KM[0]
    length_km += 0 if slab.bends else _ABOVE_KM / math.tan(dip)
    along_km = np.arange(0, length_km + _CELL_KM[0], _CELL_KM[0])
    under_km = np.arange(-_ABOVE_KM, _BELOW_KM, _CELL_KM[1])
    if slab.mantle == "still":  # a contact lies between two nodes, and a held face on one
        under_km += _CELL_KM[1] / 2
    depth_km = along_km[:, None] * math.sin(dip) + under_km * math.cos(dip)
    start, above = _half_space(depth_km, slab.age_ma), under_km <= 0
    start[0, ~above] = _half_space(under_km[~above], slab.age_ma)
    steps = max(along_km.size, round(slab.duration_ma * speed_km_ma / _CELL_KM[0]))
    moving, held = slice(int(above.sum()), None), above & (slab.mantle == "hot")
    field = slide_and_conduct(
        start, moving, held, _CELL_KM, speed_km_ma, _DIFFUSIVITY_KM2_MA, steps
    )
    return SlabTemperature(slab, field, under_km, steps * _CELL_KM[0] / speed_km_ma)


def _half_space(depth_km: Array, age_ma: float) -> Array:
    return MANTLE_C * erf(depth_km.clip(0) / (2 * math.sqrt(_DIFFUSIVITY_KM2_MA * age_ma)))
