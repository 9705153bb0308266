"""A slip model as SRCMOD's FSP, and in the Standard Rupture Format."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import Crust
from workbench.earth.geodesy import KM_PER_DEGREE, azimuth_gap_deg
from workbench.earth.ray import Medium
from workbench.io.records import Station
from workbench.io.writers.origin import Origin
from workbench.source.fault import FaultGrid
from workbench.source.scaling import moment_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane

_RULE = "% " + "-" * 96
_TELESEISMIC_DEG = 10.0


@dataclass(frozen=True, eq=False)
class Rupture:
    """Slip on a grid, with a value or a row for each cell.

    Every cell's slip rate has the shape of ``pulse``, whose samples span ``rise_time_s`` evenly;
    with a row for each cell, each has its own. In a ``crust``, cells have ``rigidities_pa``.
    ``stations`` and ``band_hz`` are those of the data that were fitted.
    """

    origin: Origin
    medium: Medium
    grid: FaultGrid
    offsets_ned_km: NDArray[np.float64]
    mechanisms: Sequence[NodalPlane]
    slip_m: NDArray[np.float64]
    times_s: NDArray[np.float64]
    speed_km_s: float
    rise_time_s: float
    pulse: NDArray[np.float64]
    pulse_name: str
    remark: str
    stations: Collection[Station]
    band_hz: tuple[float, float]
    crust: Crust | None = None
    rigidities_pa: NDArray[np.float64] | None = None

    @property
    def moments_nm(self) -> NDArray[np.float64]:
        """Each cell's moment."""
        rigidity_pa = self.medium.rigidity_pa if self.rigidities_pa is None else self.rigidities_pa
        return self.slip_m * rigidity_pa * (self.grid.cell_km * 1e3) ** 2

    @property
    def size_km(self) -> tuple[float, float]:
        """Length and width."""
        rows, columns = self.grid.shape
        return columns * self.grid.cell_km, rows * self.grid.cell_km

    @property
    def hypocentre_km(self) -> tuple[float, float]:
        """From the first top corner, along strike and down dip."""
        first, _, _, top = self.grid.extent_km
        return -first, -top

    @property
    def top_centre(self) -> tuple[float, float, float]:
        """Latitude, longitude and depth of the middle of the top edge."""
        first, last, _, top = self.grid.extent_km
        plane = self.grid.plane
        return self.origin.place((first + last) / 2 * plane.along_strike + top * plane.down_dip)


def _rake_on(plane: NodalPlane, mechanism: NodalPlane) -> float:
    """The direction in which a mechanism shears a plane that need not be its own."""
    shear = MomentTensor.from_plane(mechanism).matrix @ plane.normal
    return math.degrees(math.atan2(-shear @ plane.down_dip, shear @ plane.along_strike))


def _coverage(rupture: Rupture) -> list[str]:
    """The count, azimuthal gap and least distance in km of near and of teleseismic stations."""
    event, columns = rupture.origin.event, []
    paths = [site.path_from(event) for site in rupture.stations]
    for far in (False, True):
        group = [path for path in paths if (path.distance_deg >= _TELESEISMIC_DEG) == far]
        gap_deg = azimuth_gap_deg([path.azimuth_deg for path in group]) if group else 0
        nearest_km = KM_PER_DEGREE * min((path.distance_deg for path in group), default=0)
        columns.append((f"{len(group)}", f"{gap_deg:.0f}", f"{nearest_km:.1f}"))
    rows = zip(("Data ", "PHImx", "Rmin "), *columns, strict=True)
    return [f"% {name}: {near} {far} 0 0 0 0 0 0" for name, near, far in rows]


