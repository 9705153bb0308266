"""Searches by the inversion of P and SH waveforms on a fault."""

from collections.abc import Hashable
from dataclasses import replace
from math import nan
from typing import Any

from workbench.cases.saved_picks import picked_seismograms
from workbench.declarations.axes import rounded
from workbench.declarations.problem import (
    Curve,
    Parameter,
    Point,
    Preview,
    Problem,
    Trial,
    angles,
    around,
    depths,
    measured,
    turned,
)
from workbench.methods import mechanism
from workbench.methods.mechanism.analysis import band_of
from workbench.methods.mechanism.cutting import cut_records
from workbench.methods.mechanism.model import Fault
from workbench.methods.mechanism.quantities import FRONT_VELOCITY, NODE_DURATION
from workbench.methods.mechanism.refinement import calibrated
from workbench.methods.mechanism.regions import Regions
from workbench.methods.mechanism.search import first_fault, freedom, speeds_km_s
from workbench.methods.mechanism.systems import System, solve_model, system_for
from workbench.results import glossary

_CUTTING = ("lowpass_hz", "highpass_hz", "duration_s")
_OF_FAULT = ("rupture_velocity_km_s", "node_duration_s", "smoothing")
_MEASURES = {each.key: each.heading for each in (glossary.AREA, glossary.STRESS_DROP)}


