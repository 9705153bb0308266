"""What a claim from body waves must survive: another band, another crust, and the catalogue."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import MARGIN, PLAIN
from workbench.earth.geodesy import offsets_ned_km
from workbench.processing.structure import Structure
from workbench.solve.statistics import Check
from workbench.source.event import Event

Vector = NDArray[np.float64]
CLEARLY = 0.9
"""The share of a misfit that a rival must reach: errors of the crust alone change it by a tenth."""
_CLEARLY_AT_SEA = 0.75
_STILL_WORSE = 1.05
_LOWER_BAND = 0.6
_CENTROID_KM, _CENTROID_SHARE = 30.0, 0.25  # a catalogue's error, and ours of the offset


def change_must_reach(structures: Sequence[Structure]) -> float:
    """The share of the misfit that a change of mechanism must reach.

    Under an ocean it is less, because a real sea floor slopes and its echoes are not a flat one's.
    """
    at_sea = any(each.source and each.source.floor_km > 1 for each in structures)
    return _CLEARLY_AT_SEA if at_sea else CLEARLY


def other_lowpass_hz(lowpass_hz: float) -> float:
    """Another plausible corner, which feels the crust less."""
    return float(f"{_LOWER_BAND * lowpass_hz:.2g}")


def other_structure(structures: Sequence[Structure]) -> Structure | None:
    """One of another kind than the first, if the source lies in layers."""
    others = sorted(structures[1:], key=lambda each: each.source not in (PLAIN, MARGIN))
    return others[0] if others else None


def survival(name: str, rival: str, ratios: Mapping[str, float]) -> Check:
    """Whether a rival loses under each alternative, given its misfit over the winner's there."""
    told = " and ".join(f"{ratio:.2f} times the misfit {where}" for where, ratio in ratios.items())
    passed = min(ratios.values()) >= _STILL_WORSE
    return Check(name, bool(passed), f"{rival} leaves {told} (needs {_STILL_WORSE})")


def centroid_offset_km(event: Event) -> Vector | None:
    """North, east and down from the hypocentre to the catalogue's centroid, if it gives one."""
    if event.centroid is None:
        return None
    offset = offsets_ned_km((event.latitude, event.longitude, event.depth_km), *event.centroid)
    return np.array([*offset[:2], event.centroid[2] - event.depth_km])


def centroid_miss_km(event: Event, centre_ned_km: Vector) -> tuple[float, float] | None:
    """How far a centre of moment lies from the catalogue's centroid on the map, and how far it may.

    That is 30 km and a quarter of the centroid's offset. None if the event has no centroid.
    """
    if (offset := centroid_offset_km(event)) is None:
        return None
    most_km = _CENTROID_KM + _CENTROID_SHARE * float(np.hypot(*offset[:2]))
    return float(np.hypot(*(centre_ned_km - offset)[:2])), most_km


def centroid_check(event: Event, centre_ned_km: Vector) -> Check | None:
    """Whether the moment is centred where the catalogue's centroid is, if it has one."""
    if (miss := centroid_miss_km(event, centre_ned_km)) is None:
        return None
    detail = "the moment's centre is {:.0f} km from the long-period centroid (needs {:.0f} or less)"
    return Check("centroid", miss[0] <= miss[1], detail.format(*miss))


def centroid_doubts(event: Event, centre_ned_km: Vector, length_km: float) -> list[str]:
    """A doubt if it misses by half as much again. A short source is not to blame for that."""
    miss = centroid_miss_km(event, centre_ned_km)
    if miss is None or miss[0] <= 1.5 * miss[1] or length_km < _CENTROID_KM:
        return []
    return [f"the moment's centre is {miss[0]:.0f} km from the event's long-period centroid."]
