"""A made-up catalogue of moment tensors, for a machine that lacks the real one."""

import numpy as np

from workbench.catalogues.tensors import Catalogue, joined
from workbench.earth.geodesy import displaced
from workbench.source.composite import rotated, summed
from workbench.source.scaling import moment_from_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane


def synthetic_catalogue(count: int = 150, seed: int = 0) -> Catalogue:
    """Two made-up slabs that obey Kuge & Kawakatsu's Figure 15, and so are no evidence for it.

    One, south of Honshu, is compressed down its dip, and one under northern Chile is stretched.
    Each earthquake is two double couples that share that axis, plus noise.
    """
    random = np.random.default_rng(seed)
    slabs = (
        ((32.5, 137.7, 400.0), NodalPlane(155, 50, 0), -1),
        ((-22.0, -68.0, 180.0), NodalPlane(0, 30, 0), 1),
    )
    credit = "Synthetic: two made-up slabs, built to obey Figure 15"
    return joined([_synthetic_slab(*slab, count, random) for slab in slabs], credit)


def _synthetic_slab(
    centre: tuple[float, float, float],
    slab: NodalPlane,
    sign: int,
    count: int,
    random: np.random.Generator,
) -> Catalogue:
    frame = np.array([slab.along_strike, slab.down_dip, slab.normal])
    north, east, down = (random.uniform(-1, 1, (count, 3)) * (190, 110, 12) @ frame).T
    depth_km = centre[2] + down
    points = zip(north, east, depth_km, strict=True)
    latitude, longitude = np.transpose([displaced(centre[0], centre[1], *each) for each in points])
    dipoles = np.outer(frame[1], frame[1]) - np.outer(frame[2], frame[2])
    typical = MomentTensor.from_matrix(sign * dipoles)
    rows = []
    for _ in range(count):
        first = rotated(typical, frame[1], random.normal(0, 30))
        both = summed([first, rotated(first, frame[1], random.normal(0, 30))])
        noise = random.normal(0, 0.2, 6)
        noise[:3] -= noise[:3].mean()
        size_nm = moment_from_magnitude(5.2 + random.exponential(1 / np.log(10))) / 2
        tilted = rotated(both, random.normal(size=3), random.normal(0, 20))
        rows.append(size_nm * (tilted.ned_nm + noise))
    days = random.integers(0, 35 * 365, count).astype("timedelta64[D]")
    names = np.array([f"synthetic-{'T' if sign > 0 else 'P'}-{index}" for index in range(count)])
    times = np.datetime64("1977", "ms") + days
    return Catalogue(names, times, latitude, longitude, depth_km, np.array(rows), "", True)
