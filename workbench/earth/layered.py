"""Direct and head waves in flat, uniform layers, for local earthquakes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.earth.arrival import BELOW_INTERFACE_KM, Arrival, check_station, far_field_amplitude
from workbench.earth.coefficients import Wave, interface, speed_km_s
from workbench.earth.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from workbench.earth.ray import Component, Medium, Ray
from workbench.errors import InputError

_NAFE_DRAKE = (0.0, 1661.2, -472.1, 67.1, -4.3, 0.106)  # kg/m³, by powers of vp in km/s
_NAFE_DRAKE_RANGE_KM_S = (1.5, 8.5)
_SHEAR_Q_PER_KM_S = 50.0
_FASTEST_KM_S = 20.0
_DENSITY_RANGE_KG_M3 = (500.0, 15000.0)
_WAVES: dict[Component, tuple[Wave, ...]] = {"Z": ("P", "SV"), "T": ("SH",)}


@dataclass(frozen=True)
class Layer:
    """A uniform solid from ``top_km`` down to the next layer.

    Without a density it follows the Nafe-Drake curve (Brocher 2005, eq. 1), held at its end values
    outside vp of 1.5 to 8.5 km/s. Without Q, Qs is 50 per km/s of vs, and Qp is twice Qs: a rule of
    thumb from ground-motion modelling. An infinite Q turns attenuation off.

    >>> layer = Layer(0, 6.0, 3.5)
    >>> round(layer.medium.density_kg_m3), layer.quality("P"), layer.quality("SH")
    (2717, 350.0, 175.0)
    """

    top_km: float
    vp_km_s: float
    vs_km_s: float
    density_kg_m3: float | None = None
    qp: float | None = None
    qs: float | None = None

    def __post_init__(self) -> None:
        where = f"layer at {self.top_km} km"
        if not 0 <= self.top_km < EARTH_RADIUS_KM:
            raise InputError(f"{where}: its top must be a depth in km, from 0 down")
        if not 0 < self.vp_km_s < _FASTEST_KM_S:
            raise InputError(f"{where}: vp of {self.vp_km_s} is not a speed of rock in km/s")
        if not 0 < self.vs_km_s < self.vp_km_s * math.sqrt(3) / 2:
            raise InputError(f"{where}: vs of {self.vs_km_s} must be above 0 and below 0.866 vp")
        lightest, heaviest = _DENSITY_RANGE_KG_M3
        if self.density_kg_m3 is not None and not lightest <= self.density_kg_m3 <= heaviest:
            raise InputError(f"{where}: density of {self.density_kg_m3} is not rock's in kg/m³")
        if not all(quality is None or quality > 0 for quality in (self.qp, self.qs)):
            raise InputError(f"{where}: qp and qs must be above 0")

    @property
    def medium(self) -> Medium:
        """Speeds and density, the default filled in."""
        density = self.density_kg_m3
        if density is None:
            speed = np.clip(self.vp_km_s, *_NAFE_DRAKE_RANGE_KM_S)
            density = float(np.polynomial.polynomial.polyval(speed, _NAFE_DRAKE))
        return Medium(self.vp_km_s, self.vs_km_s, density)

    def quality(self, wave: Wave) -> float:
        """Q of a wave, the default filled in."""
        shear = self.qs or _SHEAR_Q_PER_KM_S * self.vs_km_s
        return (self.qp or 2 * shear) if wave == "P" else shear


@dataclass(frozen=True)
class LayeredEarth:
    """Flat layers from the surface down; the last is a half-space.

    Only the direct wave has an amplitude, and only its far field: the station should be several
    wavelengths away. There are no reflections, no station elevation and no curvature, so the
    model serves to about 150 km. A direct ray that grazes the top of a fast layer is weaker than
    the real wave, which a gradient would bend upward.

    >>> ray = LayeredEarth([Layer(0, 5.0, 3.0)]).rays(3, 4 / KM_PER_DEGREE, 0, "Z")[0]
    >>> ray.phase, round(ray.time_s, 6), round(ray.takeoff_deg, 1)
    ('p', 1.0, 126.9)
    """

    layers: Sequence[Layer]
    name: str = "layered"

    def __post_init__(self) -> None:
        object.__setattr__(self, "layers", tuple(self.layers))
        if not self.layers or self.layers[0].top_km != 0:
            raise InputError(f"Earth model {self.name!r}: the first layer must start at 0 km")
        for upper, lower in pairwise(self.layers):
            if lower.top_km <= upper.top_km:
                raise InputError(
                    f"Earth model {self.name!r}: the layer at {lower.top_km} km must lie below "
                    f"the one before it, at {upper.top_km} km"
                )

    def medium(self, depth_km: float) -> Medium:
        """The medium at a depth; on an interface, the one below it."""
        return self.layers[self._index(depth_km)].medium

    def rays(
        self, depth_km: float, distance_deg: float, azimuth_deg: float, component: Component
    ) -> tuple[Ray, ...]:
        """The direct and head waves on a component, in order of time.

        On Z: p with its amplitude; s, Pn and Sn without. On T: s with its amplitude; Sn without.
        Pn and Sn name the head wave of any interface below the source, so there may be several.
        A source on an interface lies just below it.
        """
        check_station(distance_deg, azimuth_deg, component)
        index = self._index(depth_km)
        depth_km = max(depth_km, self.layers[index].top_km + BELOW_INTERFACE_KM)
        distance_km = distance_deg * KM_PER_DEGREE
        arrivals = []
        for wave in _WAVES[component]:
            arrivals.append(self._direct(index, depth_km, distance_km, wave))
            arrivals.extend(self._head_waves(index, depth_km, distance_km, wave))
        arrivals.sort(key=lambda arrival: arrival.time_s)
        return tuple(arrival.ray(azimuth_deg) for arrival in arrivals)

    def _index(self, depth_km: float) -> int:
        if not 0 <= depth_km <= EARTH_RADIUS_KM:
            raise InputError(f"depth of {depth_km} km: outside the Earth")
        return sum(layer.top_km <= depth_km for layer in self.layers) - 1

    def _column(
        self, count: int, bottom_km: float, wave: Wave
    ) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """Thickness, speed and Q of the top layers, the last of them ending at a depth."""
        layers = self.layers[:count]
        return (
            np.diff([*(layer.top_km for layer in layers), bottom_km]),
            np.array([speed_km_s(layer.medium, wave) for layer in layers]),
            np.array([layer.quality(wave) for layer in layers]),
        )

    def _direct(self, index: int, depth_km: float, distance_km: float, wave: Wave) -> Arrival:
        """The up-going ray. It spreads as 1/R² = v_h² / (cos i_h cos i_0 (X/p) dX/dp)."""
        thickness, speeds, quality = self._column(index + 1, depth_km, wave)
        ratios = speeds / speeds.max()

        def angles(tangent: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
            """Sines and cosines, from the tangent in the fastest layer: exact when it grazes."""
            secant = math.hypot(1, tangent)
            return ratios * tangent / secant, np.sqrt(1 + tangent**2 * (1 - ratios**2)) / secant

        def miss(tangent: float) -> float:
            return float(thickness @ np.divide(*angles(tangent))) - distance_km

        from scipy.optimize import brentq

        sines, cosines = angles(brentq(miss, 0, 1 + 2 * distance_km / thickness[speeds.argmax()]))
        times = thickness / (speeds * cosines)
        amplitude = None
        if wave != "SV":
            slowness = float(sines[0] / speeds[0])
            across, along = (thickness @ (speeds / cosines**power) for power in (1, 3))
            spreading = speeds[-1] / math.sqrt(cosines[-1] * cosines[0] * across * along)
            media = [layer.medium for layer in self.layers[: index + 1]]
            amplitude = far_field_amplitude(media[-1], wave, media[0], wave, slowness, spreading)
            for above, below in pairwise(media):
                amplitude *= interface(above, below, slowness, wave)[1][wave]
        return Arrival(
            phase=wave[0].lower(),
            wave=wave,
            time_s=float(times.sum()),
            takeoff_deg=180 - math.degrees(math.atan2(sines[-1], cosines[-1])),
            speed_km_s=float(speeds[-1]),
            t_star_s=float(np.sum(times / quality)),
            amplitude=amplitude,
        )

    def _head_waves(
        self, index: int, depth_km: float, distance_km: float, wave: Wave
    ) -> Iterator[Arrival]:
        """One along each layer that is faster than all above it, beyond its critical distance."""
        for count, refractor in enumerate(self.layers[index + 1 :], start=index + 1):
            thickness, speeds, quality = self._column(count, refractor.top_km, wave)
            speed = speed_km_s(refractor.medium, wave)
            if speed <= speeds.max():
                continue
            crossed = thickness + np.clip(np.cumsum(thickness) - depth_km, 0, thickness)
            angles = np.arcsin(speeds / speed)
            along_s = (distance_km - crossed @ np.tan(angles)) / speed
            if along_s >= 0:
                times = crossed / (speeds * np.cos(angles))
                yield Arrival(
                    phase=f"{wave[0]}n",
                    wave=wave,
                    time_s=float(times.sum() + along_s),
                    takeoff_deg=math.degrees(angles[index]),
                    speed_km_s=float(speeds[index]),
                    t_star_s=float(np.sum(times / quality) + along_s / refractor.quality(wave)),
                    amplitude=None,
                )
