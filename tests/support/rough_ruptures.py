"""Seeded deep ruptures and their records, made without the package's forward code.

Rays are ObsPy's in ak135, where the inversion uses its own in PREM. Slip has a k⁻² spectrum, the
front is uneven, and each station has its own delay, gain, attenuation, echoes and noise. The
package lends only the containers.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from obspy import UTCDateTime
from obspy.taup import TauPyModel

from workbench.io.records import Channel, RecordSet, Station
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

RADIUS_KM, STEP_S, SAMPLES, START_S = 6371.0, 0.25, 8192, 100.0
FREQUENCIES = np.fft.rfftfreq(SAMPLES, STEP_S)
DISTANCES = np.arange(30.0, 91, 6)
T_STARS = {"P": 0.7, "pP": 1.2, "sP": 1.8, "S": 3.1, "ScS": 3.1, "sS": 5.0, "sScS": 5.0}
TOP_VP, TOP_VS, TOP_DENSITY = 5.8, 3.46, 2.72


@dataclass(frozen=True)
class Rupture:
    """Points at ``places`` (km north, east, down) that slip at ``onsets`` for ``rises`` seconds."""

    plane: tuple
    moment_nm: float
    speed: float
    places: np.ndarray
    onsets: np.ndarray
    rises: np.ndarray
    shares: np.ndarray
    cell_km: float
    heading: np.ndarray

    @property
    def truth(self):
        """What the inversion should find, under the keys of ``ranges``."""
        area = np.sum(self.shares > 0.05 * self.shares.max()) * self.cell_km**2
        spreads = np.linalg.eigvalsh(np.cov(self.places.T, aweights=self.shares, bias=True))
        return {
            "rupture_velocity_km_s": self.speed,
            "area_km2": area,
            "stress_drop_mpa": 2.5 * self.moment_nm / (area * 1e6) ** 1.5 / 1e6,
            "length_km": 2 * spreads[2] ** 0.5,
            "width_km": 2 * abs(spreads[1]) ** 0.5,
        }

    def spectrum(self, slowness, frequencies=FREQUENCIES):
        """Of the unit-area moment rate along a ray. Each point's is a squared sine."""
        delays = self.onsets - self.places @ slowness
        step = 0.25 / frequencies[-1]
        count = 4 * (frequencies.size - 1)
        parts = (np.arange(12) + 0.5) / 12
        index = np.rint((delays[:, None] + self.rises[:, None] * parts) / step).astype(int)
        sizes = self.shares[:, None] * np.sin(np.pi * parts) ** 2 / 6
        train = np.bincount(index.ravel() % count, sizes.ravel(), count)
        return np.fft.rfft(train)[: frequencies.size]


def _axes(strike, dip, rake):
    """Along strike, down dip, the normal and the slip (Aki & Richards 2002, eq. 4.88)."""
    s, d, r = np.radians([strike, dip, rake])
    along = np.array([np.cos(s), np.sin(s), 0])
    down = np.array([-np.cos(d) * np.sin(s), np.cos(d) * np.cos(s), np.sin(d)])
    return along, down, np.cross(down, along), np.cos(r) * along - np.sin(r) * down


def _field(random, x, y, corner):
    """Of unit variance, with a spectrum that falls as k⁻² beyond ``corner`` cycles a km."""
    ky, kx = np.meshgrid(
        *(np.fft.fftfreq(2 * n, x[0, 1] - x[0, 0]) for n in x.shape), indexing="ij"
    )
    white = np.fft.fft2(random.normal(size=kx.shape))
    rough = np.fft.ifft2(white / np.sqrt(1 + (np.hypot(kx, ky) / corner) ** 4)).real
    rough = rough[: y.shape[0], : y.shape[1]]
    return (rough - rough.mean()) / rough.std()


