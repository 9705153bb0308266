"""Where a station stands."""

from collections.abc import Sequence

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.errors import InputError
from workbench.io.readers.metadata import Epoch

_SAME_SITE_KM = 2.0


def position(sources: Sequence[Sequence[Epoch]]) -> tuple[tuple[float, float], str]:
    """A latitude and longitude, and a remark on them, from sources in order of trust."""
    placed = [[(e.position, e.file) for e in source if e.position] for source in sources]
    placed = [source for source in placed if source]
    if not placed:
        raise InputError(
            "no coordinates in a StationXML, STATIONS or stations.csv file, "
            "nor in SAC headers stla and stlo"
        )
    (latitude, longitude), file = placed[0][0]
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(f"the coordinates in {file} are out of range: {latitude:g}, {longitude:g}")
    remark = ""
    for source in placed:
        for other, other_file in source:
            apart_km = great_circle(latitude, longitude, *other).distance_deg * KM_PER_DEGREE
            if apart_km > _SAME_SITE_KM and source is placed[0]:
                raise InputError(
                    f"coordinates in {file} and {other_file} are {apart_km:.0f} km apart"
                )
            if apart_km > _SAME_SITE_KM:
                remark = f"other files disagree with the coordinates taken from {file}"
    if abs(longitude) > 180:
        longitude = (longitude + 180) % 360 - 180
    return (latitude, longitude), remark
