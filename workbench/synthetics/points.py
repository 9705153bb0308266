"""Any kinematic source as a cloud of points, each with a tensor, a start and a rise time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.arguments import columns_of
from workbench.display import Brief
from workbench.earth.geodesy import KM_PER_DEGREE, great_circle, offsets_ned_km
from workbench.errors import InputError
from workbench.results.result import Result
from workbench.results.rupture import Rupture
from workbench.source.event import Event
from workbench.source.rupture import Subevent
from workbench.source.scaling import typical_duration_s
from workbench.source.tensor import MomentTensor, NodalPlane

Array = NDArray[np.float64]
_ELEMENTS = ("nn_nm", "ee_nm", "dd_nm", "ne_nm", "nd_nm", "ed_nm")
_COUPLE = ("strike", "dip", "rake", "moment_nm")
_PLACES = ("north_km", "east_km", "down_km")
_FARTHEST_KM, _LONGEST_S = 2000.0, 2000.0
_SAME_EARTHQUAKE_KM = 100.0  # between two agencies' hypocentres
MOST_POINTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Points(Brief):
    """Each point's moment rate is a pulse that starts at its time and lasts its rise time.

    The pulse is a trapezoid that rises over the share ``ramp`` of that time; 0.5 gives a triangle.
    """

    offsets_ned_km: Array
    times_s: Array
    rise_times_s: Array
    tensors_ned_nm: Array
    ramp: float = 0.5

    @property
    def duration_s(self) -> float:
        """From the origin time until the last point has stopped."""
        return float((self.times_s + self.rise_times_s).max())

    def spectra(
        self, groups: NDArray[np.intp], delays_s: Array, count: int, interval_s: float
    ) -> NDArray[np.complex128]:
        """The moment rate of each group of points, delayed, as (groups, 6, frequencies) in N m."""
        hertz, size = np.fft.rfftfreq(count, interval_s), groups.max() + 1
        total = np.zeros((size, 6, hertz.size), complex)
        if len(groups) <= 8:  # few enough to delay exactly
            starts_s, rises_s = (self.times_s + delays_s)[:, None], self.rise_times_s[:, None]
            rates = self._pulse(hertz * rises_s) * np.exp(-2j * np.pi * hertz * starts_s)
            np.add.at(total, groups, self.tensors_ned_nm[..., None] * rates[:, None])
            return total
        before, share = np.divmod((self.times_s + delays_s) / interval_s, 1)
        rises_s = np.exp(np.round(np.log(self.rise_times_s / self.rise_times_s[0]) / 0.02) * 0.02)
        for rise in np.unique(rises_s):
            spikes, own = np.zeros((size, count, 6)), rises_s == rise
            for step, weights in enumerate((1 - share[own], share[own])):
                where = groups[own], (before[own].astype(int) + step) % count
                np.add.at(spikes, where, self.tensors_ned_nm[own] * weights[:, None])
            pulse = self._pulse(hertz * rise * self.rise_times_s[0])
            total += np.fft.rfft(spikes.transpose(0, 2, 1)) * pulse
        return total

    def _pulse(self, cycles: Array) -> NDArray[np.complex128]:
        """A trapezoid is one boxcar convolved with another."""
        boxcars = np.sinc(self.ramp * cycles) * np.sinc((1 - self.ramp) * cycles)
        return boxcars * np.exp(-1j * np.pi * cycles)


def points_of(source: Any, event: Event) -> Points:
    """From None for the event's own tensor, or from any source that `forward` takes."""
    if source is None and (source := event.tensor) is None:
        raise InputError("forward: the event has no mechanism and moment, so give a source")
    if isinstance(source, MomentTensor):
        own_s = 2 * (event.half_duration_s or 0) if source is event.tensor else 0
        rise_s = own_s or typical_duration_s(source.moment_nm)
        source = {"rise_time_s": rise_s, **dict(zip(_ELEMENTS, source.ned_nm, strict=True))}
    if isinstance(source, Result) and (source := source.rupture) is None:
        raise InputError(
            "forward: this result has no slip model; give one of mrf or mechanism, or a tensor"
        )
    parts = [source] if isinstance(source, Subevent) else source
    if isinstance(parts, list | tuple) and parts and all(isinstance(p, Subevent) for p in parts):
        points = Points(
            np.concatenate([p.offsets_ned_km for p in parts]),
            np.concatenate([p.times_s for p in parts]),
            np.concatenate([np.full(p.times_s.size, p.rise_time_s) for p in parts]),
            np.concatenate([np.outer(p.shares, p.tensor.ned_nm) for p in parts]),
        )
    elif isinstance(source, Rupture):
        points = _from_rupture(source, event)
    elif (table := columns_of("forward: the source", source)) is not None:
        points = _from_table(table)
    else:
        raise InputError(
            f"forward: the source is a {type(source).__name__}; "
            "give a table, a Rupture or a MomentTensor"
        )
    if not points.tensors_ned_nm.any():
        raise InputError("forward: the source has no moment")
    for wrong, cause in (
        (points.rise_times_s.min() <= 0, "has a rise_time_s that is not above zero"),
        (points.times_s.min() < 0, "starts before the origin time"),
        (points.duration_s > _LONGEST_S, f"lasts over {_LONGEST_S:g} s"),
        (np.abs(points.offsets_ned_km).max() > _FARTHEST_KM, f"reaches past {_FARTHEST_KM:g} km"),
        (event.depth_km + points.offsets_ned_km[:, 2].min() < 0, "reaches above the surface"),
    ):
        if wrong:
            raise InputError(f"forward: the source {cause}")
    return points


