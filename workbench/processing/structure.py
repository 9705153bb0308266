"""The Earth that a window's Green's function is made in: rays, and for a shallow source layers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from workbench.cases.setting_markers import ALTERS_DATA, NamesFile
from workbench.catalogues.crust import CRUST1, crust1_at, read_crust
from workbench.display import Brief
from workbench.earth.crust import MARGIN, PLAIN, Crust
from workbench.earth.greens import greens_spectra, path_spectrum
from workbench.earth.plane_waves import layered_excitation
from workbench.earth.ray import EarthModel, Ray
from workbench.earth.spherical import SphericalEarth
from workbench.errors import InputError
from workbench.io.records import RecordSet
from workbench.processing.phases import PhaseWindow, component_of
from workbench.results.check import Check, Rule, Severity

Vector = NDArray[np.float64]
Term = tuple[Vector, NDArray[np.complex128]]
"""A ray's slowness at the source in s/km, and its spectra as (depths, 6, frequencies)."""

SHALLOW_KM = 70.0
"""Down to this depth, a source's depth phases leave along nearly the direct wave's ray."""
_MAPPED = {"auto": CRUST1, "crust1": CRUST1}  # the words that take the layers from the map

CrustName = Annotated[
    str,
    Field(
        min_length=1,
        description="The layers at a shallow source: auto, crust1, plain, rays (no layers), or "
        "the path of a table.",
    ),
    ALTERS_DATA,
    NamesFile(words=(*_MAPPED, "plain", "rays"), downloads=_MAPPED, deepest_km=SHALLOW_KM),
]
StationCrustName = Annotated[
    str,
    Field(
        min_length=1,
        description="The layers under the stations: auto, crust1, plain, or the path of a table.",
    ),
    ALTERS_DATA,
    NamesFile(words=(*_MAPPED, "plain"), downloads=_MAPPED, deepest_km=SHALLOW_KM),
]

_TELESEISMIC_DEG = 25.0
_FAINT = 0.05  # of the direct ray, under which a later one is left out
_LATER = ("PcP", "ScS", "PP", "SS")
_FLATTEST_S_KM = {"Z": 0.105, "T": 0.19}  # a flatter ray turns in the uppermost mantle
_IN_CRUST_KM = 35.0
_ENOUGH_FAR = 10
TELESEISMIC = Rule(
    name="distance",
    measure=f"number of stations beyond {_TELESEISMIC_DEG:g}°",
    needs="at least",
    limit=f"more than half of them, or {_ENOUGH_FAR}",
    severity=Severity.RELIABILITY,
    failure=f"The source lies in the crust and most stations are within {_TELESEISMIC_DEG:g}°, "
    "where guided waves make ray theory fail. Add farther stations, or use mrf or egf with a small "
    "event.",
    written="{:.0f}",
    note=f"It is listed when it fails, for sources above {_IN_CRUST_KM:g} km.",
)
_NO_MAP = (
    "CRUST1.0 is not on this machine, so the source and the stations lie in a plain continental "
    "crust. `workbench fetch` of any case gets it; the setting crust takes a table of layers."
)


