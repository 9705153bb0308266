"""The settings of the finite-fault inversion of P and SH waveforms."""

from typing import Annotated, Literal

from pydantic import Field

from workbench.cases.setting_markers import ALTERS_DATA, ALTERS_DATA_AND_FIT
from workbench.cases.settings import (
    CellSize,
    Duration,
    Frequency,
    Length,
    MethodSettings,
    Names,
    Speed,
    SpeedRange,
)
from workbench.processing.structure import CrustName, StationCrustName
from workbench.processing.waveforms import DirectPhases


class Settings(MethodSettings):
    """Everything that can be set. None means "derive it"; docs/mechanism.md gives the rules."""

    method = "mechanism"
    prepared_by = "mechanism.cut_waveforms"

    # Records
    phases: Annotated[DirectPhases, ALTERS_DATA] = Field(
        ("P", "SH"), description="The phases whose windows are fitted."
    )
    exclude: Annotated[Names, ALTERS_DATA_AND_FIT] = Field(
        (), description="Stations, networks, phases or windows to leave out."
    )
    duration_s: Annotated[Duration | None, ALTERS_DATA] = Field(
        None, description="The source's duration in s; None measures it on the records."
    )
    lowpass_hz: Annotated[Frequency | None, ALTERS_DATA] = Field(
        None, description="The low-pass corner in Hz; None derives it from the source's duration."
    )
    highpass_hz: Annotated[Frequency | None, ALTERS_DATA] = Field(
        None, description="The high-pass corner in Hz; None derives it from the source's duration."
    )
    t_star_scale: Annotated[float, Field(ge=0, le=10), ALTERS_DATA_AND_FIT] = Field(
        1.0, description="A factor on the model's attenuation t*; 0 for none."
    )
    align: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Move the onsets to those in the records; false takes the model's times."
    )
    picks: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Use the picks saved with the case."
    )

    # The fault: a value given here is held fixed, and the search covers the rest
    plane: Annotated[int, Field(ge=1, le=2)] | None = Field(
        None, description="The nodal plane to hold, 1 or 2; None tries both."
    )
    rupture_velocity_km_s: Speed | None = Field(
        None, description="The rupture velocity to hold, in km/s; None searches for it."
    )
    node_duration_s: Duration | None = Field(
        None,
        description="How long each node slips, in s; None tries 0.12, 0.2 and 0.3 of the "
        "duration for a deep source.",
    )
    smoothing: Annotated[float, Field(ge=0, le=100)] | None = Field(
        None,
        description="The weight of the smoothing; None finds it by cross-validation, or takes "
        "0.05 with under five stations.",
    )
    grid_km: Length | None = Field(
        None,
        description="A deep source's grid side in km; None takes the front's run in 1.2 "
        "durations each way.",
    )
    cell_km: CellSize | None = Field(
        None,
        description="A cell's side in km; None derives it from the fault's size, a 33rd of a "
        "deep source's grid.",
    )
    max_regions: Annotated[int, Field(ge=1, le=24)] | None = Field(
        None,
        description="The most regions with their own mechanism; 1 fits one. None takes 12 if "
        "the stations surround the source.",
    )
    curved: bool = Field(False, description="Bend the fault to each region's own plane.")
    speed_range_km_s: SpeedRange | None = Field(
        None,
        description="The lowest and highest speed searched, in km/s; None derives them from the "
        "shear speed, 0.25 to 1 times it for a deep source.",
    )
    speed_count: Annotated[int, Field(ge=2, le=200)] = Field(
        11, description="How many rupture velocities are searched."
    )

    # The band that slip may be confined to; by default the manifest's slab
    confined: bool = Field(
        False,
        description="Allow slip only within the band: the seismic zone, centred on the hypocentre.",
    )
    band_km: Length | None = Field(
        None, description="The band's thickness in km; None takes the manifest's slab."
    )
    band_strike: Annotated[float, Field(ge=-360, le=720)] | None = Field(
        None, description="The band's strike in degrees; None takes the manifest's slab."
    )
    band_dip: Annotated[float, Field(ge=0, le=90)] | None = Field(
        None, description="The band's dip in degrees; None takes the manifest's slab."
    )

    # A shallow source
    crust: CrustName = "auto"
    station_crust: StationCrustName = "auto"
    time_windows: Annotated[int, Field(ge=1, le=20)] | None = Field(
        None, description="In how many time windows a cell may slip; 1 is the paper's inversion."
    )
    rake_range_deg: Annotated[float, Field(ge=0, le=60)] | None = Field(
        None, description="How far a cell's rake may turn either way, in degrees; None takes 30."
    )
    back_km: Length | None = Field(
        None, description="How far the fault runs against the strike, in km; None derives it."
    )
    forward_km: Length | None = Field(
        None, description="How far the fault runs along the strike, in km; None derives it."
    )
    top_km: Annotated[float, Field(ge=0, le=70)] | None = Field(
        None, description="The depth of the fault's upper edge in km; None derives it."
    )
    bottom_km: Annotated[float, Field(ge=1, le=200)] | None = Field(
        None, description="The depth of the fault's lower edge in km; None derives it."
    )

    resamples: Annotated[int, Field(ge=2, le=1000)] = Field(
        20, description="How many times the stations are resampled for the 90% ranges."
    )
    moment: Literal["event", "records"] = Field(
        "event",
        description="The moment to which slip, stress drop, the tensor and the exports are "
        "scaled: the event's in the catalogue, or the one that the records give.",
    )

    def scaled_moment_nm(self, event_nm: float, ratio: float) -> float:
        """What the cells add up to, if the records give ``ratio`` times the event's moment."""
        return event_nm * ratio if self.moment == "records" else event_nm


SHALLOW_ONLY = ("time_windows", "rake_range_deg", "back_km", "forward_km", "top_km", "bottom_km")
"""The settings that need a source in layers."""
