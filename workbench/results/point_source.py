"""Point sources and their time functions, and both as ObsPy objects."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
import obspy
from numpy.typing import NDArray
from obspy.core import event as quakeml

from workbench.display import Brief
from workbench.errors import InputError
from workbench.results.convertible import Gridded
from workbench.results.origin import Origin
from workbench.results.quantity import Interval, Quantity
from workbench.results.traces import trace_of
from workbench.source.tensor import MomentTensor

USE_ELEMENTS = ("rr", "tt", "pp", "rt", "rp", "tp")
_RANGES_COMMENT = (
    "Uncertainties are 90% intervals, and not standard deviations. lowerUncertainty and "
    "upperUncertainty reach from the value to the interval's ends, and uncertainty is half its "
    "width."
)


@dataclass(frozen=True)
class PointSource:
    """A moment tensor at a place and a time.

    Parameters
    ----------
    label
        One word, such as "centroid" or "subevent1".
    tensor
        In N m.
    place
        Latitude, longitude and depth in km.
    shift_s
        The centroid time, after the origin time.
    half_duration_s
        That of a triangular time function.
    ranges
        The 90% intervals that are known, by the keys of a result's quantities, such as
        ``mrr_nm``, ``auxiliary_dip`` and ``depth_km``. That of ``shift_s`` is ``centroid_time_s``.
    """

    label: str
    tensor: MomentTensor
    place: tuple[float, float, float]
    shift_s: float
    half_duration_s: float
    ranges: Mapping[str, Interval] = field(default_factory=dict, repr=False, compare=False)

    @property
    def use_nm(self) -> tuple[float, ...]:
        """The elements rr, tt, pp, rt, rp, tp."""
        return up_south_east(self.tensor.ned_nm)


def ranges_of(quantities: Iterable[Quantity]) -> dict[str, Interval]:
    """The 90% intervals of those quantities that have one, by their keys."""
    return {each.key: each.interval for each in quantities if each.interval}


def up_south_east(ned: Iterable[float]) -> tuple[float, ...]:
    """The elements nn, ee, dd, ne, nd, ed as rr, tt, pp, rt, rp, tp."""
    nn, ee, dd, ne, nd, ed = ned
    return dd, nn, ee, nd, -ed, -ne


@dataclass(frozen=True, eq=False)
class SourceFunction(Brief):
    """The moment rate of the source or of a subevent, at evenly spaced times after the origin.

    Attributes
    ----------
    name
        One word, such as "source".
    times_s, rates_nm_s
        Times after the origin, and the moment rate in N m/s.
    credit
        The authors of a published function. It is empty for our own.
    origin
        The earthquake of a function that was read from a file, and is no part of a result.
    """

    name: str
    times_s: NDArray[np.float64]
    rates_nm_s: NDArray[np.float64]
    credit: str = ""
    origin: Origin | None = None

    @property
    def half_duration_s(self) -> float:
        """That of the triangle with the same spread in time."""
        weights = self.rates_nm_s.clip(0)
        if not weights.any():
            return 0.0
        return float(np.sqrt(6 * np.cov(self.times_s, aweights=weights, ddof=0)))


class Solved(Gridded):
    """A result or a slip model, which comes out as ObsPy events too."""

    origin: Origin

    @property
    def point_sources(self) -> Sequence[PointSource]:
        """The centroid, or the subevents."""
        raise NotImplementedError

    def to_catalog(self) -> obspy.Catalog:
        """The moment tensors as ObsPy events, in N m and up-south-east axes.

        Returns
        -------
        obspy.Catalog
            An event for the centroid, or one for each subevent. Each has the hypocentre and the
            centroid as origins, a focal mechanism and Mw.
        """
        if not self.point_sources:
            raise InputError(f"{self._subject} has no moment tensor")
        return catalog_of(self.origin, self.point_sources)


def source_stream(origin: Origin, functions: Iterable[SourceFunction]) -> obspy.Stream:
    """A trace for each moment rate."""
    stream = obspy.Stream()
    for each in functions:
        axis_s = float(each.times_s[0]), float(each.times_s[1] - each.times_s[0])
        stream += trace_of(origin, None, "", axis_s, each.rates_nm_s, id=each.name, units="N m/s")
    return stream


def catalog_of(origin: Origin, sources: Sequence[PointSource]) -> quakeml.Catalog:
    """An event for each source. The same sources give the same ids."""
    digest = hashlib.sha256(repr((origin.event.summary(), sources)).encode()).hexdigest()
    root = f"smi:local/source-workbench/{origin.data}/{digest[:12]}"
    events = [_event(origin, source, f"{root}/{source.label}") for source in sources]
    return quakeml.Catalog(events, resource_id=root)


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
    named = zip(USE_ELEMENTS, source.use_nm, strict=True)
    elements = {f"m_{name}": value for name, value in named}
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
    found = quakeml.Event(
        resource_id=root,
        event_descriptions=[quakeml.EventDescription(words, "earthquake name")],
        origins=origins,
        magnitudes=[magnitude],
        focal_mechanisms=[mechanism],
        preferred_origin_id=f"{root}/centroid",
        preferred_magnitude_id=f"{root}/magnitude",
        preferred_focal_mechanism_id=f"{root}/mechanism",
    )
    for key, (value, scale, errors) in _uncertain_values(found).items():
        if key in source.ranges:
            low, high = source.ranges[key]
            errors.lower_uncertainty = scale * max(value - low, 0.0)
            errors.upper_uncertainty = scale * max(high - value, 0.0)
            errors.uncertainty = scale * (high - low) / 2
            errors.confidence_level = 90
    if source.ranges:
        found.comments.append(quakeml.Comment(text=_RANGES_COMMENT, resource_id=f"{root}/ranges"))
    return found


def ranges_in(event: quakeml.Event) -> dict[str, Interval]:
    """The 90% intervals in an event of `catalog_of`."""
    return {
        key: (value - errors.lower_uncertainty / scale, value + errors.upper_uncertainty / scale)
        for key, (value, scale, errors) in _uncertain_values(event).items()
        if errors.confidence_level
    }


def _uncertain_values(
    event: quakeml.Event,
) -> dict[str, tuple[float, float, quakeml.QuantityError]]:
    """By our keys: the value in our units, the factor to QuakeML's, and the uncertainty."""
    hypocentre, centroid = event.origins
    magnitude, mechanism = event.magnitudes[0], event.focal_mechanisms[0]
    solution, planes = mechanism.moment_tensor, mechanism.nodal_planes
    found = {
        "magnitude": (magnitude.mag, 1.0, magnitude.mag_errors),
        "moment_nm": (solution.scalar_moment, 1.0, solution.scalar_moment_errors),
        "latitude": (centroid.latitude, 1.0, centroid.latitude_errors),
        "longitude": (centroid.longitude, 1.0, centroid.longitude_errors),
        "depth_km": (centroid.depth / 1e3, 1e3, centroid.depth_errors),
        "centroid_time_s": (centroid.time - hypocentre.time, 1.0, centroid.time_errors),
    }
    for name in USE_ELEMENTS:
        elements = solution.tensor
        found[f"m{name}_nm"] = elements[f"m_{name}"], 1.0, elements[f"m_{name}_errors"]
    for prefix, plane in (("", planes.nodal_plane_1), ("auxiliary_", planes.nodal_plane_2)):
        for angle in ("strike", "dip", "rake"):
            found[prefix + angle] = plane[angle], 1.0, plane[f"{angle}_errors"]
    return found
