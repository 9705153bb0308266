"""The body-wave phases of a spherical Earth: their routes, times and amplitudes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from obspy.taup.seismic_phase import SeismicPhase
from obspy.taup.tau_model import TauModel

from workbench.display import Brief
from workbench.earth.arrival import Arrival, far_field_amplitude
from workbench.earth.branches import Branch, split_branches
from workbench.earth.coefficients import Wave, free_surface, interface, speed_km_s
from workbench.earth.ray import Component, Medium
from workbench.earth.shells import Shells

_ANTIPODE_RAD = math.radians(2.0)  # rays focus there; nearer stations get this distance's focusing
_EPICENTRE_RAD = 1e-12


@dataclass(frozen=True)
class Route:
    """Where a phase goes.

    It leaves the source as ``leaving`` and is ``arriving`` from the first bounce at the surface
    on. It dives ``dives`` times, to the ``bottom``: it turns in the mantle, is reflected off or
    diffracted along the core, or enters the core.
    """

    name: str
    leaving: Wave
    arriving: Wave
    dives: int = 1
    bottom: Literal["turns", "reflects", "diffracts", "outer core", "inner core"] = "turns"

    @property
    def upward(self) -> bool:
        """Whether it leaves the source upward."""
        return self.name[0].islower()

    @property
    def bounces(self) -> bool:
        """Whether it is reflected at the surface."""
        return self.upward + self.dives > 1

    @property
    def has_amplitude(self) -> bool:
        """Whether ray theory serves: not for SV at the station, which couples to crustal P."""
        return self.bottom in ("turns", "reflects") and self.arriving != "SV"


ROUTES: dict[Component, tuple[Route, ...]] = {
    "Z": (
        Route("p", "P", "P", dives=0),
        Route("P", "P", "P"),
        Route("pP", "P", "P"),
        Route("sP", "SV", "P"),
        Route("PcP", "P", "P", bottom="reflects"),
        Route("PP", "P", "P", dives=2),
        Route("Pdiff", "P", "P", bottom="diffracts"),
        Route("pPdiff", "P", "P", bottom="diffracts"),
        Route("sPdiff", "SV", "P", bottom="diffracts"),
        Route("PKP", "P", "P", bottom="outer core"),
        Route("PKiKP", "P", "P", bottom="outer core"),
        Route("PKIKP", "P", "P", bottom="inner core"),
        Route("s", "SV", "SV", dives=0),
        Route("S", "SV", "SV"),
    ),
    "T": (
        Route("s", "SH", "SH", dives=0),
        Route("S", "SH", "SH"),
        Route("sS", "SH", "SH"),
        Route("ScS", "SH", "SH", bottom="reflects"),
        Route("SS", "SH", "SH", dives=2),
        Route("Sdiff", "SH", "SH", bottom="diffracts"),
        Route("sSdiff", "SH", "SH", bottom="diffracts"),
    ),
}


@dataclass(frozen=True)
class Discontinuity:
    """A depth at which the medium jumps."""

    depth_km: float
    above: Medium
    below: Medium


@dataclass(frozen=True, eq=False)
class SourceSetting(Brief):
    """An Earth model cut at a source. ``discontinuities`` run from the top to the core's."""

    taup: TauModel
    depth_km: float
    source: Medium
    surface: Medium
    discontinuities: Sequence[Discontinuity]
    shells: dict[Wave, Shells]


