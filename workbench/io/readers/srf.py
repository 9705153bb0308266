"""Slip models in Graves's Standard Rupture Format, versions 1.0 and 2.0."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import PLAIN
from workbench.errors import InputError
from workbench.io.readers import cell_grid
from workbench.io.readers.cell_grid import Vector
from workbench.io.readers.model_origin import UNDATED, Authorship, split_at_time
from workbench.io.readers.srf_geometry import found_segments, stated_segments
from workbench.io.readers.srf_layout import SrfFile, split_srf
from workbench.results.origin import Origin
from workbench.results.rupture import Rupture
from workbench.results.slip_history import SlipHistory
from workbench.source.event import Event

_MOST_WINDOWS = 64
_CM2_PER_KM2 = 1e10
_NUMBER = r"(-?\d+\.\d+)"
_OUR_HYPOCENTRE = re.compile(rf"# (\S+): hypocentre (\S+) {_NUMBER} {_NUMBER} {_NUMBER} km;")


def srf_rupture(text: str, path: Path) -> Rupture:
    """The rupture in an SRF file's text. Its note says what had to be assumed."""
    file = split_srf(text, str(path))
    places = np.column_stack(
        [
            _field(file, "lat", "latitude"),
            _field(file, "lon", "longitude"),
            _field(file, "dep", "depth in km"),
        ]
    )
    slip_m, mechanisms_deg = _slip(file)
    areas_km2 = file.fields["area"] / _CM2_PER_KM2
    _refuse(file, (areas_km2 < 1e-10) | (areas_km2 > 1e6), "the area cannot be one in cm²")
    event = _event(file, places, slip_m > 0, path.stem)
    offsets_km = cell_grid.offsets_from(event, places)
    if file.planes:
        parts = stated_segments(file, offsets_km)
    else:
        parts = found_segments(offsets_km, areas_km2, mechanisms_deg)
    rigidities_pa, notes = _rigidities(file, places[:, 2])
    segments = []
    for segment, own in parts:
        ratios = areas_km2[own] / (segment.cell_length_km * segment.cell_width_km)
        _refuse(file, own[np.abs(np.log(ratios)) > 1], "the area in cm² is not that of the cell")
        rigidities_pa[own] *= ratios  # on a rough fault, this keeps each point's moment
        rake = cell_grid.mean_rake_deg(mechanisms_deg[own, 2], slip_m[own])
        segments.append(replace(segment, plane=replace(segment.plane, rake=rake)))
    order = np.concatenate([own for _, own in parts])
    starts_s, history = _history(file, order, slip_m > 0)
    if file.fields["slip3"].any():
        notes.append("The file's opening of the fault (SLIP3) is left out.")
    authorship = Authorship.of(file.comments, path.name)
    return Rupture(
        origin=authorship.origin(event),
        segments=tuple(segments),
        offsets_ned_km=offsets_km[order],
        mechanisms_deg=mechanisms_deg[order],
        rigidities_pa=rigidities_pa[order],
        slip_m=slip_m[order],
        rupture_times_s=starts_s,
        history=history,
        rupture_velocity_km_s=math.nan,
        note=authorship.noting(notes),
        credit=authorship.credit,
    )


def _field(file: SrfFile, name: str, what: str) -> Vector:
    return cell_grid.within_limits(file.fields[name], what, file.path, file.lines)


def _refuse(file: SrfFile, which: NDArray[np.bool_] | NDArray[np.intp], cause: str) -> None:
    """Name the first of some points, if there are any."""
    if file.lines[which].size:
        raise InputError(f"{file.path}, line {file.lines[which][0]}: {cause}")


def _slip_vectors_m(file: SrfFile) -> NDArray[np.complex128]:
    """SLIP1 is along the rake, and SLIP2 at 90° more."""
    return np.asarray(file.fields["slip1"] + 1j * file.fields["slip2"], complex) / 100


def _slip(file: SrfFile) -> tuple[Vector, Vector]:
    vectors_m = _slip_vectors_m(file)
    slip_m = cell_grid.within_limits(np.abs(vectors_m), "slip in m", file.path, file.lines + 1)
    if not slip_m.any():
        raise InputError(f"{file.path}, line {file.lines[0]}: no point has any slip")
    rakes = _field(file, "rake", "rake") + np.degrees(np.angle(vectors_m))
    angles = np.column_stack([_field(file, "stk", "strike"), _field(file, "dip", "dip"), rakes])
    return slip_m, cell_grid.conventional(angles)


