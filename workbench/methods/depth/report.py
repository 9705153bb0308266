"""A result as plain data: the keys of ``result.json``, and the tables beside it."""

from typing import Any

from workbench._legacy import common_summary, labelled_tables, tensor_summary
from workbench.methods.depth.analysis import Result
from workbench.methods.depth.finiteness import Finiteness
from workbench.methods.depth.sources import tensor_of


def _finiteness(source: Finiteness) -> dict[str, Any]:
    fault = {
        "length_km": source.length_km,
        "azimuth_deg": source.azimuth_deg,
        "rupture_velocity_km_s": source.velocity_km_s,
        "bilateral": source.bilateral,
    }
    point = {key: getattr(source, key) for key in ("model", "duration_s", "rise_ratio")}
    return point | fault if source.model == "fault" else point


def summary(result: Result) -> dict[str, Any]:
    """Everything but the arrays, ready for JSON. docs/depth.md describes the keys."""
    spectra, tensor = result.spectra, result.tensor
    return {
        **common_summary(spectra, result.settings, spectra.trains, result.warnings),
        "earth_model": result.settings.earth_model,
        "depth_km": result.depth_km,
        "depth_range_km": list(result.depth_range_km),
        "bootstrap_range_km": list(result.bootstrap_range_km),
        "extent_km": result.extent_km,
        **tensor_summary(tensor),
        "major_moment_nm": tensor.double_couples[0].moment_nm,
        "minor_share": result.minor_share,
        "dip_slip_resolved": result.dip_slip_resolved,
        "variance_reduction": result.variance_reduction,
        "finiteness": _finiteness(result.finiteness),
        "process_time_s": result.scans.process_time_s,
        "fault": _finiteness(result.scans.fault),
        "directivity_confidence": result.scans.directivity_confidence,
        "depth_by_finiteness_km": {k: each.depth_km for k, each in result.by_finiteness.items()},
        "observability": {s.spectra.wave: s.observability.tolist() for s in result.steps},
        "fitted_speed_percent": {w.wave: (100 * w.fitted_speed).tolist() for w in spectra.waves},
    }


def tables(result: Result) -> dict[str, str]:
    """CSV files by name: the scan over depth, and the source spectra with their fit."""
    scan, spectra = result.scan, []
    for index, step in enumerate(result.steps):
        wave = step.spectra
        fits = step.factors * result.predicted(index, wave.azimuths_deg)
        for train, values, fit in zip(wave.trains, wave.values, fits, strict=True):
            place = train.id, train.azimuth_deg, train.path_deg, *train.window_s
            spectra += [
                (*place, period_s, v.real, v.imag, f.real, f.imag)
                for period_s, v, f in zip(result.spectra.periods_s, values, fit, strict=True)
            ]
    depths = [
        (depth_km, misfit, t, *tensor_of(elements).ned_nm)
        for depth_km, misfit, t, elements in zip(
            result.depths_km, scan.misfit, scan.t, scan.elements_nm, strict=True
        )
    ]
    contents: dict[str, tuple[str, list[Any]]] = {
        "depths.csv": ("depth_km misfit t nn_nm ee_nm dd_nm ne_nm nd_nm ed_nm", depths),
        "spectra.csv": (
            "id azimuth_deg path_deg start_s end_s period_s real imaginary fit_real fit_imaginary",
            spectra,
        ),
    }
    return labelled_tables(contents, result.spectra.synthetic)