def fsp_text(rupture: Rupture) -> str:
    """One segment and one time window. Each cell is placed by the middle of its top edge."""
    origin, grid, medium = rupture.origin, rupture.grid, rupture.medium
    event, plane, cell_km = origin.event, grid.plane, grid.cell_km
    moments_nm, crust = rupture.moments_nm, rupture.crust or Crust("", (0.0,), (medium,))
    moment_nm = float(moments_nm.sum())
    (length_km, width_km), (along_km, down_km) = rupture.size_km, rupture.hypocentre_km
    rake_of = {each: _rake_on(plane, each) for each in set(rupture.mechanisms)}
    rakes = [rake_of[each] for each in rupture.mechanisms]
    rake = math.degrees(np.angle(moments_nm @ np.exp(1j * np.radians(rakes))))
    region = re.sub("[^A-Z0-9]", "", origin.name.upper())
    lines = [
        f"% {'  FINITE-SOURCE RUPTURE MODEL  ':-^96}",
        "%",
        f"% Event : {origin.name}  {event.time.strftime('%m/%d/%Y')}  [{origin.data} data]",
        f"% EventTAG: s{event.time.year}{region:x<6.6}01WORK",
        "%",
        f"% Loc  : LAT = {event.latitude:.5f}  LON = {event.longitude:.5f}  "
        f"DEP = {event.depth_km:.4f}",
        f"% Size : LEN = {length_km:.5f} km  WID = {width_km:.5f} km  "
        f"Mw = {moment_magnitude(moment_nm):.2f}  Mo = {moment_nm:.6e} Nm",
        f"% Mech : STRK = {plane.strike:.2f}  DIP = {plane.dip:.2f}  RAKE = {rake:.2f}  "
        f"Htop = {rupture.top_centre[2]:.4f} km",
        f"% Rupt : HypX = {along_km:.5f} km  HypZ = {down_km:.5f} km  "
        f"avTr = {rupture.rise_time_s:.4f} s  avVr = {rupture.speed_km_s:.3f} km/s",
        "%",
        f"% {'  inversion-related parameters  ':-^96}",
        "%",
        f"% Invs : Nx = {grid.shape[1]}  Nz = {grid.shape[0]}  "
        f"Fmin = {rupture.band_hz[0]:.4f} Hz  Fmax = {rupture.band_hz[1]:.4f} Hz",
        f"% Invs : Dx = {cell_km:.6f} km  Dz = {cell_km:.6f} km",
        "% Invs : Ntw = 1  Nsg = 1  (# of time-windows,# of fault segments)",
        f"% Invs : LEN = {rupture.rise_time_s:.4f} s  SHF = 0.0 s  "
        "(time-window length and time-shift)",
        f"% SVF  : {rupture.pulse_name}  (type of slip-velocity function used)",
        "%",
        "% Data : SGM TELE TRIL LEVEL GPS INSAR SURF OTHER",
        *_coverage(rupture),
        "%",
        _RULE,
        "%",
        "% VELOCITY-DENSITY STRUCTURE",
        f"% No. of layers = {len(crust.media)}",
        "%",
        "% DEPTH  P-VEL  S-VEL  DENS",
        "% [km]  [km/s]  [km/s]  [g/cm^3]",
        *(
            f"% {top_km:.2f}  {m.vp_km_s:.4f}  {m.vs_km_s:.4f}  {m.density_kg_m3 / 1e3:.4f}"
            for top_km, m in zip(crust.tops_km, crust.media, strict=True)
        ),
        "%",
        _RULE,
        f"% source-workbench, from {origin.data} data. {rupture.remark}",
        _RULE,
        "%",
        "% SOURCE MODEL PARAMETERS",
        f"% Nsbfs = {moments_nm.size} subfaults",
        "% X,Y,Z coordinates in km; SLIP in m",
        "% if applicable: RAKE in deg, RISE in s, TRUP in s, slip in each TW in m",
        "%",
        "% Coordinates are given for top-center of each subfault or segment: |'|",
        "% Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0",
        "% LAT LON X==EW Y==NS Z SLIP RAKE TRUP RISE SF_MOMENT",
        _RULE,
    ]
    for k, top in enumerate(rupture.offsets_ned_km - cell_km / 2 * plane.down_dip):
        latitude, longitude, depth_km = origin.place(top)
        lines.append(
            f"{latitude:11.6f} {longitude:11.6f} {top[1]:10.4f} {top[0]:10.4f} {depth_km:9.4f} "
            f"{rupture.slip_m[k]:12.8f} {rakes[k]:8.2f} "
            f"{rupture.times_s[k]:9.4f} {rupture.rise_time_s:8.4f} {moments_nm[k]:.6e}"
        )
    return "\n".join(lines) + "\n"


def srf_text(rupture: Rupture, plane_block: bool = True) -> str:
    """Version 2.0, with points at the cells' centres. Slip is in cm, and areas in cm².

    The block PLANE is optional. SeisSol's ``rconv`` miscounts its lines, and then reads no source.
    """
    origin, grid, medium = rupture.origin, rupture.grid, rupture.medium
    (length_km, width_km), (along_km, down_km) = rupture.size_km, rupture.hypocentre_km
    latitude, longitude, top_km = rupture.top_centre
    interval_s = rupture.rise_time_s / (rupture.pulse.shape[-1] - 1)
    pulses = np.broadcast_to(rupture.pulse, (rupture.slip_m.size, rupture.pulse.shape[-1]))
    lines = [
        "2.0",
        f"# {origin.name}: source-workbench, from {origin.data} data. {rupture.remark}",
    ]
    plane = [
        "PLANE 1",
        f"{longitude:.6f} {latitude:.6f} {grid.shape[1]} {grid.shape[0]} "
        f"{length_km:.5f} {width_km:.5f}",
        f"{grid.plane.strike:.2f} {grid.plane.dip:.2f} {top_km:.5f} "
        f"{along_km - length_km / 2:.5f} {down_km:.5f}",
    ]
    lines += [*(plane if plane_block else ()), f"POINTS {rupture.slip_m.size}"]
    for k, mechanism in enumerate(rupture.mechanisms):
        latitude, longitude, depth_km = origin.place(rupture.offsets_ned_km[k])
        slip_cm = 100 * rupture.slip_m[k]
        shape = pulses[k] / (pulses[k].sum() * interval_s) if slip_cm > 0 else np.empty(0)
        rates = [f"{rate:.5e}" for rate in slip_cm * shape]
        if rupture.crust and rupture.rigidities_pa is not None:  # a cell may span several layers
            medium = rupture.crust.medium(depth_km)
            shear_km_s = math.sqrt(rupture.rigidities_pa[k] / medium.density_kg_m3) / 1e3
            medium = Medium(medium.vp_km_s, shear_km_s, medium.density_kg_m3)
        lines += [
            f"{longitude:.6f} {latitude:.6f} {depth_km:.5f} {mechanism.strike:.2f} "
            f"{mechanism.dip:.2f} {(grid.cell_km * 1e5) ** 2:.6e} {rupture.times_s[k]:.5f} "
            f"{interval_s:.6e} {medium.vs_km_s * 1e5:.6e} {medium.density_kg_m3 / 1e3:.6f}",
            f"{mechanism.rake:.2f} {slip_cm:.6e} {len(rates)} 0.0 0 0.0 0",
            *(" ".join(rates[first : first + 6]) for first in range(0, len(rates), 6)),
        ]
    return "\n".join(lines) + "\n"
