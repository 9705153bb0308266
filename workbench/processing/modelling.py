"""Synthetic seismograms of any source, by the Green's functions that the methods invert with."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from numpy.typing import NDArray
from scipy import fft

from workbench.arguments import number, random_generator
from workbench.cases.in_memory import earth_of
from workbench.earth.geodesy import displaced, great_circle
from workbench.earth.greens import greens_spectra
from workbench.errors import InputError
from workbench.io.event_choice import choose_event
from workbench.io.from_objects import candidates, metadata
from workbench.io.records import Channel, RecordSet, Station
from workbench.processing.phases import PhaseWindow, component_of, phase_window
from workbench.processing.structure import Structure, structures
from workbench.progress import say, step
from workbench.results.origin import Origin
from workbench.results.traces import trace_of
from workbench.source.event import Event
from workbench.synthetics.points import Points, points_of

Array = NDArray[np.float64]
Record = tuple[Station, str, float, Array]
"""A station, a component, the start in s after the origin, and the samples."""

_FAR_DEG, _FAR_MARGIN_S, _MARGIN_DURATIONS = 10.0, 300.0, 15
_ECHOES_S, _ROW_KM = (
    250.0,
    0.5,
)  # how long layers ring, and the depths that share a Green's function
_MOST_SAMPLES = 2**20  # in one trace
_MOST_IN_STREAM = 2**27
_MOST_IN_RATES = 2**24  # in the moment rates of all groups of points, at some 200 bytes each
_HIGHEST_HZ, _MODES_LEAD_S, _MODES_LENGTH_S = 0.02, 1600.0, 16000.0
_CLUSTER_KM = (25.0, 25.0, 4.0)  # of points that act as one at 50 s and longer


@step("making seismograms")
def forward(
    event: Any,
    stations: Any,
    source: Any = None,
    *,
    band: str = "body",
    interval_s: float | None = None,
    noise: float = 0.0,
    seed: int = 0,
    earth: Any = None,
    crust: str | Path = "plain",
) -> obspy.Stream:
    """Synthetic displacement from any kinematic source, at any stations.

    The Green's functions are the inversions' own, so inverting these records shows what a geometry
    resolves, and not how wrong the Earth model is.

    Parameters
    ----------
    event : obspy.core.event.Event
        The hypocentre and the origin time. A case's ``event`` serves too.
    stations : obspy.Inventory
        Only the coordinates are used. A case's ``stations`` serve too.
    source : DataFrame, dict, Rupture, Result or MomentTensor, optional
        A row for each point. ``north_km``, ``east_km`` and ``down_km`` count from the hypocentre,
        and ``time_s`` from the origin time; each is 0 by default. The moment rate is a triangle of
        ``rise_time_s``. The mechanism is ``strike``, ``dip``, ``rake`` in degrees with
        ``moment_nm``, or ``nn_nm``, ``ee_nm``, ``dd_nm``, ``ne_nm``, ``nd_nm``, ``ed_nm``, in N m.
        One number serves for all points, of which there may be a million. Other columns are
        refused, unless the table has all four of place and time. A `Rupture`, or a result that has
        one, gives a point at each cell's centre for each of its time windows, with the window's
        own shape. The cells keep their places on the Earth, and their times count from the event's
        origin time. By default, the event's own tensor at its hypocentre.
    band : {"body", "long-period"}
        "body" gives P and its later phases on Z, and SH on T, by rays, and through layers for a
        source down to 70 km. It has no surface waves, SV or near field. "long-period" gives Z, R
        and T, from all modes up to 20 mHz; the sum stops sharply, so filter below that.
    interval_s : float, optional
        Between samples. By default about a hundredth of the source's duration, or 8 s for modes.
        At most 20 s. A trace may have 2²⁰ samples, and all of them together 2²⁷.
    noise : float
        The rms of white noise, as a share of the median peak on each component.
    seed : int
        Of the noise; zero or more.
    earth : str or path, optional
        For body waves as in `from_obspy`, by default "iasp91". For long periods, a name or a file
        that `workbench.earth.modes.radial_model` takes, by default "prem".
    crust : str or path
        The layers at a shallow source: "plain", "crust1", "rays" for none, or a table's path.

    Returns
    -------
    obspy.Stream
        In metres. The channels' instrument letter is X, which marks them as synthetic here and in
        any file. A station that no wave reaches has no trace.

    Examples
    --------
    >>> from workbench import load_case
    >>> case, km = load_case("japan-sea-1994"), np.arange(0, 21, 0.5)
    >>> line = {"north_km": km, "time_s": km / 3, "rise_time_s": 1, "moment_nm": 1e18}
    >>> stream = forward(case.event, case.stations[:2], line | dict(strike=0, dip=45, rake=90))
    >>> sorted({trace.stats.channel for trace in stream})
    ['BXT', 'BXZ']
    """
    if band not in ("body", "long-period"):
        raise InputError(f"forward: band {band!r} is neither 'body' nor 'long-period'")
    noise = number("noise", noise, 0, 100)
    if interval_s is not None:
        interval_s = number("interval_s", interval_s, 1e-6, 20)
    random = random_generator(seed)
    if not (found := candidates(event, "forward")):
        raise InputError("forward: give the event")
    event = choose_event(found, [], [])
    points, sites = points_of(source, event), _sites(stations, event)
    if band == "body":
        far = max(site.path_from(event).distance_deg for site in sites) > _FAR_DEG
        interval_s = interval_s or _interval_s(points.duration_s, far)
        places = [Channel("", site, 0, 1, np.zeros(0), 0, 0, None) for site in sites]
        bare = RecordSet(event, tuple(places), "forward", synthetic=True)
        structure = structures(bare, earth_of(earth or "iasp91"), str(crust))[0]
        records = list(_body_waves(event, sites, points, structure, interval_s))
    else:
        records = list(_modes(event, sites, points, earth, interval_s := interval_s or 8.0))
    if not records:
        raise InputError("forward: no P or SH wave reaches any of the stations")

    peaks = {c: [np.abs(r[3]).max() for r in records if r[1] == c] for c in {r[1] for r in records}}
    origin = Origin(event, True)
    stream = obspy.Stream()
    for site, component, start_s, samples in records:
        samples = samples + noise * np.median(peaks[component]) * random.normal(size=samples.size)
        channel = f"{'B' if band == 'body' else 'L'}X{component}"
        stream += trace_of(origin, site, channel, (start_s, interval_s), samples, units="m")
    return stream


def _sites(stations: Any, event: Event) -> list[Station]:
    """Each station once, where it stood at the time if that is known."""
    epochs = sorted(metadata(stations, "forward"), key=lambda epoch: epoch.covers(event.time))
    places = {(e.network, e.station): e.position for e in epochs if e.position}
    if not places:
        raise InputError("forward: there is no station with coordinates")
    return [Station(*code, *place) for code, place in sorted(places.items())]


def _interval_s(duration_s: float, far: bool) -> float:
    """1, 2 or 5 times a power of ten. The mantle leaves nothing that needs less than 0.1 s."""
    most_s = min(max(duration_s / 70, 0.1 if far else 0), 0.5)
    decade = 10.0 ** math.floor(math.log10(most_s))
    return next(size * decade for size in (5, 2, 1) if size * decade <= most_s * 1.001)


def _body_waves(
    event: Event, sites: Sequence[Station], points: Points, structure: Structure, interval_s: float
) -> Iterator[Record]:
    for site in sites:
        say(site.id)
        path = site.path_from(event)
        pulses: dict[str, list[tuple[int, Array]]] = {}
        for phase in ("P", "SH"):
            where = event.depth_km, path.distance_deg, path.azimuth_deg, component_of(phase)
            window = phase_window(event, site, phase, structure.earth, 0.0)
            if isinstance(window, PhaseWindow) and structure.is_layered(window):
                found = [_pulse(points, window.ray, interval_s, (structure, window))]
            else:
                rays = (ray for ray in structure.earth.rays(*where) if ray.excitation is not None)
                found = [_pulse(points, ray, interval_s) for ray in rays]
            if found:
                pulses[where[-1]] = found
        spans = [(first, first + each.size) for found in pulses.values() for first, each in found]
        margin_s = _MARGIN_DURATIONS * points.duration_s
        margin_s += _FAR_MARGIN_S if path.distance_deg > _FAR_DEG else 0
        for component, found in pulses.items():
            start, stop = np.min(spans) - round(margin_s / interval_s), np.max(spans)
            count = stop - start + round(margin_s / interval_s)
            samples = np.zeros(_checked(count, traces=2 * len(sites)))
            for first, each in found:
                samples[first - start :][: each.size] += each
            yield site, component, start * interval_s, samples


def _checked(count: int, traces: int = 1) -> int:
    if count > _MOST_SAMPLES:
        raise InputError(
            f"forward: a trace would have {count:,} samples, and the limit is {_MOST_SAMPLES:,}; "
            "raise interval_s"
        )
    if count * traces > _MOST_IN_STREAM:
        raise InputError(
            f"forward: {traces:,} traces would have {count * traces:,} samples, and the limit is "
            f"{_MOST_IN_STREAM:,}; raise interval_s, or give fewer stations at a time"
        )
    return count


def _check_rates(groups: int, count: int) -> None:
    if groups * count > _MOST_IN_RATES:
        raise InputError(
            f"forward: the source needs Green's functions of {count:,} samples at {groups:,} "
            f"places, and the limit is {_MOST_IN_RATES:,} samples in all; raise interval_s, or "
            "give the source in parts and add their records"
        )


def _pulse(
    points: Points, ray: Any, interval_s: float, layers: tuple[Structure, PhaseWindow] | None = None
) -> tuple[int, Array]:
    """One ray's samples, or all that follows it through layers, and the number of the first."""
    offsets_km, slowness = points.offsets_ned_km, np.linalg.norm(ray.slowness_ned_s_km)
    reach_s = slowness * np.linalg.norm(offsets_km, axis=1).max() + 20 * interval_s
    lead_s = reach_s + 3 * points.duration_s + 10 * ray.t_star_s
    length_s = 2 * lead_s + points.duration_s + 20 * ray.t_star_s + (2 * _ECHOES_S if layers else 0)
    first = math.floor((ray.time_s - lead_s) / interval_s)
    count = fft.next_fast_len(_checked(round(length_s / interval_s)), real=True)
    hertz, lead_s = fft.rfftfreq(count, interval_s), ray.time_s - first * interval_s
    if layers:
        structure, window = layers
        rows, groups = np.unique(np.round(offsets_km[:, 2] / _ROW_KM), return_inverse=True)
        _check_rates(rows.size, count)
        floor_km = structure.source.floor_km if structure.source else 0.0
        depths_km = np.maximum(structure.depth_km + rows * _ROW_KM, floor_km)
        terms = structure.terms(window, depths_km, hertz, 1.0, _ECHOES_S)
        offsets_km = offsets_km * (1, 1, 0)
    else:
        groups = np.zeros(len(offsets_km), int)
        terms = [(ray.slowness_ned_s_km, greens_spectra([ray], hertz, ray.time_s)[None])]
    spectrum = sum(
        np.sum(
            greens * points.spectra(groups, lead_s - offsets_km @ along, count, interval_s), (0, 1)
        )
        for along, greens in terms
    )
    return first, fft.irfft(spectrum, count) / interval_s * _ends_faded(
        count, lead_s / interval_s / 3
    )


