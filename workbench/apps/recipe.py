"""The Python and the shell line that give again what a panel shows."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from pprint import pformat
from typing import TYPE_CHECKING, Any

from workbench.cases.case import Case
from workbench.cases.settings import MethodSettings
from workbench.storage import shipped

if TYPE_CHECKING:
    from workbench.searches import GridSearch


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
    method, kind = type(settings).__module__.split(".")[2], type(settings).__name__
    lines = [
        f"from workbench import load_case\nfrom workbench.methods import {method}\n",
        f"case = {loading(case)}",
        *([f"small = {loading(small, 'small')}"] if small else []),
        f"settings = {call(f'{method}.{kind}', **settings.model_dump(exclude_defaults=True))}",
    ]
    return "\n".join(lines) + "\n"


def loading(case: Case, name: str = "case") -> str:
    """The call that loads a case; for one from `from_obspy`, only a name for it."""
    if case.in_memory:
        return name
    synthetic = {"synthetic": True} if case.overrides.synthetic else {}
    return call("load_case", repr(_source(case)), **_typed(case), **synthetic)


def for_method(
    python: str,
    case: Case,
    settings: MethodSettings,
    replica: bool,
    small: Case | None = None,
    note: str = "",
    options: Sequence[str] = (),
) -> Recipe:
    """The Python, with the line of ``workbench run`` for the same case and settings."""
    if case.in_memory or (small and small.in_memory):
        return Recipe(python, None, "Here case and small are those that from_obspy made.")
    if replica and case.has_records:
        return Recipe(python, None, "workbench run would take the records, and not this replica.")
    words = ["workbench", "run", settings.method, _source(case)]
    if small:
        words += ["--egf", _source(small)]
    words += [f"--{key}={value}" for key, value in _typed(case).items()]
    words += ["--synthetic"] if case.overrides.synthetic else []
    defaults = type(settings).of(case).model_dump()
    for key, value in settings.model_dump().items():
        if value != defaults[key]:
            words += ["--set", f"{key}={_word(value)}"]
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    words += [*options, "--out", f"results/{case.name}-{settings.method}"]
    return Recipe(python, join(words), note)


def for_search(search: "GridSearch", started: bool) -> Recipe:
    """The same for a grid search, which may have ``started`` from an object of the user's."""
    problem = search.problem
    given = [*(["small=small"] if problem.small else []), *(["start=start"] if started else [])]
    posed = call("pose", repr(problem.method), "case", "settings", *given, replica=problem.replica)
    axes = (f"Axis.parse({str(axis)!r})" for axis in (search.x, search.y))
    python = (
        "from workbench.searches import Axis, GridSearch, pose\n"
        f"{opening(problem.case, problem.settings, problem.small)}problem = {posed}\n"
        f"search = {call('GridSearch', 'problem', *axes, held=search.held)}\n"
        "grid = search.run().to_xarray()\n"
    )
    if started:
        return Recipe(python, None, "Here start is what the explorer was given.")
    words = [str(search.x), str(search.y), *(f"{k}={v!r}" for k, v in search.held.items())]
    options = [each for word in words for each in ("--search", word)]
    note = "The command also runs the method itself, and writes the map as map.nc."
    where = problem.case, problem.settings, problem.replica, problem.small
    return for_method(python, *where, note, options)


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
        "passband": given.passband and _word(given.passband),
    }
    return {key: str(value) for key, value in typed.items() if value is not None}


def _word(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_word, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "auto" if value is None else str(value)
