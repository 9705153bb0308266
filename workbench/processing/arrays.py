"""Dense arrays, whose stations all see the source along nearly one ray."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from workbench.io.records import Dropped, RecordSet
from workbench.processing.windows import chosen_against

MOST_STATIONS = 60
"""With more than these, stations are binned by ray."""
_MOST_BINS, _FEWEST_BINS = 48, 16
_SAME_RAY = 0.02  # of the focal sphere's radius: about 1°
_SHADOW_DEG = 93.0


def thinned(records: RecordSet, exclude: Collection[str] = ()) -> RecordSet:
    """Many stations, binned by their rays, with one to stand for each bin.

    An array adds work and weight, but no new view of the source. So stations are taken one by one,
    each the farthest on the focal sphere from those before, until the rest all lie within about 1°
    of one that was taken, or 48 are. Those that ``exclude`` names stand for no other.
    """
    paths = {site: site.path_from(records.event) for site in records.stations}
    sites = [
        site
        for site, path in paths.items()
        if path.distance_deg < _SHADOW_DEG and not chosen_against(f"{site.id}.", exclude)
    ]
    if len(sites) <= MOST_STATIONS:
        return records
    distances, azimuths = np.array([(paths[s].distance_deg, paths[s].azimuth_deg) for s in sites]).T
    # About the sine of P's take-off angle; rays to near stations go up, and lie beyond the rim.
    radii = np.interp(distances, (0, 15, 30, 90), (2.0, 1.0, 0.6, 0.3))
    places = radii * np.exp(1j * np.radians(azimuths))
    taken = [int(np.abs(places - places.mean()).argmax())]
    while len(taken) < _MOST_BINS:
        apart = np.abs(places[:, None] - places[taken]).min(axis=1)
        apart[taken] = -1
        if apart.max() < _SAME_RAY and len(taken) >= _FEWEST_BINS:
            break
        taken.append(int(apart.argmax()))
    nearest = np.abs(places[:, None] - places[taken]).argmin(axis=1)
    gone = {site: sites[taken[nearest[k]]] for k, site in enumerate(sites) if k not in taken}
    dropped = (
        Dropped.of(site.id, "same ray", f"{other.id} stands for it") for site, other in gone.items()
    )
    notice = f"{len(sites)} stations are binned by ray, and {len(taken)} stand for them."
    return replace(
        records,
        channels=tuple(each for each in records.channels if each.station not in gone),
        dropped=(*records.dropped, *dropped),
        notices=(*records.notices, notice),
    )
