"""Which way a sensor's channels point: their headers, checked against their names and fellows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from workbench.errors import InputError
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.waveforms import Piece
from workbench.solve.directions import unit_vectors

_SAME_DEG = 2.0
_PARALLEL_DEG = 15.0
_SQUARE = 0.1  # the cosine of 84°


@dataclass(frozen=True)
class Direction:
    """An azimuth and a dip down from the horizontal, in degrees; None where no header gives it.

    ``in_sac`` is whether the dip comes from ``cmpinc``, and ``remarks`` tell what was assumed.
    """

    azimuth_deg: float | None
    dip_deg: float | None
    in_sac: bool = False
    remarks: tuple[str, ...] = ()

    def remarking(self, remark: str, **changes: float | None) -> "Direction":
        """With one more remark, and the angles that it tells of."""
        return replace(self, remarks=(*self.remarks, remark), **changes)  # type: ignore[arg-type]

    @property
    def header(self) -> str:
        """The dip as the file has it."""
        dip = self.dip_deg or 0.0
        return f"SAC header cmpinc is {dip + 90:g}" if self.in_sac else f"the dip is {dip:g}"


def stated(piece: Piece, epochs: Sequence[Epoch]) -> Direction:
    """What the files say. Metadata files rule over SAC headers."""
    azimuths = [e.azimuth_deg for e in epochs if e.azimuth_deg is not None]
    dips = [e.dip_deg for e in epochs if e.dip_deg is not None]
    sac_dip = piece.headers["cmpinc"] - 90 if "cmpinc" in piece.headers else None
    sac_azimuth = piece.headers.get("cmpaz")
    given = Direction(
        azimuths[0] if azimuths else sac_azimuth, dips[0] if dips else sac_dip, not dips
    )
    vertical = piece.channel.endswith("Z") if given.dip_deg is None else _is_vertical(given.dip_deg)
    firm = [dips] if vertical else [dips, azimuths]
    if any(_apart_deg(angles[0], angle) > _SAME_DEG for angles in firm for angle in angles):
        raise InputError(f"two orientations conflict, in {epochs[0].file} and {epochs[-1].file}")
    in_header, in_metadata = (sac_dip, dips) if vertical else (sac_azimuth, azimuths)
    if in_header is not None and in_metadata and _apart_deg(in_header, in_metadata[0]) > 10:
        name = "cmpinc" if vertical else "cmpaz"
        return given.remarking(f"SAC header {name} disagrees with the metadata, which are taken")
    return given


def oriented(
    sensor: Mapping[str, Direction], back_azimuth_deg: float
) -> dict[str, Direction | InputError]:
    """Each of one sensor's channels, by code, with both its angles; or why it has none.

    Three directions at right angles are believed whatever their names. Otherwise a name rules
    over a header that contradicts it, unless the polarity would be a guess.
    """
    square, has_z = _at_right_angles(list(sensor.values())), "Z" in map(_letter, sensor)
    found: dict[str, Direction | InputError] = {}
    for code, given in _with_fellows(sensor).items():
        try:
            if isinstance(given, InputError):
                raise given
            dipping = _with_dip(given, _letter(code), square, has_z)
            found[code] = _with_azimuth(dipping, _letter(code), back_azimuth_deg)
        except InputError as error:
            found[code] = error
    return found


def _letter(code: str) -> str:
    """The component in a code. The last letter of a word, such as TILT, is none."""
    return "" if len(code) > 3 and code.isalpha() and code[-1] in "RT" else code[-1:]


def _is_vertical(dip_deg: float) -> bool:
    return abs(abs(dip_deg) - 90) < _SAME_DEG


def _at_right_angles(given: Sequence[Direction]) -> bool:
    axes = [
        unit_vectors(each.azimuth_deg or 0.0, 90 - each.dip_deg)
        for each in given
        if each.dip_deg is not None and abs(each.dip_deg) <= 90
    ]
    return len(axes) == 3 and all(abs(a @ b) < _SQUARE for a, b in combinations(axes, 2))


def _with_fellows(sensor: Mapping[str, Direction]) -> dict[str, Direction | InputError]:
    """Two horizontals cannot lie along one line. Zeros on both N and E were never filled in."""
    checked: dict[str, Direction | InputError] = dict(sensor)
    for one, other in combinations(sorted(sensor), 2):
        first, second = sensor[one].azimuth_deg, sensor[other].azimuth_deg
        letters = _letter(one) + _letter(other)
        if letters not in ("EN", "12") or first is None or second is None:
            continue
        if _at_right_angles(list(sensor.values())):
            continue
        apart_deg = _apart_deg(first, second)
        for code in (one, other):
            if letters == "EN" and first == second == 0:
                checked[code] = sensor[code].remarking(
                    "N and E both have an azimuth of 0, and are taken to point north and east",
                    azimuth_deg=90.0 * (code == one),
                )
            elif not _PARALLEL_DEG < apart_deg < 180 - _PARALLEL_DEG:
                checked[code] = InputError(
                    f"{one} and {other} cannot lie along one line, as their azimuths "
                    f"(cmpaz in SAC) of {first:g} and {second:g} say"
                )
            elif abs(apart_deg - 90) > 10:
                checked[code] = sensor[code].remarking(
                    f"the horizontals' azimuths are {apart_deg:.0f}° apart, and are taken as given"
                )
    return checked


def _with_dip(given: Direction, letter: str, square: bool, has_z: bool) -> Direction:
    dip = given.dip_deg
    if dip is None:
        return replace(given, dip_deg=-90.0 if letter == "Z" else 0.0)
    level = letter in (*"NERT",) or (has_z and letter in (*"12",))
    at_odds = abs(dip) < 45 if letter == "Z" else level and abs(dip) > 45
    if not at_odds and abs(dip) < 90 + _SAME_DEG:
        return given
    if square:
        return given.remarking(
            "the channels' names are at odds with their dips, which are taken as given "
            "because the three directions are at right angles"
        )
    if level and _is_vertical(dip):
        return given.remarking(
            f"{given.header} on channels named as horizontals, which are taken to be level",
            dip_deg=0.0,
        )
    if letter == "Z" and dip == (-180 if given.in_sac else 0):
        return given.remarking(f"{given.header} on Z, which is taken to point up", dip_deg=-90.0)
    up, down, flat = (0, 180, 90) if given.in_sac else (-90, 90, 0)
    raise InputError(
        f"{given.header}, which is at odds with the channel's name; "
        f"it should be {up} for up, {down} for down and {flat} for a horizontal"
    )


def _with_azimuth(given: Direction, letter: str, back_azimuth_deg: float) -> Direction:
    azimuth = given.azimuth_deg
    if _is_vertical(given.dip_deg or 0.0):
        return replace(given, azimuth_deg=azimuth or 0.0)
    if letter in ("R", "T"):
        nominal = (back_azimuth_deg + (180 if letter == "R" else 270)) % 360
        return _rotated(replace(given, dip_deg=0.0), nominal)
    if azimuth is not None:
        return replace(given, azimuth_deg=azimuth % 360)
    if letter in ("N", "E"):
        remark = "no azimuths are given, so N and E are taken to point north and east"
        return given.remarking(remark, azimuth_deg=90.0 * (letter == "E"))
    raise InputError("no azimuth in the metadata or in SAC header cmpaz, and the name implies none")


def _rotated(given: Direction, nominal_deg: float) -> Direction:
    """Rotation often leaves the old azimuth in the header, so one off the R or T axis is stale."""
    if (azimuth := given.azimuth_deg) is None:
        return replace(given, azimuth_deg=nominal_deg)
    apart_deg = _apart_deg(azimuth, nominal_deg)
    if apart_deg < _SAME_DEG or (apart_deg > 180 - _SAME_DEG and azimuth not in (0, 90)):
        return replace(given, azimuth_deg=azimuth % 360)
    remark = "R and T are taken as named, although their azimuths say otherwise"
    return given.remarking(remark, azimuth_deg=nominal_deg)


def _apart_deg(one_deg: float, other_deg: float) -> float:
    return abs((one_deg - other_deg + 180) % 360 - 180)
