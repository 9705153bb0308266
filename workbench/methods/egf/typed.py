"""Directivity from a typed table of durations."""

from collections.abc import Sequence
from pathlib import Path

from workbench.cases.case import Case, stations_by_name
from workbench.earth.ray import Medium, Ray
from workbench.errors import InputError
from workbench.io.readers.durations import Duration, read_durations
from workbench.io.records import Station
from workbench.io.tables import STATION_NAMES, read_table
from workbench.methods.egf.analysis import regress_all
from workbench.methods.egf.directivity import Reading
from workbench.methods.egf.result import Result
from workbench.methods.egf.settings import Settings
from workbench.processing.pairs import GROUP_SPEEDS_KM_S
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.windows import check_names, chosen_against
from workbench.source.tensor import NodalPlane

_CRUST_KM_S = 6.0


def from_durations(
    path: str | Path,
    settings: Settings | None = None,
    *,
    case: Case | None = None,
    plane: NodalPlane | None = None,
) -> Result:
    """Find a rupture's direction and length from a table of apparent durations.

    Parameters
    ----------
    path
        A table of station, phase and duration_s. Rows are weighted by ``error_s`` if all have one.
    settings
        By default the manifest's, or else the method's own defaults.
    case
        Gives the azimuths and take-off angles that the table lacks, the wave speeds and the
        mechanism. Without it, P has the speed ``vp_km_s`` (6 km/s by default) and S that over √3.
    plane
        One nodal plane, where there is no case.

    Returns
    -------
    Result
        As from `analyse`, with the regression of durations alone.
    """
    settings = settings or (Settings.of(case) if case else Settings())
    vp_km_s = settings.vp_km_s or _CRUST_KM_S
    medium = (
        case.earth.medium(case.event.depth_km) if case else Medium(vp_km_s, vp_km_s / 3**0.5, 2700)
    )
    stations = stations_by_name(case) if case else {}
    readings, dropped = [], []
    for row in read_durations(path):
        phase = "SH" if row.phase == "S" else row.phase
        id, wanted = f"{row.station_id}.{phase}", phase in settings.phases or phase[0].islower()
        if excluded := chosen_against(id, settings.exclude if wanted else [id]):
            dropped.append(excluded)
            continue
        ray = _ray(row, phase, medium, settings, case, stations.get(row.station_id))
        if ray is None:
            lack = "azimuth_deg" if row.azimuth_deg is None else "takeoff_deg"
            raise InputError(f"{path}: {id} needs {lack}, or a case whose model has a ray to it")
        readings.append(
            Reading(id, row.station_id, phase, ray, row.duration_s, error_s=row.error_s)
        )
    ids = [each.id for each in readings] + [each.id for each in dropped]
    check_names(settings.exclude, ids, str(path))
    try:
        fits = regress_all(readings, medium, settings)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    event = case.event if case else None
    planes: tuple[NodalPlane, ...] = (event and event.planes) or ()
    if plane:
        planes = plane, plane.auxiliary()
    return Result(
        name=(event and event.name) or Path(path).name,
        settings=settings,
        event=event,
        planes=planes,
        synthetic=_is_synthetic(path),
        fits=fits,
        dropped=tuple(dropped),
        notices=_notices(readings, None if case or settings.vp_km_s else medium),
    )


def _is_synthetic(path: str | Path) -> bool:
    """Whether a column ``data``, as in the tables that a run writes, says so of any row."""
    rows = read_table(path, {**STATION_NAMES, "data": ()}, optional=("network", "data"))
    return any(row.text("data").casefold() == "synthetic" for row in rows)


def _notices(readings: Sequence[Reading], assumed: Medium | None) -> tuple[str, ...]:
    found = []
    if 0 < (lacking := sum(each.error_s is None for each in readings)) < len(readings):
        found.append(f"error_s is blank in {lacking} of the rows, so all have the same weight.")
    if assumed and any(each.phase not in GROUP_SPEEDS_KM_S for each in readings):
        found.append(
            f"P and S are taken to leave the source at {assumed.vp_km_s:g} and "
            f"{assumed.vs_km_s:.2f} km/s; the setting vp_km_s changes both."
        )
    return tuple(found)


def _ray(
    row: Duration,
    phase: str,
    medium: Medium,
    settings: Settings,
    case: Case | None,
    station: Station | None,
) -> Ray | None:
    azimuth_deg, takeoff_deg = row.azimuth_deg, row.takeoff_deg
    if case and station and azimuth_deg is None:
        azimuth_deg = station.path_from(case.event).azimuth_deg
    if phase in GROUP_SPEEDS_KM_S:
        takeoff_deg = 90.0
    elif case and station and takeoff_deg is None:
        window = phase_window(case.event, station, phase, case.earth, 0.0)
        takeoff_deg = window.ray.takeoff_deg if isinstance(window, PhaseWindow) else None
    if azimuth_deg is None or takeoff_deg is None:
        return None
    speeds = {"Love": settings.love_km_s, "Rayleigh": settings.rayleigh_km_s}
    speed = speeds.get(phase, medium.vp_km_s if phase[0] in "Pp" else medium.vs_km_s)
    return Ray(phase, 0.0, azimuth_deg, takeoff_deg, speed, 0.0, None, 0.0)
