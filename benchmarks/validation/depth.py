"""Depth from surface waves, against Mineos, Global CMT and the replicas' sources."""

import tempfile
from pathlib import Path

import numpy as np
from support.mineos_sources import blind_folder, true_tensor

from benchmarks.validation.reference import data_set, recorded
from workbench import list_cases
from workbench.cases.case import Case
from workbench.methods import depth
from workbench.results import glossary
from workbench.results.intervals import plane_quantities
from workbench.source.tensor import MomentTensor

_BOTH = {"waves": "Rayleigh,Love"}
_GDM52 = {"path_corrections": "gdm52"}


def _illapel(*changes: dict[str, object]) -> None:
    case = recorded("illapel-2015")
    for change in changes:
        result = _result(case, change)
        models = ", ".join(f"{k} {each.depth_km:g}" for k, each in result.by_finiteness.items())
        print(
            change or "defaults",
            "\n  {:g} km ({:g}-{:g});".format(result.depth_km, *result.depth_range_km),
            f"Mrr over Global CMT's {result.tensor.ned_nm[2] / case.event.tensor.ned_nm[2]:.2f};",
            f"variance reduction {result.variance_reduction:.0%};",
            f"process time {result.scans.process_time_s:.0f} s; {models}",
        )


def _result(case: Case, settings: dict[str, object], *, replica: bool = False) -> depth.Result:
    return depth.analyse(depth.measure_spectra(case, depth.Settings(**settings), replica=replica))


def mineos() -> None:
    """Mineos's seismograms with all overtones, given a wrong depth and size."""
    sources = data_set("mineos-synthetics")
    for name in ("thrust18", "oblique45"):
        with tempfile.TemporaryDirectory() as folder:
            result = _result(blind_folder(sources, name, Path(folder)), {})
        true = true_tensor(sources, name)
        errors = np.abs(np.subtract(result.tensor.ned_nm, true.ned_nm)) / true.moment_nm
        print(
            f"{name}: {result.depth_km:g} km, {result.finiteness.duration_s:g} s; worst of nn, ee, "
            f"dd, ne {errors[:4].max():.0%} of M0, of nd, ed {errors[4:].max():.0%} "
            f"(resolved: {result.dip_slip_resolved}); "
            f"nd over the truth {result.tensor.ned_nm[4] / true.ned_nm[4]:.2f}"
        )


def illapel() -> None:
    """Illapel 2015, and its dependence on the Earth model."""
    lids = ({"earth_model": "oceanic", "lid_km": km} for km in (35, 100))
    _illapel({}, _BOTH, {"q_scale": 0.97}, {"q_scale": 1.03}, *lids)


def gdm52() -> None:
    """Illapel 2015 with GDM52's phase velocities."""
    data_set("phasevel-gdm52")
    _illapel(_GDM52, _GDM52 | _BOTH)


def replicas() -> None:
    """The replicas of Zhang & Kanamori's events, by default and under the paper's own fault."""
    for case in list_cases():
        if paper := case.paper_settings("depth"):
            default, given = (_result(case, each, replica=True).depth_km for each in ({}, paper))
            true_km = case.manifest.mantle_replica.depth_km
            print(f"{case.name}: input {true_km:g} km, default {default:g}, paper's {given:g}")


def _misses(result: depth.Result, true: MomentTensor, true_km: float) -> list[str]:
    """The quantities whose 90% interval does not hold the truth."""
    known = [glossary.DEPTH.of(true_km), glossary.MAGNITUDE.of(true.magnitude)]
    angles = plane_quantities(result.tensor.planes[0], [true.planes])
    # With the truth as their only draw, the intervals run from our angles to the true ones.
    for each in angles:
        known.append(each.of(each.low if each.low < each.value else each.high))
    ours = result.quantities
    return [
        each.key for each in known if not ours[each.key].low <= each.value <= ours[each.key].high
    ]


def intervals() -> None:
    """Whether the 90% intervals of depth, Mw, strike, dip and rake hold the known source."""
    trials = []
    for case in list_cases():
        if case.paper_settings("depth"):
            true_km = case.manifest.mantle_replica.depth_km
            trials.append((case.name, _result(case, {}, replica=True), case.event.tensor, true_km))
    case = recorded("illapel-2015")
    trials.append((case.name, _result(case, {}), case.event.tensor, case.event.centroid[2]))
    for name, result, true, true_km in trials:
        missed = ", ".join(_misses(result, true, true_km)) or "none"
        print(f"{name}: Mw {result.quantities['magnitude']}; intervals that miss: {missed}")


PARTS = mineos, illapel, gdm52, replicas, intervals
