"""A regular ndk file, read a column at a time: the fast twin of `events.read_centroids`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.hypocentres import DEEPEST_KM
from workbench.source.scaling import NM_PER_DYNE_CM

_WIDTH = 80


def ned_from_use_nm(elements: NDArray[np.float64], exponents: NDArray[Any]) -> NDArray[np.float64]:
    """Rows of nn … ed in N m, from rows of Mrr … Mtp in ten to the exponent dyne cm."""
    scale = 10.0 ** exponents.astype(float)[:, None] * NM_PER_DYNE_CM
    return elements[:, (1, 2, 0, 5, 3, 4)] * (1, 1, 1, -1, 1, -1) * scale


def ndk_columns(text: str) -> dict[str, NDArray[Any]] | None:
    """Name, origin time, centroid and tensor of each record; None if anything is irregular.

    The reader that goes record by record then either copes, or names the line at fault.
    """
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    regular = all(line.startswith("CENTROID:") for line in lines[2::5])
    if not lines or len(lines) % 5 or not regular or min(map(len, lines[3::5])) < 74:
        return None
    marks = np.array(lines, f"U{_WIDTH}").view("U1").reshape(-1, 5, _WIDTH)

    def field(line: int, start: int, end: int) -> NDArray[np.str_]:
        return np.ascontiguousarray(marks[:, line, start:end]).view(f"U{end - start}")[:, 0]

    try:
        minutes = np.array(
            [f"{line[5:15].replace('/', '-')}T{line[16:21]}" for line in lines[::5]],
            "datetime64[m]",
        )
        second = field(0, 22, 26).astype(float)
        latitude, longitude, depth_km = (
            field(2, *columns).astype(float) for columns in ((22, 29), (34, 42), (47, 53))
        )
        elements = [field(3, start, start + 7).astype(float) for start in range(2, _WIDTH, 13)]
        ned_nm = ned_from_use_nm(np.column_stack(elements), field(3, 0, 2).astype(int))
    except ValueError:
        return None
    valid = (np.abs(latitude) <= 90) & (np.abs(longitude) <= 180) & (second >= 0) & (second < 61)
    valid &= (depth_km >= -10) & (depth_km <= DEEPEST_KM) & ned_nm.any(axis=1)
    if not (valid.all() and np.isfinite(ned_nm).all()):
        return None
    return {
        "name": np.char.strip(field(1, 0, 16)),
        "time": minutes + np.round(1e3 * second).astype(int).astype("timedelta64[ms]"),
        "latitude": latitude,
        "longitude": longitude,
        "depth_km": depth_km,
        "ned_nm": ned_nm,
    }
