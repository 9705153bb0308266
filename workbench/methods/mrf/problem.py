"""Searches by the inversion of moment rate functions."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from workbench.declarations.axes import rounded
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
from workbench.errors import InputError
from workbench.methods.mrf import joint
from workbench.methods.mrf.analysis import invert, is_joint, moment_rate_functions, reconciled
from workbench.methods.mrf.inversion import FaultSystem
from workbench.methods.mrf.joint_points import model_at
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.result import RISE_TIME, Result
from workbench.methods.mrf.search import SearchSpace, speed_range_km_s
from workbench.methods.mrf.settings import Settings as MrfSettings
from workbench.processing.pulses.kept import kept_rates
from workbench.processing.pulses.rates import MomentRates
from workbench.results import glossary

Fits = tuple[joint.Fit, ...]

_PREPARING = ("lowpass_hz", "duration_s", "water_level", "t_star_scale")
_SLIPPING = ("rupture_velocity_km_s", "smoothing", "rise_time_s")
_GEOMETRY = ("strike", "dip", "grid_km", "cell_km")


class MrfProblem(Problem):
    """The joint fit, or with ``joint=False`` the paper's eq. 4. It begins at `analyse`'s model."""

    Settings = MrfSettings
    searchable = (*_SLIPPING, *_GEOMETRY, *_PREPARING)
    first_axes = "rupture_velocity_km_s", "smoothing"
    measures = SLIP_MEASURES
    misfit_label = "variance"
    fit_labels = "time after the onset (s)", "moment rate (1/s)"
    threads = keeps_models = True

    def _prepare(self, start: Any) -> None:
        self._fits: Fits = ()
        first = self._taken_over(start) if isinstance(start, Result) else self._found(start)
        rates = self._rates
        self._plane = first.plane
        self._plane_number = first.plane_number
        self._checked(rates)
        self.inversion = "joint fit" if self._fits else "plain inversion"
        self.defaults = {
            "rupture_velocity_km_s": first.rupture_velocity_km_s,
            "smoothing": first.smoothing,
            "rise_time_s": first.rise_time_s,
            "strike": first.plane.strike % 360,
            "dip": first.plane.dip,
        }
        slowest, fastest = speed_range_km_s(rates, self.settings)
        short_s, long_s = (float(f"{share * rates.duration_s:.2g}") for share in (0.02, 0.4))
        side_km = first.grid.cell_km * first.grid.shape[1]
        self.parameters = {
            "rupture_velocity_km_s": Parameter(glossary.RUPTURE_VELOCITY.heading, slowest, fastest),
            "smoothing": Parameter(
                glossary.SMOOTHING.heading,
                0.003,
                0.3,
                log=True,
                cost=0,
                weights_prior=bool(self._fits),
            ),
            "rise_time_s": Parameter(RISE_TIME.heading, short_s, long_s, log=True),
            **angles(1, rake=False),
            "lowpass_hz": around("low-pass (Hz)", rates.lowpass_hz, 2),
            "duration_s": around("duration (s)", rates.duration_s, 1.5),
            "water_level": around("water level", self.settings.water_level, 10),
            "t_star_scale": Parameter("t* factor (1/Q)", 0.5, 1.5, cost=2, alters_data=True),
            "grid_km": Parameter("grid (km)", side_km / 3, 1.5 * side_km),
            "cell_km": Parameter("cell (km)", side_km / 50, side_km / 10, log=True),
        }

    def _taken_over(self, result: Result) -> SlipModel:
        """A result's model, unless the settings ask for other stations or the plain inversion."""
        self._judged(result)
        rates = result.joint_fits[0].system.window.rates if result.joint else result.rates
        has_fewer = len(rates.without(self.settings.exclude).traces) < len(rates.traces)
        if has_fewer or (result.joint and not self.settings.joint):
            return self._found(rates)
        self._rates = rates
        self._fits = tuple(replace(fit, tried=()) for fit in result.joint_fits)
        return result.model

    def _found(self, given: Any) -> SlipModel:
        """The model that `analyse` would find, without its draws and its verdict."""
        if not isinstance(given, MomentRates | None):
            raise InputError(
                "start: give moment rate functions, or a result of mrf that was just computed; "
                "a loaded result does not hold the inversion's matrices"
            )
        self._rates, settings = reconciled(given or self._made(self.settings), self.settings)
        space = SearchSpace.of(self._rates, settings)
        if not is_joint(self._rates, settings, space):
            return invert(self._rates, settings)
        fits = joint.settle(self._rates, settings, space).values()
        self._fits = tuple(replace(fit.searched(space), tried=()) for fit in fits)
        return joint.best_of(self._fits).final()

    def _made(self, settings: MrfSettings) -> MomentRates:
        def make() -> MomentRates:
            return moment_rate_functions(self.case, settings, egf=self.small, replica=self.replica)

        return make() if self.small else kept_rates(self.case, settings, self.replica, make)

    def _data_at(self, point: Point) -> tuple[MomentRates, Fits]:
        """The functions for a point, and their fits. Other data get station terms of their own."""
        own = {
            "lowpass_hz": self._rates.lowpass_hz,
            "duration_s": self._rates.duration_s,
            "water_level": self.settings.water_level,
            "t_star_scale": self.settings.t_star_scale,
        }
        if all(point[name] == rounded(value) for name, value in own.items() if name in point):
            return self._rates, self._fits
        settings = self._settings_at(point, *_PREPARING)

        def prepare() -> tuple[MomentRates, Fits]:
            rates = self._made(settings)
            if not self._fits:
                return rates, ()
            fits = joint.settle(rates, settings, SearchSpace.of(rates, settings))
            return rates, tuple(fits.values())

        return self._once(settings, prepare)

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        rates, fits = self._data_at(point)
        settings = self._settings_at(point, *_SLIPPING, *_GEOMETRY)
        if fits:
            plane = replace(self._plane, strike=point["strike"], dip=point["dip"])
            fitted = model_at(fits, settings, plane)
            # The records' own errors are fitted and their noise is whitened, so every sample
            # counts, as it does in the F test between the nodal planes.
            trial = self._trial_of(fitted, fitted.degrees_of_freedom)
            return replace(trial, data_misfit=fitted.data_variance)
        key = frozenset(item for item in point.items() if item[0] != "smoothing")
        if key not in scratch:
            scratch.clear()
            scratch[key] = FaultSystem(
                rates,
                settings,
                plane_number=self._plane_number,
                speed_km_s=point["rupture_velocity_km_s"],
                rise_time_s=point["rise_time_s"],
            )
        model = scratch[key].solve(point["smoothing"], near)
        freedom = min(model.degrees_of_freedom, ERRORS_PER_RECORD * len(rates.traces))
        return self._trial_of(model, freedom)

    def _trial_of(self, model: SlipModel, freedom: float) -> Trial:
        return Trial(
            misfit=model.variance,
            freedom=freedom,
            measures=measured(model, self.measures),
            model=model,
            variance_reduction=model.variance_reduction,
        )

    def preview(self, model: SlipModel) -> Preview:
        """The slip, and the functions by phase."""
        rates = model.rates
        pairs = sorted(zip(rates.traces, model.predicted, strict=True), key=lambda p: p[0].phase)
        fits = [Curve(t.id, t.station.id, rates.times_s, t.values, fit) for t, fit in pairs]
        return Preview(fits, slip=model)
