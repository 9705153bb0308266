"""How often the verdict on the plane is wrong, over seeded noisy sources."""

import numpy as np
from tqdm import tqdm

from workbench.methods import mrf
from workbench.methods.mrf.experiments import Experiment


def experiment(source: str, seed: int) -> Experiment:
    """Varied stations, phases, duration and noise. Every other one has real records' flaws."""
    random = np.random.default_rng(seed)
    return Experiment(
        source=source,
        layout=("balanced", "uneven")[random.integers(2)],
        stations=int(random.integers(8, 17)),
        phases=(("P",), ("P", "SH"), ("P", "SH", "pP"))[random.integers(3)],
        rupture_velocity_km_s=round(random.uniform(2.5, 4.8), 1),
        noise=random.uniform(0.03, 0.2),
        through_records=seed % 2,
        station_errors=seed % 2,
        seed=seed,
    )


def points(count: int = 100) -> None:
    """Point sources, of which no plane should be resolved.

    The bootstrap can only veto, so it runs only where needed.
    """
    resolved = directive = by_variance = 0
    for seed in tqdm(range(count), disable=None):
        rates = experiment("point", seed).moment_rate_functions()
        verdict = mrf.analyse(rates, mrf.Settings(resamples=0)).verdict
        resolved += verdict.resolved and mrf.analyse(rates).verdict.resolved
        directive += verdict.passed("directivity")
        by_variance += verdict.passed("variance")
    print(f"{count} point sources: a plane is called resolved {resolved} times (aim: at most 7%)")
    print(
        f"  directivity is claimed {directive} times; the F test alone passes {by_variance} times"
    )


def faults(count: int = 20) -> None:
    """Faults, since a verdict that never resolves would pass on point sources."""
    right = wrong = held = 0
    errors = []
    for seed in tqdm(range(count), disable=None):
        source = experiment("fault", seed)
        result = mrf.analyse(source.moment_rate_functions())
        right += result.verdict.resolved and result.model.plane_number == 1
        wrong += result.verdict.resolved and result.model.plane_number == 2
        errors.append(abs(result.model.rupture_velocity_km_s - source.rupture_velocity_km_s))
        if result.bootstrap:
            low, high = result.bootstrap.range("rupture_velocity_km_s")
            held += low <= source.rupture_velocity_km_s <= high
    print(f"{count} faults: the right plane is resolved {right} times, and the wrong one {wrong}")
    print(f"  median speed error {np.median(errors):.2f} km/s; the 90% range holds it {held} times")


PARTS = points, faults
