"""A whole analysis: the model, its ranges, and what speaks against it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.faulting.ranges import MODEL_ERRORS, Range, ninety_percent, ranges_of
from workbench.faulting.verdict import plane_cautions, plane_doubts
from workbench.methods.mrf.bootstrap import Bootstrap
from workbench.methods.mrf.cross_validation import SmoothingScan, system_of
from workbench.methods.mrf.model import JointModel, SlipModel
from workbench.methods.mrf.search import Search
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.rates import MomentRates
from workbench.processing.reliability import Judged, withheld
from workbench.solve.directions import DirectionFit
from workbench.solve.verdict import Verdict

_WIDTH_ERROR = 0.15  # in the logarithm, as `MODEL_ERRORS`
_NEAR_SLOWEST = 2.0  # times the lowest speed: where point sources come out
_FEWEST_CENTROIDS = 10
_CLEAN_FIT = 0.95  # the variance reduction that shows overlapping depth phases to be gone


@dataclass(frozen=True, eq=False)
class Result(Judged):
    """A whole analysis. Its ``model`` is the best slip model.

    Attributes
    ----------
    settings
        They repeat the analysis: what was derived is filled in.
    search
        The best model at each plane and speed.
    scanned
        Gives the fit and the cross-validation at each smoothing.
    bootstrap
        The best models for stations drawn anew.
    checks
        Those on the plane, before any doubt of the whole result.
    draws
        The models behind the ranges.
    narrow
        A much narrower model that the data allow too, if there is one.
    """

    settings: Settings
    search: Search
    scanned: Callable[[], SmoothingScan]
    bootstrap: Bootstrap | None
    checks: Verdict
    draws: tuple[SlipModel, ...] = ()
    narrow: SlipModel | None = None

    @property
    def model(self) -> SlipModel:
        """The model of least variance."""
        return self.search.best

    @property
    def rates(self) -> MomentRates:
        """The data that were inverted, less the station terms of a joint fit."""
        return self.model.rates

    @property
    def joint(self) -> bool:
        """Whether station terms were fitted with the slip."""
        return isinstance(self.model, JointModel)

    @cached_property
    def scan(self) -> SmoothingScan:
        """Models of rising smoothing, and how well they predict stations that were left out."""
        return self.scanned()

    @property
    def verdict(self) -> Verdict:
        """Whether the plane is resolved, and each check behind that."""
        return withheld(self.checks, self.doubts)

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """The 90% ranges of speed, area, stress drop and second-moment length, by their keys.

        Empty with ``resamples=0``. A speed that the settings hold has no range of its own.
        """
        if not self.draws:
            return {}
        best, *draws = (
            {key: getattr(model, key) for key in MODEL_ERRORS}
            for model in (self.model, *self.draws)
        )
        held = {"rupture_velocity_km_s": 0.0} if self.settings.rupture_velocity_km_s else {}
        return ranges_of(best, draws, MODEL_ERRORS | held)

    @property
    def width_resolved(self) -> bool:
        """Whether a joint fit rules out a much narrower rupture."""
        return self.joint and self.narrow is None and self.reliable

    @cached_property
    def width_bounds_km(self) -> Range:
        """The second-moment width's 90% range; from zero where the width is not resolved."""
        widths = [model.width_km for model in self.draws or (self.model,)]
        low, high = ninety_percent(self.model.width_km, widths, _WIDTH_ERROR)
        return low if self.width_resolved else 0.0, high

    @cached_property
    def slip_draws_m(self) -> NDArray[np.float64]:
        """The slip of each draw on the model's plane, in the model's cells: draws × grid."""
        grid = self.model.grid
        alike = [each for each in self.draws if each.plane_number == self.model.plane_number]
        slips = [grid.resampled(each.grid, each.slip_m, 1.0) for each in alike or (self.model,)]
        return np.reshape(slips, (-1, *grid.shape))

    def smoothing_range(self, quantity: str) -> tuple[float, float]:
        """The span of a ``SlipModel`` attribute over the smoothings that the data allow."""
        values = [getattr(model, quantity) for model in (self.model, *self._otherwise_smoothed)]
        return min(values), max(values)

    @cached_property
    def _otherwise_smoothed(self) -> list[SlipModel]:
        if self.joint:
            return list(self.scan.plausible)
        system = system_of(self.model, self.settings)
        return [system.solve(model.smoothing, self.model) for model in self.scan.plausible]

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Why the speed, the size and the plane should not be used, the gravest first."""
        rates, fit = self.rates, self.model.variance_reduction
        found = [*plane_doubts(self.checks, rates, fit), *rates.doubts]
        if rates.overlapped and fit < _CLEAN_FIT:
            found.append(
                "depth phases overlap the direct waves, and what is left of them spoils the pulses "
                f"(variance reduction {fit:.2f}). Use the method mechanism, or give a small event."
            )
        speeds = sorted({model.rupture_velocity_km_s for model in self.search.models})
        slow = len(speeds) > 1 and self.model.rupture_velocity_km_s < _NEAR_SLOWEST * speeds[0]
        if slow and not self.checks.passed("directivity"):
            found.append(
                "a point source predicts the stations about as well, and the speed is near the "
                "lowest searched. The records give only upper bounds on speed and size."
            )
        shown = _shown_share(self.model) if self.checks.passed("directivity") else None
        if shown is not None and not self.checks.resolved:
            found.append(
                f"the pulses' own centroid times show only {max(shown, 0):.0%} of the centroid's "
                "offset, so its direction and the speed rest on details of a few records."
            )
        return tuple(found)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Plain statements of what this result does not show."""
        model = self.model
        found = plane_cautions(self.checks, model.variance_reduction)
        speeds = [other.rupture_velocity_km_s for other in self.search.profile(model.plane_number)]
        if len(speeds) > 1 and model.rupture_velocity_km_s in (speeds[0], speeds[-1]):
            side = "an upper" if model.rupture_velocity_km_s == speeds[0] else "a lower"
            found.append(f"The best speed is at the end of the search: read it as {side} bound.")
        if self.settings.joint and not self.joint:
            found.append("The grid is too fine for a joint fit, so this is the paper's plain one.")
        if not self.joint and self.scan.chosen is None:
            found.append("Too few stations to choose the smoothing by cross-validation.")
        elif (
            not self.joint and model.smoothing == self.scan.chosen == self.scan.models[-1].smoothing
        ):
            found.append(
                "Cross-validation chose the strongest smoothing that it tried: the data resolve no "
                "detail of the slip, and the true area may be far smaller."
            )
        return (*found, *model.warnings)


def _shown_share(model: SlipModel) -> float | None:
    """The share of the centroid's offset that the pulses' first moments show, if clearly small.

    Along a ray of slowness s they lie at t - s · r whatever the rupture, so a regression gives r.
    Late onsets shorten it by far less than half.
    """
    rates, offset_km = model.rates, model.centroid_ned_km
    if len(rates.traces) < _FEWEST_CENTROIDS or not offset_km.any():
        return None
    picked_s = rates.centroid_times_s + [trace.shift_s for trace in rates.traces]
    fit, scaled = (
        DirectionFit(rates.slowness_ned_s_km, picked_s),
        offset_km / (offset_km @ offset_km),
    )
    share, error = (
        float(fit.vector @ scaled),
        float(scaled @ fit.covariance[1:, 1:] @ scaled) ** 0.5,
    )
    return share if share < min(0.5, 1 - 2 * error) else None
