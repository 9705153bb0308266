"""How good the automatic α is, and how honest the 90% region, over seeded trials."""

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
from support.known_pairs import analysed, turn_deg
from support.pairs import RATIO
from support.rough_pairs import rough_pair
from tqdm import tqdm

from workbench import load_case
from workbench.io.picks import Picks
from workbench.methods import egf
from workbench.methods.egf.deconvolution import Deconvolution
from workbench.methods.egf.directivity import regress
from workbench.solve.directions import unit_vectors
from workbench.solve.filters import filtered_at

FUNCTIONS = [
    egf.deconvolve(load_case(n), replica=True) for n in ("neftegorsk-1995", "kamchatka-1999")
]
FITS = [egf.analyse(functions, picks=Picks()).best for functions in FUNCTIONS]


def _known_pulse(random: np.random.Generator, window: Deconvolution) -> np.ndarray:
    """One to three triangles within 25 s, on the window's lags."""
    lags_s = window.lags * window.pair.interval_s
    starts_s, halves_s, heights = random.uniform(
        (0, 2, 3), (12, 6, 10), (random.integers(1, 4), 3)
    ).T
    return heights @ (
        1 - np.abs((lags_s - (starts_s + halves_s)[:, None]) / halves_s[:, None])
    ).clip(0)


def alpha(count: int = 200) -> None:
    """A replica's EGF window, convolved with a known pulse; both then get white noise."""
    windows = [trace.deconvolution for each in FUNCTIONS for trace in each.traces]
    errors: dict[float, list[np.ndarray]] = {np.inf: [], 0.25: []}
    restored_errors = []
    for seed in tqdm(range(count), disable=None):
        random = np.random.default_rng(seed)
        window = windows[random.integers(len(windows))]
        pulse, step_s = _known_pulse(random, window), window.pair.interval_s
        small = np.pad(window.pair.small, (-window.lags[0], window.lags[-1]))
        large = np.convolve(small, pulse * step_s)[-window.lags[0] :][: small.size]
        rms = 10 ** random.uniform(-2.5, -0.7) * np.abs(small).max()
        noises = rms * random.normal(size=(4, small.size))
        pair = replace(window.pair, large=large + noises[0], small=small + noises[1])
        noisy = Deconvolution(
            replace(pair, large_noise=noises[2], small_noise=noises[3]), window.lags
        )
        spectra = [noisy.spectrum("tikhonov"), noisy.spectrum("water-level")]
        spectra += [noisy.spectrum("tikhonov", factor) for factor in np.geomspace(1e-6, 1e2, 65)]
        lags_s = window.lags * step_s
        for lowpass_hz, rows in errors.items():
            true = pulse
            if np.isfinite(lowpass_hz):
                true = filtered_at(pulse, lags_s[0], step_s, lags_s, lowpass_hz)
                restored = noisy.marks("tikhonov", 1, 0, lowpass_hz).restored
                restored_errors.append(np.linalg.norm(restored - true) / np.linalg.norm(true))
            found = np.linalg.norm([noisy.values(s, lowpass_hz) - true for s in spectra], axis=1)
            rows.append(np.array([found[0], found[2:].min(), found[1]]) / np.linalg.norm(true))
    for lowpass_hz, rows in errors.items():
        automatic, best, level = np.transpose(rows)
        band = f"low-passed at {lowpass_hz} Hz" if np.isfinite(lowpass_hz) else "in the full band"
        print(
            f"{count} deconvolutions {band}, median relative error of the pulse:\n"
            f"  automatic α {median(automatic):.3f}, best α {median(best):.3f}, "
            f"1% water level {median(level):.3f}\n"
            f"  automatic / best: median {median(automatic / best):.2f}, "
            f"worst {max(automatic / best):.1f}\n"
            f"  automatic / water level: median {median(automatic / level):.2f}; "
            f"better in {np.mean(automatic < level):.0%}"
        )
    print(f"  automatic α, restored as for directivity: {median(restored_errors):.3f}")


