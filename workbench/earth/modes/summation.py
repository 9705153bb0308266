"""Seismograms as sums of normal modes (Dahlen & Tromp 1998, section 10.3).

The sum has two stages. For a source depth, the overtones of each angular order are summed into ten
time series, which are kept. A station then costs one short product of those with Legendre
functions, so moving the epicentre or adding stations is cheap.
"""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, special

from workbench.cache import cached
from workbench.display import Brief
from workbench.earth.modes.branches import Band, fundamental_bands, overtone_bands
from workbench.earth.modes.catalogue import Modes
from workbench.earth.modes.energy import Kind
from workbench.earth.modes.mesh import Mesh
from workbench.earth.modes.model import Array, RadialModel
from workbench.earth.modes.radiation import ray_components
from workbench.earth.modes.solver import Eigenmodes
from workbench.errors import InputError
from workbench.solve.parallel import one_blas_thread

Singles = NDArray[np.float32]

_HIGHEST_HZ = 0.05
_KEPT_BYTES = 2e8
_UNIT_M = 1e-28  # single precision holds the series in this unit, far from underflow
_MOST_VALUES = 1.25e8
_KEEPING = threading.Lock()

# The ten series of an order: U and V/k at the station times the four spheroidal strains, then W/k
# times the two toroidal ones. Each entry is (series, output component, part of the tensor).
_Z, _R, _T = range(3)
_TERMS = (
    *((strain, _Z, strain) for strain in range(4)),
    *((4 + strain, _R, strain) for strain in range(4)),
    *((6, _T, 4), (7, _T, 5), (8, _R, 2), (9, _R, 3), (8, _T, 4), (9, _T, 5)),
)


