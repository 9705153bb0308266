"""Hypocentroidal decomposition (Jordan & Sverdrup 1981, Bull. Seismol. Soc. Am. 71, 1105)."""

import math
from collections.abc import Collection
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from workbench.cases.case import Case
from workbench.earth.geodesy import EARTH_RADIUS_KM, destination
from workbench.errors import InputError
from workbench.io.readers.arrivals import Arrivals, read_arrivals
from workbench.io.records import Dropped
from workbench.methods.location.durations import DurationsLike, as_durations
from workbench.methods.location.ellipsoid import Ellipsoid
from workbench.methods.location.relocation import Located, Relocation
from workbench.methods.location.selection import Selection, select, with_end
from workbench.methods.location.settings import Settings
from workbench.solve.parallel import one_blas_thread

Array = NDArray[np.float64]

_SETTLED_KM = 0.01
_FARTHEST_KM = 500.0
_SUSPECT = 4.5  # standard errors


def relocate(
    case: Case,
    arrivals: Arrivals | str | Path,
    durations: DurationsLike | None = None,
    settings: Settings | None = None,
) -> Relocation:
    """Locate a cluster's events against each other, free of the errors that their paths share.

    A residual is r = g · (δx₀ + δxᵢ) + bₚ + noise, for event i on path p (a station and a phase).
    Taking away each path's weighted mean removes its unknown anomaly bₚ, and with it the
    hypocentroid's shift δx₀; what is left gives the cluster vectors δxᵢ, which sum to zero. The
    means then give δx₀. Both steps are repeated, from the case's hypocentre, until nothing moves.

    With ``durations``, the end of the rupture joins as the event "end", which arrives that much
    after the event of kind hypocentre. The cluster must be small beside the Earth's heterogeneity.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    arrivals
        A table of event, station, phase and time, or its path.
    durations
        The main shock's apparent durations, as `end_of_rupture` takes them.
    settings
        By default the manifest's, or else the method's own defaults.

    Returns
    -------
    Relocation
        Offsets in km, with their 95% ellipsoids.

    Examples
    --------
    ::

        case = load_case("tonga-1994")
        cluster = location.relocate(case, location.synthetic_sequence(case).arrivals)
    """
    settings = settings or Settings.of(case)
    arrivals = arrivals if isinstance(arrivals, Arrivals) else read_arrivals(arrivals)
    dropped: tuple[Dropped, ...] = ()
    if durations is not None:
        arrivals, dropped = with_end(case, arrivals, as_durations(durations))
    data = select(case, arrivals, settings.pick_error_s, settings.fewest_picks)
    try:
        with one_blas_thread():
            return _iterate(case, arrivals, data, settings, dropped + data.dropped)
    except linalg.LinAlgError:
        raise InputError(
            f"{arrivals.source}: the picks do not fix every event against the others; "
            "all must be linked by shared stations in several directions"
        ) from None


def _iterate(
    case: Case,
    arrivals: Arrivals,
    data: Selection,
    settings: Settings,
    dropped: Collection[Dropped],
) -> Relocation:
    count = len(data.events)
    if (freedom := data.event.size - len(data.path_ids) - 4 * (count - 1)) < 1:
        raise InputError(f"{arrivals.source}: has no more picks than unknowns")
    cluster, centroid = np.zeros((count, 4)), np.zeros(4)
    picks = np.bincount(data.event)
    travel_s = data.paths.times(data.path, np.zeros((data.path.size, 3)))[0]
    zero_s = np.bincount(data.event, data.time_s - travel_s) / picks

    def residuals() -> tuple[Array, Array]:
        model = (centroid + cluster)[data.event]
        times_s, gradient = data.paths.times(data.path, model[:, :3])
        late_s = data.time_s - zero_s[data.event] - model[:, 3] - times_s
        return late_s, np.c_[gradient, np.ones(late_s.size)]

    iteration, moved_km = 0, math.inf
    while moved_km > _SETTLED_KM and iteration < settings.iterations:
        step, covariance = _cluster_step(data, *residuals())
        cluster += step
        _check_near(data, centroid + cluster, arrivals.source)
        shift, spread = _centroid_step(data, *residuals(), settings)
        centroid += shift
        _check_near(data, centroid + cluster, arrivals.source)
        iteration, moved_km = iteration + 1, max(np.abs(step[:, :3]).max(), *np.abs(shift[:3]))

    late_s = residuals()[0]
    terms_s = data.path_means(late_s)
    late_s -= terms_s[data.path]
    variance = max(float(data.weight @ late_s**2) / freedom, 1e-12)
    covariance *= variance
    rms_s = np.sqrt(np.bincount(data.event, late_s**2) / picks)
    events = tuple(
        Located(
            name,
            arrivals.kinds.get(name, "aftershock"),
            Ellipsoid.of(cluster[i, :3], covariance[4 * i : 4 * i + 3, 4 * i : 4 * i + 3], freedom),
            float(zero_s[i] + centroid[3] + cluster[i, 3]),
            int(picks[i]),
            float(rms_s[i]),
        )
        for i, name in enumerate(data.events)
    )
    notices = _suspects(data, late_s, variance)
    if moved_km > _SETTLED_KM:
        notices.append(f"Not settled: events still moved {moved_km:.2g} km in the last iteration.")
    if above := int((cluster[:, 2] + centroid[2] < -case.event.depth_km).sum()):
        notices.append(f"{above} events lie above the surface: their depths are not resolved.")
    return Relocation(
        events=events,
        hypocentroid=Ellipsoid(centroid[:3], spread),
        hypocentroid_place=_place(case, centroid[:3]),
        path_terms_s=dict(zip(data.path_ids, terms_s.tolist(), strict=True)),
        error_scale=math.sqrt(variance),
        freedom=freedom,
        iterations=iteration,
        notices=tuple(notices),
        dropped=tuple(dropped),
        settings=settings,
        source=arrivals.source,
        synthetic=arrivals.synthetic,
        covariance=covariance,
    )


