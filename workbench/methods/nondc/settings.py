"""The settings of the centroid inversion and of the body-wave inversions."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from workbench.cases.setting_markers import ALTERS_DATA, NamesFile
from workbench.cases.settings import (
    CommaSeparated,
    Duration,
    Frequency,
    MethodSettings,
    Names,
)
from workbench.earth.modes import MODEL_NAMES
from workbench.processing.structure import CrustName, StationCrustName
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

    bands: Annotated[
        tuple[Literal["mantle", "body"], ...], CommaSeparated, Field(min_length=1), ALTERS_DATA
    ] = Field(
        ("mantle", "body"),
        description="The bands that are fitted. One that the records or the source's length "
        "rule out is skipped, with a notice.",
    )
    mantle_mhz: Annotated[_Band | None, ALTERS_DATA] = Field(
        None,
        description="The mantle band's corners in mHz; None takes 3.5 and 10, or 3.5 and 7 down to "
        "70 km or for a half duration over 27 s, or 1 and 5 for the W phase.",
    )
    body_mhz: Annotated[_Band | None, ALTERS_DATA] = Field(
        None,
        description="The body waves' corners in mHz; None takes 12 and 20, and skips the band "
        "for a half duration over 27 s.",
    )
    components: Annotated[
        tuple[Literal["Z", "R", "T"], ...], CommaSeparated, Field(min_length=1), ALTERS_DATA
    ] = Field(("Z", "R", "T"), description="The components that are fitted.")
    exclude: Annotated[Names, ALTERS_DATA] = Field(
        (),
        description="Stations, networks, components, bands or windows to leave out. A window's "
        "id is like IU.ANMO.Z.body.",
    )
    model: Annotated[str, NamesFile(words=MODEL_NAMES)] = Field(
        "prem",
        description="The radial Earth model: a name, a Mineos card or a .nd file. The paper's "
        "is 1066a.",
    )
    half_duration_s: Annotated[Annotated[float, Field(ge=0, le=300)] | None, ALTERS_DATA] = Field(
        None,
        description="The source's half duration in s; None takes the event's or the "
        "expected one, and for the W phase the centroid time.",
    )
    start_depth_km: _Depth | None = Field(
        None, description="The starting depth in km; None takes the hypocentre's."
    )
    start_time_s: Annotated[float, Field(ge=-100, le=500)] | None = Field(
        None,
        description="The starting centroid time in s; None takes the event's, or the half "
        "duration.",
    )
    fix_depth: bool = Field(False, description="Hold the depth. A free one stays at 12 km or more.")
    fix_position: bool = Field(
        False,
        description="Hold the epicentre. It is held anyway with under three stations, or an "
        "azimuth gap over 270°.",
    )
    iterations: Annotated[int, Field(ge=0, le=100)] = Field(
        15, description="The most steps that the centroid takes."
    )
    picks: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Leave out what the saved picks drop."
    )
    w_phase: Annotated[bool | None, ALTERS_DATA] = Field(
        None,
        description="Fit the mantle band as a W phase, ahead of the surface waves; None does so "
        "for a long source, unless mantle_mhz is set.",
    )


class SubeventSettings(MethodSettings):
    """None means "derive it"; docs/non-double-couple.md gives the rules."""

    method = "subevents"

    count: Annotated[int, Field(ge=1, le=6)] = Field(
        2, description="How many subevents are fitted."
    )
    double_couple: bool = Field(
        False,
        description="Put the fit with double couples at the top of the result, which holds all "
        "three fits anyway.",
    )
    phases: Annotated[DirectPhases, ALTERS_DATA] = Field(
        ("P", "SH"), description="The phases whose windows are fitted."
    )
    exclude: Annotated[Names, ALTERS_DATA] = Field(
        (), description="Stations, networks, phases or windows to leave out."
    )
    duration_s: Annotated[Annotated[Duration, Field(le=600)] | None, ALTERS_DATA] = Field(
        None,
        description="The source's duration in s; None measures it on the records. Windows last "
        "twice as long, or to the next phase or the record's end.",
    )
    lowpass_hz: Annotated[Frequency | None, ALTERS_DATA] = Field(
        None,
        description="The low-pass corner in Hz; None takes 6 over the duration, and at most 0.2 "
        "of the sampling rate.",
    )
    highpass_hz: Annotated[Frequency | None, ALTERS_DATA] = Field(
        None, description="The high-pass corner in Hz; None takes 0.25 over the duration."
    )
    t_star_scale: Annotated[float, Field(ge=0, le=10), ALTERS_DATA] = Field(
        1.0, description="A factor on the model's attenuation t*; 0 for none."
    )
    gain_scatter: Annotated[float, Field(ge=0, le=1)] = Field(
        0.2,
        description="The expected scatter of the logarithms of station gains; 0 holds them at "
        "one, as the paper does.",
    )
    picks: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Use the picks saved with the case."
    )
    long_period: bool = Field(
        True, description="Also fit one tensor to the body waves at long periods."
    )
    depth_reach_km: Annotated[float, Field(ge=0, le=100)] = Field(
        40.0, description="How far from the hypocentre's depth the long-period search goes, in km."
    )
    crust: CrustName = "auto"
    station_crust: StationCrustName = "auto"
