"""What every method's settings share: frozen, checked, and readable from typed text."""

import inspect
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from workbench.cases.case import Case
from workbench.cases.settings_help import plain_signature, with_parameters
from workbench.errors import InputError
from workbench.io.text import suggestion

Positive = Annotated[float, Field(gt=0)]

# Each spans the earthquakes from a mine's tremor to Sumatra 2004, with room to spare.
Duration = Annotated[float, Field(ge=1e-3, le=2000)]
"""In s."""
Frequency = Annotated[float, Field(ge=1e-4, le=5000)]
"""In Hz, from below the Earth's gravest mode."""
Speed = Annotated[float, Field(ge=0.05, le=20)]
"""In km/s."""
Length = Annotated[float, Field(ge=1e-3, le=4000)]
"""In km."""
CellSize = Annotated[float, Field(ge=1e-4, le=200)]
"""In km."""
WaterLevel = Annotated[float, Field(ge=1e-8, le=0.99)]
Seed = Annotated[int, Field(ge=0, lt=2**128)]


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip(" '\"") for item in value.strip("[]() ").split(",") if item.strip()]
    return value


CommaSeparated = BeforeValidator(_split)
"""Lets a tuple be typed as ``a,b,c``."""


Names = Annotated[tuple[str, ...], CommaSeparated]
"""Stations, networks, phases or windows, as `names.last_match` reads them."""


def _rising(speeds: tuple[float, float]) -> tuple[float, float]:
    if not 0.05 <= speeds[0] < speeds[1] <= 20:
        raise ValueError("give the lowest speed, then the highest, from 0.05 to at most 20 km/s")
    return speeds


SpeedRange = Annotated[tuple[Positive, Positive], CommaSeparated, AfterValidator(_rising)]


class MethodSettings(BaseModel):
    """Settings by name. One that is None is derived from the event and the data."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    method: ClassVar[str]

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        cls.__doc__ = with_parameters(inspect.cleandoc(cls.__doc__ or ""), cls)
        cls.__signature__ = plain_signature(cls)

    def __init__(self, /, **values: Any) -> None:
        known = type(self).model_fields
        for key in values.keys() - known:
            raise InputError(f"setting {key}: no such setting; {suggestion(key, known)}")
        # --set KEY=auto comes as None, also for a setting whose default is that very word.
        values = {k: v for k, v in values.items() if v is not None or known[k].default != "auto"}
        try:
            super().__init__(**values)
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            cause = first["msg"].removeprefix("Value error, ")
            raise InputError(f"setting {key}={values.get(key)}: {cause}") from None

    @classmethod
    def of(cls, case: Case) -> Self:
        """The settings in a case's manifest; the defaults where it has none."""
        try:
            return cls(**case.settings(cls.method))
        except InputError as error:
            raise InputError(f"{case.path}: [settings.{cls.method}]: {error}") from None

    @classmethod
    def for_data(cls, given: Self | None, prepared: "MethodSettings", fixed: Iterable[str]) -> Self:
        """The settings for inverting data that were ``prepared`` with some already.

        Those apply unless others are ``given``. Even then they hold for the ``fixed`` names, which
        have had their effect, and what they excluded stays excluded.
        """
        before = prepared.model_dump(exclude_defaults=True)
        if given is None:
            return cls(**before)
        now = given.model_dump(exclude_defaults=True, exclude=set(fixed))
        exclude = tuple(dict.fromkeys((*before.get("exclude", ()), *now.get("exclude", ()))))
        return cls(
            **{key: before[key] for key in fixed if key in before} | now | {"exclude": exclude}
        )

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some settings changed."""
        return type(self)(**{**self.model_dump(exclude_defaults=True), **changes})