def _region(count: int, shared: float, heavy_tails: bool = False) -> None:
    """Random ruptures at the replicas' rays, with errors of 6%.

    ``shared`` is the share of the errors' variance that a station's waves have in common.
    """
    held = 0
    for seed in tqdm(range(count), disable=None):
        random, fit = np.random.default_rng(seed), FITS[seed % 2]
        from_down_deg = np.degrees(np.arccos(random.uniform(-1, 1)))
        direction = unit_vectors(random.uniform(0, 360), from_down_deg)
        groups = np.unique([each.station for each in fit.readings], return_inverse=True)[1]
        size = 2, groups.size
        draws = random.standard_t(3, size) / 3**0.5 if heavy_tails else random.normal(size=size)
        errors = 0.06 * (shared**0.5 * draws[0, groups] + (1 - shared) ** 0.5 * draws[1])
        durations_s = (18 - 35 * fit.fit.x @ direction) * (1 + errors)
        readings = [
            replace(each, duration_s=duration_s)
            for each, duration_s in zip(fit.readings, durations_s, strict=True)
        ]
        held += bool(regress(readings, "duration_s", fit.medium).region.holds(direction[None])[0])
    kind = f"{'heavy-tailed' if heavy_tails else 'Gaussian'} errors, {shared:.0%} shared"
    print(f"{kind}: the 90% region holds the truth in {held / count:.1%} of {count} (aim: 85-95%)")


def regions(count: int = 200) -> None:
    """Random ruptures, whose durations have errors of 6%."""
    for shared in (0.0, 0.25, 0.8):
        _region(count, shared)
    _region(count, 0.25, heavy_tails=True)


def line(seed: int) -> tuple[bool, float, np.ndarray]:
    """Whether a rough pair is reliable, and its error of azimuth.

    Then a row each for length and speed, over the truth: the value, its range, its standard error.
    """
    pair = rough_pair(seed)
    with tempfile.TemporaryDirectory() as folder:
        result = analysed(Path(folder), pair)
    best, truth = result.best, [[pair.length_km], [pair.source.speed]]
    rows = [(getattr(best, key), *span, best.errors[key]) for key, span in result.ranges.items()]
    return result.reliable, turn_deg(best.azimuth_deg, pair.azimuth), np.divide(rows, truth)


def ranges(count: int = 70) -> None:
    """Rough ruptures two to five times as long as wide, from SAC files made without the package.

    The model errors were set on the first 40 seeds.
    """
    reliable, turns_deg, rows = map(
        np.array, zip(*(line(seed) for seed in tqdm(range(count), disable=None)), strict=True)
    )
    for label, kept in (("All", reliable), ("From seed 40", reliable & (np.arange(count) >= 40))):
        print(f"{label}: {kept.sum()} are reliable, {(turns_deg[kept] > 45).sum()} over 45° off")
        for name, (value, low, high, error) in zip(
            ("length", "speed"), rows[kept].transpose(1, 2, 0), strict=True
        ):
            print(
                f"  {name}: median {np.median(value):.2f} of the truth; the range holds it in "
                f"{np.mean((low <= 1) & (high >= 1)):.0%}, and 1.645 standard errors in "
                f"{np.mean(np.abs(value - 1) <= 1.645 * error):.0%}; median high over low "
                f"{np.median(high / low):.1f}"
            )
    close = (turns_deg < 20) & (np.abs(np.log(rows[:, 0, 0])) < np.log(1.25))
    print(f"Of {(~reliable).sum()} marked, {close[~reliable].sum()} are within 20° and 25% in L")


def other_ranges(seeds: range = range(40, 70)) -> None:
    """The ranges of azimuth, duration and moment ratio, on seeds that set no model error."""
    held: dict[str, list[bool]] = {"azimuth_deg": [], "duration_s": [], "moment_ratio": []}
    for seed in tqdm(seeds, disable=None):
        pair = rough_pair(seed)
        with tempfile.TemporaryDirectory() as folder:
            result = analysed(Path(folder), pair)
        if not result.reliable:
            continue
        turns = round((result.best.azimuth_deg - pair.azimuth) / 360)
        truths = {
            "azimuth_deg": pair.azimuth + 360 * turns,
            "duration_s": pair.duration_s,
            "moment_ratio": RATIO,
        }
        for key, truth in truths.items():
            found = result.quantities[key]
            held[key].append(found.low <= truth <= found.high)
    for key, outcomes in held.items():
        print(f"{key}: the range holds the truth in {sum(outcomes)} of {len(outcomes)}")


PARTS = alpha, regions, ranges, other_ranges
