"""What speaks against one band's centroid moment tensor, whatever the event's own tensor is."""

from collections.abc import Iterable

import numpy as np

from workbench.earth.geodesy import KM_PER_DEGREE, azimuth_gap_deg, great_circle
from workbench.methods.nondc.centroid import FEWEST_STATIONS, WIDEST_GAP_DEG, BandSolution
from workbench.methods.nondc.estimate import Estimate
from workbench.processing.agreement import difference
from workbench.source.event import Event
from workbench.source.scaling import typical_duration_s
from workbench.source.tensor import MomentTensor

LONGEST_CYCLES = 0.55
"""Half durations per period at which a triangle's spectrum is down to a third."""

POOR_FIT = 0.4
"""Below this variance reduction, least squares loses over a third of the moment."""

SHALLOW_KM = 70.0
_FEWEST_IF_SHALLOW = 6  # Mnd and Med radiate little, and take up the errors of a few paths
_NO_FIT, _FAINT = 0.1, 0.1  # of the records' power; of the moment
_LIKELY, _DRAWS = 1 / 3, 150
_NOISIER = 3.0  # in misfit over fit
_MISLOCATION_KM, _FASTEST_KM_S = 200.0, 4.0


def emptiness(solution: BandSolution, event: Event, bands: Iterable[BandSolution]) -> str:
    """Why a band holds nothing of the earthquake, so that its numbers mean nothing; else empty."""
    fit, band = solution.variance_reduction, solution.windows.band
    known_nm = [b.estimate.tensor.moment_nm for b in bands if b.variance_reduction >= POOR_FIT]
    if fit < POOR_FIT and event.moment_nm:
        known_nm.append(event.moment_nm)
    share = solution.estimate.tensor.moment_nm / max(known_nm) if known_nm else 1.0
    if share < _FAINT:
        return (
            f"at {band.span} the records are {1 / max(share, 1e-12):,.0f} times too weak for this "
            "earthquake, so the band is empty. Were they filtered beforehand?"
        )
    if fit < _NO_FIT:
        return f"at {band.span} a point source explains only {fit:.0%} of the records."
    return ""


def band_doubts(
    solution: BandSolution, event: Event, bands: Iterable[BandSolution]
) -> tuple[str, ...]:
    """Why this band's tensor should not be used, the gravest first."""
    windows, at, tensor = solution.windows, solution.centroid, solution.estimate.tensor
    band, stations = windows.band, len(windows.sites)
    fewest = _FEWEST_IF_SHALLOW if at.depth_km < SHALLOW_KM else FEWEST_STATIONS
    half_s = max(windows.half_duration_s, typical_duration_s(tensor.moment_nm) / 2)
    if band.name == "mantle":  # body waves may fit one late burst, which is short enough
        half_s = max(half_s, at.time_s)
    gap_deg = azimuth_gap_deg([trace.path.azimuth_deg for trace in windows.traces])
    arc = great_circle(event.latitude, event.longitude, at.latitude, at.longitude)
    away_km = arc.distance_deg * KM_PER_DEGREE
    chance = _chance_of_a_miss(solution.estimate)
    clearer = (each for each in bands if _NOISIER * each.noise < solution.noise)
    apart = next((difference(tensor, each.estimate.tensor) for each in clearer), "")
    doubts = {
        f"a source of {2 * half_s:.0f} s is too long for {band.span}. Lower {band.name}_mhz"
        + (", or set w_phase=true." if band.name == "mantle" and not band.w_phase else "."): (
            half_s * band.shortest_hz > LONGEST_CYCLES
        ),
        f"the fit at {band.span} explains only {solution.variance_reduction:.0%} of the records.": (
            solution.variance_reduction < POOR_FIT
        ),
        f"fewer than {fewest} stations cannot check one another at this depth.": stations < fewest,
        f"all stations lie within {360 - gap_deg:.0f}° of azimuth, so that errors of their shared "
        "path pass for the source.": gap_deg > WIDEST_GAP_DEG,
        f"the tensor differs by {apart} from that of the other band, which fits far better.": apart,
        f"by its own errors the tensor has a chance of {chance:.0%} to be far off. Add stations or "
        "components.": chance > _LIKELY,
        f"the centroid comes {-at.time_s:.0f} s before the origin. Check the origin time and the "
        "polarities.": at.time_s * band.shortest_hz < -0.25,
        f"the centroid lies {away_km:.0f} km from the epicentre, beyond the rupture's reach. Check "
        "the event's place.": away_km > _MISLOCATION_KM + _FASTEST_KM_S * half_s,
    }
    return tuple(text for text, holds in doubts.items() if holds)


def _chance_of_a_miss(estimate: Estimate) -> float:
    """How often a tensor drawn from Student's t, with the wider covariance, is at odds with it."""
    random, freedom = np.random.default_rng(0), max(estimate.station_count - 1, 1)
    scale = estimate.tensor.moment_nm
    errors = random.multivariate_normal(np.zeros(6), estimate.wider_covariance / scale**2, _DRAWS)
    errors *= scale * np.sqrt(freedom / random.chisquare(freedom, (_DRAWS, 1)))
    draws = (MomentTensor(tuple(each)) for each in estimate.tensor.ned_nm + errors)
    return sum(bool(difference(each, estimate.tensor)) for each in draws) / _DRAWS