def _cluster_step(data: Selection, late_s: Array, slopes: Array) -> tuple[Array, Array]:
    """The change of the cluster vectors, and their covariance for the stated errors."""
    count, rows = len(data.events), np.arange(late_s.size)
    columns = (4 * data.event[:, None] + np.arange(4)).ravel()
    design = sparse.csr_array((slopes.ravel(), (rows.repeat(4), columns)))
    sums = (sparse.csr_array((data.weight, (data.path, rows))) @ design).toarray()
    weighted = design.T @ sparse.diags_array(data.weight)
    normal = (weighted @ design).toarray() - sums.T @ (sums / data.path_weight[:, None])
    zero_sum = np.kron(linalg.helmert(count), np.eye(4))
    reduced = zero_sum @ normal @ zero_sum.T
    factor = linalg.cho_factor(reduced)
    if (np.diag(factor[0]) ** 2 / np.diag(reduced)).min() < 1e-9:
        raise linalg.LinAlgError
    covariance = zero_sum.T @ linalg.cho_solve(factor, zero_sum)
    step = covariance @ (weighted @ (late_s - data.path_means(late_s)[data.path]))
    return step.reshape(count, 4), covariance


def _centroid_step(
    data: Selection, late_s: Array, slopes: Array, settings: Settings
) -> tuple[Array, Array]:
    """The hypocentroid's shift and its ellipsoid's shape. Path anomalies count as noise here."""
    if settings.hold_hypocentroid:
        return np.zeros(4), np.zeros((3, 3))
    errors_s = np.sqrt(1 / data.path_weight + settings.path_error_s**2)
    design = np.stack([data.path_means(column) / errors_s for column in slopes.T], axis=1)
    means, inverse = data.path_means(late_s) / errors_s, np.linalg.pinv(design)
    shift, freedom = inverse @ means, means.size - 4
    covariance = ((means - design @ shift) ** 2).sum() / freedom * inverse @ inverse.T
    return shift, Ellipsoid.of(shift[:3], covariance[:3, :3], freedom).shape_km2


def _check_near(data: Selection, models: Array, source: str) -> None:
    distances_km = np.nan_to_num(np.linalg.norm(models[:, :3], axis=1), nan=math.inf)
    if distances_km.max() > _FARTHEST_KM:
        raise InputError(
            f"{source}: event {data.events[distances_km.argmax()]} runs more than "
            f"{_FARTHEST_KM:g} km from the case's hypocentre; look for a wrong time or phase"
        )


def _suspects(data: Selection, late_s: Array, variance: float) -> list[str]:
    sizes = np.abs(late_s) * np.sqrt(data.weight / max(variance, 1))
    return [
        f"Check {data.path_ids[data.path[row]]} of {data.events[data.event[row]]}: "
        f"its residual is {late_s[row]:+.1f} s."
        for row in np.argsort(-sizes)[:5]
        if sizes[row] > _SUSPECT
    ]


def _place(case: Case, offset_ned_km: Array) -> tuple[float, float, float]:
    event, (north, east, down) = case.event, offset_ned_km
    level, upward = math.hypot(north, east), EARTH_RADIUS_KM - event.depth_km - down
    arc_deg, azimuth_deg = np.degrees([math.atan2(level, upward), math.atan2(east, north)])
    latitude, longitude = destination(event.latitude, event.longitude, arc_deg, azimuth_deg)
    return latitude, longitude, EARTH_RADIUS_KM - math.hypot(level, upward)