class Phase:
    """One phase from one source depth, ready for any distance."""

    def __init__(self, route: Route, setting: SourceSetting) -> None:
        self._route, self._setting = route, setting
        taup, depth_km = setting.taup, setting.depth_km
        floors = {"outer core": taup.iocb_depth, "inner core": taup.radius_of_planet}
        floor_km = floors.get(route.bottom, taup.cmb_depth)
        first, rest = setting.shells[route.leaving], setting.shells[route.arriving]
        self._shells = (
            first.between(0, depth_km, int(route.upward))
            + rest.between(0, depth_km, self._crossings_above_source)
            + rest.between(depth_km, floor_km, 2 * route.dives)
        )
        self._source_slowness = float(first.between(depth_km, math.inf).top_slowness[0])
        self._table = SeismicPhase(route.name, taup)
        self._branches = tuple(
            split_branches(
                self._shells, self._source_slowness, self._table.ray_param, self._table.dist
            )
        )

    @property
    def _crossings_above_source(self) -> int:
        """Not counting an up-going first leg."""
        return 2 * self._route.dives - (not self._route.upward)

    def arrivals(self, distance_deg: float) -> Iterator[Arrival]:
        """Every ray of the phase that reaches a distance, either way round the Earth."""
        short = max(math.radians(distance_deg), _EPICENTRE_RAD)
        if self._route.bottom == "diffracts":
            if self._table.dist.size and self._table.dist[0] <= short <= self._table.dist[-1]:
                angle = math.asin(min(self._table.ray_param[0] / self._source_slowness, 1.0))
                yield self._arrival(angle, short, None)
            return
        short = min(short, math.pi - _EPICENTRE_RAD)
        for distance in (short, 2 * math.pi - short) if distance_deg < 180 else (short,):
            for branch in self._branches:
                if branch.reaches(distance):
                    angle = branch.aim(distance)
                    yield self._arrival(angle, distance, self._amplitude(branch, angle, distance))

    def _arrival(self, angle: float, distance: float, amplitude: complex | None) -> Arrival:
        route, shells = self._route, self._shells
        parameter = self._source_slowness * math.sin(angle)
        times = shells.times_s(parameter)
        along_core_s = parameter * (distance - float(shells.distance_rad(parameter)))
        return Arrival(
            phase=route.name,
            wave=route.leaving,
            time_s=float(times.sum() + along_core_s),
            takeoff_deg=180 - math.degrees(angle) if route.upward else math.degrees(angle),
            speed_km_s=speed_km_s(self._setting.source, route.leaving),
            t_star_s=max(float(times @ shells.inverse_q + along_core_s * shells.inverse_q[-1]), 0),
            amplitude=amplitude,
            long_way=distance > math.pi,
        )

    def _amplitude(self, branch: Branch, angle: float, distance: float) -> complex | None:
        """Spreading is 1/R² = sin i_h |di_h/dΔ| / (a² sin Δ cos i_0), on a sphere of radius a.

        Each caustic advances the phase by 90°. A ray touches one each time it turns, less one on
        a prograde branch, and one more at the antipode (Choy & Richards 1975).
        """
        route, setting = self._route, self._setting
        if not route.has_amplitude:
            return None
        radius = setting.taup.radius_of_planet
        parameter = self._source_slowness * math.sin(angle)
        slowness = parameter / radius
        coefficient, turns = self._interfaces(parameter)
        if route.bounces:
            coefficient *= free_surface(setting.surface, slowness, route.leaving)[route.arriving]
        caustics = max(turns - (not branch.retrograde), 0) + (distance > math.pi)
        slope = branch.smooth_slope(angle, distance) if turns else branch.exact_slope(angle)
        ring = abs(math.sin(distance))
        if abs(distance - math.pi) < _ANTIPODE_RAD:
            ring = math.sin(_ANTIPODE_RAD)
        width = math.sin(angle) / ring if angle > 1e-6 else slope
        sine = slowness * speed_km_s(setting.surface, route.arriving)
        spreading = math.sqrt(width * slope / math.sqrt(max(1 - sine**2, 1e-18))) / radius
        amplitude = far_field_amplitude(
            setting.source, route.leaving, setting.surface, route.arriving, slowness, spreading
        )
        return amplitude * coefficient * 1j**caustics

    def _interfaces(self, parameter: float) -> tuple[complex, int]:
        """The product of the coefficients at depth, and how often the ray turns smoothly."""
        route, setting = self._route, self._setting
        radius = setting.taup.radius_of_planet
        product: complex = 1.0
        for jump in setting.discontinuities:
            if route.upward and jump.depth_km < setting.depth_km:
                slowness = parameter / (radius - jump.depth_km)
                _, onward = interface(jump.above, jump.below, slowness, route.leaving)
                product *= onward[route.leaving]
        if not route.dives:
            return product, 0
        wave, shells = route.arriving, setting.shells[route.arriving]
        lowest = shells.top_km[parameter < shells.ceiling].max(initial=0.0)
        for jump in setting.discontinuities:
            last = shells.top_km.searchsorted(jump.depth_km) - 1
            passes = lowest >= jump.depth_km and jump.below.vs_km_s > 0
            if not passes and (
                lowest < shells.top_km[last] or parameter >= shells.bottom_slowness[last]
            ):
                break
            slowness = parameter / (radius - jump.depth_km)
            back, onward = interface(jump.above, jump.below, slowness, wave)
            if not passes:
                return product * back[wave] ** route.dives, 0
            above = jump.depth_km < setting.depth_km
            product *= onward[wave] ** (self._crossings_above_source if above else 2 * route.dives)
        return product, route.dives
