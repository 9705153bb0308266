"""Each method's result in the formats of other programs. docs/formats.md describes the files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from workbench.faulting.slip import Slip
from workbench.io.writers import netcdf, slip, tensors
from workbench.io.writers.origin import Origin
from workbench.io.writers.sac import Series, sac_files
from workbench.io.writers.tensors import PointSource
from workbench.solve.verdict import Verdict
from workbench.source.tensor import MomentTensor, NodalPlane

if TYPE_CHECKING:
    from workbench.methods import depth, egf, mechanism, mrf
    from workbench.methods.nondc.cmt import CmtResult
    from workbench.methods.nondc.subevents import SubeventResult

Files = dict[str, bytes | str]
_PULSE_SAMPLES = 21
_MOMENT_RATE = "Nm/s"


def _tensors(origin: Origin, sources: Sequence[PointSource], stem: str = "tensor") -> Files:
    if not (sources := [each for each in sources if each.tensor.moment_nm > 0]):
        return {}
    return {
        f"{stem}.cmtsolution": tensors.cmtsolution_text(origin, sources),
        f"{stem}.quakeml": tensors.quakeml_bytes(origin, sources),
        f"{stem}.psmeca": tensors.psmeca_text(origin, sources),
    }


def _half_duration_s(times_s: NDArray[np.float64], rate: NDArray[np.float64]) -> float:
    """That of the triangle with the same spread in time."""
    return float(np.sqrt(6 * np.cov(times_s, aweights=rate, ddof=0))) if rate.any() else 0.0


def _rupture(rupture: slip.Rupture, functions: Sequence[Series] = ()) -> Files:
    """The slip, and the time function and the tensor that its cells add up to."""
    origin, rise_s, pulse = rupture.origin, rupture.rise_time_s, rupture.pulse
    moments = rupture.moments_nm
    live, shares = np.flatnonzero(moments), moments / moments.sum()
    times_s, step_s = np.linspace(
        0, 1.1 * (rupture.times_s[live].max() + rise_s), 501, retstep=True
    )
    pulses = np.broadcast_to(pulse, (moments.size, pulse.shape[-1]))[live]
    released = np.c_[0 * live, (pulses[:, 1:] + pulses[:, :-1]).cumsum(axis=1)]
    lags_s = np.r_[times_s, times_s[-1] + step_s] - step_s / 2 - rupture.times_s[live, None]
    within_s = np.linspace(0, rise_s, pulse.shape[-1])
    slipped = [
        np.interp(lag_s, within_s, row / row[-1])
        for lag_s, row in zip(lags_s, released, strict=True)
    ]
    rate = np.diff(moments[live] @ np.array(slipped)).clip(0) / step_s
    centres_s = rupture.times_s[live] + pulses @ within_s / pulses.sum(axis=1)
    parts = [MomentTensor.from_plane(rupture.mechanisms[k], moments[k]) for k in live.tolist()]
    centroid = PointSource(
        "centroid",
        MomentTensor.from_matrix(np.sum([part.matrix for part in parts], axis=0)),
        origin.place(shares @ rupture.offsets_ned_km),
        float(shares[live] @ centres_s),
        _half_duration_s(times_s, rate),
    )
    return {
        "slip.fsp": slip.fsp_text(rupture),
        "slip.srf": slip.srf_text(rupture),
        "slip-points.srf": slip.srf_text(rupture, plane_block=False),
        **_tensors(origin, [centroid]),
        **sac_files(origin, [Series("source", times_s, rate, _MOMENT_RATE), *functions]),
    }


def _as_rupture(
    model: Slip,
    data: Any,
    verdict: Verdict,
    mechanisms: Sequence[NodalPlane],
    pulse: tuple[float, NDArray[np.float64], str],
) -> slip.Rupture:
    """``pulse`` is each cell's rise time, and the samples and the name of its slip rate."""
    origin, remark = Origin(data.event, data.synthetic), f"The fault plane is {verdict.word}."
    cells = model.places_ned_km, mechanisms, model.slip_m.ravel(), model.rupture_times_s
    fitted = remark, data.stations, (getattr(data, "highpass_hz", 0.0), data.lowpass_hz)
    speed_km_s = model.rupture_velocity_km_s
    return slip.Rupture(origin, model.medium, model.grid, *cells, speed_km_s, *pulse, *fitted)


def of_mrf(result: mrf.Result) -> Files:
    """Slip, its centroid, the stations' functions and the search."""
    model, rates = result.model, result.rates
    pulse = model.rise_time_s, np.r_[0, np.ones(_PULSE_SAMPLES - 2), 0], "boxcar"
    rupture = _as_rupture(model, rates, result.verdict, [model.plane] * model.weights.size, pulse)
    seen = [Series(t.id, rates.times_s, t.values, "1/s", t.station, t.phase) for t in rates.traces]
    axes = "rupture_velocity_km_s rise_time_s"
    fields = "variance variance_reduction area_km2 stress_drop_mpa"
    rows = [
        [each.plane_number, *(getattr(each, name) for name in f"{axes} {fields}".split())]
        for each in result.search.models
    ]
    search = netcdf.rows_bytes(rates.synthetic, f"plane {axes}", fields, rows)
    return {**_rupture(rupture, seen), "search.nc": search}


