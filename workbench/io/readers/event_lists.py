"""The lists that event services give: FDSN text, the USGS's CSV, and GeoJSON."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.hypocentres import Reading, hypocentre, with_tensor
from workbench.io.readers.tensors import ORIGIN_COLUMNS, typed_time
from workbench.io.tables import read_table
from workbench.source.tensor import MomentTensor

_COLUMNS = ORIGIN_COLUMNS | {"magnitude": ("mag", "mw")}
_ELEMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")


def read_event_list(path: Path) -> list[Reading]:
    """A table of time, latitude, longitude, depth and magnitude. Rows without a depth are left."""
    found = []
    for row in read_table(path, _COLUMNS, optional=("name", "date", "magnitude")):
        if row.text("depth_km") and (time := typed_time(row)) is not None:
            event = hypocentre(
                time,
                row.number("latitude", -90, 90),
                row.number("longitude", -180, 360),
                row.number("depth_km", -10, 800),
            )
            magnitude = row.optional_number("magnitude", -4, 9.9)
            found.append(Reading(replace(event, name=row.text("name"), magnitude=magnitude)))
    return found


def read_geojson(path: Path, text: str) -> list[Reading]:
    """One feature or a collection, as the USGS or the EMSC writes it."""
    try:
        top = json.loads(text)
        return [_feature(feature) for feature in top.get("features", [top])]
    except KeyError as error:
        raise InputError(f"{path}: a GeoJSON event lacks {error}") from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        LookupError,
        ArithmeticError,
        RecursionError,
    ) as error:
        raise InputError(f"{path}: damaged GeoJSON file ({error})") from None


def _feature(feature: Any) -> Reading:
    given = feature["properties"]
    longitude, latitude, *below = map(float, feature["geometry"]["coordinates"])
    notices: list[str] = []
    if isinstance(stamp := given["time"], str):
        time = UTCDateTime(stamp)
    elif 1e8 < stamp < 4e9:  # in milliseconds, the first weeks of 1970
        notices.append(f"the time {stamp} is taken to count seconds, not milliseconds")
        time = UTCDateTime(stamp)
    else:
        time = UTCDateTime(stamp / 1000)
    depth_km = float(given["depth"]) if "depth" in given or not below else below[0]
    event = replace(
        hypocentre(time, latitude, longitude, depth_km),
        name=str(feature.get("id") or ""),
        magnitude=None if given.get("mag") is None else float(given["mag"]),
    )
    if event.magnitude is not None and not -4 <= event.magnitude <= 9.9:
        raise ValueError(f"a magnitude of {event.magnitude:g} is out of range")
    for product in given.get("products", {}).get("moment-tensor", [])[:1]:  # the preferred one
        elements = [product["properties"].get(f"tensor-{key}") for key in _ELEMENTS]
        if None not in elements:
            event = with_tensor(event, MomentTensor.from_use(list(map(float, elements))), notices)
    return Reading(event, tuple(notices))
