"""The settings that take records to source pulses, which a method's own settings extend."""

from typing import Annotated, Literal, Self

from pydantic import Field

from workbench.cases.case import Case
from workbench.cases.setting_markers import ALTERS_DATA, ALTERS_DATA_AND_FIT
from workbench.cases.settings import (
    CommaSeparated,
    Duration,
    Frequency,
    MethodSettings,
    Names,
    WaterLevel,
)
from workbench.processing.windows import Flag

Phase = Literal["P", "pP", "sP", "SH", "sS"]


class PulseSettings(MethodSettings):
    """Phases, band and quality control. None means "derive it"; docs/mrf.md gives the rules."""

    phases: Annotated[tuple[Phase, ...], CommaSeparated, Field(min_length=1), ALTERS_DATA] = Field(
        ("P", "pP", "sP", "SH", "sS"), description="The phases whose pulses are used."
    )
    exclude: Annotated[Names, ALTERS_DATA_AND_FIT] = Field(
        (), description="Stations, networks, phases or windows to leave out."
    )
    keep: Annotated[tuple[Flag, ...], CommaSeparated, ALTERS_DATA] = Field(
        (), description="Reasons for leaving a pulse out that are overlooked."
    )
    duration_s: Annotated[Duration | None, ALTERS_DATA] = Field(
        None, description="The source's duration in s; None measures it on the records."
    )
    lowpass_hz: Annotated[Frequency | None, ALTERS_DATA] = Field(
        None, description="The low-pass corner in Hz; None derives it from the source's duration."
    )
    water_level: Annotated[WaterLevel, ALTERS_DATA] = Field(
        0.01, description="The water level, as a share of the Green's function's largest amplitude."
    )
    t_star_scale: Annotated[float, Field(ge=0, le=10), ALTERS_DATA] = Field(
        1.0, description="A factor on the model's attenuation t*; 0 for none."
    )
    align: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Move the onsets to those in the records; false takes the model's times."
    )
    picks: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Use the picks saved with the case."
    )

    @classmethod
    def of_mrf(cls, case: Case) -> Self:
        """What a manifest's ``[settings.mrf]`` say of the pulses."""
        return cls(**{k: v for k, v in case.settings("mrf").items() if k in cls.model_fields})
