"""Help on settings, from their fields: for Shift-Tab, ``run METHOD --help`` and the manual."""

import textwrap
from collections.abc import Mapping
from inspect import Parameter, Signature
from typing import Any, NamedTuple

from pydantic import BaseModel

_WIDTH = 88
_NO_LIMIT = 1e30  # a seed's
_KINDS = {"number": "float", "integer": "int", "boolean": "bool", "string": "str"}
_BOUNDS = {
    "minimum": "from {}",
    "exclusiveMinimum": "above {}",
    "maximum": "to {}",
    "exclusiveMaximum": "to below {}",
}


class Described(NamedTuple):
    """One setting in words. ``allowed`` is its type, with its bounds or its choices."""

    name: str
    allowed: str
    default: Any
    meaning: str

    @property
    def typed_default(self) -> str:
        """The default as it is typed after ``--set NAME=``."""
        return _typed(self.default)

    @property
    def typed_meaning(self) -> str:
        """The description, for those who type ``auto`` where Python has None."""
        return self.meaning.replace("None", "auto")


def describe(settings: type[BaseModel]) -> list[Described]:
    """Each setting of a class, in its order."""
    schemas = settings.model_json_schema()["properties"]
    return [
        Described(name, _allowed(schemas[name]), field.default, field.description or "")
        for name, field in settings.model_fields.items()
    ]


def with_parameters(docstring: str, settings: type[BaseModel]) -> str:
    """A cleaned docstring, with a numpydoc section on the settings ahead of its examples."""
    entries = [
        f"{each.name} : {each.allowed}, default {each.default!r}\n{_indented(each.meaning)}"
        for each in describe(settings)
    ]
    if not entries:
        return docstring
    text, prompt, examples = docstring.replace("Examples\n--------\n", "").partition(">>>")
    parts = [text.rstrip(), "\n".join(["Parameters", "----------", *entries])]
    if prompt:
        parts.append(f"Examples\n--------\n{prompt}{examples}")
    return "\n\n".join(parts)


def plain_signature(settings: type[BaseModel]) -> Signature:
    """Names and defaults only: the annotations would fill a screen with their validators."""
    return Signature(
        [
            Parameter(name, Parameter.KEYWORD_ONLY, default=field.default)
            for name, field in settings.model_fields.items()
        ]
    )


def terminal_help(settings: type[BaseModel]) -> str:
    """The settings as ``--set`` takes them."""
    return "\n".join(
        f"  {each.name}={each.typed_default}  ({each.allowed})\n{_indented(each.typed_meaning, 6)}"
        for each in describe(settings)
    )


def _indented(text: str, blanks: int = 4) -> str:
    return textwrap.indent(textwrap.fill(text, _WIDTH - blanks), " " * blanks)


def _typed(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_typed, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "auto" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _allowed(schema: Mapping[str, Any]) -> str:
    if options := schema.get("anyOf"):
        return " or ".join(_allowed(each) for each in options if each.get("type") != "null")
    if choices := schema.get("enum"):
        return "{" + ", ".join(map(str, choices)) + "}"
    if items := schema.get("prefixItems"):
        return f"{'pair' if len(items) == 2 else len(items)} of {_allowed(items[0])}"
    if schema.get("type") == "array":
        return f"tuple of {_allowed(schema.get('items', {}))}"
    limits = {key: schema[key] for key in _BOUNDS if schema.get(key, _NO_LIMIT) < _NO_LIMIT}
    bounds = [_BOUNDS[key].format(f"{value:g}") for key, value in limits.items()]
    return " ".join([_KINDS.get(schema.get("type", ""), "any"), *bounds])
