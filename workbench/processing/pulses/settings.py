"""The settings that take records to source pulses, which a method's own settings extend."""

from typing import Annotated, Literal, Self

from pydantic import Field

from workbench.cases.case import Case
from workbench.cases.settings import CommaSeparated, MethodSettings, Names, Positive
from workbench.processing.windows import Flag

Phase = Literal["P", "pP", "sP", "SH", "sS"]


class PulseSettings(MethodSettings):
    """Phases, band and quality control. None means "derive it"; docs/mrf.md gives the rules."""

    phases: Annotated[tuple[Phase, ...], CommaSeparated, Field(min_length=1)] = (
        "P",
        "pP",
        "sP",
        "SH",
        "sS",
    )
    exclude: Names = ()
    keep: Annotated[tuple[Flag, ...], CommaSeparated] = ()
    duration_s: Positive | None = None
    lowpass_hz: Positive | None = None
    water_level: Annotated[float, Field(gt=0, lt=1)] = 0.01
    t_star_scale: Annotated[float, Field(ge=0, le=10)] = 1.0
    align: bool = True
    picks: bool = True

    @classmethod
    def of_mrf(cls, case: Case) -> Self:
        """What a manifest's ``[settings.mrf]`` say of the pulses."""
        return cls(**{k: v for k, v in case.settings("mrf").items() if k in cls.model_fields})
