"""Whether the moment found from body waves is centred where the catalogue's centroid is."""

import numpy as np
from numpy.typing import NDArray

from workbench.earth.geodesy import offsets_ned_km
from workbench.io.readers.hypocentres import repeats_epicentre
from workbench.results.check import Check, Rule, Severity
from workbench.source.event import Event

Vector = NDArray[np.float64]
_CATALOGUE_ERROR_KM = 30.0
_OFFSET_SHARE = 0.25  # our own error, of the centroid's offset
_FAR = 1.5

CENTROID = Rule(
    name="centroid",
    measure="distance from the centre of the moment to the catalogue's centroid",
    needs="at most",
    limit="30 km and a quarter of the centroid's offset",
    severity=Severity.VERDICT,
    written="{:.0f} km",
    note="It is made if the event has a centroid.",
)
DISTANT_CENTROID = Rule(
    name="distant centroid",
    measure=CENTROID.measure,
    needs="at most",
    limit="1.5 times the limit of the check `centroid`",
    severity=Severity.RELIABILITY,
    failure="The centre of the moment lies {value} from the catalogue's long-period centroid, and "
    "the limit is {limit}. Check the hypocentre and the origin time.",
    written="{:.0f} km",
    note="It is made for sources over 30 km long, since a shorter one cannot cause such a miss.",
)


def centroid_offset_km(event: Event) -> Vector | None:
    """North, east and down from the hypocentre to the catalogue's centroid, if it gives one.

    A centroid at the very epicentre was held there, so it says nothing of where the moment lies.
    """
    if event.centroid is None or repeats_epicentre(event, *event.centroid[:2]):
        return None
    offset = offsets_ned_km((event.latitude, event.longitude, event.depth_km), *event.centroid)
    return np.array([*offset[:2], event.centroid[2] - event.depth_km])


def centroid_check(event: Event, centre_ned_km: Vector) -> Check | None:
    """`CENTROID` on the map; None if the event has no centroid."""
    if (offset := centroid_offset_km(event)) is None:
        return None
    miss_km = float(np.hypot(*(centre_ned_km - offset)[:2]))
    limit_km = _CATALOGUE_ERROR_KM + _OFFSET_SHARE * float(np.hypot(*offset[:2]))
    return CENTROID.check(miss_km, limit=limit_km)


def distant_centroid_checks(event: Event, centre_ned_km: Vector, length_km: float) -> list[Check]:
    """`DISTANT_CENTROID`, where it applies."""
    near = centroid_check(event, centre_ned_km)
    if near is None or length_km < _CATALOGUE_ERROR_KM:
        return []
    return [DISTANT_CENTROID.check(near.value, limit=_FAR * near.limit)]
