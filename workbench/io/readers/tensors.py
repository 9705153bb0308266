"""A typed table of moment tensors or fault planes. The unit of a moment is never guessed."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from obspy import UTCDateTime

from workbench.errors import suggestion
from workbench.io.readers.hypocentres import LARGEST_NM, SMALLEST_NM
from workbench.io.tables import Row, read_table
from workbench.source.scaling import NM_PER_DYNE_CM, moment_from_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane

_NED = ("mnn", "mee", "mdd", "mne", "mnd", "med")
_USE = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_ANGLES = ("strike", "dip", "rake")
_UNITS = {"nm": 1.0, "dynecm": NM_PER_DYNE_CM, "dyncm": NM_PER_DYNE_CM}
_SIZES = {name: (name, name[1:]) for name in _NED + _USE} | {
    "moment": ("moment", "m0", "mo", "scalar moment", "seismic moment")
}
ORIGIN_COLUMNS: dict[str, tuple[str, ...]] = {
    "name": ("event", "event name", "id", "event id", "label"),
    "time": ("origin time", "time utc", "origin time utc", "datetime", "origin"),
    "date": ("origin date",),
    "latitude": ("lat", "evla"),
    "longitude": ("lon", "long", "lng", "evlo"),
    "depth_km": ("depth", "dep"),
}
_COLUMNS = (
    ORIGIN_COLUMNS
    | {
        "strike": ("strike1", "str"),
        "dip": ("dip1",),
        "rake": ("rake1",),
        "mw": ("moment magnitude",),
        "units": ("unit",),
        "exponent": ("exp", "expo", "iexp"),
    }
    | {
        name: tuple(f"{word} {unit}" for unit in (*_UNITS, "") for word in words)
        for name, words in _SIZES.items()
    }
)
_TIME = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"
    r"\s*(?:Z|UTC|([+-]\d\d:?\d\d))?"
)


@dataclass(frozen=True)
class TypedTensor:
    """One row. What the table leaves out is None; ``planes`` starts with the typed plane."""

    name: str
    tensor: MomentTensor
    planes: tuple[NodalPlane, NodalPlane]
    time: UTCDateTime | None = None
    latitude: float | None = None
    longitude: float | None = None
    depth_km: float | None = None


def read_tensors(path: str | Path) -> tuple[TypedTensor, ...]:
    """Rows of mnn … med, of mrr … mtp, or of strike, dip and rake with moment or mw.

    Elements rule over a plane, and a moment over mw. The unit is in each heading (``mrr_nm``,
    ``M0 (dyne cm)``) or in a column ``units``; a column ``exponent`` gives a power of ten. The
    columns name, time (with or without date), latitude, longitude and depth_km are optional.

    Parameters
    ----------
    path
        A typed table, with a header line.

    Returns
    -------
    tuple of TypedTensor
        One for each row, converted to N m and to north, east and down.
    """
    rows = read_table(path, _COLUMNS, optional=_COLUMNS, one_of=("mnn", "mrr", "strike"))
    return tuple(_typed(row) for row in rows)


def _typed(row: Row) -> TypedTensor:
    sizes = {name: value for name in _SIZES if (value := _size_nm(row, name)) is not None}
    forms = [form for form in (_NED, _USE) if sizes.keys() & form]
    if len(forms) > 1:
        raise row.error("it has elements in both north-east-down and r-t-p axes; keep one set")
    plane = None
    if any(map(row.text, _ANGLES)):
        strike, rake = (row.number(name, -360, 360) for name in ("strike", "rake"))
        plane = NodalPlane(strike % 360, row.number("dip", 0, 90), 180 - (180 - rake) % 360)
    if forms:
        if lacking := [name for name in forms[0] if name not in sizes]:
            raise row.error(f"the tensor lacks {', '.join(lacking)}")
        elements = tuple(sizes[name] for name in forms[0])
        _check_size(row, max(map(abs, elements)))
        tensor = MomentTensor(elements) if forms[0] is _NED else MomentTensor.from_use(elements)
        if tensor.moment_nm < SMALLEST_NM:
            raise row.error("the tensor is isotropic, so it gives no mechanism")
        planes = tensor.planes
    elif plane is None:
        raise row.error("it gives neither a tensor's elements nor strike, dip and rake")
    elif "moment" in sizes or row.text("mw"):
        moment_nm = sizes.get("moment")
        if moment_nm is None:
            moment_nm = moment_from_magnitude(row.number("mw", -4, 9.9))
        _check_size(row, moment_nm)
        tensor, planes = MomentTensor.from_plane(plane, moment_nm), (plane, plane.auxiliary())
    else:
        raise row.error("a plane needs its size, as moment_nm, moment_dyne_cm or mw")
    if row.text("mw") and abs(row.number("mw") - tensor.magnitude) > 0.3:
        raise row.error(
            f"mw is {row.text('mw')}, but the moment gives {tensor.magnitude:.2f}; check its unit"
        )
    longitude = row.optional_number("longitude", -180, 360)
    return TypedTensor(
        row.text("name"),
        tensor,
        planes,
        typed_time(row),
        row.optional_number("latitude", -90, 90),
        longitude - 360 if longitude and longitude > 180 else longitude,
        row.optional_number("depth_km", -10, 800),
    )


def _size_nm(row: Row, name: str) -> float | None:
    if not row.text(name):
        return None
    value = row.number(name)
    headed = next((unit for unit in _UNITS if row.headings[name].endswith(unit)), "")
    typed = re.sub(r"[\s*·.×_-]", "", row.text("units").lower())
    if typed and typed not in _UNITS:
        raise row.error(f"units {row.text('units')!r}: {suggestion(typed, ['N m', 'dyne cm'])}")
    factors = {_UNITS[unit] for unit in (headed, typed) if unit}
    if not factors:
        raise row.error(
            f"{name} has no unit: head it {name}_nm or {name}_dyne_cm, or add a column of units"
        )
    if len(factors) > 1:
        raise row.error(f"the heading of {name} and the column of units disagree")
    return value * factors.pop() * 10 ** (row.optional_number("exponent", -40, 40) or 0)


def _check_size(row: Row, moment_nm: float) -> None:
    if not SMALLEST_NM <= moment_nm <= LARGEST_NM:
        raise row.error(
            f"a moment of {moment_nm:.3g} N m is no earthquake's; check the unit and the exponent"
        )


def typed_time(row: Row) -> UTCDateTime | None:
    """The time in a row's columns date and time; None where it is blank."""
    typed = f"{row.text('date')} {row.text('time')}".strip()
    if not row.text("time"):
        return None
    match = _TIME.fullmatch(typed.upper()) or _TIME.fullmatch(row.text("time").upper())
    if match and (second := float((match[6] or "0").replace(",", "."))) < 61:
        try:
            zone = datetime.strptime(match[7] or "Z", "%z").utcoffset()
            return UTCDateTime(*map(int, match.groups()[:5])) + second - zone
        except ValueError:
            pass
    raise row.error(f"time {typed!r} is not a date and time like 1994-06-09 00:33:16.2")
