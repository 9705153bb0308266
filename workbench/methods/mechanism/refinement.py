"""Improving what enters non-linearly, for the moments at hand: mechanisms, cuts, onsets, gains.

With the moments held, synthetics are linear in each region's tensor. So trying a mechanism costs a
few small matrix products, and trying a cut one small least-squares problem.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.methods.mechanism.model import SCALE_LIMITS, Model
from workbench.methods.mechanism.regions import Cut, Regions
from workbench.methods.mechanism.systems import System
from workbench.methods.mechanism.waveforms import Vector, Waveforms
from workbench.processing.waveforms import LATENESS_S
from workbench.solve.descent import minimise
from workbench.source.tensor import MomentTensor

_ERRORS_PER_RECORD = 6
_LINES, _PLACES = 8, 9
_DEVIATORIC = np.vstack([[1, 0, -1, 0, 0, 0], [0, 1, -1, 0, 0, 0], np.eye(6)[3:]])
_SCALE_PRIOR = 0.05  # of a station's squared data: what it costs to move its gain by one


def _double_couples(angles: Vector) -> Vector:
    """Unit tensors, a row for each strike, dip and rake in radians (Aki & Richards, box 4.4)."""
    (sin_s, sin_d, sin_r), (cos_s, cos_d, cos_r) = np.sin(angles.T), np.cos(angles.T)
    normal = np.array([-sin_d * sin_s, sin_d * cos_s, -cos_d])
    slip = np.array(
        [
            cos_r * cos_s + cos_d * sin_r * sin_s,
            cos_r * sin_s - cos_d * sin_r * cos_s,
            -sin_r * sin_d,
        ]
    )
    rows, columns = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
    return (normal[rows] * slip[columns] + normal[columns] * slip[rows]).T


def best_mechanisms(system: System, model: Model, regions: Regions) -> Regions:
    """The regions with the double couples that fit best, their sizes and the gains being free."""
    waveforms, count = system.waveforms, len(regions.mechanisms)
    moments = model.weights * (regions.labels(system.offsets_s) == np.arange(count)[:, None])
    basis = system.element_synthetics(moments, model).reshape(6 * count, -1)
    parts = [waveforms.station_of_row == place for place in range(len(waveforms.stations))]
    normals = np.array([basis[:, rows] @ basis[:, rows].T for rows in parts])
    rights = np.array([basis[:, rows] @ waveforms.data[rows] for rows in parts])
    gains = waveforms.gains
    prior, total = (
        _SCALE_PRIOR * np.bincount(waveforms.station_of_row, waveforms.data**2),
        waveforms.data @ waveforms.data,
    )

    def misfits(trials: Vector) -> Vector:
        each = trials.reshape(-1, 4)
        sized = _double_couples(each[:, :3]) * np.exp(each[:, 3:].clip(-3, 3))
        tensors = sized.reshape(len(trials), -1)
        power, overlap = (tensors @ normals * tensors).sum(axis=2).T, tensors @ rights.T
        pull = prior * gains**2
        scales = np.clip(gains * (overlap + prior * gains) / (power + pull), *SCALE_LIMITS) / gains
        terms = scales * (scales * power - 2 * overlap) + prior * (gains * scales - 1) ** 2
        return terms.sum(axis=1) / total

    start = np.radians([(each.strike, each.dip, each.rake, 0) for each in regions.mechanisms])
    found = minimise(misfits, start.ravel(), slope_tolerance=1e-4).reshape(count, 4)
    planes = (MomentTensor(tuple(row)).planes[0] for row in _double_couples(found[:, :3]))
    return replace(regions, mechanisms=tuple(planes))


def _gains_of(system: System, model: Model, members: Vector, parent: Vector) -> Vector:
    """How much misfit would go if each set of nodes, and the rest of its region, had any tensor."""
    waveforms = system.waveforms
    moments = np.vstack([parent, members]) * model.weights
    basis = _DEVIATORIC @ system.element_synthetics(moments, model)
    basis *= model.scales[waveforms.station_of_row]
    design = np.concatenate([basis[1:], basis[0] - basis[1:]], axis=1)
    normal, right = design @ design.transpose(0, 2, 1), design @ (waveforms.data - model.predicted)
    normal += 1e-3 * np.trace(normal, axis1=1, axis2=2)[:, None, None] / 10 * np.eye(10)
    return (np.linalg.solve(normal, right[..., None])[..., 0] * right).sum(axis=1)


def best_cuts(system: System, model: Model, smallest: float) -> list[Cut]:
    """The ring through any region that promises most, and then the line that does.

    Each part holds about the ``smallest`` share of the moment, or more. A shallow fault is cut only
    into segments along strike: a mechanism for each depth would fit the errors of the crust.
    """
    plane = model.fault.plane
    turns = np.arange(1 if model.cells else _LINES) * np.pi / _LINES
    lines = np.outer(np.cos(turns), plane.along_strike) + np.outer(np.sin(turns), plane.down_dip)
    found = (
        _best_cut(system, model, normals, smallest)
        for normals in ([None], [*map(tuple, lines.tolist())])
    )
    return [cut for cut in found if cut]


def _best_cut(
    system: System, model: Model, normals: Sequence[tuple[float, ...] | None], smallest: float
) -> Cut | None:
    best, most = None, 0.0
    for region, share in enumerate(model.region_shares):
        inside, cuts, members = model.labels == region, [], []
        for normal in normals if share >= 2 * smallest else ():
            distances_s = Cut(region, normal, 0).distances_s(system.offsets_s)
            order = distances_s.argsort()
            passed = (model.moment_shares * inside)[order].cumsum()
            wanted = np.linspace(smallest, share - smallest, _PLACES)
            for at_s in np.unique(distances_s[order][passed.searchsorted(wanted)].round(6)):
                cut = Cut(
                    region,
                    normal,
                    float(at_s) + 1e-3 * system.grid.cell_km / model.fault.rupture_velocity_km_s,
                )
                beyond = inside & (distances_s > cut.at_s)
                if model.moment_shares[beyond].sum() >= smallest / 2:
                    cuts.append(cut)
                    members.append(beyond)
        if cuts and (gains := _gains_of(system, model, np.array(members), inside)).max() > most:
            best, most = cuts[int(gains.argmax())], float(gains.max())
    return best


def calibrated(model: Model) -> Waveforms:
    """The windows with the model's scale factors, each onset moved to fit it within its leeway.

    The long windows of a shallow source could slide far, and so take up directivity. There a move
    must gain enough, against what the record leaves unexplained, to be worth its own improbability.
    """
    waveforms, traces = model.waveforms, []
    middle = float(np.median(model.scales * waveforms.gains))
    for trace, rows in zip(waveforms.traces, waveforms.rows, strict=True):
        (first_s, last_s), synthetic = trace.leeway_s, model.predicted[rows]
        onsets_s = np.linspace(
            first_s, last_s, 1 + round((last_s - first_s) * 30 * trace.lowpass_hz)
        )
        fine_s = np.arange(
            trace.times_s[0] + first_s, trace.times_s[-1] + last_s + 1e-6, 0.05 / trace.lowpass_hz
        )
        record = trace.record.at(fine_s, trace.lowpass_hz)
        shifted = trace.weight * np.interp(trace.times_s + onsets_s[:, None], fine_s, record)
        left = ((shifted - synthetic) ** 2).sum(axis=1)
        if waveforms.crust:
            usual = model.misfit * (waveforms.data @ waveforms.data) / len(waveforms.traces)
            away = (onsets_s - (first_s + last_s) / 2) / LATENESS_S[trace.phase]
            left += away**2 * (left.min() + usual) / 2 / _ERRORS_PER_RECORD
        onset_s = float(onsets_s[left.argmin()])
        gain = trace.gain * model.scales[waveforms.station_of_row[rows.start]] / middle
        traces.append(replace(trace, onset_s=onset_s, gain=float(np.clip(gain, *SCALE_LIMITS))))
    return replace(waveforms, traces=tuple(traces))
