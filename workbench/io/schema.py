"""TOML files checked against pydantic models, with one-line errors that name file and key."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from workbench.display import Brief
from workbench.errors import InputError, suggestion
from workbench.io.text import read_text
from workbench.source.tensor import NodalPlane


def lower_keys(table: Any) -> Any:
    """A table with its own keys in lower case; anything else as it is."""
    if not isinstance(table, Mapping):
        return table
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise ValueError(f"{key!r} is given twice")
        lowered[key.lower()] = value
    return lowered


class Section(Brief, BaseModel):
    """A frozen TOML table. Keys may have any letter case; unknown ones are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        table = lower_keys(table)
        for key in table if isinstance(table, Mapping) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggestion(key, cls.model_fields)}")
        return table

    def at_most_one_of(self, *keys: str) -> None:
        """Refuse keys that exclude each other."""
        given = [key for key in keys if getattr(self, key)]
        if len(given) > 1:
            raise ValueError(f"give either {given[0]} or {given[1]}, not both")


Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Dip = Annotated[Number, Field(ge=0, le=90)]
Lower = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
LowerKeys = BeforeValidator(lower_keys)


class _Angles(Section):
    strike: Number
    dip: Dip
    rake: Number


def _plane(table: Any) -> NodalPlane:
    if isinstance(table, NodalPlane):
        return table
    angles = _Angles.model_validate(table)
    return NodalPlane(angles.strike, angles.dip, angles.rake)


Plane = Annotated[NodalPlane, PlainValidator(_plane)]

_Model = TypeVar("_Model", bound=Section)
_CAUSES = {
    "missing": "is missing",
    "model_type": "should be a table of keys and values",
    "dict_type": "should be a table of keys and values",
    "tuple_type": "should be a list",
    "float_type": "should be a number, without quotes and with a decimal point",
    "string_type": "should be text in quotes",
}


def read_toml(path: Path, model: type[_Model], newest_format: int) -> _Model:
    """A TOML file whose ``format`` is at most ``newest_format``, as a model."""
    text = read_text(path)
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from error
    return check_table(path, table, model, newest_format)


def check_table(path: Path, table: Any, model: type[_Model], newest_format: int) -> _Model:
    """The content of a format-numbered file, as a model."""
    for key, value in table.items() if isinstance(table, Mapping) else ():
        if key.lower() == "format" and isinstance(value, int) and value > newest_format:
            raise InputError(
                f"{path}: format {value} is newer than this version reads "
                f"(format {newest_format}); upgrade source-workbench"
            )
    try:
        return model.model_validate(table)
    except ValidationError as error:
        first = error.errors()[0]
        key = "".join(
            f"[{part + 1}]" if isinstance(part, int) else f".{part}"
            for part in first["loc"]
            if part != "[key]"
        )
        cause = _CAUSES.get(first["type"], first["msg"])
        cause = cause.removeprefix("Value error, ").removeprefix("Input ")
        raise InputError(": ".join(filter(None, [str(path), key[1:], cause]))) from error
