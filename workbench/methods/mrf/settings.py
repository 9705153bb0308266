"""The settings of the moment rate function inversion."""

from typing import Annotated

from pydantic import Field

from workbench.cases.settings import (
    CellSize,
    CommaSeparated,
    Duration,
    Length,
    Seed,
    Speed,
    SpeedRange,
)
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.structure import CrustName, StationCrustName


class Settings(PulseSettings):
    """Everything that can be set, from records to verdict. None means "derive it".

    docs/mrf.md gives the rule behind each default.

    >>> Settings(rupture_velocity_km_s=3.5).replace(phases="P,SH").phases
    ('P', 'SH')
    """

    method = "mrf"
    prepared_by = "mrf.moment_rate_functions"

    # The fault: a value given here is held fixed, and the search covers the rest
    plane: Annotated[int, Field(ge=1, le=2)] | None = Field(
        None,
        description="The nodal plane to hold, 1 or 2: in the manifest's order, or else the "
        "shallower first. None tries both.",
    )
    rupture_velocity_km_s: Speed | None = Field(
        None, description="The rupture velocity to hold, in km/s; None searches for it."
    )
    rise_time_s: Duration | None = Field(
        None, description="The rise time to hold, in s; None searches for it."
    )
    smoothing: Annotated[float, Field(ge=0, le=100)] | None = Field(
        None,
        description="The weight of the smoothing; None sets it by the rupture's size, or with "
        "joint=false by cross-validation.",
    )
    grid_km: Length | None = Field(
        None,
        description="The grid's side in km; None takes 2.5 times the rupture velocity times the "
        "duration.",
    )
    cell_km: CellSize | None = Field(
        None, description="A cell's side in km; None takes a 33rd of the grid's."
    )

    # The search and its errors
    speed_range_km_s: SpeedRange | None = Field(
        None,
        description="The lowest and highest speed searched, in km/s; None takes 0.2 to 1 times "
        "the shear speed.",
    )
    speed_count: Annotated[int, Field(ge=2, le=200)] = Field(
        17, description="How many rupture velocities are searched."
    )
    rise_times_s: (
        Annotated[tuple[Duration, ...], CommaSeparated, Field(min_length=1, max_length=50)] | None
    ) = Field(
        None,
        description="The rise times searched, in s; None takes 0.03, 0.06, 0.12 and 0.24 of the "
        "duration.",
    )
    resamples: Annotated[int, Field(ge=0, le=10000)] = Field(
        100, description="How many draws give the 90% ranges; 0 for none."
    )
    seed: Seed = Field(0, description="The seed of those draws.")

    # Any plane
    strike: Annotated[float, Field(ge=0, le=360)] | None = Field(
        None,
        description="The fault's strike in degrees, in place of that of the nodal plane (by "
        "default plane 1). The pulses stay those of the event's mechanism.",
    )
    dip: Annotated[float, Field(ge=0, le=90)] | None = Field(
        None, description="The fault's dip in degrees, in place of the nodal plane's."
    )

    joint: bool = Field(
        True,
        description="Fit each record's shift, attenuation and noise with the slip; false is the "
        "paper's plain inversion.",
    )
    crust: CrustName = "auto"
    station_crust: StationCrustName = "auto"
