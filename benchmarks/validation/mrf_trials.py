"""Bias, ranges and the verdict on the plane, over seeded ruptures made without the package."""

from dataclasses import dataclass

import numpy as np
from support.rough_ruptures import all_round, earthquake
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
SEEN = 50
"""The prior, and all model errors but the speed's, were set on the seeds below this."""


@dataclass(frozen=True)
class Trial:
    """What was found of one rupture, with values and ranges over the truth."""

    seed: int
    ratios: dict[str, float]
    ranges: dict[str, np.ndarray]
    plane_number: int
    resolved: bool
    reliable: bool
    width_resolved: bool


def _made(seed: int, point: bool = False) -> tuple[dict[str, float], mrf.MomentRates]:
    source, records = earthquake(seed, point=point)
    settings = mrf.Settings(phases="P,SH") if point or seed % 5 == 4 else mrf.Settings()
    return source.truth, prepare(records, SphericalEarth(), settings)


def trial(seed: int) -> Trial:
    """From records, with default settings. Every fifth has no depth phases."""
    truth, rates = _made(seed)
    result = mrf.analyse(rates)
    ranges = {**result.ranges, "width_km": result.width_bounds_km}
    return Trial(
        seed,
        {key: getattr(result.model, key) / truth[key] for key in NAMES},
        {key: np.divide(ranges[key], truth[key]) for key in NAMES},
        *(result.model.plane_number, result.verdict.resolved),
        *(result.reliable, result.width_resolved),
    )


def _held(trials: list[Trial], key: str) -> int:
    return sum(each.ranges[key][0] <= 1 <= each.ranges[key][1] for each in trials)


def _show(label: str, trials: list[Trial]) -> None:
    right, wrong = (sum(t.resolved and t.plane_number == n for t in trials) for n in (1, 2))
    print(
        f"{label}, {len(trials)} ruptures: the right plane is resolved in {right}, the wrong one "
        f"in {wrong}; {sum(not each.reliable for each in trials)} are marked unreliable"
    )
    for key, name in NAMES.items():
        ratios = [each.ratios[key] for each in trials]
        spans = [high / low for low, high in (each.ranges[key] for each in trials) if low]
        span = f"median high over low {np.median(spans or [np.inf]):.2f}"
        if key == "width_km":
            span = f"resolved in {sum(each.width_resolved for each in trials)}"
        print(
            f"  {name}: median {np.median(ratios):.2f} of the truth, scatter "
            f"{np.log(ratios).std():.0%}; the range holds it in {_held(trials, key)}; {span}"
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