class MechanismProblem(Problem):
    """Eq. 3 on one plane, with the event's mechanism or the regions of a result.

    Strike and dip turn the fault alone. With a rake, the three are also the one mechanism.
    """

    Settings = mechanism.Settings
    searchable = (
        *_OF_FAULT,
        *("strike", "dip", "rake", "depth_km"),
        *_CUTTING,
        *("t_star_scale", "band_km"),
    )
    first_axes = "rupture_velocity_km_s", "smoothing"
    measures = _MEASURES
    threads = True

    def _prepare(self, start: Any) -> None:
        self._judged(start)
        self._found = start.model if isinstance(start, mechanism.Result) else None
        first = self._found or start
        if not isinstance(first, mechanism.Model):
            cut = start or mechanism.cut_waveforms(self.case, self.settings, replica=self.replica)
            first = self._pilot(cut.without(self.settings.exclude))
        self._waveforms, self._fault = waveforms, fault = first.waveforms, first.fault
        self._checked(waveforms)
        self.defaults = {name: getattr(fault, name) for name in _OF_FAULT}
        self.defaults |= {"strike": fault.plane.strike % 360, "dip": fault.plane.dip}
        speeds = speeds_km_s(waveforms, self.settings.replace(rupture_velocity_km_s=None))
        short_s, long_s = (float(f"{each * waveforms.duration_s:.2g}") for each in (0.08, 0.4))
        reach_km = min(0.8 * self.event.depth_km, 20)
        speed = FRONT_VELOCITY if fault.windows > 1 else glossary.RUPTURE_VELOCITY
        self.parameters = {
            "rupture_velocity_km_s": Parameter(speed.heading, speeds[0], speeds[-1], count=12),
            "smoothing": Parameter("smoothing", 0.003, 0.3, log=True, cost=0, count=10),
            "node_duration_s": Parameter(
                NODE_DURATION.heading, short_s, long_s, log=True, count=10
            ),
            **angles(1),
            "depth_km": depths(self.event.depth_km, max(reach_km, 2), 1, cost=2, alters_data=True),
            "lowpass_hz": around("low-pass (Hz)", waveforms.lowpass_hz, 2),
            "highpass_hz": around("high-pass (Hz)", waveforms.highpass_hz, 2),
            "duration_s": around("duration (s)", waveforms.duration_s, 1.5),
            "t_star_scale": Parameter("t* factor (1/Q)", 0.5, 1.5, count=11),
        }
        if waveforms.crust:  # a shallow fault has several times the unknowns
            for name in (*_OF_FAULT, "t_star_scale"):
                self.parameters[name] = replace(self.parameters[name], count=6)
        self._band = band_of(waveforms, self.settings)
        if self._band:
            ends = self._band.width_km / 2, 4 * self._band.width_km
            self.parameters["band_km"] = Parameter("seismic band (km)", *ends, log=True, count=10)

    def _pilot(self, waveforms: mechanism.Waveforms) -> mechanism.Model:
        """The better nodal plane and speed, with onsets and gains that suit them."""
        settings = self.settings
        band = band_of(waveforms, settings) if settings.confined else None
        faults = [
            first_fault(waveforms, settings.replace(plane=n, rupture_velocity_km_s=speed), band)
            for n in ([settings.plane] if settings.plane else (1, 2))
            for speed in speeds_km_s(waveforms, settings)[::-3]
        ]
        models = (solve_model(waveforms, settings, each) for each in faults)
        best = min(models, key=lambda model: model.misfit)
        return solve_model(calibrated(best), settings, best.fault, best)

    def _cut(self, settings: mechanism.Settings, depth_km: float) -> mechanism.Waveforms:
        records, picks = picked_seismograms(self.case, self.replica, settings.picks)
        records = replace(records, event=replace(records.event, depth_km=depth_km))
        return cut_records(records, self.case.earth, settings, picks)

    def _moved(self, point: Point) -> set[str]:
        """The parameters in which a point differs from the first model."""
        data = self._waveforms
        first = self.defaults | {
            "lowpass_hz": data.lowpass_hz,
            "highpass_hz": data.highpass_hz,
            "duration_s": data.duration_s,
            "depth_km": self.event.depth_km,
            "t_star_scale": self.settings.t_star_scale,
        }
        if self._fault.band:
            first["band_km"] = self._fault.band.width_km
        same = {name for name in first if rounded(first[name]) == rounded(point.get(name, nan))}
        return set(point) - same

    def _fault_at(self, point: Point, moved: set[str]) -> Fault:
        plane = self._fault.plane
        if moved & {"strike", "dip", "rake"}:
            plane = turned(plane, point) or plane
        changes: dict[str, Any] = {name: point[name] for name in _OF_FAULT if name in moved}
        if "rake" in moved:
            changes["regions"] = Regions((plane,))
        if self._band and "band_km" in moved:
            changes["band"] = replace(self._band, width_km=point["band_km"])
        return replace(self._fault, plane=plane, **changes)

    def _system_at(self, point: Point, moved: set[str], near: Any) -> tuple[System, Any]:
        """The system for a point's fault, and a model near to its solution.

        Each fault gets its own onsets and gains, or the first one's would favour that. A result
        has its own already.
        """
        fault = self._fault_at(point, moved)
        waveforms = self._waveforms
        if moved & {*_CUTTING, "depth_km"}:
            cutting = self._settings_at(point, *_CUTTING)
            depth_km = point.get("depth_km", self.event.depth_km)
            waveforms = self._once((cutting, depth_km), lambda: self._cut(cutting, depth_km))
        system = system_for(waveforms, self._settings_at(point, "t_star_scale"), fault)
        if self._found and moved <= {"smoothing"}:
            return system, self._found
        near = system.solve(replace(fault, smoothing=self._fault.smoothing), near)
        return system.recalibrated(calibrated(near)), near

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        moved = self._moved(point)
        if self._found and not moved:
            return self._trial(self._found)
        key = frozenset(item for item in point.items() if item[0] != "smoothing")
        if key not in scratch:
            scratch.clear()
            scratch[key], near = self._system_at(point, moved, near)
        return self._trial(scratch[key].solve(self._fault_at(point, moved), near))

    def _trial(self, model: mechanism.Model) -> Trial:
        return Trial(
            misfit=model.misfit,
            freedom=freedom(model.waveforms),
            measures=measured(model, self.measures),
            model=model,
        )

    def preview(self, model: mechanism.Model) -> Preview:
        """The slip, and the windows by phase."""
        data = model.waveforms
        pairs = sorted(zip(data.traces, data.rows, strict=True), key=lambda pair: pair[0].phase)
        fits = [
            Curve(trace.id, trace.station.id, trace.times_s, data.data[rows], model.predicted[rows])
            for trace, rows in pairs
        ]
        return Preview(fits, slip=model)
