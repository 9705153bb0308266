"""Distance, time and t* of a ray through spherical shells, from its ray parameter.

TauP samples a model in shells within which η = r / v is a power of the radius, η ∝ r^b. A ray of
parameter p (s/rad) then gains, from the bottom of a shell to its top (Bullen & Bolt 1985),

    Δ = [arccos(p / η)] / b,    T = [sqrt(η² - p²)] / b,    t* = T / Q.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from obspy.taup.tau_model import TauModel

from workbench.display import Brief
from workbench.earth.coefficients import Wave

# PREM (Dziewonski & Anderson 1981), by region: lid, low-velocity zone, transition zone, lower
# mantle, outer core, inner core. The last two begin where the velocity model has them.
_MANTLE_TOPS_KM = (0.0, 80.0, 220.0, 670.0)
_SHEAR_Q = (600.0, 80.0, 143.0, 312.0, np.inf, 84.6)
_BULK_Q = (57823.0, 57823.0, 57823.0, 57823.0, 57823.0, 1327.7)


@dataclass(frozen=True, eq=False)
class Shells(Brief):
    """The shells that a ray may cross. Slownesses are η in s/rad.

    A ray enters a shell if its parameter is below ``ceiling``, the least η on the way down to it.
    ``weight`` is the number of crossings divided by b.
    """

    top_km: NDArray[np.float64]
    top_slowness: NDArray[np.float64]
    bottom_slowness: NDArray[np.float64]
    ceiling: NDArray[np.float64]
    weight: NDArray[np.float64]
    inverse_q: NDArray[np.float64]

    @classmethod
    def from_taup(cls, model: TauModel, wave: Wave) -> Shells:
        """One crossing of each shell, from the surface to the centre."""
        layers = model.s_mod.p_layers if wave == "P" else model.s_mod.s_layers
        layers = layers[layers["bot_depth"] > layers["top_depth"]]
        top_km, bottom_km = layers["top_depth"], layers["bot_depth"]
        top = layers["top_p"]
        bottom = np.where(layers["bot_p"] == top, top * (1 - 1e-12), layers["bot_p"])
        radius = model.radius_of_planet
        weight = np.ones(top.size)  # the innermost shell is a uniform ball
        weight[:-1] = np.log((radius - top_km[:-1]) / (radius - bottom_km[:-1]))
        weight[:-1] /= np.log(top[:-1] / bottom[:-1])
        ceiling = np.minimum.accumulate(np.minimum(top, np.append(np.inf, bottom[:-1])))
        return cls(top_km, top, bottom, ceiling, weight, _inverse_q(model, wave, top_km, bottom_km))

    def between(self, top_km: float, bottom_km: float, crossings: int = 1) -> Shells:
        """The shells between two of their boundaries, crossed several times."""
        inside = (self.top_km >= top_km) & (self.top_km < bottom_km) & (crossings > 0)
        part = Shells(*(getattr(self, field.name)[inside] for field in fields(self)))
        return replace(part, weight=part.weight * crossings)

    def __add__(self, other: Shells) -> Shells:
        names = [field.name for field in fields(self)]
        return Shells(*(np.append(getattr(self, name), getattr(other, name)) for name in names))

    def distance_rad(self, ray_parameter: ArrayLike) -> NDArray[np.float64]:
        """The angle that each ray covers."""
        parameter = np.asarray(ray_parameter, float)[..., None]
        top, bottom = self._vertical_slownesses(parameter)
        angles = np.arctan2(top, parameter) - np.arctan2(bottom, parameter)
        return (angles * (parameter < self.ceiling)) @ self.weight

    def times_s(self, ray_parameter: float) -> NDArray[np.float64]:
        """The time that a ray spends in each shell."""
        top, bottom = self._vertical_slownesses(np.asarray(ray_parameter))
        return (top - bottom) * (ray_parameter < self.ceiling) * self.weight

    def _vertical_slownesses(
        self, parameter: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        top, bottom = self.top_slowness, self.bottom_slowness
        return (
            np.sqrt(np.maximum((top - parameter) * (top + parameter), 0)),
            np.sqrt(np.maximum((bottom - parameter) * (bottom + parameter), 0)),
        )


def _inverse_q(
    model: TauModel, wave: Wave, top_km: NDArray[np.float64], bottom_km: NDArray[np.float64]
) -> NDArray[np.float64]:
    """PREM's 1/Q averaged over each shell; for P, L / Qμ + (1 - L) / Qκ with L = 4 vs² / 3 vp²."""
    edges = np.array([*_MANTLE_TOPS_KM, model.cmb_depth, model.iocb_depth, model.radius_of_planet])
    overlap = np.minimum(bottom_km[:, None], edges[1:]) - np.maximum(top_km[:, None], edges[:-1])
    share = np.maximum(overlap, 0) / (bottom_km - top_km)[:, None]
    shear, bulk = share @ np.reciprocal(_SHEAR_Q), share @ np.reciprocal(_BULK_Q)
    if wave != "P":
        return shear
    layers = model.s_mod.v_mod.layers
    layers = layers[np.searchsorted(layers["top_depth"], top_km, side="right") - 1]
    in_shear = 4 / 3 * (layers["top_s_velocity"] / layers["top_p_velocity"]) ** 2
    return in_shear * shear + (1 - in_shear) * bulk
