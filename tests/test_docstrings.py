"""``help()`` is enough to call a public name."""

import inspect
import json
import pkgutil
import re
import runpy
from pathlib import Path

import pytest

MANUAL = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "public.py"))
PUBLIC = {
    f"{module}.{name}": thing
    for module, names in MANUAL["public_names"]().items()
    for name in names
    if callable(thing := pkgutil.resolve_name(f"{module}:{name}"))
}
MAIN_CALLS = (
    *("load_case", "review", "solve.nnls", "methods.mrf.moment_rate_functions"),
    *("methods.egf.deconvolve", "methods.mechanism.cut_waveforms", "methods.depth.measure_spectra"),
    *(f"methods.{method}.analyse" for method in ("mrf", "egf", "mechanism", "depth")),
    *("methods.nondc.invert_cmt", "methods.nondc.invert_subevents"),
)


def section(thing, title):
    """The entries of a numpydoc section: each name, with its description."""
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w[\w ]*\n---|\Z)", inspect.getdoc(thing))
    entries = re.findall(r"(?m)^(\S.*?)(?: : .*)?$((?:\n    .*)*)", found[1] if found else "")
    return {name.lstrip("*"): text.strip() for names, text in entries for name in names.split(", ")}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_and_the_return_value_are_described(name):
    thing = PUBLIC[name]
    assert thing.__doc__ and not thing.__doc__.startswith(f"{thing.__name__}(")
    if MANUAL["is_result"](thing):
        attributes, code = section(thing, "Attributes"), inspect.getsource(thing)
        held = {*getattr(thing, "__dataclass_fields__", ()), *re.findall(r"self\.(\w+)", code)}
        assert all(attributes.values()) and attributes.keys() <= {*held, *dir(thing)}
        return
    signature, described = inspect.signature(thing), section(thing, "Parameters")
    assert sorted(key for key, text in described.items() if text) == sorted(signature.parameters)
    gives = inspect.isfunction(thing) and not hasattr(thing, "__wrapped__")
    if gives and signature.return_annotation not in (None, "None"):
        assert section(thing, "Returns")


@pytest.mark.parametrize("name", MAIN_CALLS)
def test_a_main_call_has_an_example_of_itself(name):
    examples = PUBLIC[f"workbench.{name}"].__doc__.partition("Examples\n")[2]
    assert f"{name.rpartition('.')[2]}(" in examples


def test_every_released_name_is_in_the_reference(release):
    released = json.loads((release / "names.json").read_text())
    things = {name: pkgutil.resolve_name(name) for name in released}
    missing = [name for name, it in things.items() if callable(it) and it not in PUBLIC.values()]
    assert missing == []
