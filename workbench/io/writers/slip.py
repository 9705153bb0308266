"""A slip model as SRCMOD's FSP, and in the Standard Rupture Format."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import Crust
from workbench.earth.geodesy import KM_PER_DEGREE, azimuth_gap_deg
from workbench.errors import InputError
from workbench.results.fits import Fits
from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory
from workbench.source.scaling import moment_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane

_RULE = "% " + "-" * 96
_TELESEISMIC_DEG = 10.0
_FIRST_WINDOW_SAMPLES, _LATER_WINDOW_SAMPLES = 21, 12


@dataclass(frozen=True)
class _Outline:
    """A segment as both formats describe it. The hypocentre counts from the first top corner."""

    length_km: float
    width_km: float
    hypocentre_along_km: float
    hypocentre_down_km: float
    top_centre: tuple[float, float, float]

    @classmethod
    def of(cls, rupture: Rupture, segment: Segment) -> "_Outline":
        first, last, lower, upper = segment.extent_km
        plane = segment.plane
        top_centre_km = (first + last) / 2 * plane.along_strike + upper * plane.down_dip
        return cls(last - first, lower - upper, -first, -upper, rupture.origin.place(top_centre_km))


def _segment_and_crust(rupture: Rupture) -> tuple[Segment, Crust]:
    if len(rupture.segments) > 1 or rupture.crust is None:
        raise InputError("only a rupture on one segment, in known layers, is written as FSP or SRF")
    return rupture.segments[0], rupture.crust


def _rake_on(plane: NodalPlane, mechanism: NodalPlane) -> float:
    """The direction in which a mechanism shears a plane that need not be its own."""
    shear = MomentTensor.from_plane(mechanism).matrix @ plane.normal
    return math.degrees(math.atan2(-shear @ plane.down_dip, shear @ plane.along_strike))


def _coverage(rupture: Rupture, fits: Fits | None) -> list[str]:
    """The count, azimuthal gap and least distance in km of near and of teleseismic stations."""
    event, columns = rupture.origin.event, []
    paths = [site.path_from(event) for site in (fits.stations if fits else ())]
    for far in (False, True):
        group = [path for path in paths if (path.distance_deg >= _TELESEISMIC_DEG) == far]
        gap_deg = azimuth_gap_deg([path.azimuth_deg for path in group]) if group else 0
        nearest_km = KM_PER_DEGREE * min((path.distance_deg for path in group), default=0)
        columns.append((f"{len(group)}", f"{gap_deg:.0f}", f"{nearest_km:.1f}"))
    rows = zip(("Data ", "PHImx", "Rmin "), *columns, strict=True)
    return [f"% {name}: {near} {far} 0 0 0 0 0 0" for name, near, far in rows]


def fsp_text(rupture: Rupture, fits: Fits | None = None) -> str:
    """One segment and one time window. Each cell is placed by the middle of its top edge.

    ``fits`` give the stations and the band for the header.
    """
    segment, crust = _segment_and_crust(rupture)
    origin, event, plane = rupture.origin, rupture.origin.event, segment.plane
    outline = _Outline.of(rupture, segment)
    history = rupture.known_history
    moments_nm, moment_nm = rupture.moments_nm, rupture.moment_nm
    low_hz, high_hz = fits.band_hz if fits else (0.0, 0.0)
    mechanisms = rupture.mechanisms
    rake_of = {each: _rake_on(plane, each) for each in set(mechanisms)}
    rakes = [rake_of[each] for each in mechanisms]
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
        f"% Size : LEN = {outline.length_km:.5f} km  WID = {outline.width_km:.5f} km  "
        f"Mw = {moment_magnitude(moment_nm):.2f}  Mo = {moment_nm:.6e} Nm",
        f"% Mech : STRK = {plane.strike:.2f}  DIP = {plane.dip:.2f}  RAKE = {rake:.2f}  "
        f"Htop = {outline.top_centre[2]:.4f} km",
        f"% Rupt : HypX = {outline.hypocentre_along_km:.5f} km  "
        f"HypZ = {outline.hypocentre_down_km:.5f} km  "
        f"avTr = {history.rise_time_s:.4f} s  avVr = {rupture.rupture_velocity_km_s:.3f} km/s",
        "%",
        f"% {'  inversion-related parameters  ':-^96}",
        "%",
        f"% Invs : Nx = {segment.shape[1]}  Nz = {segment.shape[0]}  "
        f"Fmin = {low_hz:.4f} Hz  Fmax = {high_hz:.4f} Hz",
        f"% Invs : Dx = {segment.cell_length_km:.6f} km  Dz = {segment.cell_width_km:.6f} km",
        "% Invs : Ntw = 1  Nsg = 1  (# of time-windows,# of fault segments)",
        f"% Invs : LEN = {history.rise_time_s:.4f} s  SHF = 0.0 s  "
        "(time-window length and time-shift)",
        f"% SVF  : {history.shape_name}  (type of slip-velocity function used)",
        "%",
        "% Data : SGM TELE TRIL LEVEL GPS INSAR SURF OTHER",
        *_coverage(rupture, fits),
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
        f"% source-workbench, from {origin.data} data. {rupture.note}",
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
    for k, top in enumerate(rupture.offsets_ned_km - segment.cell_width_km / 2 * plane.down_dip):
        latitude, longitude, depth_km = origin.place(top)
        lines.append(
            f"{latitude:11.6f} {longitude:11.6f} {top[1]:10.4f} {top[0]:10.4f} {depth_km:9.4f} "
            f"{rupture.slip_m[k]:12.8f} {rakes[k]:8.2f} "
            f"{rupture.rupture_times_s[k]:9.4f} {history.rise_time_s:8.4f} {moments_nm[k]:.6e}"
        )
    return "\n".join(lines) + "\n"


def srf_text(rupture: Rupture, plane_block: bool = True) -> str:
    """Version 2.0, with points at the cells' centres. Slip is in cm, and areas in cm².

    The block PLANE is optional. SeisSol's ``rconv`` miscounts its lines, and then reads no source.
    """
    segment, crust = _segment_and_crust(rupture)
    origin = rupture.origin
    lines = ["2.0", f"# {origin.name}: source-workbench, from {origin.data} data. {rupture.note}"]
    if plane_block:
        lines += _srf_plane(segment, _Outline.of(rupture, segment))
    lines.append(f"POINTS {rupture.slip_m.size}")
    interval_s, shapes = _sampled_rates(rupture.known_history)
    for k, (strike, dip, rake) in enumerate(rupture.mechanisms_deg):
        latitude, longitude, depth_km = origin.place(rupture.offsets_ned_km[k])
        slip_cm = 100 * rupture.slip_m[k]
        rates = [f"{rate:.5e}" for rate in slip_cm * shapes[k]] if slip_cm > 0 else []
        density_kg_m3 = crust.medium(depth_km).density_kg_m3
        shear_m_s = math.sqrt(rupture.rigidities_pa[k] / density_kg_m3)  # a cell may span layers
        lines += [
            f"{longitude:.6f} {latitude:.6f} {depth_km:.5f} {strike:.2f} {dip:.2f} "
            f"{rupture.areas_km2[k] * 1e10:.6e} {rupture.rupture_times_s[k]:.5f} "
            f"{interval_s:.6e} {shear_m_s * 100:.6e} {density_kg_m3 / 1e3:.6f}",
            f"{rake:.2f} {slip_cm:.6e} {len(rates)} 0.0 0 0.0 0",
            *(" ".join(rates[first : first + 6]) for first in range(0, len(rates), 6)),
        ]
    return "\n".join(lines) + "\n"


def _srf_plane(segment: Segment, outline: _Outline) -> list[str]:
    latitude, longitude, top_km = outline.top_centre
    rows, columns = segment.shape
    from_middle_km = outline.hypocentre_along_km - outline.length_km / 2
    return [
        "PLANE 1",
        f"{longitude:.6f} {latitude:.6f} {columns} {rows} "
        f"{outline.length_km:.5f} {outline.width_km:.5f}",
        f"{segment.plane.strike:.2f} {segment.plane.dip:.2f} {top_km:.5f} "
        f"{from_middle_km:.5f} {outline.hypocentre_down_km:.5f}",
    ]


def _sampled_rates(history: SlipHistory) -> tuple[float, NDArray[np.float64]]:
    """A sampling interval, and each cell's slip rate as samples that add up to a slip of one."""
    count = _FIRST_WINDOW_SAMPLES + _LATER_WINDOW_SAMPLES * (history.lags_s.size - 1)
    times_s, interval_s = np.linspace(0, history.rise_time_s, count, retstep=True)
    rates = history.rates(times_s)
    areas = rates.sum(axis=1, keepdims=True) * interval_s
    return float(interval_s), rates / np.where(areas > 0, areas, 1)
