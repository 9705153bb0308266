"""A base class that makes objects print short."""

import dataclasses
from collections.abc import Mapping
from numbers import Real
from pathlib import PurePath
from typing import Any

_LONGEST_VALUE, _LONGEST_LINE = 40, 300


def _short(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return format(value, ".4g")
    if value is None or isinstance(value, bool | str | PurePath):
        text = repr(value)
        return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 2]}…'"
    if isinstance(shape := getattr(value, "shape", None), tuple):
        return f"[{'×'.join(map(str, shape))}]"
    if isinstance(value, tuple | list | Mapping):
        return f"[{len(value)}]"
    return "…"


class Brief:
    """Prints as one line: numbers and names as they are, arrays and lists by their size."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__repr__" not in vars(cls):  # `dataclass` would write its own over an inherited one
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        text = type(self).__name__
        for name, value in self._shown().items():
            if len(text) > _LONGEST_LINE:
                return f"<{text} …>"
            if (short := _short(value)) not in ("…", "[0]", "None", "''"):
                text += f" {name}={short}"
        return f"<{text}>"

    def _shown(self) -> Mapping[str, Any]:
        is_data = dataclasses.is_dataclass(self)
        names = [each.name for each in dataclasses.fields(self)] if is_data else list(vars(self))  # type: ignore[arg-type]
        return {name: getattr(self, name, None) for name in names if not name.startswith("_")}
