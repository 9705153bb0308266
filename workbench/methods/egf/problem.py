"""Searches over a rupture's direction, and over the deconvolution that measures it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.declarations.problem import (
    Curve,
    Parameter,
    Point,
    Preview,
    Problem,
    Trial,
    angles,
    around,
    turned,
)
from workbench.errors import InputError
from workbench.methods import egf
from workbench.methods.egf.directivity import ANGLES_DEG, AZIMUTHS_DEG, Array, Directivity
from workbench.methods.egf.quantities import FROM_DOWN
from workbench.results import glossary
from workbench.results.check import UNRELIABLE
from workbench.solve.directions import bearing_deg, unit_vectors
from workbench.source.tensor import NodalPlane

_CUTTING = ("lowpass_hz", "duration_s")
_DIRECTION = ("azimuth_deg", "dip_from_down_deg")
_DAMPING = ("alpha_factor", "water_level")
_MEASURES = {"length_km": glossary.LENGTH.heading, "speed_km_s": glossary.RUPTURE_VELOCITY.heading}
_FEWEST_RESAMPLES = 100


class EgfProblem(Problem):
    """The regression of the pulses' lengths along one direction, or the best that a point allows.

    A strike and a dip allow the directions within that plane.
    """

    Settings = egf.Settings
    searchable = (*_DIRECTION, "strike", "dip", *_CUTTING, *_DAMPING)
    first_axes = _DIRECTION
    measures = _MEASURES
    misfit_label = "1 − ρ²"
    fit_labels = "azimuth (°)", "pulse length (s)"
    dots = True

    def _prepare(self, start: Any) -> None:
        if not isinstance(start, egf.Result):
            start = egf.analyse(start or self._deconvolved(self.settings), self.settings)
        if (functions := start.functions) is None:
            raise InputError(f"{start.name}: a search needs pulses, and not a table of durations")
        # The result's own list of warnings would fit the finite fault, which a map does not need.
        self.warnings += tuple(UNRELIABLE + each for each in start.doubts)
        self._functions = functions
        self._picks = start.picks
        self._first = start.best
        self.planes = start.planes
        self.event = functions.case.event
        self.synthetic = functions.synthetic
        self.defaults = {}
        self.parameters = {
            "azimuth_deg": Parameter(
                glossary.AZIMUTH.heading, 0, 355, cost=0, limits=(0, 360), count=72
            ),
            "dip_from_down_deg": Parameter(
                FROM_DOWN.heading, 0, 180, cost=0, limits=(0, 180), count=37
            ),
            **angles(0, rake=False),
            "lowpass_hz": around("low-pass (Hz)", functions.lowpass_hz, 2),
            "duration_s": around("duration (s)", start.fits["duration_s"].duration_s, 1.5),
        }
        if functions.small:
            self.parameters["alpha_factor"] = replace(around("α / chosen α", 1, 1000), count=13)
            self.parameters["water_level"] = around("water level", self.settings.water_level, 10)

    def _deconvolved(self, settings: egf.Settings) -> egf.RelativeFunctions:
        return egf.deconvolve(self.case, settings, egf=self.small, replica=self.replica)

    def _regression(self, point: Point) -> Directivity:
        if point.get("lowpass_hz") == self._functions.lowpass_hz and "duration_s" not in point:
            point = {name: value for name, value in point.items() if name != "lowpass_hz"}
        cut = self._settings_at(point, *_CUTTING)
        settings = self._settings_at(point, *_CUTTING, *_DAMPING)
        if "water_level" in point:
            settings = settings.replace(solver="water-level")
        if settings == self.settings:
            return self._first

        def made() -> Directivity:
            same = cut == self.settings
            functions = self._functions if same else self._once(cut, lambda: self._deconvolved(cut))
            quick = settings.replace(resamples=_FEWEST_RESAMPLES)
            result = egf.analyse(functions, quick, self._picks)
            return result.fits.get(self._first.quantity, result.best)

        return self._once(("regression", settings), made)

    def _allowed(self, point: Point, fit: Directivity) -> Array:
        plane = turned(self.planes[0] if self.planes else NodalPlane(0, 90, 0), point)
        if point.keys() & set(_DIRECTION):
            if plane:
                raise InputError("give the rupture's direction or its plane, and not both")
            azimuth = point.get("azimuth_deg", AZIMUTHS_DEG)
            return unit_vectors(azimuth, point.get("dip_from_down_deg", ANGLES_DEG)).reshape(-1, 3)
        if plane:
            turn = np.radians(AZIMUTHS_DEG)[:, None]
            return np.cos(turn) * plane.along_strike + np.sin(turn) * plane.down_dip
        return fit.direction_ned[None]

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        fit = self._regression(point)
        allowed = self._allowed(point, fit)
        correlations = fit.fit.correlation(allowed)
        best = allowed[correlations.argmax()]
        slope = max(float(fit.fit.length_along(best[None])[0]), 0.0)
        along = fit.fit.x @ best
        intercept = np.average(fit.fit.y + slope * along, weights=fit.fit.weights)
        measures = {"length_km": slope * fit.scale, "speed_km_s": slope / intercept}
        misfit = 1 - max(float(correlations.max()), 0.0) ** 2
        return Trial(misfit, fit.fit.freedom, measures, (fit, best, intercept - slope * along))

    def preview(self, model: tuple[Directivity, Array, Array]) -> Preview:
        """The direction on the mechanism, and each wave's pulse lengths against azimuth."""
        fit, direction, predicted = model
        phases = np.array([reading.phase for reading in fit.readings])
        azimuths = np.array([reading.ray.azimuth_deg % 360 for reading in fit.readings])
        fits = [
            Curve(phase, "", *(each[phases == phase] for each in (azimuths, fit.fit.y, predicted)))
            for phase in dict.fromkeys(phases.tolist())
        ]
        down_deg = float(np.degrees(np.arccos(direction[2].clip(-1, 1))))
        return Preview(fits, None, self.event.tensor, (bearing_deg(direction), down_deg))
