"""Moment tensors as CMTSOLUTION, QuakeML and GMT's psmeca, all in the basis up, south, east."""

import hashlib
import io
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from obspy import UTCDateTime
from obspy.core import event as quakeml

from workbench.io.writers.origin import Origin
from workbench.source.tensor import MomentTensor

_DYNE_CM_PER_NM = 1e7
_ELEMENTS = ("rr", "tt", "pp", "rt", "rp", "tp")


@dataclass(frozen=True)
class PointSource:
    """A tensor at a latitude, longitude and depth in km, ``shift_s`` after the origin time."""

    label: str
    tensor: MomentTensor
    place: tuple[float, float, float]
    shift_s: float
    half_duration_s: float

    @property
    def use_nm(self) -> tuple[float, ...]:
        """The elements rr, tt, pp, rt, rp, tp."""
        nn, ee, dd, ne, nd, ed = self.tensor.ned_nm
        return dd, nn, ee, nd, -ed, -ne


def _title(origin: Origin, source: PointSource) -> str:
    """One word that stays apart from other events' when their files are joined."""
    return f"{origin.event.time.strftime('%Y%m%d%H%M')}_{origin.data}_{source.label}"


def cmtsolution_text(origin: Origin, sources: Sequence[PointSource]) -> str:
    """Thirteen lines a source, in dyne cm. Mw stands in for both of the first line's magnitudes."""
    event, lines = origin.event, []
    time = UTCDateTime(ns=round(event.time.ns, -7))  # so that seconds never print as 60.00
    for source in sources:
        (latitude, longitude, depth_km), magnitude = source.place, source.tensor.magnitude
        lines += [
            f" PDE {time.year:4d} {time.month:2d} {time.day:2d} {time.hour:2d} {time.minute:2d} "
            f"{time.second + time.microsecond / 1e6:5.2f} {event.latitude:8.4f} "
            f"{event.longitude:9.4f} {event.depth_km:5.1f} {magnitude:3.1f} {magnitude:3.1f} "
            f"{origin.name} ({origin.data} data)",
            f"event name:     {_title(origin, source)}",
            f"time shift:    {source.shift_s + (event.time - time):9.4f}",
            f"half duration: {source.half_duration_s:9.4f}",
            f"latitude:      {latitude:9.4f}",
            f"longitude:     {longitude:9.4f}",
            f"depth:         {depth_km:9.4f}",
            *(
                f"M{name}:      {value * _DYNE_CM_PER_NM:13.6e}"
                for name, value in zip(_ELEMENTS, source.use_nm, strict=True)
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


def catalog_of(origin: Origin, sources: Sequence[PointSource]) -> quakeml.Catalog:
    """An event for each source. The same sources give the same ids."""
    digest = hashlib.sha256(repr((origin.event.summary(), sources)).encode()).hexdigest()
    root = f"smi:local/source-workbench/{origin.data}/{digest[:12]}"
    events = [_event(origin, source, f"{root}/{source.label}") for source in sources]
    return quakeml.Catalog(events, resource_id=root)


def quakeml_bytes(origin: Origin, sources: Sequence[PointSource]) -> bytes:
    """`catalog_of` as QuakeML 1.2."""
    stream = io.BytesIO()
    catalog_of(origin, sources).write(stream, format="QUAKEML")
    return stream.getvalue()


def _event(origin: Origin, source: PointSource, root: str) -> quakeml.Event:
    event, tensor = origin.event, source.tensor
    start = event.latitude, event.longitude, event.depth_km
    origins = [
        quakeml.Origin(
            resource_id=f"{root}/{kind}",
            origin_type=kind,
            time=event.time + shift_s,
            latitude=latitude,
            longitude=longitude,
            depth=depth_km * 1e3,
        )
        for kind, (latitude, longitude, depth_km), shift_s in (
            ("hypocenter", start, 0),
            ("centroid", source.place, source.shift_s),
        )
    ]
    first, second = (quakeml.NodalPlane(**asdict(plane)) for plane in tensor.planes)
    elements = {f"m_{name}": value for name, value in zip(_ELEMENTS, source.use_nm, strict=True)}
    mechanism = quakeml.FocalMechanism(
        resource_id=f"{root}/mechanism",
        triggering_origin_id=f"{root}/hypocenter",
        nodal_planes=quakeml.NodalPlanes(nodal_plane_1=first, nodal_plane_2=second),
        moment_tensor=quakeml.MomentTensor(
            resource_id=f"{root}/tensor",
            derived_origin_id=f"{root}/centroid",
            moment_magnitude_id=f"{root}/magnitude",
            scalar_moment=tensor.moment_nm,
            tensor=quakeml.Tensor(**elements),
            source_time_function=quakeml.SourceTimeFunction(
                type="unknown", duration=2 * source.half_duration_s
            ),
        ),
    )
    magnitude = quakeml.Magnitude(
        resource_id=f"{root}/magnitude",
        mag=tensor.magnitude,
        magnitude_type="Mw",
        origin_id=f"{root}/centroid",
    )
    words = f"{origin.name}, {source.label} ({origin.data} data)"
    return quakeml.Event(
        resource_id=root,
        event_descriptions=[quakeml.EventDescription(words, "earthquake name")],
        origins=origins,
        magnitudes=[magnitude],
        focal_mechanisms=[mechanism],
        preferred_origin_id=f"{root}/centroid",
        preferred_magnitude_id=f"{root}/magnitude",
        preferred_focal_mechanism_id=f"{root}/mechanism",
    )
