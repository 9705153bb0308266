"""The settings of the moment rate function inversion."""

from typing import Annotated

from pydantic import Field

from workbench.cases.settings import CommaSeparated, Positive, SpeedRange
from workbench.processing.pulses.settings import PulseSettings


class Settings(PulseSettings):
    """Everything that can be set, from records to verdict. None means "derive it".

    docs/mrf.md gives the rule behind each default.

    >>> Settings(rupture_velocity_km_s=3.5).replace(phases="P,SH").phases
    ('P', 'SH')
    """

    method = "mrf"

    # The fault: a value given here is held fixed, and the search covers the rest
    plane: Annotated[int, Field(ge=1, le=2)] | None = None
    rupture_velocity_km_s: Annotated[float, Field(gt=0, le=20)] | None = None
    rise_time_s: Positive | None = None
    smoothing: Annotated[float, Field(ge=0, le=100)] | None = None
    grid_km: Positive | None = None
    cell_km: Positive | None = None

    # The search and its errors
    speed_range_km_s: SpeedRange | None = None
    speed_count: Annotated[int, Field(ge=2, le=200)] = 17
    rise_times_s: (
        Annotated[tuple[Positive, ...], CommaSeparated, Field(min_length=1, max_length=50)] | None
    ) = None
    resamples: Annotated[int, Field(ge=0, le=10_000)] = 100
    seed: Annotated[int, Field(ge=0)] = 0
