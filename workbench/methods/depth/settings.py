"""The settings of depth from long-period surface waves."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field

from workbench.cases.case import Case
from workbench.cases.sections import resolve
from workbench.cases.settings import CommaSeparated, MethodSettings, Names
from workbench.earth.modes import MODEL_NAMES
from workbench.errors import InputError

Wave = Literal["Rayleigh", "Love"]
FinitenessModel = Literal["step", "delay", "duration", "fault"]
OCEANIC = "oceanic"


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(sorted(set(values), reverse=isinstance(values[0], str)))


def _two_or_more(periods_s: tuple[float, ...]) -> tuple[float, ...]:
    if len(periods_s) < 2:
        raise ValueError("one period fits every depth exactly; give two or more")
    return periods_s


def _rising(depths_km: tuple[float, float]) -> tuple[float, float]:
    if depths_km[1] - depths_km[0] < 2:
        raise ValueError("give the shallowest depth, then one at least 2 km deeper")
    return depths_km


_Set = Field(min_length=1, max_length=40), AfterValidator(_distinct), CommaSeparated
_Wave = Annotated[Wave, BeforeValidator(lambda word: str(word).title())]
_Period = Annotated[float, Field(ge=80, le=400)]
_Depth = Annotated[float, Field(ge=0, le=750)]


class Settings(MethodSettings):
    """Everything that can be set. None means "derive it"; docs/depth.md gives the rules.

    >>> Settings(waves="love,rayleigh").waves
    ('Rayleigh', 'Love')
    """

    method = "depth"

    # Spectra: a change needs `measure_spectra` again
    waves: Annotated[tuple[_Wave, ...], *_Set] = ("Rayleigh",)
    orbits: Annotated[tuple[Annotated[int, Field(ge=1, le=3)], ...], *_Set] = (1, 2, 3)
    periods_s: Annotated[tuple[_Period, ...], *_Set, AfterValidator(_two_or_more)] = (
        150,
        175,
        200,
        225,
        256,
        275,
        300,
    )
    exclude: Names = ()
    path_corrections: str | None = None
    fit_phase_velocity: bool = True
    reject_misfits: bool = True

    # Earth
    earth_model: str = "prem"
    lid_km: Annotated[float, Field(ge=1, le=200)] = 50.0
    lid_drop: Annotated[float, Field(ge=0, le=0.25)] = 0.07
    q_table: str | None = None
    q_scale: Annotated[float, Field(ge=0.5, le=2)] = 1.0

    # Source finiteness
    finiteness: FinitenessModel | None = None
    duration_s: Annotated[float, Field(ge=0, le=600)] | None = None
    rise_ratio: Annotated[float, Field(ge=0, le=10)] | None = None
    rupture_velocity_km_s: Annotated[float, Field(ge=0.5, le=8)] = 2.5
    length_km: Annotated[float, Field(ge=0, le=2000)] | None = None
    azimuth_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    bilateral: bool = False

    # Inversion
    source: Literal["tensor", "constrained-tensor", "double-couple"] = "tensor"
    dip_deg: Annotated[float, Field(gt=0, le=90)] | None = None
    distributed: bool = False
    weighted: bool = True
    depths_km: Annotated[tuple[_Depth, _Depth], CommaSeparated, AfterValidator(_rising)] | None = (
        None
    )
    confidence: Annotated[float, Field(gt=0.5, lt=1)] = 0.9
    resamples: Annotated[int, Field(ge=20, le=5000)] = 200
    seed: Annotated[int, Field(ge=0)] = 0
    picks: bool = True

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        if self.dip_deg is not None and self.source == "constrained-tensor":
            raise InputError(
                "setting dip_deg: a fixed dip and source=constrained-tensor exclude each other"
            )

    @classmethod
    def of(cls, case: Case) -> Self:
        """The settings in a case's manifest, whose paths count from the manifest."""
        settings, names = super().of(case), (*MODEL_NAMES, OCEANIC, "gdm52")
        typed = {k: getattr(settings, k) for k in ("earth_model", "q_table", "path_corrections")}
        paths = {key: text for key, text in typed.items() if text and text.lower() not in names}
        return settings.replace(**{k: str(resolve(case.path.parent, v)) for k, v in paths.items()})


MEASURING = (
    "waves",
    "orbits",
    "periods_s",
    "exclude",
    "picks",
    "path_corrections",
    "fit_phase_velocity",
    "reject_misfits",
)
"""The settings that spectra are made with."""
