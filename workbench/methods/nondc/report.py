"""Results as plain data: the keys of ``result.json``, and the tables beside it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from workbench._legacy import common_summary, labelled_tables, tensor_summary
from workbench.methods.nondc.centroid import BandSolution
from workbench.methods.nondc.cmt import CmtResult
from workbench.methods.nondc.estimate import Estimate
from workbench.methods.nondc.subevents import SubeventFit, SubeventResult
from workbench.solve.statistics import central_range
from workbench.source.decomposition import axis_rotations_deg
from workbench.source.tensor import kagan_angle_deg
from workbench.source.uncertainty import epsilon_samples

_ONSET_SHARE = 0.05
_ELEMENTS = "nn_nm ee_nm dd_nm ne_nm nd_nm ed_nm"


def _tensor(estimate: Estimate) -> dict[str, Any]:
    tensor, jackknife = estimate.tensor, estimate.station_covariance
    return {
        **tensor_summary(tensor),
        "epsilon": tensor.epsilon,
        "epsilon_error": estimate.epsilon_error,
        "epsilon_margin": estimate.epsilon_margin,
        "epsilon_sampled_range": central_range(
            epsilon_samples(tensor, estimate.wider_covariance, 2000, 0), 0.95
        ),
        "epsilon_significant": estimate.significant,
        "degrees_of_freedom": estimate.freedom,
        "covariance_nm2": estimate.covariance.tolist(),
        "station_covariance_nm2": None if jackknife is None else jackknife.tolist(),
    }


def _band(solution: BandSolution, result: CmtResult) -> dict[str, Any]:
    centroid, band = solution.centroid, solution.windows.band
    reliable = result.holds(band.name)
    return {
        "reliable": reliable,
        **_tensor(solution.estimate),
        "epsilon_significant": reliable and solution.estimate.significant,
        "latitude": centroid.latitude,
        "longitude": centroid.longitude,
        "depth_km": centroid.depth_km,
        "depth_error_km": solution.depth_error_km,
        "centroid_shift_s": centroid.time_s,
        "centroid_shift_error_s": solution.time_error_s,
        "half_duration_s": solution.windows.half_duration_s,
        "band_mhz": [band.low_hz * 1e3, band.high_hz * 1e3],
        "w_phase": band.w_phase,
        "variance_reduction": solution.variance_reduction,
        "iterations": solution.iterations,
        "converged": solution.converged,
        "constraints": list(solution.constraints),
    }


def cmt_summary(result: CmtResult) -> dict[str, Any]:
    """Ready for JSON. The keys at the top repeat those of the best band."""
    traces = [trace for each in result.bands.values() for trace in each.windows.traces]
    return {
        **common_summary(result, result.settings, traces, result.warnings),
        "earth_model": result.best.trial.modes.model.name,
        "band": result.best.windows.band.name,
        **_band(result.best, result),
        "bands": {name: _band(solution, result) for name, solution in result.bands.items()},
        "single_stations": {
            name: {"tensor_ned_nm": list(each.tensor.ned_nm), "epsilon": each.epsilon}
            for name, each in result.single_stations.items()
        },
    }


def cmt_tables(result: CmtResult) -> dict[str, str]:
    """CSV files by name."""
    samples = []
    for solution in result.bands.values():
        windows, predicted = solution.windows, solution.windows.observed - solution.trial.residual
        for trace, fit, weights in zip(windows.traces, predicted, windows.weights, strict=True):
            columns = np.c_[windows.times_s, trace.values, fit / weights.max()][trace.inside]
            samples += [(trace.id, *row) for row in columns.tolist()]
    named = {name: each.estimate for name, each in result.bands.items()} | result.single_stations
    contents = {"tensors.csv": _rows(named), "waveforms.csv": _waveforms(samples)}
    return labelled_tables(contents, result.synthetic)


def _rows(named: dict[str, Estimate]) -> tuple[str, list[Any]]:
    rows = [(k, *e.tensor.ned_nm, e.epsilon, e.epsilon_error) for k, e in named.items()]
    return f"solution {_ELEMENTS} epsilon epsilon_error", rows


def _waveforms(samples: list[Any]) -> tuple[str, list[Any]]:
    return "id time_s observed_m predicted_m", samples


def _solution(solution: SubeventFit, result: SubeventResult) -> dict[str, Any]:
    first, errors_km = solution.parts[0].tensor, result.place_errors_km
    assert errors_km is not None
    return {
        "subevents": [
            {
                "time_s": point.time_by(_ONSET_SHARE),
                "centroid_time_s": point.centroid_time_s,
                "offset_ned_km": point.offset_ned_km.tolist(),
                "offset_error_ned_km": error_km.tolist(),
                **_tensor(part),
                "epsilon_significant": result.reliable and part.significant,
                "rotations_deg": dict(
                    zip("TNP", axis_rotations_deg(first, part.tensor), strict=True)
                ),
                "kagan_angle_deg": kagan_angle_deg(first, part.tensor),
            }
            for point, part, error_km in zip(
                solution.model.points, solution.parts, errors_km, strict=True
            )
        ],
        **_tensor(solution.total),
        "epsilon_significant": result.reliable and solution.total.significant,
        "variance_reduction": 1 - solution.model.misfit,
    }


def subevent_summary(result: SubeventResult) -> dict[str, Any]:
    """Ready for JSON. The keys at the top repeat those of the chosen fit."""
    waves, scan = result.waves, result.long_period
    return {
        **common_summary(waves, waves.settings, (t.window for t in waves.traces), result.warnings),
        "notices": [*waves.notices, *result.notices],
        **_solution(result.chosen, result),
        "fits": {
            "free": _solution(result.free, result),
            "double_couples": _solution(result.double_couples, result),
            "common": _solution(result.common, result),
        },
        "checks": [asdict(check) for check in result.checks],
        "band": asdict(waves.band),
        "crust": waves.structure.summary(),
        "long_period": scan
        and {
            **_tensor(scan.estimate),
            "epsilon_significant": result.reliable and scan.estimate.significant,
            "depth_km": scan.depth_km,
            "variance_reduction": 1 - scan.model.misfit,
            "band": asdict(scan.model.waves.band),
            "used": [trace.window.id for trace in scan.model.waves.traces],
            "dropped": [asdict(item) for item in scan.model.waves.dropped],
        },
    }


def subevent_tables(result: SubeventResult) -> dict[str, str]:
    """CSV files by name."""
    waves, chosen, scan = result.waves, result.chosen, result.long_period
    model, samples, rates = chosen.model, [], []
    for trace, fit, weights in zip(waves.traces, model.predicted, waves.weights, strict=True):
        columns = np.c_[waves.times_s, trace.values, fit / weights.max()][trace.inside]
        samples += [(trace.window.id, *row) for row in columns.tolist()]
    named = {f"subevent {k}": part for k, part in enumerate(chosen.parts, 1)}
    for (name, part), point in zip(named.items(), model.points, strict=True):
        times_s = point.peaks_s[0] + point.half_s * np.arange(-1, point.peaks_s.size + 1)
        rates += [
            (name, *row) for row in np.c_[times_s, point.shape(times_s) * part.tensor.moment_nm]
        ]
    named |= {"sum": chosen.total} | ({"long period": scan.estimate} if scan else {})
    gains = np.exp(model.log_gains[waves.stations])
    contents = {
        "tensors.csv": _rows(named),
        "waveforms.csv": _waveforms(samples),
        "source_time_functions.csv": ("solution time_s moment_rate_nm_s", rates),
        "traces.csv": (
            "id distance_deg azimuth_deg takeoff_deg shift_s gain",
            [
                (w.id, w.path.distance_deg, w.path.azimuth_deg, w.ray.takeoff_deg, shift, gain)
                for w, shift, gain in zip(
                    (trace.window for trace in waves.traces), model.shifts_s, gains, strict=True
                )
            ],
        ),
        "delays.csv": (
            "id subevent delay_s weight",
            [
                (trace.window.id, number, *pair)
                for number, each in enumerate(result.delays, 2)
                for trace, *pair in zip(waves.traces, each.delays_s, each.weights, strict=True)
            ],
        ),
    }
    if scan:
        contents["depths.csv"] = "depth_km misfit", np.c_[scan.depths_km, scan.misfits].tolist()
    return labelled_tables(contents, waves.synthetic)
