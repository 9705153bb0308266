"""The settings of a relocation."""

from typing import Annotated, ClassVar

from pydantic import Field

from workbench.cases.settings import MethodSettings


class Settings(MethodSettings):
    """Weights and limits of a relocation; docs/location-and-slab.md says what each does."""

    method: ClassVar[str] = "location"

    pick_error_s: Annotated[float, Field(ge=1e-6, le=100)] = Field(
        0.3, description="The standard error in s of a pick that states none."
    )
    path_error_s: Annotated[float, Field(ge=0, le=100)] = Field(
        1.0, description="The size of path anomalies in s; it weights the hypocentroid only."
    )
    fewest_picks: Annotated[int, Field(ge=5, le=10_000)] = Field(
        7, description="The fewest picks, on paths shared with others, that locate an event."
    )
    iterations: Annotated[int, Field(ge=1, le=100)] = Field(
        12, description="The most steps that are taken."
    )
    hold_hypocentroid: bool = Field(False, description="Hold the centre at the hypocentre.")
