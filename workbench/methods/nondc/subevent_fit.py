"""The subevents' tensors under one constraint, and how two such fits compare."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from workbench.display import Brief
from workbench.methods.nondc.estimate import Array, Estimate
from workbench.methods.nondc.fitting import Constraint, estimates, time_covariances
from workbench.methods.nondc.model import Model
from workbench.solve.statistics import paired_confidence, variance_ratio_confidence
from workbench.source.tensor import kagan_angle_deg

MOST_CANCELLATION = 1.5


@dataclass(frozen=True, eq=False)
class SubeventFit(Brief):
    """The subevents' tensors under one constraint, in order of time, and their sum."""

    model: Model
    parts: tuple[Estimate, ...]
    total: Estimate
    constraint: Constraint = "free"

    @classmethod
    def of(cls, model: Model, constraint: Constraint) -> SubeventFit:
        """With the errors of a model that was fitted under this constraint."""
        *parts, total = estimates(model, constraint)
        return cls(model, tuple(parts), total, constraint)

    @property
    def variance_reduction(self) -> float:
        """The share of the weighted records' power that is explained."""
        return 1 - self.model.misfit

    @property
    def cancellation(self) -> float:
        """The subevents' moments added up, over the moment of their summed tensor."""
        return sum(part.tensor.moment_nm for part in self.parts) / self.total.tensor.moment_nm

    @property
    def cancels(self) -> bool:
        """Whether the subevents' moments add up to half as much again as that of their sum."""
        return self.cancellation > MOST_CANCELLATION

    @property
    def turn_deg(self) -> float:
        """The largest Kagan angle between two subevents."""
        tensors = [part.tensor for part in self.parts]
        return max(kagan_angle_deg(one, other) for one in tensors for other in tensors)

    @cached_property
    def time_covariances(self) -> list[Array]:
        """Of the subevents' centroid times, with the places held: formal, and by the jackknife."""
        return time_covariances(self.model, self.constraint)

    def misfit_ratio(self, free: SubeventFit) -> float:
        """This fit's misfit over that of the fit with free tensors."""
        return self.model.misfit / free.model.misfit

    def confidence_worse(self, free: SubeventFit) -> float:
        """The lesser of an F test on eq. 3's degrees of freedom and a paired test over stations."""
        freedom = free.total.freedom
        fewer_parameters = max(self.total.freedom - freedom, 1.0)
        by_variance = variance_ratio_confidence(
            larger=max(self.misfit_ratio(free) - 1, 0) / fewer_parameters,
            larger_freedom=fewer_parameters,
            smaller=1 / freedom,
            smaller_freedom=freedom,
        )
        by_station = paired_confidence(self.model.station_misfits, free.model.station_misfits)
        return min(by_variance, by_station)