def _ends_faded(count: int, width: float) -> Array:
    steps = np.arange(count)
    return np.sin(np.pi / 2 * (np.minimum(steps, steps[::-1]) / width).clip(0, 1)) ** 2


def _modes(
    event: Event, sites: Sequence[Station], points: Points, earth: Any, interval_s: float
) -> Iterator[Record]:
    from workbench.earth.modes import mode_set, radial_model

    lead, count = round(_MODES_LEAD_S / interval_s), round(_MODES_LENGTH_S / interval_s)
    size = _checked(count + lead + round(points.duration_s / interval_s) + 1, 3 * len(sites))
    cells = np.round(points.offsets_ned_km / _CLUSTER_KM)
    groups = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    _check_rates(groups.max() + 1, 4 * size)
    modes = mode_set(radial_model(earth or "prem"), _HIGHEST_HZ)
    # Delayed on a finer axis than the records', so that interpolation takes nothing from the band.
    delays_s = np.full(groups.size, lead * interval_s)
    rates = points.spectra(groups, delays_s, 4 * size, interval_s / 4)[..., : size // 2 + 1]
    fade = np.sin(np.pi / 2 * (np.arange(count)[::-1] / lead).clip(0, 1)) ** 2
    spectra = np.zeros((len(sites), 3, size // 2 + 1), complex)
    for group, rate in enumerate(rates):
        say(f"point {group + 1} of {len(rates)}")
        sizes = np.linalg.norm(points.tensors_ned_nm[groups == group], axis=1)
        north, east, down = sizes @ points.offsets_ned_km[groups == group] / sizes.sum()
        place = displaced(event.latitude, event.longitude, north, east, event.depth_km + down)
        paths = [great_circle(*place, site.latitude, site.longitude) for site in sites]
        angles = [path.distance_deg for path in paths], [path.azimuth_deg for path in paths]
        depth_km = max(event.depth_km + down, 5.0)  # under PREM's ocean
        elements = modes.element_seismograms(depth_km, *angles, count, interval_s)
        spectra += np.sum(fft.rfft(elements * fade, size) * rate, axis=-2)
    for site, motion in zip(sites, fft.irfft(spectra, size)[..., :count], strict=True):
        for component, samples in zip("ZRT", motion, strict=True):
            yield site, component, -lead * interval_s, samples
