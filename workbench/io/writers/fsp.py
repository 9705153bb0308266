"""A slip model in SRCMOD's FSP format."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import Crust
from workbench.earth.geodesy import KM_PER_DEGREE, azimuth_gap_deg
from workbench.io.readers.cell_grid import mean_rake_deg
from workbench.io.readers.model_origin import UNDATED, has_time_of_day
from workbench.io.writers.outline import Outline, authorship_line, completed_shares, outlines_of
from workbench.results.fits import Fits
from workbench.results.rupture import Rupture
from workbench.results.slip_history import SlipHistory
from workbench.source.scaling import moment_magnitude

Vector = NDArray[np.float64]
_Column = tuple[str, Vector]  # a number format, and each cell's value

_RULE = "% " + "-" * 96
_TELESEISMIC_DEG = 10.0
_UNKNOWN = 999.0
_COMMON_WINDOWS = 64
_SAME_ANGLE_DEG = 0.005


def fsp_text(rupture: Rupture, fits: Fits | None = None) -> str:
    """Every segment and time window. Each cell is placed by the middle of its top edge.

    ``fits`` give the stations and the band for the header.
    """
    outlines, time = outlines_of(rupture), rupture.origin.event.time
    history = rupture.history and _with_common_windows(rupture.history)
    columns = _columns(rupture, history)
    rake = mean_rake_deg(columns["RAKE"][1], rupture.moments_nm)
    lines = [
        *_source_lines(rupture, outlines, history, rake),
        *_inversion_lines(rupture, history, fits),
        *_layer_lines(rupture.crust),
        f"% {authorship_line(rupture)}",
        *([f"% Origin time: {time}"] if has_time_of_day(time) else []),
        _RULE,
        "%",
        "% SOURCE MODEL PARAMETERS",
        *([f"% Nsbfs = {rupture.slip_m.size} subfaults"] if len(outlines) == 1 else []),
        "% X,Y,Z coordinates in km; SLIP in m",
        "% if applicable: RAKE in deg, RISE in s, TRUP in s, slip in each TW in m",
        "%",
        "% Coordinates are given for top-center of each subfault or segment: |'|",
        "% Origin of local coordinate system at epicenter: X (EW) = 0, Y (NS) = 0",
    ]
    if len(outlines) > 1:
        lines += [_RULE, f"% {'  MULTISEGMENT MODEL  ':-^96}"]
    for number, outline in enumerate(outlines, 1):
        if len(outlines) > 1:
            lines += _segment_lines(number, outlines)
        lines += [f"% {' '.join(columns)}", _RULE]
        for k in outline.cells:
            lines.append(" ".join(format(values[k], form) for form, values in columns.values()))
    return "\n".join(lines) + "\n"


def _with_common_windows(history: SlipHistory) -> SlipHistory:
    """The format gives all cells the same windows, unless each has only one."""
    if history.lags_s.size == 1 or np.allclose(history.cell_stretches, 1):
        return history
    edges_s, step_s = np.linspace(0, history.rise_time_s, _COMMON_WINDOWS + 1, retstep=True)
    shares = np.diff(completed_shares(history, edges_s[None, :]), axis=1)
    return SlipHistory(window_s=float(step_s), ramp=0.0, lags_s=edges_s[:-1], shares=shares)


def _columns(rupture: Rupture, history: SlipHistory | None) -> dict[str, _Column]:
    segments = [rupture.segments[number - 1] for number in rupture.segment_numbers]
    half_cells_km = np.array([each.cell_width_km / 2 * each.plane.down_dip for each in segments])
    tops_km = rupture.offsets_ned_km - half_cells_km
    places = np.array([rupture.origin.place(top_km) for top_km in tops_km])
    strikes, dips, rakes = _angles_deg(rupture).T
    columns = {
        "LAT": ("11.6f", places[:, 0]),
        "LON": ("11.6f", places[:, 1]),
        "X==EW": ("10.4f", tops_km[:, 1]),
        "Y==NS": ("10.4f", tops_km[:, 0]),
        "Z": ("9.4f", places[:, 2]),
        "SLIP": ("12.8f", rupture.slip_m),
        "RAKE": ("8.2f", rakes),
    }
    if np.isfinite(rupture.rupture_times_s).all():
        columns["TRUP"] = "9.4f", rupture.rupture_times_s
    if history:
        columns["RISE"] = "8.4f", (history.lags_s[-1] + history.window_s) * history.cell_stretches
    columns["SF_MOMENT"] = ".6e", rupture.moments_nm
    turns_deg = (strikes - [each.plane.strike for each in segments] + 180) % 360 - 180
    tilts_deg = dips - [each.plane.dip for each in segments]
    if np.abs([turns_deg, tilts_deg]).max() > _SAME_ANGLE_DEG:
        columns |= {"STRIKE": ("7.2f", strikes), "DIP": ("6.2f", dips)}
    if history and history.lags_s.size > 1:
        for number, shares in enumerate(history.shares.T, 1):
            columns[f"TW{number}"] = "11.8f", rupture.slip_m * shares
            columns[f"rakeTW{number}"] = "7.2f", rakes
    return columns


def _angles_deg(rupture: Rupture) -> Vector:
    """Each cell's mechanism. One that has overturned from its segment's plane dips over 90°.

    Its rake then still has the right sense for a program that takes only the segment's plane.
    """
    angles = rupture.mechanisms_deg.copy()
    for k, (own, number) in enumerate(
        zip(rupture.mechanisms, rupture.segment_numbers, strict=True)
    ):
        if own.normal @ rupture.segments[number - 1].plane.normal < 0:
            angles[k] = (own.strike + 180) % 360, 180 - own.dip, -own.rake
    return angles


def _source_lines(
    rupture: Rupture, outlines: list[Outline], history: SlipHistory | None, rake: float
) -> list[str]:
    origin, event = rupture.origin, rupture.origin.event
    first = outlines[_hypocentre_segment(outlines) - 1]
    plane = first.segment.plane
    date = "date unknown" if event.time == UNDATED else event.time.strftime("%m/%d/%Y")
    region = re.sub("[^A-Z0-9]", "", origin.name.upper())
    speed_km_s = rupture.rupture_velocity_km_s
    return [
        f"% {'  FINITE-SOURCE RUPTURE MODEL  ':-^96}",
        "%",
        f"% Event : {origin.name}  {date}  [{rupture.credit or f'{origin.data} data'}]",
        f"% EventTAG: s{event.time.year}{region:x<6.6}01WORK",
        "%",
        f"% Loc  : LAT = {event.latitude:.5f}  LON = {event.longitude:.5f}  "
        f"DEP = {event.depth_km:.4f}",
        f"% Size : LEN = {sum(each.length_km for each in outlines):.5f} km  "
        f"WID = {max(each.width_km for each in outlines):.5f} km  "
        f"Mw = {moment_magnitude(rupture.moment_nm):.2f}  Mo = {rupture.moment_nm:.6e} Nm",
        f"% Mech : STRK = {plane.strike:.2f}  DIP = {plane.dip:.2f}  RAKE = {rake:.2f}  "
        f"Htop = {min(each.top_centre[2] for each in outlines):.4f} km",
        f"% Rupt : HypX = {first.hypocentre_along_km:.5f} km  "
        f"HypZ = {first.hypocentre_down_km:.5f} km  "
        f"avTr = {_mean_rise_s(rupture, history):.4f} s  "
        f"avVr = {speed_km_s if math.isfinite(speed_km_s) else _UNKNOWN:.3f} km/s",
        "%",
    ]


def _mean_rise_s(rupture: Rupture, history: SlipHistory | None) -> float:
    if history is None:
        return _UNKNOWN
    stretch = np.average(history.cell_stretches, weights=rupture.moments_nm)
    return float((history.lags_s[-1] + history.window_s) * stretch)


def _hypocentre_segment(outlines: list[Outline]) -> int:
    """The number of the first segment that the hypocentre falls on, or else 1."""
    for number, each in enumerate(outlines, 1):
        is_along = 0 <= each.hypocentre_along_km <= each.length_km
        if is_along and 0 <= each.hypocentre_down_km <= each.width_km:
            return number
    return 1


def _inversion_lines(rupture: Rupture, history: SlipHistory | None, fits: Fits | None) -> list[str]:
    segment = rupture.segments[0]
    low_hz, high_hz = fits.band_hz if fits else (_UNKNOWN, _UNKNOWN)
    windows, window_s, shift_s, shape = 1, _UNKNOWN, 0.0, "unknown"
    if history:
        windows, window_s, shape = history.lags_s.size, history.window_s, history.shape_name
        shift_s = history.lags_s[-1] / max(windows - 1, 1)
        shape += f", ramp {history.ramp:.4f}" if 0 < history.ramp < 0.5 else ""
    return [
        f"% {'  inversion-related parameters  ':-^96}",
        "%",
        f"% Invs : Nx = {segment.shape[1]}  Nz = {segment.shape[0]}  "
        f"Fmin = {low_hz:.4f} Hz  Fmax = {high_hz:.4f} Hz",
        f"% Invs : Dx = {segment.cell_length_km:.6f} km  Dz = {segment.cell_width_km:.6f} km",
        f"% Invs : Ntw = {windows}  Nsg = {len(rupture.segments)}  "
        "(# of time-windows,# of fault segments)",
        f"% Invs : LEN = {window_s:.6f} s  SHF = {shift_s:.6f} s  "
        "(time-window length and time-shift)",
        f"% SVF  : {shape}  (type of slip-velocity function used)",
        "%",
        "% Data : SGM TELE TRIL LEVEL GPS INSAR SURF OTHER",
        *_coverage(rupture, fits),
        "%",
        _RULE,
        "%",
    ]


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


def _layer_lines(crust: Crust | None) -> list[str]:
    lines = [
        "% VELOCITY-DENSITY STRUCTURE",
        f"% No. of layers = {len(crust.media) if crust else 0}",
    ]
    if crust is None:
        return [*lines, "% Crustal model unknown; SF_MOMENT holds each cell's rigidity", "%", _RULE]
    lines += ["%", "% DEPTH  P-VEL  S-VEL  DENS", "% [km]  [km/s]  [km/s]  [g/cm^3]"]
    for top_km, medium in zip(crust.tops_km, crust.media, strict=True):
        density = medium.density_kg_m3 / 1e3
        lines.append(f"% {top_km:.2f}  {medium.vp_km_s:.4f}  {medium.vs_km_s:.4f}  {density:.4f}")
    return [*lines, "%", _RULE]


def _segment_lines(number: int, outlines: list[Outline]) -> list[str]:
    outline, holding = outlines[number - 1], _hypocentre_segment(outlines)
    segment, first = outline.segment, outlines[holding - 1]
    latitude, longitude, top_km = outline.top_centre
    return [
        _RULE,
        f"% SEGMENT # {number}:  STRIKE = {segment.plane.strike:.2f} deg  "
        f"DIP = {segment.plane.dip:.2f} deg",
        f"%   LEN = {outline.length_km:.5f} km  WID = {outline.width_km:.5f} km",
        f"%   Dx = {segment.cell_length_km:.6f} km  Dz = {segment.cell_width_km:.6f} km",
        f"%   depth to top: Z2top = {top_km:.4f} km",
        "%   coordinates of top-center:",
        f"%     LAT = {latitude:.6f}, LON = {longitude:.6f}",
        f"%   hypocenter on SEG # {holding} : along-strike (X) = {first.hypocentre_along_km:.2f}, "
        f"down-dip (Z) = {first.hypocentre_down_km:.2f}",
        f"%   Nsbfs = {segment.size} subfaults",
    ]
