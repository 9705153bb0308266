"""The settings of EGF deconvolution and directivity."""

from typing import Annotated, Literal

from pydantic import Field

from workbench.cases.settings import CommaSeparated, MethodSettings, Names, Positive

Phase = Literal["P", "SH", "Love", "Rayleigh"]
Solver = Literal["tikhonov", "water-level", "damped", "non-negative"]


class Settings(MethodSettings):
    """Everything that can be set. None means "derive it"; docs/egf.md gives the rules.

    >>> Settings(phases="Love,Rayleigh").phases
    ('Love', 'Rayleigh')
    """

    method = "egf"

    # Windows
    phases: Annotated[tuple[Phase, ...], CommaSeparated, Field(min_length=1)] = (
        "P",
        "SH",
        "Love",
        "Rayleigh",
    )
    exclude: Names = ()
    duration_s: Positive | None = None
    love_km_s: Positive = 4.38
    rayleigh_km_s: Positive = 3.85
    added_noise: Annotated[float, Field(ge=0, le=10)] = 0.0

    # Deconvolution
    solver: Solver = "tikhonov"
    alpha_factor: Annotated[float, Field(ge=1e-8, le=1e8)] = 1.0
    water_level: Annotated[float, Field(gt=0, lt=1)] = 0.01
    lowpass_hz: Positive | None = None
    least_fit: Annotated[float, Field(ge=0, le=1)] = 0.8

    # Directivity and slip
    picks: bool = True
    measure: Literal["best", "duration", "width"] = "best"
    durations: str | None = None
    vp_km_s: Positive | None = None
    width_km: Positive | None = None
    finite_fault: bool = True
    resamples: Annotated[int, Field(ge=100, le=100_000)] = 2000
    seed: Annotated[int, Field(ge=0)] = 0
