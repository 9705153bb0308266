"""The settings of the waveform inversion with a changing mechanism."""

from typing import Annotated

from pydantic import Field

from workbench.cases.settings import MethodSettings, Names, Positive, SpeedRange
from workbench.processing.waveforms import DirectPhases


class Settings(MethodSettings):
    """Everything that can be set. None means "derive it"; docs/mechanism.md gives the rules."""

    method = "mechanism"

    # Records
    phases: DirectPhases = ("P", "SH")
    exclude: Names = ()
    duration_s: Positive | None = None
    lowpass_hz: Positive | None = None
    highpass_hz: Positive | None = None
    t_star_scale: Annotated[float, Field(ge=0, le=10)] = 1.0
    align: bool = True
    picks: bool = True

    # The fault: a value given here is held fixed, and the search covers the rest
    plane: Annotated[int, Field(ge=1, le=2)] | None = None
    rupture_velocity_km_s: Annotated[float, Field(gt=0, le=20)] | None = None
    node_duration_s: Positive | None = None
    smoothing: Annotated[float, Field(ge=0, le=100)] | None = None
    grid_km: Positive | None = None
    cell_km: Positive | None = None
    max_regions: Annotated[int, Field(ge=1, le=24)] | None = None
    curved: bool = False
    speed_range_km_s: SpeedRange | None = None
    speed_count: Annotated[int, Field(ge=2, le=200)] = 11

    # The band that slip may be confined to; by default the manifest's slab
    confined: bool = False
    band_km: Positive | None = None
    band_strike: float | None = None
    band_dip: Annotated[float, Field(ge=0, le=90)] | None = None


CUTTING = ("phases", "duration_s", "lowpass_hz", "highpass_hz", "align", "picks")
"""The settings whose whole effect is on the windows."""
