"""The settings that take records to source pulses, which a method's own settings extend."""

from typing import Annotated, Literal

from pydantic import Field

from workbench.cases.settings import CommaSeparated, MethodSettings, Positive

Phase = Literal["P", "pP", "sP", "SH", "sS"]
Flag = Literal["nodal", "triplicated", "interference", "noisy", "outlier"]
"""The faults that a user may choose to overlook."""


class PulseSettings(MethodSettings):
    """Phases, band and quality control. None means "derive it"; docs/mrf.md gives the rules."""

    phases: Annotated[tuple[Phase, ...], CommaSeparated, Field(min_length=1)] = (
        "P",
        "pP",
        "sP",
        "SH",
        "sS",
    )
    exclude: Annotated[tuple[str, ...], CommaSeparated] = ()
    keep: Annotated[tuple[Flag, ...], CommaSeparated] = ()
    duration_s: Positive | None = None
    lowpass_hz: Positive | None = None
    water_level: Annotated[float, Field(gt=0, lt=1)] = 0.01
    t_star_scale: Annotated[float, Field(ge=0, le=10)] = 1.0
    align: bool = True
    picks: bool = True
