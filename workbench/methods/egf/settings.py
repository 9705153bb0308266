"""The settings of EGF deconvolution and directivity."""

from typing import Annotated, Literal

from pydantic import Field

from workbench.cases.setting_markers import (
    ALTERS_DATA,
    ALTERS_DATA_AND_FIT,
    SELECTS_DATA,
    NamesFile,
)
from workbench.cases.settings import (
    CommaSeparated,
    Duration,
    Frequency,
    Length,
    MethodSettings,
    Names,
    Seed,
    Speed,
    WaterLevel,
)

Phase = Literal["P", "SH", "Love", "Rayleigh"]
Solver = Literal["tikhonov", "water-level", "damped", "non-negative"]


class Settings(MethodSettings):
    """Everything that can be set. None means "derive it"; docs/egf.md gives the rules.

    >>> Settings(phases="Love,Rayleigh").phases
    ('Love', 'Rayleigh')
    """

    method = "egf"
    prepared_by = "egf.deconvolve"

    # Windows
    phases: Annotated[tuple[Phase, ...], CommaSeparated, Field(min_length=1), SELECTS_DATA] = Field(
        ("P", "SH", "Love", "Rayleigh"), description="The phases that are deconvolved."
    )
    exclude: Annotated[Names, ALTERS_DATA_AND_FIT] = Field(
        (), description="Stations, networks, phases or windows to leave out."
    )
    duration_s: Annotated[Duration | None, ALTERS_DATA] = Field(
        None,
        description="The main shock's duration in s; None derives it from the event and the "
        "records.",
    )
    love_km_s: Annotated[Speed, ALTERS_DATA] = Field(
        4.38,
        description="The phase speed of Love waves at the source, in km/s. Lower it for periods "
        "under 20 s.",
    )
    rayleigh_km_s: Annotated[Speed, ALTERS_DATA] = Field(
        3.85, description="The same for Rayleigh waves, in km/s."
    )
    added_noise: Annotated[float, Field(ge=0, le=10), ALTERS_DATA] = Field(
        0.0, description="White noise over the EGF's peak; for synthetic records only."
    )

    # Deconvolution
    solver: Annotated[Solver, ALTERS_DATA_AND_FIT] = Field(
        "tikhonov",
        description="The way to deconvolve. The damped and non-negative solvers are causal, and "
        "work in the time domain.",
    )
    alpha_factor: Annotated[float, Field(ge=1e-08, le=100000000.0), ALTERS_DATA_AND_FIT] = Field(
        1.0, description="A factor on every Tikhonov parameter."
    )
    water_level: Annotated[WaterLevel, ALTERS_DATA_AND_FIT] = Field(
        0.01, description="The water level or damping, as a share of the EGF's largest amplitude."
    )
    lowpass_hz: Annotated[Frequency | None, ALTERS_DATA] = Field(
        None, description="The low-pass corner in Hz; None derives it from the records' spectra."
    )
    least_fit: Annotated[float, Field(ge=0, le=1), ALTERS_DATA] = Field(
        0.8,
        description="The share of a record's variance that a non-negative pulse must explain "
        "for it to be kept.",
    )

    # Directivity and slip
    picks: Annotated[bool, ALTERS_DATA_AND_FIT] = Field(
        True, description="Use the picks saved with the case."
    )
    measure: Literal["best", "duration", "width"] = Field(
        "best", description="The measure of the pulses that gives the headline."
    )
    durations: Annotated[str | None, NamesFile(beside_manifest=True)] = Field(
        None, description="A typed table of durations to use; None measures the records."
    )
    vp_km_s: Speed | None = Field(
        None,
        description="The P speed at the source in km/s, for the rigidity; None takes the "
        "model's, or 6 for a table without a case.",
    )
    width_km: Length | None = Field(
        None, description="The fault's width in km; None takes half its length."
    )
    finite_fault: bool = Field(
        True,
        description="Also invert the pulses for slip on a fault, which takes most of the time.",
    )
    resamples: Annotated[int, Field(ge=100, le=100000)] = Field(
        2000, description="How many bootstrap samples are drawn."
    )
    seed: Annotated[Seed, ALTERS_DATA_AND_FIT] = Field(
        0, description="The seed of the bootstrap's random numbers."
    )
    slip_moment: Literal["large", "small"] = Field(
        "large",
        description="Whose moment sets the size of the slip: the large event's, or the small one's "
        "times the pulses' area, as in eq. 8.",
    )
