"""The settings of depth from long-period surface waves."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field

from workbench.cases.case import Case
from workbench.cases.sections import resolve
from workbench.cases.setting_markers import ALTERS_DATA, NamesFile
from workbench.cases.settings import (
    CommaSeparated,
    MethodSettings,
    Names,
    Seed,
)
from workbench.catalogues.phase_maps import GDM52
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
    waves: Annotated[tuple[_Wave, ...], *_Set, ALTERS_DATA] = Field(
        ("Rayleigh",), description="The kinds of surface wave that are used."
    )
    orbits: Annotated[tuple[Annotated[int, Field(ge=1, le=3)], ...], *_Set, ALTERS_DATA] = Field(
        (1, 2, 3), description="The wave trains that are used, from 1 to 3."
    )
    periods_s: Annotated[tuple[_Period, ...], *_Set, AfterValidator(_two_or_more), ALTERS_DATA] = (
        Field(
            (150, 175, 200, 225, 256, 275, 300),
            description="Two or more periods of the spectra, in s.",
        )
    )
    exclude: Annotated[Names, ALTERS_DATA] = Field(
        (),
        description="Stations, networks or wave trains to leave out, such as ANMO, IU.ANMO.R2 "
        "or G3.",
    )
    path_corrections: Annotated[
        str | None, ALTERS_DATA, NamesFile(words=("gdm52",), downloads={"gdm52": GDM52})
    ] = Field(
        None,
        description="The name gdm52, a folder or file of its .disp files, or a table of phase "
        "velocities; None takes no map.",
    )
    fit_phase_velocity: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Scale the phase velocities to fit the records."
    )
    reject_misfits: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Leave out the spectra that fit far worse than the others."
    )

    # Earth
    earth_model: Annotated[str, NamesFile(words=(*MODEL_NAMES, OCEANIC))] = Field(
        "prem",
        description="The model for excitation, Q and group velocity: a name, a Mineos card, a "
        ".nd file, or oceanic.",
    )
    lid_km: Annotated[float, Field(ge=1, le=200)] = Field(
        50.0, description="The thickness of the oceanic model's lid, in km."
    )
    lid_drop: Annotated[float, Field(ge=0, le=0.25)] = Field(
        0.07, description="The fall in shear speed below the oceanic lid, as a fraction."
    )
    q_table: Annotated[str | None, NamesFile()] = Field(
        None, description="A table of Q by period; None takes the model's."
    )
    q_scale: Annotated[float, Field(ge=0.5, le=2)] = Field(1.0, description="A factor on Q.")

    # Source finiteness
    finiteness: FinitenessModel | None = Field(
        None,
        description="The model of the source's extent. None takes fault if a length or azimuth "
        "is set, or if one fits better with 99% confidence, and else duration.",
    )
    duration_s: Annotated[float, Field(ge=0, le=600)] | None = Field(
        None,
        description="The source process time in s, of which the model delay takes half; None "
        "scans for it.",
    )
    rise_ratio: Annotated[float, Field(ge=0, le=10)] | None = Field(
        None,
        description="Rise time over rupture time. None takes 1, a triangle, for a point, and "
        "for a fault the best of 0.1, 0.25, 0.5 and 1.",
    )
    rupture_velocity_km_s: Annotated[float, Field(ge=0.5, le=8)] = Field(
        2.5, description="The fault's rupture velocity in km/s."
    )
    length_km: Annotated[float, Field(ge=0, le=2000)] | None = Field(
        None,
        description="The fault's whole length in km, which rules over duration_s; None scans "
        "for it.",
    )
    azimuth_deg: Annotated[float, Field(ge=-360, le=360)] | None = Field(
        None, description="The direction of rupture, in degrees from north; None scans for it."
    )
    bilateral: bool = Field(False, description="Give the fault two equal arms.")

    # Inversion
    source: Literal["tensor", "constrained-tensor", "double-couple"] = Field(
        "tensor",
        description="The kind of source: a deviatoric tensor, one with Mrt = Mrp = 0, or a "
        "double couple.",
    )
    dip_deg: Annotated[float, Field(ge=0.01, le=90)] | None = Field(
        None,
        description="Fit a double couple with a plane of this dip, in degrees; None leaves the "
        "source free.",
    )
    distributed: bool = Field(
        False,
        description="Spread the moment evenly from the surface down. The centroid is then "
        "half-way.",
    )
    weighted: bool = Field(
        True, description="Weight the inversion by the covariance of the source spectra."
    )
    depths_km: Annotated[tuple[_Depth, _Depth], CommaSeparated, AfterValidator(_rising)] | None = (
        Field(
            None,
            description="The least and greatest trial depth in km, of the bottom if distributed; "
            "None takes 6 to 150, or to 60 below the hypocentre.",
        )
    )
    confidence: Annotated[float, Field(gt=0.5, lt=1)] = Field(
        0.9,
        description="The confidence of depth_range_km and bootstrap_range_km, as a fraction. The "
        "ranges in the table of quantities are always 90%.",
    )
    resamples: Annotated[int, Field(ge=20, le=5000)] = Field(
        200, description="How many bootstrap samples are drawn."
    )
    seed: Seed = Field(0, description="The seed of the bootstrap's random numbers.")
    picks: Annotated[bool, ALTERS_DATA] = Field(
        True, description="Leave out what the saved picks drop."
    )

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        if self.dip_deg is not None and self.source == "constrained-tensor":
            raise InputError(
                "setting dip_deg: a fixed dip and source=constrained-tensor exclude each other"
            )

    @classmethod
    def of(cls, case: Case) -> Self:
        """The settings in a case's manifest, whose paths count from the manifest."""
        settings = super().of(case)
        values = settings.model_dump()
        paths = {
            name: str(resolve(case.path.parent, values[name]))
            for name, declared in cls.file_settings().items()
            if values[name] and values[name].lower() not in declared.words
        }
        return settings.replace(**paths)
