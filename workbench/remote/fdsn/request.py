"""``[records.fdsn]``: what a manifest asks of the archives."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from workbench.io.schema import Number, Section


def _split(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _like(pattern: str, example: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, code := text.strip().upper()):
            raise ValueError(f"{text!r} should be {example}")
        return code

    return AfterValidator(check)


_Words = BeforeValidator(_split)
_Network = Annotated[str, _like(r"[A-Z0-9*?]{1,8}", "a network code, such as IU or *")]
_Channels = Annotated[
    str, _like(r"[A-Z]{2}(\+[A-Z]{2})*", "a band and an instrument letter, such as BH or LH+SH")
]
_Degrees = Annotated[Number, Field(ge=0, le=180)]
_Seconds = Annotated[Number, Field(ge=-3600, le=43200)]


class Request(Section):
    """Which stations, channels and times to ask for. What is left out follows from the band."""

    services: Annotated[tuple[str, ...], _Words] = ()
    networks: Annotated[tuple[_Network, ...], _Words] = ()
    channels: Annotated[tuple[_Channels, ...], _Words] = ()
    count: Annotated[int, Field(ge=1, le=1000, strict=True)] = 40
    distance_deg: Annotated[tuple[_Degrees, ...], Field(min_length=2, max_length=2)] | None = None
    near_deg: _Degrees | None = None
    window_s: Annotated[tuple[_Seconds, ...], Field(min_length=2, max_length=2)] | None = None

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for key in ("distance_deg", "window_s"):
            if (pair := getattr(self, key)) and pair[0] >= pair[1]:
                raise ValueError(f"{key}: give the lower value, then the higher")
        return self
