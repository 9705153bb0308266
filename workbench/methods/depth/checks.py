"""What speaks against a depth and its tensor, and what only limits them."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.earth.geodesy import azimuth_gap_deg
from workbench.methods.depth.finiteness import DURATIONS_S
from workbench.methods.depth.second_step import scan_depths, station_margins_nm
from workbench.processing.agreement import against_event
from workbench.source.tensor import MomentTensor

if TYPE_CHECKING:
    from workbench.methods.depth.analysis import Result

SHALLOWEST_KM, DEEPEST_KM = 6.0, 150.0
_POOR_FIT, _FAINT = 0.6, 0.1  # of the spectra's power; of the moment
_FEWEST_STATIONS, _WIDE_GAP_DEG = 6, 120.0  # eq. 4 has five unknowns
_WIDEST_RANGE_KM, _APART_KM, _FROM_CATALOGUE_KM = 60.0, 10.0, 30.0
_BOXCAR, _SHAPE_MATTERS_KM = 0.1, 5.0
_HOLD = "set dip_deg, or source=constrained-tensor."


def _those(statements: dict[str, bool]) -> list[str]:
    return [text for text, holds in statements.items() if holds]


def doubts(result: Result) -> tuple[str, ...]:
    """Why the depth and the tensor should not be used, the gravest first."""
    return (*_of_records(result), *_of_depth(result), *_of_tensor(result))


def _of_records(result: Result) -> list[str]:
    event, trains, fit = result.spectra.event, result.spectra.trains, result.variance_reduction
    share = result.tensor.moment_nm / (event.moment_nm or result.tensor.moment_nm)
    gap_deg = azimuth_gap_deg([t.azimuth_deg + turn for t in trains for turn in (0, 180)])
    lasts_s, stations = result.finiteness.duration_s, len({t.trace.station for t in trains})
    return _those(
        {
            f"at these periods the records are {1 / share:,.0f} times too weak for this "
            "earthquake, so the band is empty. Were they filtered beforehand?": (
                fit < _POOR_FIT and share < _FAINT
            ),
            f"the source explains only {max(fit, 0):.0%} of the spectra's power.": fit < _POOR_FIT,
            f"below {DEEPEST_KM:g} km overtones rival the fundamental mode, and bias the depth. "
            "Use the method cmt.": max(result.depth_km, _listed_km(result)) > DEEPEST_KM,
            f"a source of {lasts_s:.0f} s outlasts the shortest period. Use longer periods_s, or "
            "the method cmt.": lasts_s > min(result.settings.periods_s[0], DURATIONS_S[-2]),
            f"only {stations} stations are used, which fit almost any source.": (
                stations < _FEWEST_STATIONS
            ),
            f"no path's great circle lies within a sector of {gap_deg:.0f}°.": (
                gap_deg > _WIDE_GAP_DEG
            ),
            "Love waves alone say little of depth, and nothing of Mzz.": all(
                train.wave == "Love" for train in trains
            ),
        }
    )


def _listed_km(result: Result) -> float:
    """The catalogue's depth: the centroid's, or else the hypocentre's."""
    event = result.spectra.event
    return event.centroid[2] if event.centroid else event.depth_km


def _of_depth(result: Result) -> list[str]:
    (low, high), best, model = result.depth_range_km, result.scan.best, result.finiteness.model
    cut_off = best == len(result.depths_km) - 1 or (best == 0 and not _at_surface(result))
    lasting_km = result.depth_km
    if model in ("step", "delay"):
        lasting_km = result.under(result.scans.of("duration")).depth_km
    found = _those(
        {
            f"the best depth, {result.depth_km:g} km, is at the end of those tried. Widen "
            "depths_km.": cut_off,
            f"every depth from {low:g} to {high:g} km fits.": high - low > _WIDEST_RANGE_KM,
            f"finiteness={model} leaves out the source's duration, which moves the depth to "
            f"{lasting_km:g} km.": not low - _APART_KM <= lasting_km <= high + _APART_KM,
        }
    )
    if len(result.steps) > 1:
        one, two = (_range_of_wave(result, index) for index in range(2))
        if max(one[0] - two[1], two[0] - one[1]) > _APART_KM:
            spans = "Rayleigh waves give {:g}-{:g} km, and Love waves {:g}-{:g} km."
            found.append(f"{spans.format(*one, *two)} Try path_corrections.")
    return found


def _at_surface(result: Result) -> bool:
    return bool(result.scan.best == 0 and result.scan.depths_km[0] <= SHALLOWEST_KM)


def _range_of_wave(result: Result, index: int) -> tuple[float, float]:
    own, settings = slice(index, index + 1), result.settings
    scan = scan_depths(result.steps[own], result.gammas[own], result.scan.depths_km, settings)
    depths_km = result.depths_km[scan.accepted(settings.confidence)]
    return depths_km[0], depths_km[-1]


def _of_tensor(result: Result) -> list[str]:
    event, settings = result.spectra.event, result.settings
    if settings.source == "constrained-tensor":
        tensor = event.tensor and MomentTensor((*event.tensor.ned_nm[:4], 0.0, 0.0))
        if not (tensor and event.tensor and tensor.moment_nm > _FAINT * event.tensor.moment_nm):
            return []
        return [*against_event(result.tensor, replace(event, tensor=tensor))]
    if settings.dip_deg is None:
        margins_nm = station_margins_nm(result.steps, result.gammas, result.scan.best, settings)
        if (margin := margins_nm[3:].max() / result.tensor.moment_nm) > 1:
            return [
                f"Mxz and Myz may be off by {margin:.1f} times the moment, so the mechanism and Mw "
                f"are not known. For the depth, {_HOLD}"
            ]
    return [*against_event(result.tensor, event)]


def cautions(result: Result) -> tuple[str, ...]:
    """The limits of a result that may be used all the same."""
    settings, finiteness, (low, high) = result.settings, result.finiteness, result.depth_range_km
    held = settings.source == "constrained-tensor" or settings.dip_deg is not None
    boxcar_km, centroid = result.depth_km, result.spectra.event.centroid
    if finiteness.model == "duration" and settings.rise_ratio is None:
        boxcar_km = result.under(replace(finiteness, rise_ratio=_BOXCAR)).depth_km
    listed_km = _listed_km(result)
    limits = {
        "The moment rate is taken to be a triangle, which phases cannot test. A near boxcar "
        f"(rise_ratio={_BOXCAR:g}) gives {boxcar_km:g} km.": (
            abs(boxcar_km - result.depth_km) > _SHAPE_MATTERS_KM
        ),
        "Mxz and Myz are not resolved: they excite little near the surface. The dip and the "
        f"scalar moment trade off; {_HOLD}": not (held or result.dip_slip_steady),
        f"The best depth, {result.depth_km:g} km, is at the end of those tried: read it as "
        f"{high:g} km or less.": _at_surface(result),
        f"The catalogue's centroid, at {listed_km:.0f} km, lies far outside the range.": (
            centroid is not None and max(low - listed_km, listed_km - high) > _FROM_CATALOGUE_KM
        ),
    }
    return tuple(_those(limits))
