"""Layers at a place: from CRUST1.0 (Laske, Masters, Ma & Pasyanos 2013), or from a typed table."""

import math
import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from workbench.earth.crust import Crust
from workbench.earth.layered import Layer
from workbench.earth.ray import Medium
from workbench.errors import InputError
from workbench.io.tables import read_table
from workbench.remote.pinned import Pinned, PinnedFile, download
from workbench.remote.transfer import DownloadError, Progress

CRUST1 = Pinned(
    dataset="crust1",
    url="https://raw.githubusercontent.com/jrleeman/Crust1.0/"
    "c38babe07ac301617bd1e8c6834f357ed98c4c35",
    folder="model",
    sha256={
        "crust1.bnds": "77ea8ef6407643944aea4a7ba2e839ae302aa319227361572ca8af11cbe8b2cf",
        "crust1.vp": "3d784c285e818e554a39987c7cc06cfb076cb8e50451213448167be6978d52f3",
        "crust1.vs": "7e0c5d5fa4c1215dcab44555b9f323937e54555706d1cafaf5527f0730a66d72",
        "crust1.rho": "12ff9b679ee8bd6d08005d894d0e0d92fb3f14e5f564d18eb4e29a843325c70f",
    },
).files
_CELLS = 180 * 360
_COLUMNS = {
    "top_km": ("top", "depth_km", "depth"),
    "vp_km_s": ("vp",),
    "vs_km_s": ("vs",),
    "density_kg_m3": ("density", "rho"),
}
_WATER_KG_M3 = 1030.0


def fetch_crust1(progress: Progress) -> tuple[str, ...]:
    """Download CRUST1.0 unless it is here. Work can go on without it, so a failure is a line.

    ``WORKBENCH_CRUST1`` may name another address that holds the four files, or be "none".
    """
    if (address := os.environ.get("WORKBENCH_CRUST1", "")).lower() == "none":
        return ()
    elsewhere = (replace(f, url=f"{address.rstrip('/')}/{Path(f.path).name}") for f in CRUST1)
    try:
        download(elsewhere if address else CRUST1, progress)
    except DownloadError as error:
        return (f"CRUST1.0 did not come, so shallow sources get a plain crust: {error}",)
    return ()


@lru_cache(maxsize=8)
def _checked(file: PinnedFile, copies: tuple[tuple[Path, int], ...]) -> Path | None:
    """A hash is taken once for each state of the copies."""
    return file.find()


def crust1_at(latitude: float, longitude: float) -> Crust | None:
    """The layers of CRUST1.0's 1° cell at a place; None if it is not on this machine.

    Parameters
    ----------
    latitude, longitude
        In degrees.

    Returns
    -------
    Crust or None
        With depths below sea level at sea, and below the ground on land.
    """
    row, column = min(math.floor(90 - latitude), 179), math.floor(longitude + 180) % 360
    rows = []
    for file in CRUST1:
        path = _checked(file, tuple((each, each.stat().st_mtime_ns) for each in file.copies()))
        if path is None:
            return None
        with path.open("rb") as lines:
            lines.seek(path.stat().st_size // _CELLS * (360 * row + column))
            rows.append([float(word) for word in lines.readline().split()])
    heights_km, vp, vs, density = np.array(rows)
    present = np.flatnonzero(np.diff(heights_km, append=-np.inf) < 0)
    return Crust(
        f"CRUST1.0 at {89.5 - row:g}°, {column - 179.5:g}°",
        tuple((heights_km[0] - heights_km[present]).round(3).tolist()),
        tuple(Medium(float(vp[k]), float(vs[k]), round(1e3 * density[k])) for k in present),
    )


def read_crust(path: str | Path) -> Crust:
    """A table of ``top_km``, ``vp_km_s``, ``vs_km_s`` and, if you wish, ``density_kg_m3``.

    A first row with a shear speed of 0 is water. The last row is the mantle.
    """
    tops_km, media = [], []
    for row in read_table(path, _COLUMNS, ("density_kg_m3",)):
        top_km, vp, vs = (row.number(name, 0, 300) for name in list(_COLUMNS)[:3])
        density = row.optional_number("density_kg_m3", 500, 15000)
        if not vs and not 1 <= vp <= 2:
            raise row.error(f"vs_km_s of 0 means water, whose vp_km_s is near 1.5 and not {vp:g}")
        if vp > 9.5:
            raise row.error(f"vp_km_s of {vp:g} is faster than any crust or uppermost mantle")
        try:
            rock = Layer(top_km, vp, vs, density).medium if vs else None
        except InputError as error:
            raise row.error(str(error)) from None
        tops_km.append(top_km)
        media.append(rock or Medium(vp, 0.0, density or _WATER_KG_M3))
    return replace(Crust(str(path), tuple(tops_km), tuple(media)), name=Path(path).name)