@dataclass(frozen=True, eq=False)
class Structure(Brief):
    """An Earth model, a hypocentre's depth, and the layers there and under each station.

    Without ``source`` there are no layers, and Green's functions are sums of rays. ``checks`` are
    those of any waveform fit in it.
    """

    earth: EarthModel
    depth_km: float
    source: Crust | None = None
    stations: Mapping[str, Crust] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()

    @property
    def name(self) -> str:
        """What results call it."""
        return self.source.name if self.source else f"{self.earth.name}, by rays"

    def summary(self) -> dict[str, Any] | None:
        """The layers at the source, as ``result.json`` has them."""
        if self.source is None:
            return None
        layers = zip(self.source.tops_km, self.source.media, strict=True)
        return {"name": self.name, "layers": [{"top_km": km, **asdict(m)} for km, m in layers]}

    def is_layered(self, window: PhaseWindow) -> bool:
        """Whether a window's wave is a plane one, from below, at both ends."""
        far = window.path.distance_deg >= _TELESEISMIC_DEG and window.ray.takeoff_deg < 90
        return self.source is not None and far and window.phase in ("P", "SH")

    def trust(self, window: PhaseWindow) -> float:
        """A factor on a window's weight: inside 45°, the upper mantle adds what no ray here has."""
        near = np.interp(window.path.distance_deg, (30, 45), (0.5, 1))
        return float(near) if self.is_layered(window) else 1.0

    def terms(
        self,
        window: PhaseWindow,
        depths_km: Vector,
        frequencies_hz: Vector,
        t_star_scale: float,
        length_s: float = 0.0,
    ) -> list[Term]:
        """A window's Green's function for sources under the epicentre, ray by ray.

        Parameters
        ----------
        window
            Time zero is its arrival from the hypocentre.
        depths_km
            Of the sources.
        frequencies_hz
            From 0 up.
        t_star_scale
            A factor on the attenuation.
        length_s
            Through layers, reflections from the core and the surface count if they come so soon.

        Returns
        -------
        list of Term
            In m s / (N m). A source that lies x to one side is earlier by slowness · x.
        """
        path = frequencies_hz, window.ray.time_s, t_star_scale
        if not (self.source and self.is_layered(window)):
            sooner = 2j * np.pi * np.multiply.outer(depths_km - self.depth_km, frequencies_hz)
            return [
                (
                    ray.slowness_ned_s_km,
                    greens_spectra([ray], *path)
                    * np.exp(sooner * ray.slowness_ned_s_km[2])[:, None],
                )
                for ray in window.rays
            ]
        crusts = self.source, self.stations.get(window.station.id, PLAIN)
        where = self.earth, self.depth_km, crusts, depths_km, frequencies_hz
        return [
            (
                ray.slowness_ned_s_km,
                layered_excitation(ray, "P" if window.component == "Z" else "SH", *where)
                * path_spectrum(ray, *path),
            )
            for ray in (window.ray, *self._later(window, length_s))
        ]

    def _later(self, window: PhaseWindow, length_s: float) -> list[Ray]:
        """The first branch of each, which at long periods stands for its triplication."""
        path, direct = window.path, window.ray
        component = component_of(window.phase)
        rays = self.earth.rays(self.depth_km, path.distance_deg, path.azimuth_deg, component)
        first = {ray.phase: ray for ray in rays[::-1] if ray.phase in _LATER}
        return [
            ray
            for ray in first.values()
            if ray.time_s - direct.time_s < length_s
            and ray.peak_excitation > _FAINT * direct.peak_excitation
            and np.hypot(*ray.slowness_ned_s_km[:2]) < _FLATTEST_S_KM[window.component]
        ]


def is_shallow(records: RecordSet, earth: EarthModel) -> bool:
    """Whether a source lies in or near the crust, and most of its stations far away."""
    event = records.event
    if not isinstance(earth, SphericalEarth) or event.depth_km > SHALLOW_KM:
        return False
    return _teleseismic_check(records).passed


def _teleseismic_check(records: RecordSet) -> Check:
    paths = [site.path_from(records.event) for site in records.stations]
    far = sum(path.distance_deg >= _TELESEISMIC_DEG for path in paths)
    return TELESEISMIC.check(far, limit=min(len(paths) // 2 + 1, _ENOUGH_FAR))


def structures(
    records: RecordSet, earth: EarthModel, crust: str = "auto", station_crust: str = "auto"
) -> tuple[Structure, ...]:
    """The plausible structures for some records, the likeliest first.

    Parameters
    ----------
    records
        Their event and stations are used.
    earth
        Gives the rays.
    crust, station_crust
        "auto", "crust1", "plain" or the path of a table. ``crust`` may be "rays", for no layers.

    Returns
    -------
    tuple of Structure
        One, without layers, for a source that is not shallow. Else at least two: the last is
        there to show whether a conclusion depends on the crust.
    """
    event = records.event
    if crust.lower() == "rays":
        return (Structure(earth, event.depth_km),)
    if not is_shallow(records, earth):
        checks = []
        if isinstance(earth, SphericalEarth) and event.depth_km <= _IN_CRUST_KM:
            checks.append(_teleseismic_check(records))
        return (Structure(earth, event.depth_km, checks=tuple(checks)),)

    def named(name: str, key: str, places: list[tuple[float, float]]) -> list[Crust]:
        if name.lower() not in _MAPPED:
            return [PLAIN if name.lower() == "plain" else read_crust(name)] * len(places)
        mapped = [crust1_at(*place) for place in places]
        if name.lower() == "crust1" and None in mapped:
            raise InputError(f"setting {key}=crust1: it is not on this machine; fetch any case")
        return [each or PLAIN for each in mapped]

    if records.synthetic:  # they were computed in a model, which no map describes
        crust, station_crust = ("plain" if c == "auto" else c for c in (crust, station_crust))
    sites = [(site.latitude, site.longitude) for site in records.stations]
    under = named(station_crust, "station_crust", sites)
    typed = station_crust.lower() not in _MAPPED
    stations = {
        site.id: each if typed else each.under_station()
        for site, each in zip(records.stations, under, strict=True)
    }
    places = [(event.latitude, event.longitude), *([event.centroid[:2]] if event.centroid else [])]
    sources = list(dict.fromkeys(named(crust, "crust", places)))
    notices = (_NO_MAP,) if crust.lower() == "auto" and sources == [PLAIN] else ()
    found = [Structure(earth, event.depth_km, each, stations, notices) for each in sources]
    other, kept = MARGIN if sources == [PLAIN] else PLAIN, station_crust.lower() != "auto"
    return (*found, Structure(earth, event.depth_km, other, stations if kept else {}, notices))