def _event(file: SrfFile, places: Vector, slipping: NDArray[np.bool_], name: str) -> Event:
    """The hypocentre of our own comment, or of the plane that slips first, or the first point."""
    if found := _OUR_HYPOCENTRE.search(file.comments):
        time = split_at_time(found[2], file.path)[1]
        return Event(time, float(found[3]), float(found[4]), float(found[5]), found[1])
    earliest = int(np.where(slipping, file.fields["tinit"], np.inf).argmin())
    latitude, longitude, depth_km = places[earliest].tolist()
    if file.planes:
        ends = np.cumsum([each.shape[0] * each.shape[1] for each in file.planes])
        stated = file.planes[int(np.searchsorted(ends, earliest, "right"))]
        along_km, down_km = stated.hypocentre_along_km, stated.hypocentre_down_km
        is_inside = abs(along_km) <= stated.length_km / 2 and 0 <= down_km <= stated.width_km
        if is_inside and stated.dip <= 90:
            plane = cell_grid.plane_of(stated.strike, stated.dip)
            top = Origin(Event(UNDATED, *stated.top_centre), synthetic=False)
            offset_km = along_km * plane.along_strike + down_km * plane.down_dip
            latitude, longitude, depth_km = top.place(offset_km)
    return Event(UNDATED, latitude, (longitude + 180) % 360 - 180, depth_km, name)


def _rigidities(file: SrfFile, depths_km: Vector) -> tuple[Vector, list[str]]:
    nothing = np.zeros(depths_km.size)
    speeds_cm_s, densities = file.fields.get("vs", nothing), file.fields.get("den", nothing)
    known = (speeds_cm_s > 0) & (densities > 0)
    own_pa = 1e3 * densities * (speeds_cm_s / 100) ** 2
    low_pa, high_pa = cell_grid.RIGIDITY_LIMITS_PA
    impossible = known & ((own_pa < low_pa) | (own_pa > high_pa))
    _refuse(file, impossible, "VS and DEN are those of no rock; they must be in cm/s and g/cm³")
    note = "The file gives no rigidity, so its moment rests on the crust and top mantle of ak135."
    return np.where(known, own_pa, PLAIN.rigidities_pa(depths_km)), [] if known.all() else [note]


def _history(
    file: SrfFile, order: NDArray[np.intp], slipping: NDArray[np.bool_]
) -> tuple[Vector, SlipHistory | None]:
    """Each cell's start, and its samples as overlapping triangles, which join them by lines."""
    starts_s = np.where(slipping, file.fields["tinit"], file.fields["tinit"].clip(0, 1e5))
    cell_grid.within_limits(starts_s, "time in s", file.path, file.lines)
    steps_s = _field(file, "dt", "time in s").copy()
    turns = np.angle(_slip_vectors_m(file))
    shares = np.zeros((order.size, _MOST_WINDOWS))
    shares[~slipping, 0] = 1
    for k in np.flatnonzero(slipping):
        along, across = file.rates[k]
        rates = np.zeros(max(along.size, across.size))
        rates[: along.size] += along * math.cos(turns[k])
        rates[: across.size] += across * math.sin(turns[k])
        if not rates.sum() or steps_s[k] <= 0:
            return starts_s[order], None
        first, last = np.flatnonzero(rates)[[0, -1]]
        skipped = max(first - 1, 0) if last > _MOST_WINDOWS else 0
        starts_s[k] += skipped * steps_s[k]
        shares[k], coarser = _as_triangles(rates[skipped : last + 1])
        steps_s[k] *= coarser
    step_s = float(steps_s[slipping].max())
    count = int(np.flatnonzero(shares.any(axis=0))[-1]) + 1
    history = SlipHistory(
        window_s=2 * step_s,
        ramp=0.5,
        lags_s=step_s * np.arange(count, dtype=np.float64),
        shares=shares[order, :count],
        stretches=np.where(slipping, steps_s / step_s, 1.0)[order],
    )
    return starts_s[order], history


def _as_triangles(rates: Vector) -> tuple[Vector, int]:
    """The shares of triangles that peak at every n-th sample after the first, and that n."""
    coarser = max(math.ceil((rates.size - 1) / _MOST_WINDOWS), 1)
    before, beyond = np.divmod(np.arange(rates.size), coarser)
    nodes = np.bincount(before, rates * (1 - beyond / coarser), _MOST_WINDOWS + 2)
    nodes += np.bincount(before + 1, rates * beyond / coarser, _MOST_WINDOWS + 2)
    nodes[1] += nodes[0]  # nothing slips before the start
    return nodes[1:-1] / rates.sum(), coarser
