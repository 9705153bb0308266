"""Which body-wave phases a station can offer, and why not the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from workbench.earth.greens import radiation_coefficient
from workbench.earth.ray import Component, EarthModel, Ray
from workbench.io.records import Dropped, Station
from workbench.io.time_functions import TimeFunction, TimeFunctionSet
from workbench.processing.windows import Window
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor

_BRANCHES = {
    "P": ("p", "P", "Pn"),
    "pP": ("pP",),
    "sP": ("sP",),
    "SH": ("s", "S", "Sn"),
    "sS": ("sS",),
}
_COMPANIONS = {"P": ("pP", "sP", "PcP"), "SH": ("sS", "ScS")}
_SHADOW_EDGE_DEG = 93.0  # beyond it rays graze the core, and pulses are already smoothed
NODAL_RADIATION = 0.15
_INTERFERING_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class PhaseWindow(Window):
    """The window on a body wave, which may be flagged "nodal", "triplicated" or "interference".

    ``rays`` starts with the phase's own ray. The rest are the depth phases and core reflections
    that overlap a direct wave, and form one Green's function with it. ``clear_s`` is the time from
    the phase to the next unrelated arrival.
    """

    rays: tuple[Ray, ...]
    clear_s: float

    @property
    def ray(self) -> Ray:
        """The phase's own ray."""
        return self.rays[0]

    @property
    def has_depth_phases(self) -> bool:
        """Whether reflections from above the source overlap a direct wave."""
        return any(ray.takeoff_deg > 90 for ray in self.rays[1:])

    def radiation(self, tensor: MomentTensor) -> float:
        """The strongest of the phase and its depth phases, over the most that its ray can carry."""
        return _strongest(self.rays, tensor) / self.ray.peak_excitation

    @property
    def tolerance_s(self) -> float:
        """How far a real arrival may miss the model's time, through structure and mislocation."""
        most = (8.0 if self.component == "Z" else 15.0) + 4.0 * (self.phase not in _COMPANIONS)
        return min(0.7 + 0.05 * self.ray.time_s, most)


def component_of(phase: str) -> Component:
    """Z for phases that arrive as P, and T for those that arrive as SH."""
    return "Z" if phase.endswith("P") else "T"


def phase_window(
    event: Event, station: Station, phase: str, earth: EarthModel, length_s: float
) -> PhaseWindow | Dropped | None:
    """The window on P, pP, sP, SH or sS for pulses up to ``length_s`` long.

    P and SH include the up-going p and s. The result is None for a depth phase that has no window
    of its own here, because it does not exist or is part of the direct wave's.
    """
    id = f"{station.id}.{phase}"
    path = station.path_from(event)
    component = component_of(phase)
    arrivals = earth.rays(event.depth_km, path.distance_deg, path.azimuth_deg, component)
    own = [ray for ray in arrivals if ray.phase in _BRANCHES[phase]]
    direct = phase in _COMPANIONS
    if not own or path.distance_deg > _SHADOW_EDGE_DEG:
        if not direct:
            return None
        first = f"the first arrival is {arrivals[0].phase}" if arrivals else "no ray arrives"
        if path.distance_deg < _SHADOW_EDGE_DEG - 10:
            return Dropped.of(id, "no direct wave", f"at {path.distance_deg:.1f}° {first}")
        first = "the ray grazes the core" if own else first
        return Dropped.of(id, "core shadow", f"at {path.distance_deg:.1f}° {first}")
    main = own[0]
    if not direct and main.time_s - arrivals[0].time_s < length_s:
        return None

    rays = _with_companions(main, arrivals, _COMPANIONS.get(phase, ()), length_s)
    near = [ray for ray in arrivals if abs(ray.time_s - main.time_s) < length_s]
    flags = _flags(event.tensor, rays, [ray for ray in near if ray not in rays], own)
    unrelated = [ray for ray in arrivals if ray not in own and ray not in rays]
    later = (ray.time_s - main.time_s for ray in unrelated if ray.time_s > main.time_s)
    clear_s = min(later, default=float("inf"))
    return PhaseWindow(id, station, phase, component, path, main.time_s, flags, rays, clear_s)


def given_windows(
    given: TimeFunctionSet, earth: EarthModel
) -> Iterator[tuple[TimeFunction, PhaseWindow | Dropped]]:
    """Functions made elsewhere, each with its ray. Whoever made them has judged their quality."""
    for function in given.functions:
        phase = "SH" if function.phase == "S" else function.phase
        window = phase_window(given.event, function.station, phase, earth, 0.0)
        if isinstance(window, PhaseWindow):
            yield function, replace(window, id=function.id, flags={})
        else:
            lost = window or Dropped("", f"no {phase} ray reaches the station", "no ray")
            yield function, replace(lost, id=function.id)


def _with_companions(
    main: Ray, arrivals: Sequence[Ray], names: Sequence[str], length_s: float
) -> tuple[Ray, ...]:
    """A direct ray, and the first branch of each companion in its window.

    pP and sP come together or not at all: dividing by one would smear the other over the window.
    """
    first = {ray.phase: ray for ray in arrivals[::-1] if ray.excitation is not None}
    later = [first[name] for name in names if name in first]
    near = [ray for ray in later if ray.time_s - main.time_s < length_s]
    echoes = any(ray.takeoff_deg > 90 for ray in near)
    return (main, *(ray for ray in later if ray in near or (echoes and ray.takeoff_deg > 90)))


def _flags(
    tensor: MomentTensor | None, rays: Sequence[Ray], near: Sequence[Ray], own: Sequence[Ray]
) -> dict[str, str]:
    main, flags = rays[0], {}
    branches = [ray for ray in near if ray in own and abs(ray.takeoff_deg - main.takeoff_deg) > 1]
    if branches or main.excitation is None:
        spread = max((ray.time_s - main.time_s for ray in branches), default=0.0)
        flags["triplicated"] = f"{len(branches) + 1} arrivals of the phase within {spread:.1f} s"
    if tensor is None or main.excitation is None:
        return flags

    strongest = _strongest(rays, tensor)
    if (radiation := strongest / main.peak_excitation) < NODAL_RADIATION:
        flags["nodal"] = f"the ray leaves near a node, with radiation {radiation:.2f}"
    for ray in near:
        if ray not in own and (
            ray.excitation is None or _size(ray, tensor) > _INTERFERING_SHARE * strongest
        ):
            flags.setdefault(
                "interference", f"{ray.phase} is {ray.time_s - main.time_s:+.1f} s away"
            )
    return flags


def _size(ray: Ray, tensor: MomentTensor) -> float:
    return abs(radiation_coefficient(ray, tensor)) * ray.peak_excitation


def _strongest(rays: Sequence[Ray], tensor: MomentTensor) -> float:
    return max(_size(ray, tensor) for ray in rays if ray is rays[0] or ray.takeoff_deg > 90)