def _check_count(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"forward: the source has {count:,} points, and the limit is {MOST_POINTS:,}; "
            "use fewer points with larger moments"
        )


def _from_rupture(rupture: Rupture, event: Event) -> Points:
    """A point at a cell's centre for each time window in which the cell slips."""
    history = rupture.known_history
    pulses = rupture._pulses
    _check_count(pulses.cells.size)
    own = rupture.origin.event
    north_km, east_km, _ = offsets_ned_km(
        (event.latitude, event.longitude, event.depth_km), own.latitude, own.longitude, own.depth_km
    )
    path = great_circle(event.latitude, event.longitude, own.latitude, own.longitude)
    down_km = own.depth_km - event.depth_km
    apart_km = np.hypot(path.distance_deg * KM_PER_DEGREE, down_km)
    if apart_km > _SAME_EARTHQUAKE_KM:
        raise InputError(
            f"forward: the rupture's hypocentre is {apart_km:.0f} km from the event's, and the "
            f"limit is {_SAME_EARTHQUAKE_KM:g} km; give rupture.origin.event as the event"
        )
    return Points(
        offsets_ned_km=rupture.offsets_ned_km[pulses.cells] + (north_km, east_km, down_km),
        times_s=pulses.starts_s,
        rise_times_s=history.window_s * pulses.stretches,
        tensors_ned_nm=_couples(rupture.mechanisms_deg[pulses.cells], pulses.moments_nm),
        ramp=history.ramp,
    )


def _couples(mechanisms_deg: Array, moments_nm: Array) -> Array:
    """A tensor for each row of strike, dip and rake."""
    planes, which = np.unique(mechanisms_deg, axis=0, return_inverse=True)
    units = np.array([MomentTensor.from_plane(NodalPlane(*each)).ned_nm for each in planes])
    return units.reshape(-1, 6)[which.ravel()] * moments_nm[:, None]


def _column_names(table: Mapping[str, Any]) -> tuple[str, ...]:
    """The columns to read: place, time, rise time and mechanism.

    While one of the optional columns is absent, an unknown column may be that one misnamed, and is
    refused. A table that has them all may hold any others.
    """
    mechanism = _ELEMENTS if _ELEMENTS[0] in table else _COUPLE
    if lacking := [name for name in (*mechanism, "rise_time_s") if name not in table]:
        raise InputError(f"forward: the source has no column {', '.join(lacking)}")
    as_in_results = "rupture_time_s" in table and "time_s" not in table
    names = (*_PLACES, "rupture_time_s" if as_in_results else "time_s", "rise_time_s", *mechanism)
    absent = [name for name in names if name not in table]
    unknown = [name for name in table if name not in names]
    if absent and unknown:
        raise InputError(
            f"forward: the source's column {unknown[0]!r} is none of {', '.join(names)}. "
            f"Rename or remove it, or else give {', '.join(absent)} too"
        )
    return names


def _numbers(column: Any) -> Array:
    """A masked value becomes NaN."""
    return np.ma.filled(np.ma.asarray(column, float), np.nan).reshape(-1)


def _from_table(table: Mapping[str, Any]) -> Points:
    names = _column_names(table)
    try:
        columns = np.broadcast_arrays(*(_numbers(table.get(name, 0)) for name in names))
    except (TypeError, ValueError):
        raise InputError("forward: the source's columns must be numbers of one length") from None
    _check_count(columns[0].size)
    rows = np.column_stack(columns)
    if not (rows.size and np.isfinite(rows).all()):
        raise InputError("forward: the source is empty, or has a number that is not finite")
    tensors = rows[:, 5:]
    if "strike" in names:
        tensors = _couples(mechanisms_deg=tensors[:, :3], moments_nm=tensors[:, 3])
    if (live := tensors.any(axis=1)).any():
        rows, tensors = rows[live], tensors[live]
    return Points(rows[:, :3], rows[:, 3], rows[:, 4], tensors)
