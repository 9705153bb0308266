"""The settings of the centroid inversion and of the body-wave inversions."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from workbench.cases.settings import CommaSeparated, MethodSettings, Names, Positive
from workbench.processing.waveforms import DirectPhases


def _band(corners: tuple[float, float]) -> tuple[float, float]:
    if not (corners[0] >= 1 and 1.3 * corners[0] <= corners[1] <= 40):
        raise ValueError(
            "give two frequencies from 1 to 40 mHz, the second 1.3 times the first or more"
        )
    return corners


_Band = Annotated[tuple[float, float], CommaSeparated, AfterValidator(_band)]
_Depth = Annotated[float, Field(ge=5, le=800)]


class CmtSettings(MethodSettings):
    """None means "derive it"; docs/non-double-couple.md gives the rules."""

    method = "cmt"

    bands: Annotated[tuple[Literal["mantle", "body"], ...], CommaSeparated, Field(min_length=1)] = (
        "mantle",
        "body",
    )
    mantle_mhz: _Band | None = None
    body_mhz: _Band | None = None
    components: Annotated[
        tuple[Literal["Z", "R", "T"], ...], CommaSeparated, Field(min_length=1)
    ] = ("Z", "R", "T")
    exclude: Names = ()
    model: str = "prem"
    half_duration_s: Annotated[float, Field(ge=0, le=300)] | None = None
    start_depth_km: _Depth | None = None
    start_time_s: Annotated[float, Field(ge=-100, le=500)] | None = None
    fix_depth: bool = False
    fix_position: bool = False
    iterations: Annotated[int, Field(ge=0, le=100)] = 15
    picks: bool = True


class SubeventSettings(MethodSettings):
    """None means "derive it"; docs/non-double-couple.md gives the rules."""

    method = "subevents"

    count: Annotated[int, Field(ge=1, le=6)] = 2
    double_couple: bool = False
    phases: DirectPhases = ("P", "SH")
    exclude: Names = ()
    duration_s: Annotated[Positive, Field(le=600)] | None = None
    lowpass_hz: Positive | None = None
    highpass_hz: Positive | None = None
    t_star_scale: Annotated[float, Field(ge=0, le=10)] = 1.0
    gain_scatter: Annotated[float, Field(ge=0, le=1)] = 0.2
    picks: bool = True
    long_period: bool = True
    depth_reach_km: Annotated[float, Field(ge=0, le=100)] = 40.0
