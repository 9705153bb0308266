"""Moment tensors as CMTSOLUTION, QuakeML and GMT's psmeca, all in the basis up, south, east."""

import io
import math
from collections.abc import Sequence

from obspy import UTCDateTime

from workbench.results.origin import Origin
from workbench.results.point_source import USE_ELEMENTS, PointSource, catalog_of

_DYNE_CM_PER_NM = 1e7


def _title(origin: Origin, source: PointSource) -> str:
    """One word that stays apart from other events' when their files are joined."""
    return f"{origin.event.time.strftime('%Y%m%d%H%M')}_{origin.data}_{source.label}"


def cmtsolution_text(origin: Origin, sources: Sequence[PointSource]) -> str:
    """Thirteen lines a source, in dyne cm. Mw stands in for both of the first line's magnitudes.

    A half duration is no longer than the time shift, so that no triangle starts before the origin.
    """
    event, lines = origin.event, []
    time = UTCDateTime(ns=round(event.time.ns, -7))  # so that seconds never print as 60.00
    for source in sources:
        (latitude, longitude, depth_km), magnitude = source.place, source.tensor.magnitude
        shift_s = source.shift_s + (event.time - time)
        half_duration_s = max(min(source.half_duration_s, shift_s), 0.0)
        lines += [
            f" PDE {time.year:4d} {time.month:2d} {time.day:2d} {time.hour:2d} {time.minute:2d} "
            f"{time.second + time.microsecond / 1e6:5.2f} {event.latitude:8.4f} "
            f"{event.longitude:9.4f} {event.depth_km:5.1f} {magnitude:3.1f} {magnitude:3.1f} "
            f"{origin.name} ({origin.data} data)",
            f"event name:     {_title(origin, source)}",
            f"time shift:    {shift_s:9.4f}",
            f"half duration: {half_duration_s:9.4f}",
            f"latitude:      {latitude:9.4f}",
            f"longitude:     {longitude:9.4f}",
            f"depth:         {depth_km:9.4f}",
            *(
                f"M{name}:      {value * _DYNE_CM_PER_NM:13.6e}"
                for name, value in zip(USE_ELEMENTS, source.use_nm, strict=True)
            ),
        ]
    return "\n".join(lines) + "\n"


def psmeca_text(origin: Origin, sources: Sequence[PointSource]) -> str:
    """A line a source, for ``gmt meca -Sm``."""
    lines = [
        f"# {origin.name}: source-workbench, from {origin.data} data",
        "# lon lat depth_km mrr mtt mff mrt mrf mtf exponent_dyne_cm plot_lon plot_lat title",
    ]
    for source in sources:
        latitude, longitude, depth_km = source.place
        elements = [value * _DYNE_CM_PER_NM for value in source.use_nm]
        exponent = math.floor(math.log10(max(map(abs, elements))))
        mantissas = " ".join(f"{value / 10.0**exponent:.5f}" for value in elements)
        place = f"{longitude:.4f} {latitude:.4f}"
        title = _title(origin, source)
        lines.append(f"{place} {depth_km:.3f} {mantissas} {exponent} {place} {title}")
    return "\n".join(lines) + "\n"


def quakeml_bytes(origin: Origin, sources: Sequence[PointSource]) -> bytes:
    """`catalog_of` as QuakeML 1.2."""
    stream = io.BytesIO()
    catalog_of(origin, sources).write(stream, format="QUAKEML")
    return stream.getvalue()
