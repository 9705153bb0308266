"""What the data that a finite-fault method inverts have in common."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from workbench.cases.settings import MethodSettings
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.io.records import Dropped, Station
from workbench.processing.windows import chosen_against, unmatched
from workbench.results.check import Check
from workbench.results.fits import WindowedData
from workbench.results.inputs import Inputs
from workbench.source.event import Event


class Prepared(WindowedData):
    """The base of a dataclass of ``traces``, each with an ``id``, a ``station`` and a ``ray``."""

    traces: Sequence[Any]
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]
    source: str
    event: Event
    synthetic: bool
    checks: tuple[Check, ...]

    @property
    def doubts(self) -> tuple[str, ...]:
        """The messages of the checks on these data that fail."""
        return tuple(each.message for each in self.checks if not each.passed)

    def inputs(self, settings: MethodSettings) -> Inputs:
        """What a result from these data says of them."""
        return Inputs(
            source=self.source,
            event=self.event,
            synthetic=self.synthetic,
            settings=settings.model_dump(),
            used=tuple(trace.id for trace in self.traces),
            dropped=self.dropped,
            notices=self.notices,
        )

    def without(self, names: Collection[str]) -> Self:
        """The same, less what the names select. One that selects nothing gets a notice."""
        gone = {trace: chosen_against(trace.id, names) for trace in self.traces}
        idle = unmatched(names, [each.id for each in (*self.traces, *self.dropped)], self.source)
        if not (idle or any(gone.values())):
            return self
        return replace(
            cast(Any, self),
            traces=tuple(trace for trace in self.traces if not gone[trace]),
            dropped=(*self.dropped, *filter(None, gone.values())),
            notices=(*self.notices, *idle),
        )

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """The stations, in order of azimuth."""
        return tuple(dict.fromkeys(trace.station for trace in self.traces))

    @cached_property
    def station_index(self) -> NDArray[np.intp]:
        """For each trace, its station's place in ``stations``."""
        return np.array([self.stations.index(trace.station) for trace in self.traces])

    @property
    def azimuth_gap_deg(self) -> float:
        """The widest sector without a station."""
        return azimuth_gap_deg([trace.ray.azimuth_deg for trace in self.traces])
