"""The point and time at which a rupture stopped, from how long it seems to last along each ray."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.cases.case import Case, stations_by_name
from workbench.errors import InputError
from workbench.io.readers.durations import Duration
from workbench.io.records import Dropped, Station
from workbench.methods.location.checks import (
    COVERAGE,
    DIRECTIVITY,
    SPEED,
    scatter_check,
    second_end_check,
)
from workbench.methods.location.durations import DurationsLike, as_durations
from workbench.methods.location.ellipsoid import Ellipsoid, decimals_for
from workbench.methods.location.frames import rows_and_dropped
from workbench.methods.location.paths import Paths, first_ray
from workbench.results.check import Check
from workbench.results.convertible import Makers, Tabular
from workbench.results.table import Table
from workbench.solve.directions import DirectionFit, unit_vectors

if TYPE_CHECKING:
    import pandas

Array = NDArray[np.float64]

_FEWEST = 6


@dataclass(frozen=True, eq=False)
class RuptureEnd(Tabular):
    """Where and when a rupture stopped.

    Attributes
    ----------
    ellipsoid
        The end's offset from the hypocentre in km, with its 95% region.
    time_s
        Its time after the origin, in s.
    time_error_s
        A 95% half-width, in s.
    checks
        The tests of whether the rupture ran one way.
    used
        The windows' ids. The arrays have a row for each.
    slowness_ned_s_km
        Each ray's slowness at the source, in s/km.
    durations_s
        The apparent durations, in s.
    residuals_s
        What the fit leaves of them, in s.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    synthetic
        Whether the data are synthetic.
    """

    ellipsoid: Ellipsoid
    time_s: float
    time_error_s: float
    checks: tuple[Check, ...]
    used: tuple[str, ...]
    slowness_ned_s_km: Array
    durations_s: Array
    residuals_s: Array
    dropped: tuple[Dropped, ...]
    synthetic: bool

    @property
    def offset_ned_km(self) -> Array:
        """From the hypocentre."""
        return self.ellipsoid.centre_ned_km

    @property
    def unilateral(self) -> bool:
        """Whether one end point, away from the hypocentre, explains the durations."""
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        """Whether to believe the point, and if not, why."""
        failed = [check for check in self.checks if not check.passed]
        if not failed:
            return "The durations fit one end point: the rupture is mainly unilateral."
        if failed[0].name == COVERAGE.name:
            return f"These rays do not locate the end. {failed[0].message}"
        reasons = " ".join(check.message for check in failed)
        return (
            f"The durations do not fit one end point, and the rupture may be bilateral. {reasons}"
        )

    def table(self) -> Table:
        """Where and when the rupture ended, and the checks on that.

        Returns
        -------
        Table
            It prints as text, and shows as HTML in a notebook.
        """
        offsets = [f"{part:.{self.ellipsoid.decimals}f}" for part in self.offset_ned_km]
        time, earliest, latest = (
            f"{self.time_s + sign * self.time_error_s:.{decimals_for(self.time_error_s)}f}"
            for sign in (0, -1, 1)
        )
        rows = [
            ("from the hypocentre", self.ellipsoid.bearing_text),
            ("north, east, down (km)", ", ".join(offsets)),
            ("95% semi-axes (km)", self.ellipsoid.semi_axes_text),
            ("time (s)", f"{time} (95% range {earliest} to {latest})"),
            ("durations", f"{len(self.used)} used, {len(self.dropped)} left out"),
            ("rms residual (s)", f"{np.sqrt(np.mean(self.residuals_s**2)):.2g}"),
        ]
        for check in self.checks:
            rows.append((check.name, f"{'Passed' if check.passed else 'Failed'}. {check.message}"))
        caption = "End of the rupture" + (" (synthetic)" if self.synthetic else "")
        return Table(("quantity", "value"), rows, caption, [self.verdict])

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def _frames(self) -> "Makers[pandas.DataFrame]":
        row = {
            **self.ellipsoid.columns,
            "time_s": self.time_s,
            "time_error_s": self.time_error_s,
            "unilateral": self.unilateral,
        }
        return rows_and_dropped([row], self.dropped, self.synthetic)


def end_of_rupture(case: Case, durations: DurationsLike) -> RuptureEnd:
    """Fit duration = τ + T(x) − T(0) ≈ τ − s · x for the end's time τ and offset x.

    T is the travel time in the case's Earth model and s the slowness at the source (McGuire et al.
    1997, "Directivity analysis"). τ includes the rise time. Depth trades off with τ unless some
    rays go up. The residuals set the ellipsoid's size.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    durations
        A table's path, ``Duration`` rows, or what `pick_durations` gives. A row with its own
        azimuth or take-off angle gets the linear form. Rows count by 1 / error_s², and those
        without an error as the median row.

    Returns
    -------
    RuptureEnd
        The offset in km and the time in s, with their errors.

    Examples
    --------
    ::

        case = load_case("tonga-1994")
        end = location.end_of_rupture(case, location.pick_durations(case))
    """
    given = as_durations(durations)
    stations = stations_by_name(case, given.stations)
    rows: list[Duration] = []
    slownesses, dropped = [], list(given.dropped)
    traced: dict[int, tuple[Station, str]] = {}
    for row in given.rows:
        id, station = f"{row.station_id}.{row.phase}", stations.get(row.station_id)
        if not 0 < row.duration_s < math.inf or not (row.error_s is None or row.error_s > 0):
            raise InputError(f"{given.source}: {id} needs a duration and an error above zero")
        if isinstance(slowness := _slowness(case, row, station), tuple):
            dropped.append(Dropped.of(id, *slowness))
            continue
        if station and row.azimuth_deg is None and row.takeoff_deg is None:
            traced[len(rows)] = station, row.phase
        rows.append(row)
        slownesses.append(slowness)
    if len(rows) < _FEWEST:
        why = f" ({dropped[-1].id}: {dropped[-1].reason})" if dropped else ""
        raise InputError(f"{given.source}: {len(rows)} usable durations, {_FEWEST} needed{why}")

    slowness_s_km, seen_s = np.array(slownesses), np.array([row.duration_s for row in rows])
    stated = [row.error_s for row in rows if row.error_s]
    errors_s = np.array([row.error_s or np.median(stated or [1.0]) for row in rows])
    design = np.c_[-slowness_s_km, np.ones(len(rows))] / errors_s[:, None]
    if np.linalg.cond(design) > 1e5:
        raise InputError(f"{given.source}: the rays leave in too few directions to fix a point")
    fit = DirectionFit(slowness_s_km, seen_s, weights=errors_s**-2)
    if traced and case.event.depth_km + fit.vector[2] > 0 and np.linalg.norm(fit.vector) < 500:
        paths, index, at = Paths(case, list(traced.values())), np.arange(len(traced)), list(traced)
        start_s, straight_s = paths.times(index, np.zeros((index.size, 3)))[0], seen_s.copy()
        for _ in range(3):
            delay_s = paths.times(index, np.tile(fit.vector, (index.size, 1)))[0] - start_s
            straight_s[at] = seen_s[at] - delay_s - slowness_s_km[at] @ fit.vector
            fit = DirectionFit(slowness_s_km, straight_s, weights=errors_s**-2)
    misfits, freedom = fit.residuals / errors_s, fit.freedom
    covariance = fit.covariance + 1e-18 * np.eye(4)  # exact durations still give an ellipsoid
    ellipsoid = Ellipsoid.of(fit.vector, covariance[1:, 1:], freedom)
    vp_km_s = case.earth.medium(case.event.depth_km).vp_km_s
    made = [
        COVERAGE.check(ellipsoid.semi_axes_km[0], limit=vp_km_s * float(np.median(seen_s))),
        DIRECTIVITY.check(ellipsoid.radii_to([0, 0, 0])),
        SPEED.check(ellipsoid.distance_km, limit=vp_km_s * fit.intercept),
    ]
    if second_end := second_end_check(design, slowness_s_km, seen_s, errors_s, misfits):
        made.append(second_end)
    if len(stated) == len(rows):
        made.append(scatter_check(misfits, freedom))
    return RuptureEnd(
        ellipsoid=ellipsoid,
        time_s=fit.intercept,
        time_error_s=float(special.stdtrit(freedom, 0.975) * math.sqrt(covariance[0, 0])),
        checks=tuple(made),
        used=tuple(f"{row.station_id}.{row.phase}" for row in rows),
        slowness_ned_s_km=slowness_s_km,
        durations_s=seen_s,
        residuals_s=misfits * errors_s,
        dropped=tuple(dropped),
        synthetic=given.synthetic,
    )


def _slowness(case: Case, row: Duration, station: Station | None) -> Array | tuple[str, str]:
    """The slowness vector at the source, or the kind of reason why there is none, and in words."""
    if row.phase in ("Love", "Rayleigh"):
        return "surface wave", "only body waves are used"
    azimuth_deg, takeoff_deg = row.azimuth_deg, row.takeoff_deg
    if azimuth_deg is None or takeoff_deg is None:
        if station is None:
            return "no coordinates", "give the station's, or azimuth_deg and takeoff_deg"
        if (ray := first_ray(case, station, row.phase)) is None:
            return "no ray", f"{case.earth.name} has no {row.phase} to the station"
        azimuth_deg = ray.azimuth_deg if azimuth_deg is None else azimuth_deg
        takeoff_deg = ray.takeoff_deg if takeoff_deg is None else takeoff_deg
    medium = case.earth.medium(case.event.depth_km)
    speed_km_s = medium.vp_km_s if row.phase[0] in "Pp" else medium.vs_km_s
    return unit_vectors(azimuth_deg, takeoff_deg) / speed_km_s
