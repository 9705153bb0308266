"""What every method's settings share: frozen, checked, and readable from typed text."""

import inspect
import json
import traceback
import warnings
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from workbench.arguments import LARGEST_SEED, plain, shown
from workbench.cases.case import Case
from workbench.cases.setting_markers import DataEffect, NamesFile
from workbench.cases.settings_help import plain_signature, with_parameters
from workbench.errors import InputError, suggestion

Marker = TypeVar("Marker")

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
Seed = Annotated[int, Field(ge=0, le=LARGEST_SEED)]


def _split(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip(" '\"") for item in value.strip("[]() ").split(",") if item.strip()]
    return [value] if isinstance(value, int | float) else value


CommaSeparated = BeforeValidator(_split)
"""Lets a tuple be typed as ``a,b,c``, and one number stand for a tuple of one."""


Names = Annotated[tuple[str, ...], CommaSeparated]
"""Stations, networks, phases or windows, as `names.last_match` reads them."""


def _rising(speeds: tuple[float, float]) -> tuple[float, float]:
    if not 0.05 <= speeds[0] < speeds[1] <= 20:
        raise ValueError("give the lowest speed, then the highest, from 0.05 to at most 20 km/s")
    return speeds


SpeedRange = Annotated[tuple[Positive, Positive], CommaSeparated, AfterValidator(_rising)]


class IgnoredSettingWarning(UserWarning):
    """A setting came too late: the data had already been prepared with another value."""


class MethodSettings(BaseModel):
    """Settings by name. One that is None is derived from the event and the data."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    method: ClassVar[str]
    prepared_by: ClassVar[str] = "the function that prepares the data"

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        cls.__doc__ = with_parameters(inspect.cleandoc(cls.__doc__ or ""), cls)
        cls.__signature__ = plain_signature(cls)
        # pydantic keeps the locals around a class, which could not be sent to a batch's workers.
        cls.__pydantic_parent_namespace__ = None

    def __init__(self, /, **values: Any) -> None:
        known = type(self).model_fields
        for key in values.keys() - known:
            raise InputError(f"setting {key}: no such setting; {suggestion(key, known)}")
        values = {key: plain(value) for key, value in values.items()}
        # --set KEY=auto comes as None, also for a setting whose default is that very word.
        values = {k: v for k, v in values.items() if v is not None or known[k].default != "auto"}
        try:
            super().__init__(**values)
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            cause = first["msg"].removeprefix("Value error, ")
            value = values.get(key)
            given = shown(value) if isinstance(value, tuple | list) else value
            raise InputError(f"setting {key}={given}: {cause}") from None
        for key, taken in self:
            if values.get(key) is True and taken is not True:
                raise InputError(f"setting {key}=True: this is a number, and not a switch")

    @classmethod
    def of(cls, case: Case) -> Self:
        """The settings in a case's manifest; the defaults where it has none."""
        try:
            return cls(**case.settings(cls.method))
        except InputError as error:
            raise InputError(f"{case.path}: [settings.{cls.method}]: {error}") from None

    @classmethod
    def data_settings(cls) -> frozenset[str]:
        """The names of the settings that alter the prepared data."""
        return frozenset(cls._declared(DataEffect))

    @classmethod
    def file_settings(cls) -> dict[str, NamesFile]:
        """The settings that can name a file, each with its declaration."""
        return cls._declared(NamesFile)

    @classmethod
    def _declared(cls, kind: type[Marker]) -> dict[str, Marker]:
        return {
            name: marker
            for name, field in cls.model_fields.items()
            for marker in field.metadata
            if isinstance(marker, kind)
        }

    def data_key(self) -> str:
        """The values of `data_settings` as stable text, for the key of a cache."""
        values = self.model_dump(mode="json", include=set(self.data_settings()))
        return json.dumps(values, sort_keys=True)

    @classmethod
    def for_data(
        cls,
        given: Self | None,
        prepared: "MethodSettings",
        derived: Mapping[str, Any] | None = None,
    ) -> Self:
        """The settings for inverting data that were prepared with some already.

        Parameters
        ----------
        given
            The caller's settings. None takes those of the data.
        prepared
            The data's settings. Those that have had their whole effect hold whatever is given, and
            what they excluded stays excluded.
        derived
            The values that the preparation found for settings that were None.

        Warns
        -----
        IgnoredSettingWarning
            If a setting was given a value that can no longer take effect.
        """
        made = cls(**prepared.model_dump(exclude_defaults=True))
        if given is None:
            return made
        before = made.model_dump()
        values = given.model_dump()
        ignored = {}
        for name, effect in cls._declared(DataEffect).items():
            wanted = values.get(name)
            if effect is DataEffect.ALSO_FIT:
                continue
            values[name] = before[name]
            if name not in given.model_fields_set:
                continue
            if effect is DataEffect.SELECTION:
                at_hand = tuple(each for each in wanted or () if each in before[name])
                values[name] = at_hand or before[name]
            found = (derived or {}).get(name, values[name])
            if not (_same(wanted, values[name]) or _same(wanted, found)):
                ignored[name] = wanted
        if ignored:
            _warn_of(ignored, before, cls.prepared_by)
        values["exclude"] = tuple(dict.fromkeys((*before["exclude"], *values["exclude"])))
        return cls(**values).replace()  # which counts only those that differ as given

    def replace(self, /, **changes: Any) -> Self:
        """A copy with some settings changed."""
        return type(self)(**{**self.model_dump(exclude_defaults=True), **changes})


def _same(one: Any, other: Any) -> bool:
    """The order of a list of phases or names does not matter."""
    if isinstance(one, tuple) and isinstance(other, tuple):
        return set(one) == set(other)
    return bool(one == other)


def _warn_of(ignored: Mapping[str, Any], before: Mapping[str, Any], prepared_by: str) -> None:
    wanted = " and ".join(f"{name}={value!r}" for name, value in ignored.items())
    used = " and ".join(f"{name}={before[name]!r}" for name in ignored)
    one = len(ignored) == 1
    subject = f"The setting {wanted} has" if one else f"The settings {wanted} have"
    message = (
        f"{subject} no effect here, because the data were already prepared with {used}. "
        f"Give {'it' if one else 'them'} to {prepared_by}, and invert the data that it returns."
    )
    warnings.warn(message, IgnoredSettingWarning, stacklevel=_callers_level())


def _callers_level() -> int:
    """The ``stacklevel`` of the first frame outside the package, for this function's caller."""
    level = 0
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("workbench", "contextlib"):
            break
        level += 1
    return level
