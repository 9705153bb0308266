"""How often a pure double couple's ε is called significant, over seeded noisy records."""

from dataclasses import replace

import numpy as np
from tqdm import tqdm

from benchmarks.cmt import CASE, SOURCE
from workbench.methods.nondc import CmtSettings, Estimate, SubeventSettings, cmt_of, subevents_of
from workbench.synthetics.mode_replica import mode_records
from workbench.synthetics.replica import synthetic_records
from workbench.synthetics.station_errors import Flaws


def _false_alarms(trials: int, extended: bool) -> None:
    """Luzon's first subevent with all of a replica's flaws; or both, with the first's mechanism."""
    pure = [replace(part, tensor=SOURCE[0].tensor) for part in SOURCE[: 1 + extended]]
    found: dict[str, list[Estimate]] = {}
    for seed in tqdm(range(trials), disable=None):
        waves = synthetic_records(CASE.event, CASE.stations, pure, CASE.earth, Flaws(), seed, "")
        rays = subevents_of(waves, CASE.earth, SubeventSettings())
        cmt = cmt_of(mode_records(CASE.event, CASE.stations, pure, 0.02, seed, ""), CmtSettings())
        named = {f"CMT, {name} waves": each.estimate for name, each in cmt.bands.items()}
        if rays.long_period:
            named["long-period P and SH"] = rays.long_period.estimate
        for name, estimate in (named | {"broadband sum": rays.free.total}).items():
            found.setdefault(name, []).append(estimate)
    for name, each in found.items():
        epsilons = np.array([estimate.epsilon for estimate in each])
        alone = np.abs(epsilons) > 1.96 * np.array([estimate.epsilon_error for estimate in each])
        print(
            f"{name}: ε {epsilons.mean():+.3f} ± {epsilons.std():.3f}; significant in "
            f"{sum(estimate.significant for estimate in each)} of {len(each)} "
            f"({alone.sum()} by eqs. 2, 3 and 6 alone)"
        )


def compact() -> None:
    """One small double couple."""
    _false_alarms(100, extended=False)


def extended() -> None:
    """One mechanism over a rupture 40 km long."""
    _false_alarms(12, extended=True)


PARTS = compact, extended
