"""The public names, from the table in ``api.md``, and a page of reference for each module."""

import inspect
import re
from importlib import import_module
from pathlib import Path


def public_names() -> dict[str, list[str]]:
    """Each module's names. Other words in its row, such as attributes, are passed over."""
    table = Path(__file__).with_name("api.md").read_text("utf-8")
    names: dict[str, list[str]] = {}
    for module, row in re.findall(r"(?m)^\| `(workbench[\w.]*)` \|(.*)", table):
        home = import_module(module)
        listed = re.findall(r"`(\w+)`", row) or home.__all__
        found = [name for name in listed if not inspect.ismodule(getattr(home, name, inspect))]
        names[module] = list(dict.fromkeys([*names.get(module, ()), *found]))
    return names


def is_result(thing: object) -> bool:
    """Whether it is a class that users read and do not construct: it lists only its attributes."""
    docstring = inspect.getdoc(thing) or ""
    return "Attributes\n---" in docstring and "Parameters\n---" not in docstring


def _entry(module: str, name: str) -> str:
    thing = getattr(import_module(module), name)
    if inspect.isroutine(thing):
        return f".. autofunction:: {name}\n"
    if not inspect.isclass(thing):
        return f".. py:data:: {name}\n"
    if issubclass(thing, Exception) or hasattr(thing, "model_fields"):
        return f".. autoclass:: {name}\n"
    return (
        f".. autoclass:: {name}{'()' if is_result(thing) else ''}\n   :members:\n"
        "   :inherited-members: Widget, Box, VBox, DOMWidget, LoggingHasTraits, HasTraits, "
        "HasDescriptors, object, tuple\n"
    )


def write_reference(folder: Path) -> None:
    """Write the pages, and remove those of modules that are no longer listed."""
    folder.mkdir(exist_ok=True)
    for page in folder.glob("*.rst"):
        page.unlink()
    for module, names in public_names().items():
        head = f"{module}\n{'=' * len(module)}\n\n.. automodule:: {module}\n"
        text = "\n".join([head, *(_entry(module, name) for name in names)])
        (folder / f"{module}.rst").write_text(text, "utf-8")
