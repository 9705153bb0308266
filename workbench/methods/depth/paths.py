"""Each path's mean phase velocity, from a map."""

from collections.abc import Sequence

import numpy as np

from workbench.catalogues.phase_maps import PhaseMap, unit_vectors
from workbench.earth.geodesy import geocentric_latitude_deg
from workbench.earth.modes import SurfaceWave
from workbench.methods.depth.spectra import Real, Train
from workbench.source.event import Event

_STEP_DEG = 2.0


def path_speeds_km_s(
    event: Event, trains: Sequence[Train], prem: SurfaceWave, phase_map: PhaseMap
) -> Real:
    """The inverse of the mean slowness along each train's great circle, as (trains, periods)."""
    latitude = geocentric_latitude_deg(event.latitude)
    source, north, east = unit_vectors(
        np.array([latitude, latitude + 90, 0]), event.longitude + np.array([0, 0, 90.0])
    )
    edges_deg = np.arange(0, 360 + _STEP_DEG / 2, _STEP_DEG)
    arcs = np.radians(edges_deg[:-1, None] + _STEP_DEG / 2)
    circles: dict[str, Real] = {}
    added = []
    for train in trains:
        if (station := train.trace.station.id) not in circles:
            azimuth = np.radians(train.trace.azimuth_deg)
            heading = np.cos(azimuth) * north + np.sin(azimuth) * east
            points = np.cos(arcs) * source + np.sin(arcs) * heading
            circles[station] = phase_map.slowness_s_km(
                points, prem.periods_s, prem.phase_velocity_km_s
            )
        minor = np.clip((train.trace.distance_deg - edges_deg[:-1]) / _STEP_DEG, 0, 1)
        passes = (train.orbit - 1) // 2 + (minor if train.orbit % 2 else 1 - minor)
        added.append(passes @ circles[station] / passes.sum())
    return 1 / (1 / prem.phase_velocity_km_s + np.array(added))
