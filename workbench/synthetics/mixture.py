"""Two double couples at one place, a few seconds apart, and their synthetic P waves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from workbench.display import Brief
from workbench.earth.geodesy import great_circle
from workbench.earth.greens import greens_spectra
from workbench.earth.ray import Ray
from workbench.earth.spherical import SphericalEarth
from workbench.errors import InputError
from workbench.source.composite import Pair, rotated, summed
from workbench.source.decomposition import Array
from workbench.source.tensor import MomentTensor, NodalPlane

_STATIONS = {
    "ANMO": (34.95, -106.46),
    "CHTO": (18.79, 98.98),
    "COL": (64.90, -147.79),
    "CTAO": (-20.09, 146.25),
    "GDH": (69.25, -53.53),
    "GRFO": (49.69, 11.22),
    "HON": (21.32, -158.01),
    "KEV": (69.76, 27.01),
    "LON": (46.75, -121.81),
    "NWAO": (-32.93, 117.23),
    "SNZO": (-41.31, 174.70),
    "TAU": (-42.91, 147.32),
}
_LUZON, _SEA_OF_JAPAN = (15.32, 120.63, 181.0), (46.75, 139.22, 417.0)
_STEP_S, _SAMPLES, _LEAD_S, _SHOWN_S = 0.1, 1024, 3.0, 28.0
_HALF_DURATION_S = 2.0


@dataclass(frozen=True)
class Mixture:
    """Two subevents. ``place`` is latitude, longitude and depth in km; ``note`` says whose."""

    planes: tuple[NodalPlane, NodalPlane]
    moments_nm: tuple[float, float]
    delay_s: float = 10.0
    place: tuple[float, float, float] = _LUZON
    stations: tuple[str, ...] = ("COL", "HON", "TAU", "NWAO", "GRFO")
    note: str = ""
    turn: tuple[str, float] | None = None  # the axis and angle that made the second, if any did

    @property
    def subevents(self) -> Pair:
        """The two double couples."""
        first, second = map(MomentTensor.from_plane, self.planes, self.moments_nm)
        return first, second

    @property
    def tensor(self) -> MomentTensor:
        """Their sum."""
        return summed(self.subevents)


@dataclass(frozen=True, eq=False)
class MixedWaves(Brief):
    """Upward displacement (stations, subevents, samples), each station's over its greatest.

    The greatest is what both subevents would give on a lobe's axis, so a nodal station is flat.
    """

    stations: tuple[str, ...]
    rays: tuple[Ray, ...]
    times_s: Array
    displacement: Array


def _turned(axis: str, angle_deg: float, note: str) -> Mixture:
    plane = NodalPlane(62, 77, -136)
    second = rotated(MomentTensor.from_plane(plane), axis, angle_deg).planes[0]
    return Mixture((plane, second), (1e19, 1e19), note=f"Made up: {note}", turn=(axis, angle_deg))


PRESETS = {
    "Luzon": Mixture(
        (NodalPlane(62.4, 76.8, -135.9), NodalPlane(84.9, 51.5, -91.4)),
        (1.23e19, 0.86e19),
        note="Published pair (Kuge & Kawakatsu 1992, Table 3): ε = +0.14, and +0.23 ± 0.07 at "
        "long periods.",
    ),
    "Sea of Japan": Mixture(
        (NodalPlane(60.7, 54.3, 159.6), NodalPlane(53.1, 39.0, 144.6)),
        (0.66e19, 1.35e19),
        4.5,
        _SEA_OF_JAPAN,
        ("COL", "HON", "NWAO", "CHTO", "KEV"),
        "Published pair (Kuge & Kawakatsu 1992, Table 5): ε = −0.02, but −0.22 ± 0.03 at long "
        "periods.",
    ),
    "shared null axis": _turned("N", 50, "the second is the first, turned 50° about N."),
    "turned about P": _turned("P", 50, "turned 50° about P, as in a compressed slab (Figure 15)."),
    "turned about T": _turned("T", 50, "turned 50° about T, as in a stretched slab (Figure 15)."),
}


@lru_cache(maxsize=8)
def direct_rays(place: tuple[float, float, float]) -> dict[str, Ray]:
    """Direct P to those of twelve digital stations of the 1980s at 30° to 91°, by azimuth."""
    rays = {}
    for code, site in _STATIONS.items():
        path = great_circle(*place[:2], *site)
        if 30 <= path.distance_deg <= 91:
            rays[code] = SphericalEarth().rays(place[2], path.distance_deg, path.azimuth_deg, "Z")[
                0
            ]
    return dict(sorted(rays.items(), key=lambda item: item[1].azimuth_deg))


def p_waves(mixture: Mixture, stations: Sequence[str] | None = None) -> MixedWaves:
    """Attenuated direct P of each subevent, a triangle 4 s long; no depth phases, no noise."""
    known = direct_rays(mixture.place)
    codes = tuple(mixture.stations if stations is None else stations)
    if unknown := [code for code in codes if code not in known]:
        raise InputError(f"station {unknown[0]!r}: choose from {', '.join(known)}")
    if not 0 <= mixture.delay_s <= 20:
        raise InputError(f"delay of {mixture.delay_s:g} s: must be from 0 to 20")
    frequencies = np.fft.rfftfreq(_SAMPLES, _STEP_S)
    centres_s = _LEAD_S + _HALF_DURATION_S + np.array([[0], [mixture.delay_s]])
    rates = np.sinc(frequencies * _HALF_DURATION_S) ** 2 * np.exp(
        -2j * np.pi * frequencies * centres_s
    )
    elements = np.array([subevent.ned_nm for subevent in mixture.subevents])
    count = round(_SHOWN_S / _STEP_S)
    rays = tuple(known[code] for code in codes)
    waves = np.zeros((len(codes), 2, count))
    for wave, ray in zip(waves, rays, strict=True):
        spectra = greens_spectra([ray], frequencies, ray.time_s)
        greatest = np.abs(np.fft.irfft(spectra[:3].sum(axis=0) * rates[0])).max()
        wave[:] = np.fft.irfft(elements @ spectra * rates)[:, :count] / greatest
    times_s = _STEP_S * np.arange(count) - _LEAD_S
    return MixedWaves(codes, rays, times_s, waves / np.abs(mixture.moments_nm).sum())
