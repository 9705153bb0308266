"""Maps of surface-wave phase velocity: GDM52 (Ekström 2011), or a typed longitude-latitude grid."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.io.readers.attenuation import PERIOD_NAMES, WAVE_NAMES, wave_of
from workbench.io.tables import read_table
from workbench.io.text import read_text
from workbench.remote.pinned import Pinned

_Array = NDArray[np.float64]
GDM52 = Pinned(
    dataset="phasevel-gdm52",
    url="https://raw.githubusercontent.com/AnantHariharan1996/SurfaceWaveAnalyses/"
    "eef23b354167250971ee614f04c7dfddca239134",
    folder="miscutils",
    sha256={
        "RAYL_320_80_32000_8000.disp": (
            "ff843653125364e3f32a1ca39fab78c2b7822e6718b7f15157341c4ba6fd39ec"
        ),
        "LOVE_400_100.disp": "2e468bb85dec9a152fdfc4804e59d363d6672f671146d5dd9ea960e4027327a1",
    },
).files
_GRID_COLUMNS = {
    "longitude": ("lon", "long"),
    "latitude": ("lat",),
    "period_s": PERIOD_NAMES,
    "dc_percent": ("dc", "dc/c", "dc/c percent", "anomaly_percent"),
    "wave": WAVE_NAMES,
}
_WIDEST_GAP_DEG = 30


@dataclass(frozen=True)
class PhaseMap:
    """One wave's departure from PREM. Beyond ``periods_s`` the nearest period's map is held.

    ``slowness_s_km(points, periods_s, prem_km_s)`` is the added slowness as (points, periods), at
    geocentric unit vectors.
    """

    periods_s: tuple[float, float]
    slowness_s_km: Callable[[_Array, _Array, _Array], _Array]


def unit_vectors(latitude_deg: _Array, longitude_deg: _Array) -> _Array:
    """Points of a sphere, as rows of x, y, z."""
    north, east = np.radians(latitude_deg), np.radians(longitude_deg)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


def read_phase_map(source: str | Path, wave: str) -> PhaseMap:
    """The map of "gdm52", of a folder with GDM52's ``.disp`` files, of one such file, or a grid."""
    if str(source).lower() == "gdm52":
        if (pinned := GDM52[wave == "Love"].find()) is None:
            raise InputError(
                'gdm52: is not on this machine; put path_corrections = "gdm52" under a '
                "manifest's [settings.depth] and fetch it, or name a folder of its .disp files"
            )
        return _read_gdm52(pinned, wave)
    path = Path(source)
    if path.is_dir():
        named = [p for p in sorted(path.rglob("*.disp")) if p.name[:4].title() == wave[:4]]
        if not named:
            raise InputError(f"{path}: holds no {wave[:4].upper()}*.disp file")
        path = named[0]
    return _read_gdm52(path, wave) if path.suffix.lower() == ".disp" else _read_grid(path, wave)


def _read_gdm52(path: Path, wave: str) -> PhaseMap:
    """The isotropic term: spherical splines in place, natural cubic B-splines in frequency."""
    from scipy.interpolate import BSpline

    blocks = dict(part.partition(":")[::2] for part in read_text(path).split("#"))
    try:
        kind = {"1": "Love", "2": "Rayleigh"}[blocks["WAVETYPE"].strip()]
        vertices, knots, values = (
            np.array((words := blocks[key].split())[1:], float).reshape(int(words[0]), width)
            for key, width in (("NUMVERTEX", 3), ("NUMKER", 2), ("NCOEFF", 2))
        )
        knots_mhz = knots[:, 1]
        isotropic = values[:, 1].reshape(len(knots), -1, len(vertices))[:, 0]
        clamped = BSpline(np.pad(knots_mhz, 3, "edge"), np.eye(len(knots) + 2), 3)
    except (KeyError, ValueError, IndexError) as error:
        raise InputError(f"{path}: is not a whole GDM52 dispersion file") from error
    if kind != wave:
        raise InputError(f"{path}: is a map of {kind} waves, and {wave} waves are used")
    low, high = clamped(knots_mhz[[0, -1]], nu=2)
    natural = np.eye(len(knots) + 2)
    natural[1, [0, 2]] = -low[[0, 2]] / low[1]
    natural[-2, [-3, -1]] = -high[[-3, -1]] / high[-2]
    natural = np.delete(natural, [1, len(knots)], axis=1)
    centres = unit_vectors(vertices[:, 0], vertices[:, 1])

    def slowness(points: _Array, periods_s: _Array, _: _Array) -> _Array:
        in_frequency = clamped(np.clip(1000 / periods_s, *knots_mhz[[0, -1]])) @ natural
        d = np.degrees(np.arccos(np.clip(points @ centres.T, -1, 1))) / vertices[:, 2]
        outer = np.maximum(2 - d, 0)
        in_place = np.where(d <= 1, (0.75 * d - 1.5) * d * d + 1, 0.25 * outer * outer * outer)
        return in_place @ (in_frequency @ isotropic).T

    return PhaseMap((1000 / knots_mhz[-1], 1000 / knots_mhz[0]), slowness)


def _read_grid(path: Path, wave: str) -> PhaseMap:
    """Each point takes the nearest node's value, and periods are interpolated linearly."""
    from scipy.spatial import KDTree

    nodes: dict[float, list[tuple[float, float, float]]] = defaultdict(list)
    for row in read_table(path, _GRID_COLUMNS, optional=("wave",)):
        if wave_of(row) == wave:
            place = row.number("latitude", -90, 90), row.number("longitude", -180, 360)
            nodes[row.positive("period_s")].append((*place, row.number("dc_percent", -30, 30)))
    if not nodes:
        raise InputError(f"{path}: has no row whose wave is {wave}")
    listed = sorted(nodes)
    grids = [np.array(nodes[each]) for each in listed]
    trees = [KDTree(unit_vectors(grid[:, 0], grid[:, 1])) for grid in grids]

    def slowness(points: _Array, periods_s: _Array, prem_km_s: _Array) -> _Array:
        percent = np.zeros((len(points), periods_s.size))
        for tree, grid, hat in zip(trees, grids, np.eye(len(listed)), strict=True):
            chords, nearest = tree.query(points)
            if chords.max() > 2 * np.sin(np.radians(_WIDEST_GAP_DEG / 2)):
                raise InputError(
                    f"{path}: a path runs over {_WIDEST_GAP_DEG}° from the nearest node; "
                    "the grid must cover the globe at each period"
                )
            percent += np.outer(grid[nearest, 2], np.interp(periods_s, listed, hat))
        return (1 / (1 + percent / 100) - 1) / prem_km_s

    return PhaseMap((listed[0], listed[-1]), slowness)