def rupture(
    random, shear_km_s, bilateral, magnitudes=(6.9, 7.8), drops_mpa=(4, 30), aspects=(1, 3)
):
    """A tapered rectangle that runs any way in its plane."""
    plane = random.uniform(0, 360), random.uniform(10, 88), random.uniform(-180, 180)
    moment_nm = 10 ** (1.5 * random.uniform(*magnitudes) + 9.1)
    area = (2.5 * moment_nm / (1e6 * np.exp(random.uniform(*np.log(drops_mpa))))) ** (2 / 3) / 1e6
    length = np.sqrt(1.2 * area * (aspect := random.uniform(*aspects)))
    width, cell = length / aspect, length / 48
    x, y = np.meshgrid(*(np.arange(cell / 2, side, cell) for side in (length, width)))
    taper = np.sqrt(np.sin(np.pi * x / length) * np.sin(np.pi * y / width))
    slip = (1 + random.uniform(0.4, 0.8) * _field(random, x, y, 1 / length)).clip(0) * taper
    start = random.uniform(*((0.35, 0.5) if bilateral else (0.05, 0.2))), random.uniform(0.25, 0.75)
    speed = shear_km_s * random.uniform(0.35, 0.85)
    ahead, aside = x - start[0] * length, y - start[1] * width
    onsets = np.hypot(ahead, aside) / speed
    onsets *= np.exp(random.uniform(0.03, 0.12) * _field(random, x, y, 1 / length))
    rises = random.uniform(0.06, 0.2) * onsets.max() * np.exp(0.2 * _field(random, x, y, 1 / width))
    along, down, *_ = _axes(*plane)
    turn = random.uniform(0, 2 * np.pi)
    heading = np.cos(turn) * along + np.sin(turn) * down
    places = np.outer(ahead, heading)
    places += np.outer(aside, np.cos(turn) * down - np.sin(turn) * along)
    shares = slip.ravel() / slip.sum()
    times = onsets.ravel(), rises.ravel()
    return Rupture(plane, moment_nm, speed, places, *times, shares, cell, heading)


@cache
def _earth(depth_km):
    """Speeds and density at the source, and each phase's times and slownesses (s a radian)."""
    model = TauPyModel("ak135")
    layers = model.model.s_mod.v_mod
    medium = [float(layers.evaluate_below(depth_km, name)[0]) for name in "psd"]
    tables = {phase: [] for phase in T_STARS}
    for distance in DISTANCES:
        arrivals = model.get_travel_times(depth_km, distance, list(T_STARS))
        for phase, rows in tables.items():
            if first := next((each for each in arrivals if each.name == phase), None):
                rows.append((np.radians(distance), first.time, first.ray_param))
    fits = {}
    for phase, rows in tables.items():
        angles, times, _ = np.transpose(rows)
        fits[phase] = np.polynomial.Polynomial.fit(angles, times, 4), angles[0]
    return medium, fits


def _ray(phase, depth_km, distance_deg, azimuth_deg, tensor):
    """Time, slowness vector and displacement for the tensor; None where there is no such ray."""
    (vp, vs, density), fits = _earth(depth_km)
    (times, nearest), angle = fits[phase], np.radians(distance_deg)
    if angle < nearest:
        return None
    parameter, azimuth = times.deriv()(angle), np.radians(azimuth_deg)
    speed, shear = vp if phase[0] in "Pp" else vs, phase[-1] == "S"
    sine = parameter * speed / (RADIUS_KM - depth_km)
    cosine = np.sqrt(1 - sine**2) * (-1 if phase[0].islower() else 1)
    level = np.array([np.cos(azimuth), np.sin(azimuth), 0])
    ray = sine * level + [0, 0, cosine]
    motion = {"sP": cosine * level - [0, 0, sine]}.get(phase, ray)
    if shear:
        motion = np.array([-level[1], level[0], 0])
    p, top = parameter / RADIUS_KM, TOP_VS if shear else TOP_VP
    up_p, up_s = np.sqrt(max(TOP_VP**-2 - p**2, 0)), np.sqrt(TOP_VS**-2 - p**2)
    bend = TOP_VS**-2 - 2 * p**2
    rayleigh = bend**2 + 4 * p**2 * up_p * up_s
    bounce = {
        "pP": (4 * p**2 * up_p * up_s - bend**2) / rayleigh,
        "sP": -4 * p * np.sqrt(up_p * up_s) * bend / rayleigh,
    }.get(phase, 1.0)
    surface = 2.0 if shear else 2 * TOP_VP * up_p * bend / (TOP_VS**2 * rayleigh)
    turning = abs(times.deriv(2)(angle)) * speed / (RADIUS_KM - depth_km) / abs(cosine)
    tube = density * speed * sine * turning / (TOP_DENSITY * top**2 * np.sin(angle))
    spreading = np.sqrt(tube / (up_s if shear else up_p)) / (RADIUS_KM * 1e3)
    size = motion @ tensor @ ray * bounce * surface * spreading
    return times(angle), ray / speed, size / (4e12 * np.pi * density * speed**3)


