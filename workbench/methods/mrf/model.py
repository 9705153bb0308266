"""A slip model, and the quantities that are read off it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.earth.ray import Medium
from workbench.faulting.slip import Slip
from workbench.processing.pulses.rates import MomentRates
from workbench.results.check import Check, Rule, Severity
from workbench.results.fits import Fits
from workbench.results.origin import Origin
from workbench.results.rules import SUBSHEAR
from workbench.results.slip_history import SlipHistory
from workbench.source.fault import FaultGrid
from workbench.source.scaling import stress_drop_mpa
from workbench.source.tensor import NodalPlane

BURIED_GRID = Rule(
    name="surface",
    measure="number of the grid's rows that would lie above the surface",
    needs="at most",
    limit=0,
    severity=Severity.WARNING,
    failure="The grid reached above the surface and was cut there.",
    written="{:.0f}",
)


@dataclass(frozen=True, eq=False)
class SlipModel(Slip):
    """The solution of Antolik et al.'s (1999) eq. 4 for one plane, speed, rise time and smoothing.

    ``weights`` is their x, a value a cell; it sums to about one. ``predicted`` has a row for each
    function of ``rates``. ``roughness`` is the dimensionless |S x| that ``smoothing`` multiplies.

    Attributes
    ----------
    rates
        The data.
    grid
        The fault's cells.
    plane_number
        Which nodal plane it is, 1 or 2.
    rupture_velocity_km_s
        The speed of the circular front, in km/s.
    rise_time_s
        How long each cell slips, in s.
    smoothing
        The dimensionless weight of the roughness.
    weights
        Each cell's share of the moment.
    predicted
        The fit: a row for each function, in 1/s.
    roughness
        Of the slip, dimensionless.
    effective_parameters
        How many free parameters the slip amounts to.
    medium
        Wave speeds and density at the source.
    moment_nm
        The scalar moment, in N m.
    """

    area_threshold = 0.05

    rates: MomentRates
    grid: FaultGrid
    plane_number: int
    rupture_velocity_km_s: float
    rise_time_s: float
    smoothing: float
    weights: NDArray[np.float64]
    predicted: NDArray[np.float64]
    roughness: float
    effective_parameters: float
    medium: Medium
    moment_nm: float

    @property
    def plane(self) -> NodalPlane:
        """The fault plane."""
        return self.grid.plane

    @cached_property
    def station_misfits(self) -> NDArray[np.float64]:
        """Each station's sum of squared residuals, as a share of all the data's sum of squares."""
        squares = ((self.predicted - self.rates.values) ** 2).sum(axis=1)
        return np.bincount(self.rates.station_index, squares) / (self.rates.values**2).sum()

    @property
    def variance_reduction(self) -> float:
        """1 - |Bx - d|² / |d|²."""
        return float(1 - self.station_misfits.sum())

    @property
    def degrees_of_freedom(self) -> float:
        """Independent samples less the parameters that the slipping cells amount to."""
        return max(self.rates.independent_samples - self.effective_parameters, 1.0)

    @property
    def variance(self) -> float:
        """Eq. 5, relative to the data's mean square: it rises with the number of free parameters.

        The paper's text calls N the freedom of the slip model, but its Figure 24 and its argument
        both need N to be what the model leaves of the data's freedom.
        """
        misfit = float(self.station_misfits.sum())
        return misfit * self.rates.independent_samples / self.degrees_of_freedom

    @property
    def stress_drop_mpa(self) -> float:
        """The stress drop of a circular crack of that area, in MPa (the paper's eq. 6)."""
        return stress_drop_mpa(self.rates.moment_nm, self.area_km2)

    @property
    def origin(self) -> Origin:  # type: ignore[override]
        """The earthquake, and whether its data are synthetic."""
        return Origin(self.rates.event, self.rates.synthetic)

    @property
    def fits(self) -> Fits:
        """The moment rate functions, and what this model predicts for them."""
        return self.rates.as_fits().with_predictions(self.predicted)

    @property
    def slip_history(self) -> SlipHistory:
        """Each cell slips once, at a constant rate."""
        return SlipHistory.single(self.weights.size, self.rise_time_s)

    @property
    def checks(self) -> tuple[Check, ...]:
        """The checks on the grid and on the rupture velocity."""
        rows, columns = self.grid.shape
        shear_km_s = self.rates.medium.vs_km_s
        return (
            *super().checks,
            BURIED_GRID.check(columns - rows),
            SUBSHEAR.check(self.rupture_velocity_km_s / shear_km_s, shear_km_s=shear_km_s),
        )


@dataclass(frozen=True, eq=False)
class JointModel(SlipModel):
    """A model that was fitted together with each record's shift, attenuation and noise.

    Its ``rates`` are corrected for those. ``chi_squares`` has each station's weighted misfit, over
    so many ``samples`` in all; ``signal`` is the χ² of the pulses themselves.
    """

    chi_squares: NDArray[np.float64]
    prior: float
    samples: int
    signal: float

    @cached_property
    def station_misfits(self) -> NDArray[np.float64]:
        """As in `SlipModel`, but that a record of less than the median weight counts for less."""
        rates, weights = self.rates, np.minimum([trace.weight for trace in self.rates.traces], 1)
        squares = weights * ((self.predicted - rates.values) ** 2).sum(axis=1)
        return np.bincount(rates.station_index, squares) / (weights @ rates.values**2).sum()

    @property
    def degrees_of_freedom(self) -> float:
        """The samples, which the weighting has made independent, less the parameters."""
        return max(self.samples - self.effective_parameters, 1.0)

    @property
    def variance(self) -> float:
        """The weighted misfit with the prior's cost, relative to the pulses' own χ²."""
        return (float(self.chi_squares.sum()) + self.prior) / self.signal

    @property
    def data_variance(self) -> float:
        """Eq. 5 for the weighted misfit alone, which can be compared between smoothings."""
        misfit = float(self.chi_squares.sum()) / self.signal
        return misfit * self.samples / self.degrees_of_freedom
