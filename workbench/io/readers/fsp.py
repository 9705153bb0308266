"""Slip models in SRCMOD's FSP format (Mai & Thingbaijam 2014), in its several dialects."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.errors import InputError
from workbench.io.readers import cell_grid
from workbench.io.readers.cell_grid import Vector
from workbench.io.readers.fsp_geometry import place_cells
from workbench.io.readers.fsp_layout import Block, Header, split_fsp
from workbench.io.readers.fsp_rigidity import crust_of, rigidities_of
from workbench.io.readers.fsp_timing import timing_of
from workbench.io.readers.model_origin import Authorship, split_at_time
from workbench.results.rupture import Rupture, Segment
from workbench.source.event import Event


@dataclass(frozen=True, eq=False)
class _Cells:
    """One segment's cells, row by row. What the file does not give is NaN."""

    segment: Segment
    offsets_ned_km: Vector
    mechanisms_deg: Vector
    slip_m: Vector
    windows_m: Vector
    fronts_s: Vector
    rises_s: Vector
    moments_nm: Vector
    notes: list[str]

    @property
    def potencies_m3(self) -> Vector:
        return self.slip_m * self.segment.cell_length_km * self.segment.cell_width_km * 1e6


def fsp_rupture(text: str, path: Path) -> Rupture:
    """The rupture in an FSP file's text. Its note says what had to be assumed."""
    header, blocks = split_fsp(text, str(path))
    event = _event(header, path)
    windows = max(len(_window_numbers(block)) for block in blocks)
    parts = [_cells(header, block, event, windows) for block in blocks]
    offsets_km = np.concatenate([each.offsets_ned_km for each in parts])
    slip_m = np.concatenate([each.slip_m for each in parts])
    if not slip_m.any():
        raise InputError(f"{path}, line {blocks[0].lines[0]}: no cell has any slip")
    crust = crust_of(header)
    rigidities_pa, rigidity_notes = rigidities_of(
        header,
        potencies_m3=np.concatenate([each.potencies_m3 for each in parts]),
        moments_nm=np.concatenate([each.moments_nm for each in parts]),
        layered_pa=crust.rigidities_pa(event.depth_km + offsets_km[:, 2]) if crust else None,
    )
    timing = timing_of(
        header,
        fronts_s=np.concatenate([each.fronts_s for each in parts]),
        rises_s=np.concatenate([each.rises_s for each in parts]),
        windows_m=np.concatenate([each.windows_m for each in parts]),
        slipping=slip_m > 0,
        distances_km=np.linalg.norm(offsets_km, axis=1),
    )
    authors = re.search(r"\[(.*\w.*)\]", header.words("Event"))
    authorship = Authorship.of(header.text, authors[1].strip() if authors else path.name)
    notes = [note for each in parts for note in each.notes]
    return Rupture(
        origin=authorship.origin(event),
        segments=tuple(each.segment for each in parts),
        offsets_ned_km=offsets_km,
        mechanisms_deg=np.concatenate([each.mechanisms_deg for each in parts]),
        rigidities_pa=rigidities_pa,
        slip_m=slip_m,
        rupture_times_s=timing.rupture_times_s,
        history=timing.history,
        rupture_velocity_km_s=header.positive("avVr"),
        crust=crust,
        note=authorship.noting([*notes, *rigidity_notes, *timing.notes]),
        credit=authorship.credit,
    )


def _event(header: Header, path: Path) -> Event:
    name, time = split_at_time(header.words("Event").partition("[")[0], str(path))
    if exact := header.words("Origin time"):
        time = split_at_time(exact, str(path))[1]
    place = header.labelled("Loc")
    longitude = place.needed("LON", "longitude")
    return Event(
        time=time,
        latitude=place.needed("LAT", "latitude"),
        longitude=longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180,
        depth_km=place.needed("DEP", "depth in km"),
        name=name or path.stem,
    )


def _window_numbers(block: Block) -> range:
    return range(1, 1 + sum(bool(re.fullmatch(r"TW\d+", name)) for name in block.columns))


def _cells(header: Header, block: Block, event: Event, windows: int) -> _Cells:
    strike_key = "STRIKE" if block.header.first_line > 1 else "STRK"
    strike = block.header.needed(strike_key, "strike")
    dip = block.header.needed("DIP", "dip")
    placed = place_cells(header, block, cell_grid.plane_of(strike, dip), event)
    slip_m = block.column("SLIP", "slip in m")
    rakes_deg, windows_m = _rakes_and_windows(header, block, windows)
    mechanisms_deg = np.column_stack(
        [
            _own_or(block, "STRIKE", "strike", strike),
            _own_or(block, "DIP", "dip", dip),
            rakes_deg + 180 * (slip_m < 0),
        ]
    )
    mechanisms_deg = cell_grid.conventional(mechanisms_deg)
    slip_m = np.abs(slip_m)
    rake = cell_grid.mean_rake_deg(mechanisms_deg[:, 2], slip_m)
    for name in ("TRUP", "RISE"):
        times_s = np.nan_to_num(block.known(name))
        cell_grid.within_limits(times_s, "time in s", header.path, block.lines)
    order = placed.order
    return _Cells(
        segment=replace(placed.segment, plane=replace(placed.segment.plane, rake=rake)),
        offsets_ned_km=placed.offsets_ned_km,
        mechanisms_deg=mechanisms_deg[order],
        slip_m=slip_m[order],
        windows_m=windows_m[order],
        fronts_s=block.known("TRUP")[order],
        rises_s=block.known("RISE")[order],
        moments_nm=block.known("SF_MOMENT")[order],
        notes=placed.notes,
    )


def _own_or(block: Block, name: str, what: str, default: float | Vector) -> Vector:
    """A column of angles, with a default where it has none."""
    own = block.known(name)
    angles = np.where(np.isnan(own), default, own)
    return cell_grid.within_limits(angles, what, block.header.path, block.lines)


def _rakes_and_windows(header: Header, block: Block, windows: int) -> tuple[Vector, Vector]:
    """Each cell's rake, and each time window's slip in the direction of the cell's final slip."""
    usual = block.header.number("RAKE")
    if math.isnan(usual):
        usual = header.number("RAKE")
    if math.isnan(usual) and not {"RAKE", "RAKETW1"} & set(block.columns):
        raise InputError(f"{header.where('RAKE')}: neither the header nor the table gives a rake")
    stated = _own_or(block, "RAKE", "rake", np.nan_to_num(usual))
    vectors_m = np.zeros((block.lines.size, windows), complex)
    for number in _window_numbers(block):
        rakes = np.radians(_own_or(block, f"RAKETW{number}", "rake", stated))
        vectors_m[:, number - 1] = block.column(f"TW{number}", "slip in m") * np.exp(1j * rakes)
    totals_m = vectors_m.sum(axis=1)
    along_m = (vectors_m * np.exp(-1j * np.angle(totals_m))[:, None]).real
    if "RAKE" in block.columns:
        return stated, along_m
    return np.where(totals_m != 0, np.degrees(np.angle(totals_m)).round(6), stated), along_m
