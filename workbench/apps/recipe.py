"""The Python and the shell line that give again what a panel shows."""

import os
import shlex
import subprocess
from dataclasses import astuple, dataclass
from pprint import pformat
from typing import Any

from workbench.cases.case import Case
from workbench.cases.settings import MethodSettings
from workbench.storage import shipped


@dataclass(frozen=True)
class Recipe:
    """``command`` is None where ``workbench run`` cannot do it, and ``note`` gives any limits."""

    python: str
    command: str | None = None
    note: str = ""


def call(function: str, *arguments: str, **values: Any) -> str:
    """A call, from arguments that are code already and from values to be written as literals."""
    parts = [*arguments, *(f"{key}={value!r}" for key, value in values.items())]
    line = f"{function}({', '.join(parts)})"
    if len(line) <= 80:
        return line
    return f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def replay(panel: str, arguments: str, state: dict[str, Any], before: str = "") -> str:
    """Python that opens a panel and puts it in a state."""
    return (
        f"from workbench.apps import {panel}\n{before}\nexplorer = {panel}({arguments})\n"
        f"explorer.restore_state(\n{pformat(state, sort_dicts=False, compact=True)}\n)\nexplorer\n"
    )


def opening(case: Case, settings: MethodSettings, small: Case | None = None) -> str:
    """Python that defines ``case``, ``settings`` and, if there is one, ``small``."""
    method = settings.method
    lines = [
        f"from workbench import load_case\nfrom workbench.methods import {method}\n",
        f"case = {loading(case)}",
        *([f"small = {loading(small)}"] if small else []),
        f"settings = {call(f'{method}.Settings', **settings.model_dump(exclude_defaults=True))}",
    ]
    return "\n".join(lines) + "\n"


def loading(case: Case) -> str:
    """The call that loads a case."""
    return call("load_case", repr(_source(case)), **_typed(case))


def for_method(
    python: str,
    case: Case,
    settings: MethodSettings,
    replica: bool,
    small: Case | None = None,
    note: str = "",
) -> Recipe:
    """The Python, with the line of ``workbench run`` for the same case and settings."""
    if replica and case.has_records:
        return Recipe(python, None, "workbench run would take the records, and not this replica.")
    words = ["workbench", "run", settings.method, _source(case)]
    if small:
        words += ["--egf", _source(small)]
    words += [f"--{key}={value}" for key, value in _typed(case).items()]
    defaults = type(settings).of(case).model_dump()
    for key, value in settings.model_dump().items():
        if value != defaults[key]:
            words += ["--set", f"{key}={_word(value)}"]
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return Recipe(python, join([*words, "--out", f"results/{case.name}-{settings.method}"]), note)


def _source(case: Case) -> str:
    is_shipped = case.path.parent.resolve() == shipped("data_manifests").resolve()
    return case.path.stem if is_shipped and case.manifest else str(case.path.absolute())


def _typed(case: Case) -> dict[str, str]:
    given = case.overrides
    typed = {
        "units": given.units,
        "mechanism": given.mechanism and "/".join(map(str, astuple(given.mechanism))),
        "magnitude": given.magnitude,
        "sensor": given.sensor and _word(astuple(given.sensor)),
    }
    return {key: str(value) for key, value in typed.items() if value is not None}


def _word(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_word, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "auto" if value is None else str(value)
