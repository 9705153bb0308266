"""Kinematic sources for making synthetic data: clouds of points that each slip once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.source.fault import FaultGrid, apparent_delay_s
from workbench.source.tensor import MomentTensor, NodalPlane

_POINTS_ACROSS = 30


@dataclass(frozen=True, eq=False)
class Subevent(Brief):
    """Points that share one mechanism. ``shares`` of the tensor's moment add up to one.

    Each point's slip rate is a triangle that starts at its time and lasts ``rise_time_s``. That is
    not the inversion's boxcar, nor are the points its cells, so inverting is no round trip.
    """

    tensor: MomentTensor
    offsets_ned_km: NDArray[np.float64]
    times_s: NDArray[np.float64]
    shares: NDArray[np.float64]
    rise_time_s: float

    def rate_spectrum(
        self, slowness_ned_s_km: NDArray[np.float64], count: int, interval_s: float
    ) -> NDArray[np.complex128]:
        """The spectrum of the unit-area moment rate along a ray, as ``rfft`` orders it."""
        return rates_spectrum([self], [1.0], slowness_ned_s_km, count, interval_s)


def rates_spectrum(
    subevents: Sequence[Subevent],
    sizes: Iterable[float],
    slowness_ned_s_km: NDArray[np.float64],
    count: int,
    interval_s: float,
) -> NDArray[np.complex128]:
    """The sum of subevents' ``rate_spectrum``, each times its size: one transform a rise time."""
    spikes = {part.rise_time_s: np.zeros(count) for part in subevents}
    for part, size in zip(subevents, sizes, strict=True):
        delays = apparent_delay_s(part.times_s, part.offsets_ned_km, [slowness_ned_s_km])[:, 0]
        before, fraction = np.divmod(delays / interval_s, 1)
        for step, weights in enumerate((1 - fraction, fraction)):
            index = (before.astype(int) + step) % count
            summed = np.bincount(index, size * part.shares * weights)
            spikes[part.rise_time_s][: summed.size] += summed
    spectrum = np.zeros(count // 2 + 1, complex)
    for rise_time_s, train in spikes.items():
        gain, delay = _triangle(rise_time_s, count, interval_s)
        spectrum += np.fft.rfft(train) * gain * delay
    return spectrum


@lru_cache(maxsize=8)
def _triangle(
    duration_s: float, count: int, interval_s: float
) -> tuple[NDArray[np.float64], NDArray[np.complex128]]:
    cycles = np.fft.rfftfreq(count, interval_s) * duration_s
    return np.sinc(cycles / 2) ** 2, np.exp(-1j * np.pi * cycles)


def elliptical_patch(
    plane: NodalPlane,
    centre_ned_km: NDArray[np.float64],
    axes_km: tuple[float, float],
    moment_nm: float,
    rupture_velocity_km_s: float,
    rise_time_s: float,
    mechanism: NodalPlane | None = None,
) -> Subevent:
    """A patch whose slip falls to zero at its rim as a crack's does, swept from the hypocentre.

    ``axes_km`` are its full length along strike and its full width down dip. It radiates as
    ``mechanism`` if that is given, and else as its plane.
    """
    steps = (np.arange(_POINTS_ACROSS) + 0.5) / _POINTS_ACROSS * 2 - 1
    along, down = (values.ravel() for values in np.meshgrid(steps, steps))
    inside = along**2 + down**2 < 1
    along, down = along[inside], down[inside]
    slip = np.sqrt(1 - along**2 - down**2)
    offsets = (
        centre_ned_km
        + np.outer(along * axes_km[0] / 2, plane.along_strike)
        + np.outer(down * axes_km[1] / 2, plane.down_dip)
    )
    times = np.linalg.norm(offsets, axis=1) / rupture_velocity_km_s
    tensor = MomentTensor.from_plane(mechanism or plane, moment_nm)
    return Subevent(tensor, offsets, times, slip / slip.sum(), rise_time_s)


def slip_on(
    grid: FaultGrid, subevents: Sequence[Subevent], rigidity_pa: float
) -> NDArray[np.float64]:
    """Subevents' slip in metres, projected on a grid's plane and summed into its cells."""
    points = grid.project(np.concatenate([part.offsets_ned_km for part in subevents]))
    moments = np.concatenate([part.shares * part.tensor.moment_nm for part in subevents])
    edges = [
        np.append(centres, centres[-1] + grid.cell_km) - grid.cell_km / 2
        for centres in (grid.down_dip_km, grid.along_strike_km)
    ]
    moment_nm = np.histogram2d(points[:, 1], points[:, 0], edges, weights=moments)[0]
    return moment_nm / (rigidity_pa * (grid.cell_km * 1e3) ** 2)
