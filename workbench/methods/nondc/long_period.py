"""A tensor and time function from long-period P and SH, scanned over depth (section 2.1.2)."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.display import Brief
from workbench.methods.nondc.body_waves import BodyWaves
from workbench.methods.nondc.estimate import Array, Estimate
from workbench.methods.nondc.fitting import estimates, realigned, refined, screened
from workbench.methods.nondc.model import Model, search_models
from workbench.methods.nondc.stripping import stripped
from workbench.results.quantity import Interval

_STEP_KM, _SHALLOWEST_KM = 5.0, 4.0


@dataclass(frozen=True, eq=False)
class LongPeriod(Brief):
    """The best depth's solution, and the misfit at every depth tried."""

    estimate: Estimate
    model: Model
    depth_km: float
    depths_km: Array
    misfits: Array

    @property
    def depth_range_km(self) -> Interval:
        """The central 90% of the depths by their likelihood, a station counting as one error."""
        odds = (self.misfits.min() / self.misfits) ** (self.estimate.station_count / 2)
        shares = np.r_[0, np.cumsum(odds)] / odds.sum()
        edges_km = np.r_[self.depths_km - _STEP_KM / 2, self.depths_km[-1] + _STEP_KM / 2]
        low, high = np.interp((0.05, 0.95), shares, edges_km)
        return float(low), float(high)


def _at(model: Model, deeper_km: float) -> Model:
    """The source moved down, with the direct waves held where they are."""
    point = model.points[0]
    change_km = deeper_km - point.offset_ned_km[2]
    moved = model.with_point(0, replace(point, offset_ned_km=np.array([0, 0, deeper_km])))
    return replace(moved, shifts_s=model.shifts_s + change_km * model.waves.slowness[:, 0, 2])


def invert_long_period(waves: BodyWaves) -> LongPeriod:
    """The depth stays the hypocentre's where no window holds a depth phase."""
    half_s = max(2.0, 0.1 / waves.band.lowpass_hz)
    start = stripped(waves, 1, np.array([trace.onset_s for trace in waves.traces]), half_s)
    start = refined(realigned(refined(start, iterations=3)), iterations=3)
    echoes = waves.layered or any(trace.window.has_depth_phases for trace in waves.traces)
    steps = int(waves.settings.depth_reach_km / _STEP_KM) * echoes
    offsets_km = _STEP_KM * np.arange(-steps, steps + 1.0)
    top_km = _SHALLOWEST_KM + (waves.structure.source.floor_km if waves.structure.source else 0)
    offsets_km = offsets_km[(waves.event.depth_km + offsets_km >= top_km) | (offsets_km == 0)]
    models = search_models(waves, lambda km: refined(_at(start, km), iterations=3), offsets_km)
    misfits = np.array([model.misfit for model in models])
    best, depths_km = int(misfits.argmin()), waves.event.depth_km + offsets_km
    model = screened(refined(realigned(models[best])))
    return LongPeriod(estimates(model)[-1], model, float(depths_km[best]), depths_km, misfits)
