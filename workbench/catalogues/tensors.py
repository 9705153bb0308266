"""Many moment tensors as arrays: all of Global CMT, a user's files, or a made-up slab."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.catalogues.global_cmt import monthly_file
from workbench.catalogues.seismicity import GLOBAL_CMT
from workbench.errors import InputError
from workbench.io.readers.events import read_centroids
from workbench.io.readers.ndk_columns import ndk_columns, ned_from_use_nm
from workbench.io.text import read_text
from workbench.remote.pinned import download
from workbench.source.decomposition import Array, Decomposition, decompose
from workbench.source.tensor import MomentTensor

Span = tuple[float, float]
_COLUMNS = ("name", "time", "latitude", "longitude", "depth_km", "ned_nm")
_CREDIT = "Global CMT (Dziewonski et al. 1981; Ekström et al. 2012)"
_MONTHS = tuple(filter(None, (monthly_file(y, m) for y in (2012, 2013) for m in range(1, 13))))


@dataclass(frozen=True, eq=False, repr=False)
class Catalogue:
    """A row for each earthquake. Times are origin times in UTC; ``ned_nm`` is (count, 6).

    Places are centroids for Global CMT and ndk files, and hypocentres for other files.
    """

    name: NDArray[np.str_]
    time: NDArray[np.datetime64]
    latitude: Array
    longitude: Array
    depth_km: Array
    ned_nm: Array
    credit: str
    synthetic: bool = False

    def __len__(self) -> int:
        return len(self.name)

    def __repr__(self) -> str:
        return f"{len(self):,} moment tensors. {self.credit}"

    @cached_property
    def decomposition(self) -> Decomposition:
        """Eigenvalues, axes, ε and planes of every tensor."""
        return decompose(self.ned_nm)

    def tensor(self, name: str) -> MomentTensor:
        """The tensor of the earthquake with this name."""
        rows = np.flatnonzero(self.name == name)
        if len(rows) != 1:
            raise InputError(f"{name}: {len(rows)} earthquakes have this name in {self.credit}")
        return MomentTensor(tuple(self.ned_nm[rows[0]]))

    def where(self, rows: NDArray[Any]) -> Catalogue:
        """The rows that a mask or an array of indices picks."""
        return replace(self, **{column: getattr(self, column)[rows] for column in _COLUMNS})

    def select(
        self,
        *,
        latitude: Span | None = None,
        longitude: Span | None = None,
        depth_km: Span | None = None,
        magnitude: Span | None = None,
        dates: tuple[str, str] | None = None,
    ) -> Catalogue:
        """The earthquakes within every span given, ends included.

        Longitudes run from west to east, so (175, -170) crosses the date line. Dates are like
        "1977", "1991-01" or "1991-01-31", and the whole of the last year, month or day counts.
        """
        kept = np.ones(len(self), bool)
        spans = {"latitude": latitude, "depth_km": depth_km, "magnitude": magnitude}
        for key, span in spans.items():
            if span is not None:
                low, high = _ends(key, span)
                values = getattr(self.decomposition if key == "magnitude" else self, key)
                kept &= (low <= values) & (values <= high)
        if longitude is not None:
            west, east = _ends("longitude", longitude)
            kept &= (east - west >= 360) | ((self.longitude - west) % 360 <= (east - west) % 360)
        if dates is not None:
            try:
                first, last = (np.datetime64(str(date)) for date in dates)
            except (ValueError, TypeError):
                raise InputError(f"dates {dates!r}: give two, like 1977 or 1991-01-31") from None
            if not first < last + 1:
                raise InputError(f"dates {dates!r}: the earlier one must come first")
            kept &= (first <= self.time) & (self.time < last + 1)
        return self.where(kept)


def read_catalogue(*paths: str | Path) -> Catalogue:
    """The tensors in ndk, CMTSOLUTION or QuakeML files, or in typed tables with times and places.

    An earthquake that comes twice, with one name, time and tensor, is kept once.

    Parameters
    ----------
    *paths
        One file or more.

    Returns
    -------
    Catalogue
        A row for each earthquake, with tensors in N m.
    """
    if not paths:
        raise InputError("a catalogue needs at least one file")
    credit = Path(paths[0]).name + f" and {len(paths) - 1} more" * (len(paths) > 1)
    whole = joined([_from_file(Path(path)) for path in paths], credit)
    rounded = whole.ned_nm.astype(np.float32) + 0  # the two readers differ in the last bit
    keys = zip(whole.name.tolist(), whole.time.tolist(), map(bytes, rounded), strict=True)
    return whole.where(np.array(list({key: row for row, key in enumerate(keys)}.values())))


def global_catalogue(*, fetch: bool = False, monthly: bool = False) -> Catalogue:
    """The pinned Global CMT catalogue: 35,459 tensors from 1962 to July 2011.

    Parameters
    ----------
    fetch
        Download it (4 to 6 MB) if it is not on this machine. Otherwise that raises `InputError`.
    monthly
        Add the pinned ndk files of 2012 and 2013.

    Returns
    -------
    Catalogue
        A row for each earthquake, with tensors in N m.
    """
    files = [GLOBAL_CMT, *_MONTHS * monthly]
    if fetch:
        download(files, lambda share, stage: None)
    paths = [path for file in files if (path := file.find())]
    if len(paths) < len(files):
        call = f"global_catalogue(fetch=True{', monthly=True' * monthly})"
        raise InputError(f"Global CMT: is not on this machine; {call} downloads it (4 to 6 MB)")
    catalogue = _from_matlab(paths[0])
    if monthly:
        return joined([catalogue, read_catalogue(*paths[1:])], f"{_CREDIT}, to 2013")
    return catalogue


def joined(catalogues: Sequence[Catalogue], credit: str) -> Catalogue:
    """One catalogue after another."""
    columns = {key: np.concatenate([getattr(each, key) for each in catalogues]) for key in _COLUMNS}
    return Catalogue(**columns, credit=credit, synthetic=any(c.synthetic for c in catalogues))


def _ends(key: str, span: Any) -> Span:
    try:
        low, high = map(float, span)
    except (ValueError, TypeError):
        raise InputError(f"{key} {span!r}: give two numbers, from and to") from None
    if not (np.isfinite(low + high) if key == "longitude" else low <= high):
        raise InputError(f"{key} from {low:g} to {high:g}: is no span; the lower end comes first")
    return low, high


def _from_file(path: Path) -> Catalogue:
    if columns := ndk_columns(read_text(path)):
        return Catalogue(**columns, credit="", synthetic=False)
    events = read_centroids(path)
    if lacking := [event for event in events if event.tensor is None]:
        raise InputError(f"{path}: the event of {lacking[0].time} has no moment tensor")
    places = [(event.latitude, event.longitude, event.depth_km) for event in events]
    latitude, longitude, depth_km = np.transpose(places)
    return Catalogue(
        np.array([event.name for event in events]),
        np.array([event.time.ns // 10**6 for event in events], "datetime64[ms]"),
        latitude,
        longitude,
        depth_km,
        np.array([event.tensor.ned_nm for event in events if event.tensor]),
        "",
    )


def _from_matlab(path: Path) -> Catalogue:
    from scipy.io import loadmat

    clock = ("year", "month", "day", "hour", "minute", "seconds")
    place = ("centroidlat", "centroidlon", "centroiddep")
    elements = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
    names = (*clock, *place, *elements, "name", "exponent")
    table = loadmat(path, squeeze_me=True, variable_names=names)
    year, month, day, hour, minute, second = (table[key].astype(float) for key in clock)
    months = (12 * (year - 1970) + month - 1).astype(int).astype("datetime64[M]")
    seconds = (((day - 1) * 24 + hour) * 60 + minute) * 60 + second
    latitude, longitude, depth_km = (table[key].astype(float) for key in place)
    return Catalogue(
        table["name"].astype(str),
        months + np.round(1e3 * seconds).astype(int).astype("timedelta64[ms]"),
        latitude,
        longitude,
        depth_km,
        ned_from_use_nm(np.column_stack([table[key] for key in elements]), table["exponent"]),
        f"{_CREDIT}, to July 2011",
    )
