"""Searches by the inversion of moment rate functions."""

from collections.abc import Hashable
from typing import Any

from workbench.declarations.problem import (
    ERRORS_PER_RECORD,
    SLIP_MEASURES,
    Curve,
    Parameter,
    Point,
    Preview,
    Problem,
    Trial,
    angles,
    around,
    measured,
)
from workbench.faulting.cross_validation import PILOT_SMOOTHING
from workbench.methods import mrf
from workbench.methods.mrf.inversion import FaultSystem
from workbench.methods.mrf.search import SearchSpace, speed_range_km_s
from workbench.processing.pulses.kept import kept_rates

_PREPARING = ("lowpass_hz", "duration_s", "water_level", "t_star_scale")
_GEOMETRY = ("strike", "dip", "grid_km", "cell_km")


class MrfProblem(Problem):
    """Eq. 4 on one plane. It begins on the better nodal plane, at that one's best speed."""

    Settings = mrf.Settings
    searchable = ("rupture_velocity_km_s", "smoothing", "rise_time_s", *_GEOMETRY, *_PREPARING)
    first_axes = "rupture_velocity_km_s", "smoothing"
    measures = SLIP_MEASURES
    misfit_label = "variance"
    fit_labels = "time after the onset (s)", "moment rate (1/s)"
    threads = keeps_models = True

    def _prepare(self, start: Any) -> None:
        self._judged(start)
        first = start.model if isinstance(start, mrf.Result) else None
        rates = first.rates if first else start or self._made(self.settings)
        self._rates = rates = rates.without(self.settings.exclude)
        first = first or self._pilot(rates)
        self._number = first.plane_number
        self._checked(rates)
        self.defaults = {
            "rupture_velocity_km_s": first.rupture_velocity_km_s,
            "smoothing": first.smoothing,
            "rise_time_s": first.rise_time_s,
            "strike": first.plane.strike % 360,
            "dip": first.plane.dip,
        }
        speeds, rises = speed_range_km_s(rates, self.settings), (0.02, 0.4)
        short_s, long_s = (float(f"{each * rates.duration_s:.2g}") for each in rises)
        side_km = first.grid.cell_km * first.grid.shape[1]
        self.parameters = {
            "rupture_velocity_km_s": Parameter("rupture velocity (km/s)", *speeds),
            "smoothing": Parameter("smoothing", 0.003, 0.3, log=True, cost=0),
            "rise_time_s": Parameter("rise time (s)", short_s, long_s, log=True),
            **angles(1, rake=False),
            "lowpass_hz": around("low-pass (Hz)", rates.lowpass_hz, 2),
            "duration_s": around("duration (s)", rates.duration_s, 1.5),
            "water_level": around("water level", self.settings.water_level, 10),
            "t_star_scale": Parameter("t* factor (1/Q)", 0.5, 1.5, cost=2, alters_data=True),
            "grid_km": Parameter("grid (km)", side_km / 3, 1.5 * side_km),
            "cell_km": Parameter("cell (km)", side_km / 50, side_km / 10, log=True),
        }

    def _made(self, settings: mrf.Settings) -> mrf.MomentRates:
        def make() -> mrf.MomentRates:
            return mrf.moment_rate_functions(
                self.case, settings, egf=self.small, replica=self.replica
            )

        return make() if self.small else kept_rates(self.case, settings, self.replica, make)

    def _pilot(self, rates: mrf.MomentRates) -> mrf.SlipModel:
        settings, space = self.settings, SearchSpace.of(rates, self.settings)
        smoothing = PILOT_SMOOTHING if settings.smoothing is None else settings.smoothing
        rise_s = space.rise_times_s[(len(space.rise_times_s) - 1) // 2]
        models = (
            FaultSystem(rates, settings, number, speed, rise_s).solve(smoothing)
            for number in space.planes
            for speed in space.speeds_km_s[:: -(len(space.speeds_km_s) // 5) or -1]
        )
        return min(models, key=lambda model: model.variance)

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        key = frozenset(item for item in point.items() if item[0] != "smoothing")
        if key not in scratch:
            made, rates = self._settings_at(point, *_PREPARING), self._rates
            if made != self.settings:
                rates = self._once(made, lambda: self._made(made))
            fault = self._number, point["rupture_velocity_km_s"], point["rise_time_s"]
            scratch.clear()
            scratch[key] = FaultSystem(rates, self._settings_at(point, *_GEOMETRY), *fault)
        model = scratch[key].solve(point["smoothing"], near)
        freedom = min(model.degrees_of_freedom, ERRORS_PER_RECORD * len(model.rates.traces))
        return Trial(model.variance, freedom, measured(model, self.measures), model)

    def preview(self, model: mrf.SlipModel) -> Preview:
        """The slip, and the functions by phase."""
        rates = model.rates
        pairs = sorted(zip(rates.traces, model.predicted, strict=True), key=lambda p: p[0].phase)
        fits = [Curve(t.id, t.station.id, rates.times_s, t.values, fit) for t, fit in pairs]
        return Preview(fits, slip=model)
