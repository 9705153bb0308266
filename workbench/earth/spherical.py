"""Body waves in the spherical Earth models that ObsPy's TauP ships."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import obspy.taup
from obspy.taup.tau_model import TauModel

from workbench.earth.arrival import BELOW_INTERFACE_KM, Arrival, check_station
from workbench.earth.coefficients import Wave
from workbench.earth.phases import ROUTES, Discontinuity, Phase, SourceSetting
from workbench.earth.ray import Component, Medium, Ray
from workbench.earth.shells import Shells
from workbench.errors import InputError

_MODELS = Path(obspy.taup.__file__).parent / "data"


def model_names() -> tuple[str, ...]:
    """The names that `SphericalEarth` takes."""
    return tuple(sorted(path.stem for path in _MODELS.glob("*.npz")))


@dataclass(frozen=True)
class SphericalEarth:
    """A radial Earth model with PREM's Q, for sources in the crust and mantle.

    Amplitudes are those of geometrical ray theory. They are best from 30° to 90° and on up-going
    rays, and fail near cusps, in the core's shadow and at the antipode. The crust at the station
    is the model's, without reverberations; there is no ocean and no ellipticity.

    Parameters
    ----------
    name
        One of ObsPy's TauP models, such as "iasp91", "ak135" or "prem".

    Examples
    --------
    >>> first = SphericalEarth().rays(102, 4.6, 0, "Z")[0]
    >>> first.phase, round(first.time_s, 1)
    ('p', 67.3)
    """

    name: str = "iasp91"

    def __post_init__(self) -> None:
        if str(self.name).lower() not in model_names():
            raise InputError(f"Earth model {self.name!r}: not one of {', '.join(model_names())}")
        object.__setattr__(self, "name", self.name.lower())

    def medium(self, depth_km: float) -> Medium:
        """The medium at a depth; on an interface, the one below it.

        Parameters
        ----------
        depth_km
            In km.

        Returns
        -------
        Medium
            Wave speeds in km/s, and density in kg/m³.
        """
        taup = _taup(self.name)
        if not 0 <= depth_km <= taup.radius_of_planet:
            raise InputError(f"depth of {depth_km} km: outside the Earth")
        layers = taup.s_mod.v_mod.layers
        layer = layers[np.searchsorted(layers["top_depth"], depth_km, side="right") - 1]
        share = (depth_km - layer["top_depth"]) / (layer["bot_depth"] - layer["top_depth"])
        return _within(layer, share)

    def rays(
        self, depth_km: float, distance_deg: float, azimuth_deg: float, component: Component
    ) -> tuple[Ray, ...]:
        """The body waves on a component in order of time, every branch of a triplication too.

        On Z: p, P, pP, sP, PcP and PP with amplitudes; Pdiff, pPdiff, sPdiff, PKP, PKiKP, PKIKP,
        s and S without. On T: s, S, sS, ScS and SS with amplitudes; Sdiff and sSdiff without.
        A source on an interface lies just below it, so one at 0 km has its depth phases.

        Parameters
        ----------
        depth_km
            The source's depth, in km.
        distance_deg
            The station's distance, in degrees.
        azimuth_deg
            Toward the station, in degrees clockwise from north.
        component
            "Z" or "T".

        Returns
        -------
        tuple of Ray
            Each has its ``phase``, ``time_s`` and ``takeoff_deg``.
        """
        check_station(distance_deg, azimuth_deg, component)
        if not 0 <= depth_km < _taup(self.name).cmb_depth - 1:
            raise InputError(f"source depth of {depth_km} km: must be in the crust or mantle")
        arrivals = _arrivals(self.name, float(depth_km), float(distance_deg), component)
        return tuple(arrival.ray(azimuth_deg) for arrival in arrivals)


@cache
def _taup(name: str) -> TauModel:
    return TauModel.deserialize(_MODELS / f"{name}.npz", cache=False)


def _within(layer: np.void, share: float) -> Medium:
    """The medium a share of the way down one of TauP's velocity layers."""
    vp, vs, density = (
        float((1 - share) * layer[f"top_{key}"] + share * layer[f"bot_{key}"])
        for key in ("p_velocity", "s_velocity", "density")
    )
    return Medium(vp, vs, density * 1e3)


@cache
def _discontinuities(name: str) -> tuple[Discontinuity, ...]:
    taup = _taup(name)
    layers = taup.s_mod.v_mod.layers
    boundaries = (
        Discontinuity(float(lower["top_depth"]), _within(upper, 1), _within(lower, 0))
        for upper, lower in pairwise(layers)
        if lower["top_depth"] <= taup.cmb_depth
    )
    return tuple(each for each in boundaries if each.above != each.below)


@lru_cache(maxsize=32)
def _setting(name: str, depth_km: float) -> SourceSetting:
    for boundary in _taup(name).get_branch_depths():
        if math.isclose(depth_km, boundary, rel_tol=0, abs_tol=BELOW_INTERFACE_KM):
            depth_km = float(boundary) + BELOW_INTERFACE_KM * (1 if depth_km >= boundary else -1)
    taup, earth = _taup(name).depth_correct(depth_km), SphericalEarth(name)
    shear = Shells.from_taup(taup, "SH")
    shells: dict[Wave, Shells] = {"P": Shells.from_taup(taup, "P"), "SV": shear, "SH": shear}
    source, surface = earth.medium(depth_km), earth.medium(0)
    return SourceSetting(taup, depth_km, source, surface, _discontinuities(name), shells)


@lru_cache(maxsize=64)
def _phases(name: str, depth_km: float, component: Component) -> tuple[Phase, ...]:
    return tuple(Phase(route, _setting(name, depth_km)) for route in ROUTES[component])


@lru_cache(maxsize=4096)
def _arrivals(
    name: str, depth_km: float, distance_deg: float, component: Component
) -> tuple[Arrival, ...]:
    phases = _phases(name, depth_km, component)
    found = (arrival for phase in phases for arrival in phase.arrivals(distance_deg))
    return tuple(sorted(found, key=lambda arrival: arrival.time_s))
