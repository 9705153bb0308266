"""Any kinematic source as a cloud of points, each with a tensor, a start and a rise time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.errors import InputError
from workbench.source.event import Event
from workbench.source.rupture import Subevent
from workbench.source.scaling import typical_duration_s
from workbench.source.tensor import MomentTensor, NodalPlane

Array = NDArray[np.float64]
_ELEMENTS = ("nn_nm", "ee_nm", "dd_nm", "ne_nm", "nd_nm", "ed_nm")
_COUPLE = ("strike", "dip", "rake", "moment_nm")
_PLACES = ("north_km", "east_km", "down_km")
_FARTHEST_KM, _LONGEST_S = 2000.0, 2000.0


@dataclass(frozen=True, eq=False)
class Points(Brief):
    """Each point's moment rate is a triangle that starts at its time and lasts its rise time."""

    offsets_ned_km: Array
    times_s: Array
    rise_times_s: Array
    tensors_ned_nm: Array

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
            rates = _triangle(hertz * rises_s) * np.exp(-2j * np.pi * hertz * starts_s)
            np.add.at(total, groups, self.tensors_ned_nm[..., None] * rates[:, None])
            return total
        before, share = np.divmod((self.times_s + delays_s) / interval_s, 1)
        rises_s = np.exp(np.round(np.log(self.rise_times_s / self.rise_times_s[0]) / 0.02) * 0.02)
        for rise in np.unique(rises_s):
            spikes, own = np.zeros((size, count, 6)), rises_s == rise
            for step, weights in enumerate((1 - share[own], share[own])):
                where = groups[own], (before[own].astype(int) + step) % count
                np.add.at(spikes, where, self.tensors_ned_nm[own] * weights[:, None])
            pulse = _triangle(hertz * rise * self.rise_times_s[0])
            total += np.fft.rfft(spikes.transpose(0, 2, 1)) * pulse
        return total


def _triangle(cycles: Array) -> NDArray[np.complex128]:
    return np.sinc(cycles / 2) ** 2 * np.exp(-1j * np.pi * cycles)


def points_of(source: Any, event: Event) -> Points:
    """From None for the event's own tensor, a tensor, subevents or a table; see `forward`."""
    if source is None and (source := event.tensor) is None:
        raise InputError("forward: the event has no mechanism and moment, so give a source")
    if isinstance(source, MomentTensor):
        own_s = 2 * (event.half_duration_s or 0) if source is event.tensor else 0
        rise_s = own_s or typical_duration_s(source.moment_nm)
        source = {"rise_time_s": rise_s, **dict(zip(_ELEMENTS, source.ned_nm, strict=True))}
    parts = [source] if isinstance(source, Subevent) else source
    if isinstance(parts, list | tuple) and parts and all(isinstance(p, Subevent) for p in parts):
        points = Points(
            np.concatenate([p.offsets_ned_km for p in parts]),
            np.concatenate([p.times_s for p in parts]),
            np.concatenate([np.full(p.times_s.size, p.rise_time_s) for p in parts]),
            np.concatenate([np.outer(p.shares, p.tensor.ned_nm) for p in parts]),
        )
    elif isinstance(source, Mapping) or hasattr(source, "columns"):
        points = _from_table(source)
    else:
        raise InputError(
            f"forward: the source is a {type(source).__name__}; give a table or a MomentTensor"
        )
    for wrong, cause in (
        (not points.tensors_ned_nm.any(), "has no moment"),
        (points.rise_times_s.min() <= 0, "has a rise_time_s that is not above zero"),
        (points.times_s.min() < 0, "starts before the origin time"),
        (points.duration_s > _LONGEST_S, f"lasts over {_LONGEST_S:g} s"),
        (np.abs(points.offsets_ned_km).max() > _FARTHEST_KM, f"reaches past {_FARTHEST_KM:g} km"),
        (event.depth_km + points.offsets_ned_km[:, 2].min() < 0, "reaches above the surface"),
    ):
        if wrong:
            raise InputError(f"forward: the source {cause}")
    return points


def _from_table(table: Any) -> Points:
    mechanism = _ELEMENTS if _ELEMENTS[0] in table else _COUPLE
    if lacking := [name for name in (*mechanism, "rise_time_s") if name not in table]:
        raise InputError(f"forward: the source has no column {', '.join(lacking)}")
    known = (*_PLACES, "time_s", "rise_time_s", *mechanism)
    if isinstance(table, Mapping) and (others := [name for name in table if name not in known]):
        raise InputError(f"forward: the source's key {others[0]!r} is none of {', '.join(known)}")
    time = "rupture_time_s" if "time_s" not in table else "time_s"  # as a result's table has it
    names = (*_PLACES, time, "rise_time_s", *mechanism)
    try:
        columns = [np.asarray(table.get(name, 0), float).ravel() for name in names]
        rows = np.column_stack(np.broadcast_arrays(*columns))
    except (TypeError, ValueError):
        raise InputError("forward: the source's columns must be numbers of one length") from None
    if not (rows.size and np.isfinite(rows).all()):
        raise InputError("forward: the source is empty, or has a number that is not finite")
    tensors = rows[:, 5:]
    if mechanism is _COUPLE:
        planes, which = np.unique(tensors[:, :3], axis=0, return_inverse=True)
        units = np.array([MomentTensor.from_plane(NodalPlane(*each)).ned_nm for each in planes])
        tensors = units[which.ravel()] * tensors[:, 3:]
    if (live := tensors.any(axis=1)).any():
        rows, tensors = rows[live], tensors[live]
    return Points(rows[:, :3], rows[:, 3], rows[:, 4], tensors)
