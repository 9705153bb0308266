"""Directivity by a small event, on real records and known sources."""

import tempfile
from pathlib import Path

from support.known_pairs import KNOWN, analysed, turn_deg
from support.pairs import Pair

from benchmarks.validation.reference import recorded
from workbench import load_case
from workbench.cases.case import Case
from workbench.methods import egf
from workbench.plots.egf import fits_table, result_table
from workbench.plots.mrf_tables import verdict_table

_CHOICES = (
    *({"phases": phase} for phase in ("P", "SH")),
    *({"alpha_factor": factor} for factor in (0.1, 10)),
    *({"solver": solver} for solver in ("water-level", "non-negative")),
    *({"least_fit": fit} for fit in (0.7, 0.9)),
)


def _show(case: Case, *, replica: bool = False) -> None:
    result = egf.analyse(egf.deconvolve(case, replica=replica))
    print("", result_table(result, case.published), fits_table(result), sep="\n")
    fault = result.finite_fault
    print(verdict_table(fault))
    print(f"the finite fault's speed: {fault.model.rupture_velocity_km_s} km/s")


def records() -> None:
    """The recorded cases."""
    for name in ("sanjacinto-2013", "stgallen-2013"):
        _show(recorded(name))


def choices() -> None:
    """San Jacinto's azimuth, with one setting changed at a time."""
    case = recorded("sanjacinto-2013")
    for change in _CHOICES:
        fits = egf.analyse(egf.deconvolve(case, egf.Settings(**change))).fits
        print(change, ", ".join(f"{name} {fit.azimuth_deg:.0f}°" for name, fit in fits.items()))


def replicas() -> None:
    """The replicas of Kraeva's events."""
    for name in ("neftegorsk-1995", "kamchatka-1999"):
        _show(case := load_case(name), replica=True)
        print(f"the input's speed: {case.manifest.replica.rupture_velocity_km_s} km/s")
    settings = egf.Settings.of(case).replace(phases="Love,Rayleigh", finite_fault=False)
    level = egf.deconvolve(case, settings, replica=True)
    print("\nFrom surface waves alone", result_table(egf.analyse(level)), sep="\n")


def pairs() -> None:
    """SAC folders that are made without the package."""
    for name, pair in (KNOWN | {"local, with noise of 3%": Pair(noise=0.03)}).items():
        with tempfile.TemporaryDirectory() as folder:
            best = analysed(Path(folder), pair).best
        print(
            f"{name}: azimuth off by {turn_deg(best.azimuth_deg, pair.azimuth):.1f}°; "
            f"L {best.length_km:.3g} km for {pair.length_km:g} "
            f"({best.length_km / pair.length_km - 1:+.0%}); "
            f"T₀ {best.duration_s / pair.duration_s - 1:+.0%}"
        )


PARTS = records, choices, replicas, pairs