@dataclass(frozen=True, eq=False)
class ModeSet(Brief):
    """The modes of a model up to a frequency. ``radial`` is None in a set without overtones.

    Attributes
    ----------
    model
        The Earth model.
    highest_hz
        The frequency up to which modes are held, in Hz.
    spheroidal
        The spheroidal modes, with their frequencies, Q and eigenfunctions.
    toroidal
        The toroidal modes.
    radial
        The radial modes.
    """

    model: RadialModel
    highest_hz: float
    spheroidal: Modes
    toroidal: Modes
    radial: Modes | None
    _kept: dict[tuple[float, ...], Singles] = field(default_factory=dict, repr=False)

    def element_seismograms(
        self,
        depth_km: float,
        distance_deg: ArrayLike,
        azimuth_deg: ArrayLike,
        count: int,
        interval_s: float,
        *,
        seismometer: bool = True,
        derivative: int = 0,
    ) -> Array:
        """Seismograms for a step of 1 N m in each tensor element.

        The sum stops sharply at ``highest_hz``, which rings, before the first arrival too: filter
        the result below that frequency.

        Parameters
        ----------
        depth_km
            The source's depth, in km.
        distance_deg
            In degrees. Distances and azimuths may be arrays, whose shape then comes first.
        azimuth_deg
            Toward the station, in degrees clockwise from north.
        count
            How many samples. The first is at the origin time.
        interval_s
            The time between samples, in s.
        seismometer
            Give what an instrument senses, gravity and tilt included.
        derivative
            0 for displacement in m, 1 for velocity in m/s, 2 for acceleration in m/s².

        Returns
        -------
        numpy.ndarray
            Of shape (3, 6, ``count``): Z (up), R (away from the source) and T (to the right of R),
            for nn, ee, dd, ne, nd, ed.
        """
        try:
            distances, azimuths = np.broadcast_arrays(np.asarray(distance_deg, float), azimuth_deg)
        except ValueError as error:
            raise InputError("distances and azimuths must be numbers of one shape") from error
        if not ((distances >= 0) & (distances <= 180)).all():
            raise InputError("distance_deg: must be from 0 to 180")
        if not 0 < interval_s <= 0.5 / self.highest_hz:
            raise InputError(
                f"interval_s {interval_s:g}: modes up to {self.highest_hz:g} Hz need an interval "
                f"above 0 and of at most {0.5 / self.highest_hz:g} s"
            )
        most = int(_MOST_VALUES / (10 * self._orders))
        if not 1 <= count <= most or count != int(count):
            raise InputError(f"count {count}: must be a whole number of samples from 1 to {most}")
        if derivative not in (0, 1, 2):
            raise InputError(f"derivative {derivative}: must be 0, 1 or 2")
        components, count = ray_components(azimuths), int(count)
        with one_blas_thread():
            series = self._series(float(depth_km), count, interval_s, seismometer, derivative)
            weights = _angular_weights(np.radians(distances.ravel()), self._orders)
            parts = np.zeros((distances.size, 3, 6, count), dtype=np.float32)
            for weight, (number, component, part) in zip(weights, _TERMS, strict=True):
                parts[:, component, part] += weight @ series[number, :, :count]
            motion = _UNIT_M * components.transpose(0, 2, 1)[:, None] @ parts.astype(float)
        return motion.reshape(*distances.shape, 3, 6, count)

    def element_spectra(
        self,
        depth_km: float,
        distance_deg: ArrayLike,
        azimuth_deg: ArrayLike,
        count: int,
        interval_s: float,
        **options: Any,
    ) -> NDArray[np.complex128]:
        """∫u exp(-iωt) dt of ``element_seismograms``, in m s at ``rfftfreq(count, interval_s)``."""
        place = depth_km, distance_deg, azimuth_deg
        return interval_s * fft.rfft(self.element_seismograms(*place, count, interval_s, **options))

    @property
    def _orders(self) -> int:
        return 1 + int(
            max(modes.order.max(initial=2) for modes in (self.spheroidal, self.toroidal))
        )

    def _series(
        self, depth_km: float, count: int, interval_s: float, seismometer: bool, derivative: int
    ) -> Singles:
        """The ten time series of every order, as (10, orders, at least ``count``)."""
        key = depth_km, count, interval_s, seismometer, derivative
        with _KEEPING:
            series = self._kept.pop(key, None)
        if series is None:
            width = math.isqrt(count - 1) + 1
            series = np.zeros((10, self._orders, -(-count // width) * width), dtype=np.float32)
            for modes in filter(None, (self.radial, self.spheroidal, self.toroidal)):
                sizes = (
                    modes.sensed(seismometer=seismometer)[:, None] * modes.strains(depth_km)[:, 0]
                )
                rows = series[8:] if modes.kind == "toroidal" else series[:8]
                sizes = sizes.reshape(len(rows), -1) / (_UNIT_M * modes.omega**2)
                _ring(rows, modes, sizes, width, interval_s, derivative)
                if not derivative:
                    rows += _offsets(modes, sizes, self.highest_hz, self._orders)[..., None]
        with _KEEPING:
            held = series.nbytes + sum(kept.nbytes for kept in self._kept.values())
            while self._kept and held > _KEPT_BYTES:
                held -= self._kept.pop(next(iter(self._kept))).nbytes
            self._kept[key] = series
        return series


def mode_set(model: RadialModel, highest_hz: float, *, overtones: bool = True) -> ModeSet:
    """All seismic modes up to ``highest_hz``, or only the two fundamental branches.

    Left out are the modes that gravity restores (tsunami, Slichter, the core's undertones) and the
    toroidal modes of the inner core. Sets are kept on disk and in memory.

    Parameters
    ----------
    model
        From `radial_model` or `oceanic_model`.
    highest_hz
        The highest frequency, in Hz; 0.001 at the least.
    overtones
        False gives only the two fundamental branches, which is much quicker.

    Returns
    -------
    ModeSet
        Its ``element_seismograms`` sums the modes.

    Examples
    --------
    ::

        modes = mode_set(radial_model("prem"), 0.01)
        z, r, t = modes.element_seismograms(560, 60, 30, count=720, interval_s=5)
    """
    if not 1e-3 <= highest_hz <= _HIGHEST_HZ:
        raise InputError(f"highest_hz {highest_hz:g}: must be from 0.001 to {_HIGHEST_HZ:g} Hz")
    return _mode_set(model, model.name, float(highest_hz), bool(overtones))


@lru_cache(maxsize=2)
def _mode_set(model: RadialModel, _name: str, highest_hz: float, overtones: bool) -> ModeSet:
    bands = overtone_bands if overtones else fundamental_bands

    def modes(kind: Kind) -> Modes:
        def compute() -> tuple[Band, ...]:
            with one_blas_thread():
                return tuple(bands(model, kind, 2 * np.pi * highest_hz))

        request = "modes", model.digest, kind, highest_hz, overtones
        return Modes(model, kind, cached(request, compute, (Band, Mesh, Eigenmodes)))

    radial = modes("radial") if overtones else None
    return ModeSet(model, highest_hz, modes("spheroidal"), modes("toroidal"), radial)


def _ring(
    rows: Singles, modes: Modes, sizes: Array, width: int, interval_s: float, derivative: int
) -> None:
    """Add the acceleration Σ sizes ω² cos ωt exp(-ωt/2Q), or an integral, to each order's rows.

    Time is cut into blocks of ``width`` samples. The oscillation is its value at the start of a
    block times its advance inside one, which turns the sum into a product of small matrices.
    """
    rate = modes.omega * (1j - 0.5 / modes.q)
    blocks = rows.shape[-1] // width
    starts = _powers(
        modes.omega**2 * rate ** (derivative - 2), np.exp(rate * interval_s * width), blocks
    )
    advances = _powers(np.ones_like(rate), np.exp(rate * interval_s), width).conj()
    start_pairs, advance_pairs = (
        z.astype(np.complex64).view(np.float32) for z in (starts, advances)
    )
    size_pairs = np.repeat(sizes, 2, axis=1).astype(np.float32)
    orders, firsts, counts = np.unique(modes.order, return_index=True, return_counts=True)
    for order, first, count in zip(orders.astype(int), firsts, counts, strict=True):
        pairs = slice(2 * first, 2 * (first + count))
        scaled = (size_pairs[:, None, pairs] * start_pairs[:, pairs]).reshape(-1, 2 * count)
        rows[:, order] += (scaled @ advance_pairs[:, pairs].T).reshape(len(rows), -1)


def _offsets(modes: Modes, sizes: Array, highest_hz: float, orders: int) -> Singles:
    """The permanent displacement of each order, as (series, orders).

    Its sum converges slowly. Cut off sharply, it would put a false step at the origin time into
    every station's record, so the modes are faded out towards the highest frequency.
    """
    faded = sizes * np.cos(np.pi / 2 * modes.frequency_hz / highest_hz) ** 2
    return np.array(
        [np.bincount(modes.order.astype(int), row, orders) for row in faded], np.float32
    )


def _powers(
    first: NDArray[np.complex128], ratio: NDArray[np.complex128], count: int
) -> NDArray[np.complex128]:
    """Geometric series down the columns, with terms too small to matter set to zero."""
    terms = np.cumprod(np.vstack([first, np.tile(ratio, (count - 1, 1))]), axis=0)
    return terms * (np.abs(terms) > 1e-12 * np.abs(first))


def _angular_weights(distances: Array, orders: int) -> Singles:
    """The Legendre functions of ``_TERMS``, as (terms, stations, orders); finite at the poles."""
    order = np.arange(orders)
    cos, sin = np.cos(distances)[:, None], np.sin(distances)[:, None]
    plain = special.eval_legendre(order, cos)
    first = special.eval_gegenbauer(np.maximum(order - 1, 0), 1.5, cos) * (order >= 1)
    second = 3 * special.eval_gegenbauer(np.maximum(order - 2, 0), 2.5, cos) * (order >= 2)
    values = [plain, plain, sin * first, sin**2 * second]
    slopes = [
        -sin * first,
        -sin * first,
        cos * first - sin**2 * second,
        sin * ((order * (order + 1) - 2) * first - 2 * cos * second),
    ]
    across = [first, 2 * sin * second]
    weights = np.array([*values, *slopes, *across, *across, *slopes[2:]])
    return (weights * (2 * order + 1) / (4 * np.pi)).astype(np.float32)
