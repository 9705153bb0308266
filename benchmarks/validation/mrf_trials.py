"""Bias, ranges and the verdict on the plane, over seeded ruptures made without the package."""

from dataclasses import dataclass

import numpy as np
from support.rough_ruptures import Rupture, all_round, earthquake
from tqdm import tqdm

from workbench.earth.spherical import SphericalEarth
from workbench.methods import mrf
from workbench.processing.pulses.preparation import prepare

NAMES = {
    "rupture_velocity_km_s": "speed",
    "area_km2": "area",
    "stress_drop_mpa": "stress drop",
    "length_km": "length",
    "width_km": "width",
}
OTHERS = {
    "peak_slip_m": "peak slip",
    "mean_slip_m": "mean slip",
    "duration_s": "duration",
    "second_moment_duration_s": "second-moment duration",
    "centroid_time_s": "centroid time",
}
OFFSETS = {"centroid_north_km": "north", "centroid_east_km": "east", "centroid_down_km": "down"}
SEEN = 50
"""The prior, and all model errors but the speed's, were set on the seeds below this.

Those of `OTHERS` and `OFFSETS` were set on the seeds 0 to 29.
"""


@dataclass(frozen=True)
class Trial:
    """What was found of one rupture, with values and ranges over the truth.

    The centroid's ``misses`` and their ranges are differences from the truth, over the true length.
    """

    seed: int
    ratios: dict[str, float]
    ranges: dict[str, np.ndarray]
    misses: dict[str, float]
    miss_ranges: dict[str, np.ndarray]
    plane_number: int
    resolved: bool
    reliable: bool
    width_resolved: bool


def _made(seed: int, point: bool = False) -> tuple[Rupture, mrf.MomentRates]:
    source, records = earthquake(seed, point=point)
    settings = mrf.Settings(phases="P,SH") if point or seed % 5 == 4 else mrf.Settings()
    return source, prepare(records, SphericalEarth(), settings)


def truth_of(source: Rupture, rigidity_pa: float) -> dict[str, float]:
    """All that is compared, by key. Each point's moment rate is a squared sine."""
    shares = source.shares
    slip_m = source.moment_nm * shares / (rigidity_pa * (1e3 * source.cell_km) ** 2)
    middles_s = source.onsets + source.rises / 2
    centroid_s = shares @ middles_s
    own_variances_s2 = source.rises**2 * (1 / 12 - 1 / (2 * np.pi**2))
    variance_s2 = shares @ ((middles_s - centroid_s) ** 2 + own_variances_s2)
    times_s = np.linspace(0, (source.onsets + source.rises).max(), 1000)
    done = ((times_s[:, None] - source.onsets) / source.rises).clip(0, 1)
    released = (done - np.sin(2 * np.pi * done) / (2 * np.pi)) @ shares
    return {
        **source.truth,
        "peak_slip_m": slip_m.max(),
        "mean_slip_m": slip_m[slip_m > 0.05 * slip_m.max()].mean(),
        "duration_s": np.interp(0.95, released, times_s),
        "second_moment_duration_s": 2 * variance_s2**0.5,
        "centroid_time_s": centroid_s,
        **dict(zip(OFFSETS, shares @ source.places, strict=True)),
    }


def trial(seed: int) -> Trial:
    """From records, with default settings. Every fifth has no depth phases."""
    source, rates = _made(seed)
    result = mrf.analyse(rates)
    truth = truth_of(source, rates.medium.rigidity_pa)
    quantities = result.quantities
    values = {key: getattr(result.model, key) for key in NAMES}
    values |= {key: quantities[key].value for key in OTHERS}
    ranges = {**result.ranges, "width_km": result.width_bounds_km}
    ranges |= {key: quantities[key].interval for key in OTHERS}
    length_km = truth["length_km"]
    return Trial(
        seed=seed,
        ratios={key: value / truth[key] for key, value in values.items()},
        ranges={key: np.divide(ranges[key], truth[key]) for key in values},
        misses={key: (quantities[key].value - truth[key]) / length_km for key in OFFSETS},
        miss_ranges={
            key: np.subtract(quantities[key].interval, truth[key]) / length_km for key in OFFSETS
        },
        plane_number=result.model.plane_number,
        resolved=result.verdict.resolved,
        reliable=result.reliable,
        width_resolved=result.width_resolved,
    )


def _held(trials: list[Trial], key: str) -> int:
    return sum(each.ranges[key][0] <= 1 <= each.ranges[key][1] for each in trials)


def _show(label: str, trials: list[Trial]) -> None:
    right, wrong = (sum(t.resolved and t.plane_number == n for t in trials) for n in (1, 2))
    print(
        f"{label}, {len(trials)} ruptures: the right plane is resolved in {right}, the wrong one "
        f"in {wrong}; {sum(not each.reliable for each in trials)} are marked unreliable"
    )
    for key, name in (NAMES | OTHERS).items():
        ratios = [each.ratios[key] for each in trials]
        spans = [high / low for low, high in (each.ranges[key] for each in trials) if low]
        span = f"median high over low {np.median(spans or [np.inf]):.2f}"
        if key == "width_km":
            span = f"resolved in {sum(each.width_resolved for each in trials)}"
        print(
            f"  {name}: median {np.median(ratios):.2f} of the truth, scatter "
            f"{np.log(ratios).std():.0%}; the range holds it in {_held(trials, key)}; {span}"
        )
    for key, name in OFFSETS.items():
        miss = np.sqrt(np.mean([each.misses[key] ** 2 for each in trials]))
        ranges = [each.miss_ranges[key] for each in trials]
        held = sum(low <= 0 <= high for low, high in ranges)
        print(
            f"  centroid {name}: rms error {miss:.0%} of the length; the range holds it in {held}; "
            f"median width {np.median(np.diff(ranges)):.0%} of the length"
        )


def ruptures(count: int = 100) -> None:
    """Rough ruptures, whose stations have their own delay, attenuation, echoes and noise."""
    trials = [trial(seed) for seed in tqdm(range(count), disable=None)]
    _show("All", trials)
    _show("The later seeds", trials[SEEN:])
    _show("20 stations all round", [each for each in trials if all_round(each.seed)])
    _show("Bilateral", [each for each in trials if each.seed % 3 == 2])


def point(seed: int) -> tuple[bool, bool, bool, bool]:
    """Whether it is resolved, directive, passes the F test, and is reliable.

    The resamples can only veto a plane, so they are drawn only where needed.
    """
    rates = _made(2 * seed, point=True)[1]
    result = mrf.analyse(rates, mrf.Settings(resamples=0, speed_count=9))
    resolved = result.verdict.resolved and mrf.analyse(rates).verdict.resolved
    return resolved, *map(result.verdict.passed, ("directivity", "variance")), result.reliable


def points(count: int = 100) -> None:
    """Point sources with such time functions, by P and SH at 20 stations all round."""
    found = np.sum([point(seed) for seed in tqdm(range(count), disable=None)], axis=0)
    print(f"{count} point sources: a plane is called resolved {found[0]} times")
    print(f"  directivity is claimed {found[1]} times; the F test alone passes {found[2]} times")
    print(f"  {count - found[3]} are marked unreliable")


PARTS = ruptures, points