def of_mechanism(result: mechanism.Result) -> Files:
    """Slip with each region's mechanism, its centroid and the search."""
    from workbench.methods.mechanism.model import trapezoid

    model, waveforms = result.model, result.waveforms
    node_s, lags_s = model.fault.node_duration_s, model.fault.lags_s
    times_s = np.linspace(0, lags_s[-1] + node_s, _PULSE_SAMPLES + 12 * (lags_s.size - 1))
    shapes = trapezoid(times_s - lags_s[:, None], node_s)
    rates = model.cells.shares @ shapes if model.cells else shapes[0]
    name = "trapezoid" if lags_s.size == 1 else f"{lags_s.size} overlapping trapezoids"
    rupture = _as_rupture(
        model, waveforms, result.verdict, model.cell_mechanisms, (times_s[-1], rates, name)
    )
    if waveforms.crust:
        rupture = replace(rupture, crust=waveforms.crust, rigidities_pa=model.rigidities_pa)
    files = _rupture(rupture)
    if rows := [
        (plane, confined, each.fault.rupture_velocity_km_s, each.misfit)
        for (plane, confined), models in result.curves.items()
        for each in models
    ]:
        axes = "plane confined rupture_velocity_km_s"
        files["search.nc"] = netcdf.rows_bytes(waveforms.synthetic, axes, "misfit", rows)
    return files


def of_egf(result: egf.Result) -> Files:
    """The map of directions, and the functions that were used."""
    from workbench.methods.egf.directivity import ANGLES_DEG, AZIMUTHS_DEG

    best, files = result.best, Files()
    files["search.nc"] = netcdf.grid_bytes(
        result.synthetic,
        {"dip_from_down_deg": ANGLES_DEG, "azimuth_deg": AZIMUTHS_DEG},
        {"correlation": best.correlation_map(), "allowed": best.allowed},
    )
    if result.event and (functions := result.functions):
        series = [
            Series(
                f.id,
                functions.lags_s,
                f.values,
                "1/s" if f.deconvolution else "as given",
                f.station,
                f.phase,
            )
            for f in (each.function for each in result.used)
        ]
        if (profile := result.slip) and profile.ids:
            series.insert(
                0, Series("source", profile.times_s, profile.moment_rate_nm_s, _MOMENT_RATE)
            )
        files |= sac_files(Origin(result.event, result.synthetic), series)
    return files


def of_depth(result: depth.Result) -> Files:
    """The tensor under the epicentre, and the scan over depth."""
    spectra, half_s = result.spectra, result.finiteness.duration_s / 2
    place = spectra.event.latitude, spectra.event.longitude, result.depth_km
    source = PointSource("centroid", result.tensor, place, half_s, half_s)
    fields = {"misfit": result.scan.misfit, "t": result.scan.t}
    return {
        **_tensors(Origin(spectra.event, spectra.synthetic), [source]),
        "search.nc": netcdf.grid_bytes(spectra.synthetic, {"depth_km": result.depths_km}, fields),
    }


def of_cmt(result: CmtResult) -> Files:
    """The best band's tensor at its centroid."""
    best, at = result.best, result.best.centroid
    place = at.latitude, at.longitude, at.depth_km
    source = PointSource(
        "centroid", best.estimate.tensor, place, at.time_s, best.windows.half_duration_s
    )
    return _tensors(Origin(result.event, result.synthetic), [source])


def of_subevents(result: SubeventResult) -> Files:
    """Each subevent's tensor and time function, and the long-period scan over depth."""
    origin, chosen = Origin(result.waves.event, result.waves.synthetic), result.chosen
    sources, series = [], []
    for number, (point, part) in enumerate(zip(chosen.model.points, chosen.parts, strict=True), 1):
        steps = np.arange(-4, 4 * point.peaks_s.size + 1) / 4
        times_s, label = point.peaks_s[0] + point.half_s * steps, f"subevent{number}"
        rate = point.shape(times_s) * part.tensor.moment_nm
        place, half_s = origin.place(point.offset_ned_km), _half_duration_s(times_s, rate.clip(0))
        sources.append(PointSource(label, part.tensor, place, point.centroid_time_s, half_s))
        series.append(Series(label, times_s, rate, _MOMENT_RATE))
    files: Files = {**_tensors(origin, sources), **sac_files(origin, series)}
    if scan := result.long_period:
        axes = {"depth_km": scan.depths_km}
        files["search.nc"] = netcdf.grid_bytes(origin.synthetic, axes, {"misfit": scan.misfits})
    return files
