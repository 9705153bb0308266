"""Where a station stands and which way its channels point."""

from collections.abc import Sequence

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.errors import InputError
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.waveforms import Piece

_SAME_SITE_KM = 2.0
_SAME_DIRECTION_DEG = 2.0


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


def orientation(
    piece: Piece, epochs: Sequence[Epoch], back_azimuth_deg: float
) -> tuple[float, float, str]:
    """A channel's azimuth and dip, and a remark on them.

    Metadata files rule over SAC headers, and both over the channel's name.
    """
    letter = piece.channel[-1:]
    azimuths = [e.azimuth_deg for e in epochs if e.azimuth_deg is not None]
    dips = [e.dip_deg for e in epochs if e.dip_deg is not None]
    dip = dips[0] if dips else piece.headers["cmpinc"] - 90 if "cmpinc" in piece.headers else None
    azimuth = azimuths[0] if azimuths else piece.headers.get("cmpaz")
    if dip is None:
        dip = -90.0 if letter == "Z" else 0.0
    vertical = abs(dip) > 90 - _SAME_DIRECTION_DEG
    if any(_apart_deg(dip, other) > _SAME_DIRECTION_DEG for other in dips) or (
        not vertical and any(_apart_deg(azimuths[0], a) > _SAME_DIRECTION_DEG for a in azimuths)
    ):
        raise InputError(f"two orientations conflict, in {epochs[0].file} and {epochs[-1].file}")
    if vertical:
        return azimuth or 0.0, dip, ""
    if letter in ("R", "T"):
        return _rotated(azimuth, (back_azimuth_deg + (180 if letter == "R" else 270)) % 360)
    if azimuth is not None:
        return azimuth % 360, dip, ""
    if letter in ("N", "E"):
        remark = "no azimuths are given, so N and E are taken to point north and east"
        return 90.0 * (letter == "E"), dip, remark
    raise InputError("no azimuth in the metadata or in SAC header cmpaz, and the name implies none")


def _rotated(azimuth_deg: float | None, nominal_deg: float) -> tuple[float, float, str]:
    """Rotation often leaves the old azimuth in the header, so one off the R or T axis is stale."""
    if azimuth_deg is None:
        return nominal_deg, 0.0, ""
    apart_deg = _apart_deg(azimuth_deg, nominal_deg)
    reverse = apart_deg > 180 - _SAME_DIRECTION_DEG and azimuth_deg not in (0, 90)
    if reverse or apart_deg < _SAME_DIRECTION_DEG:
        return azimuth_deg % 360, 0.0, ""
    return nominal_deg, 0.0, "R and T are taken as named, although their azimuths say otherwise"


def _apart_deg(one_deg: float, other_deg: float) -> float:
    return abs((one_deg - other_deg + 180) % 360 - 180)
