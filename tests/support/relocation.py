"""A cluster and the ends of ruptures, with travel times from ObsPy's TauP or straight rays."""

import numpy as np
from obspy.taup import TauPyModel

from workbench.earth.geodesy import destination, great_circle, offsets_ned_km
from workbench.io.readers.arrivals import Arrivals, ArrivalTime
from workbench.io.readers.durations import Duration
from workbench.io.records import Station
from workbench.methods import location

END_NED_KM = np.array([35.0, 12, -4])
ORIGIN = (-17.77, -178.5, 564.0)
NETWORK = [  # distance, azimuth, phases
    *((d, a, ("P", "S")) for d, a in [(1, 246), (3, 308), (4, 99), (5, 137), (7, 58)]),
    *((d, a, ("P", "pP")) for d, a in [(77, 47), (68, 323), (59, 242), (84, 157)]),
    *((d, a, ("P",)) for d, a in [(38, 222), (86, 12), (44, 28)]),
    (152, 5, ("PKP",)),
]
STATIONS = tuple(
    Station("", f"S{i}", *destination(*ORIGIN[:2], d, a)) for i, (d, a, _) in enumerate(NETWORK)
)
ROUTES = [
    (s, phase) for s, (_, _, phases) in zip(STATIONS, NETWORK, strict=True) for phase in phases
]
TAUP_NAMES = {"P": ["p", "P"], "S": ["s", "S"], "pP": ["pP"], "PKP": ["PKIKP"]}
NAMES = ["main", "end", *(f"a{i}" for i in range(6))]


def taup_truth():
    """Offsets and travel times of a hypocentre, an end 39 km to the N20°E and six aftershocks."""
    rng, model = np.random.default_rng(3), TauPyModel("iasp91")
    places = [ORIGIN, (*destination(*ORIGIN[:2], 0.385, 20), 559.0)]
    places += [np.add(ORIGIN, rng.uniform(-1, 1, 3) * [0.25, 0.25, 25]) for _ in range(6)]
    times = [
        [
            model.get_travel_times(
                depth,
                great_circle(latitude, longitude, s.latitude, s.longitude).distance_deg,
                TAUP_NAMES[phase],
            )[0].time
            for s, phase in ROUTES
        ]
        for latitude, longitude, depth in places
    ]
    return offsets_ned_km(ORIGIN, *np.transpose(places)), np.array(times), np.array(places)


def arrivals_of(times, errors=None, seen=None):
    picks = [
        ArrivalTime(name, s.id, phase, times[i, j], None if errors is None else errors[i, j])
        for i, name in enumerate(NAMES)
        for j, (s, phase) in enumerate(ROUTES)
        if seen is None or seen[i, j]
    ]
    return Arrivals(tuple(picks), {"main": "hypocentre"}, STATIONS)


def shares_held(case, truth):
    """How often the ellipsoids of cluster vectors, end and hypocentroid hold the truth."""
    offsets, times, _ = truth
    cluster, end, centroid = [], [], []
    for seed in range(250):
        rng = np.random.default_rng(seed)
        errors = rng.choice([0.1, 0.2, 0.5], times.shape)
        noisy = times + rng.normal(0, 1.0, len(ROUTES)) + errors * rng.normal(size=times.shape)
        seen = rng.permuted(np.tile(np.arange(len(ROUTES)) < 15, (len(NAMES), 1)), axis=1)
        found = location.relocate(case, arrivals_of(noisy, errors, seen))
        cluster += [
            event.ellipsoid.holds(offset - offsets.mean(axis=0))
            for event, offset in zip(found.events, offsets, strict=True)
        ]
        end.append(found.between("main", "end").holds(offsets[1]))
        centroid.append(found.hypocentroid.holds(offsets.mean(axis=0)))
    return [float(np.mean(each)) for each in (cluster, end, centroid)]


def ring(case, ends, rng=None, error=0.3):
    """Durations of a rupture that stops at some points and times, along rays up and down."""
    medium, rows = case.earth.medium(case.event.depth_km), []
    for i, azimuth in enumerate(range(0, 360, 12)):
        takeoff, phase = (35, 55, 130)[i % 3], "PS"[i % 2]
        a, t = np.radians([azimuth, takeoff])
        ray = np.array([np.sin(t) * np.cos(a), np.sin(t) * np.sin(a), np.cos(t)])
        speed = medium.vp_km_s if phase == "P" else medium.vs_km_s
        seen = max(time - ray @ offset / speed for offset, time in ends)
        seen += rng.normal(0, error) if rng else 0
        rows.append(Duration("", f"R{i}", phase, seen, azimuth, takeoff))
    return rows


def noisy_ends(case, points, rng, trials):
    """The end that is found in each trial of `ring`."""
    return [location.end_of_rupture(case, ring(case, points, rng)) for _ in range(trials)]