def _attenuated(t_star):
    f = FREQUENCIES.clip(1e-9)
    return np.exp(-np.pi * f * t_star + 2j * f * t_star * np.log(f))


def _station(random, source, event, tensor, number, path, errors):
    """Z, N and E of displacement. The epicentre is at 0° N, 0° E."""
    distance, azimuth = np.radians(path)
    latitude = np.arcsin(np.sin(distance) * np.cos(azimuth))
    longitude = np.arctan2(np.sin(distance) * np.sin(azimuth), np.cos(distance))
    back = np.arctan2(-np.sin(longitude), -np.sin(latitude) * np.cos(longitude))
    geographic = np.degrees(np.arctan(np.tan(latitude) / 0.993306))
    station = Station("XX", f"R{number:02}", float(geographic), float(np.degrees(longitude)))
    lossy, gain = errors["t*"] * np.exp(0.2 * random.normal()), np.exp(0.15 * random.normal())
    traces = []
    for phases, scatter_s in ((("P", "pP", "sP"), 1.0), (("S", "ScS", "sS", "sScS"), 2.5)):
        spectrum, late_s = 0j * FREQUENCIES, scatter_s * random.normal()
        for phase in phases:
            if ray := _ray(phase, event.depth_km, *path, tensor):
                delay = np.exp(-2j * np.pi * FREQUENCIES * (ray[0] + late_s - START_S))
                spectrum += (
                    ray[2] * source.spectrum(ray[1]) * delay * _attenuated(lossy * T_STARS[phase])
                )
        lags_s, sizes = random.uniform(1, 14, 3), errors["echo"] * random.normal(size=3)
        spectrum *= 1 + np.exp(-2j * np.pi * np.outer(FREQUENCIES, lags_s)) @ sizes
        traces.append(gain * np.fft.irfft(spectrum) / STEP_S)
    colour = FREQUENCIES / np.hypot(FREQUENCIES, 0.01) / (1 + (FREQUENCIES / 0.2) ** 4)
    noises = np.fft.irfft(np.fft.rfft(random.normal(size=(3, SAMPLES))) * colour)
    noises *= (
        errors["noise"] * np.exp(0.4 * random.normal()) * np.abs(traces[0]).max() / noises.std()
    )
    motions = traces[0], traces[1] * np.sin(back), -traces[1] * np.cos(back)
    return [
        Channel(f"{station.id}..BH{name}", station, START_S, STEP_S, samples, *pointing, _flat)
        for name, samples, pointing in zip(
            "ZNE", motions + noises, ((0, -90), (0, 0), (90, 0)), strict=True
        )
    ]


def _flat(frequencies):
    return np.ones(np.shape(frequencies), complex)


def all_round(seed):
    """Whether a seed has 20 stations all round. The others have 10-35, and a gap of 60-180°."""
    return seed % 2 == 0


def earthquake(seed, *, point=False):
    """A rupture and its records. Its plane is the event's first; every third is bilateral.

    A ``point`` source has the same time function, all from the hypocentre.
    """
    random = np.random.default_rng([1999, seed])
    depth_km = float(random.choice([450, 530, 610]))
    source = rupture(random, _earth(depth_km)[0][1], bilateral=seed % 3 == 2)
    if point:
        source = Rupture(**{**vars(source), "places": 0 * source.places})
    *_, normal, slip = _axes(*source.plane)
    tensor = source.moment_nm * (np.outer(normal, slip) + np.outer(slip, normal))
    plane, elements = NodalPlane(*source.plane), tensor[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)]
    event = Event(
        *(UTCDateTime(2020, 1, 1), 0.0, 0.0, depth_km, f"Rough rupture {seed}"),
        *(MomentTensor(tuple(elements)), (plane, plane.auxiliary())),
        centroid_shift_s=float(source.shares @ (source.onsets + source.rises / 2)),
    )
    count, span = 20, 360
    if not all_round(seed):
        count, span = random.integers(10, 36), 360 - random.uniform(60, 180)
    azimuths = random.uniform(0, 360) + (np.arange(count) + random.random(count)) * span / count
    errors = {
        "t*": random.uniform(0.85, 1.2),
        "echo": random.uniform(0.04, 0.12),
        "noise": random.uniform(0.01, 0.04),
    }
    channels = [
        channel
        for number, path in enumerate(zip(random.uniform(32, 85, count), azimuths, strict=True))
        for channel in _station(random, source, event, tensor, number, path, errors)
    ]
    return source, RecordSet(event, tuple(channels), event.name, synthetic=True)
