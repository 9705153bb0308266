"""The methods by name. A method's package is imported only when it is asked for."""

from importlib import import_module

from workbench.declarations.method import Method
from workbench.errors import InputError, suggestion

_BUILT_IN = {
    "cmt": "nondc.cmt_declaration",
    "subevents": "nondc.subevent_declaration",
    "depth": "depth.declaration",
    "mechanism": "mechanism.declaration",
    "mrf": "mrf.declaration",
    "egf": "egf.declaration",
}
"""The module that holds each ``METHOD``, in the order in which ``auto`` runs them."""

_added: dict[str, Method] = {}


def method_names() -> list[str]:
    """The names of all methods."""
    return [*_BUILT_IN, *_added]


def method_named(name: str) -> Method:
    """A method's declaration. InputError lists the names, for any other."""
    if name in _added:
        return _added[name]
    if name not in _BUILT_IN:
        raise InputError(f"the method {name!r} is unknown; {suggestion(str(name), method_names())}")
    return import_module(f"workbench.methods.{_BUILT_IN[name]}").METHOD


def all_methods() -> list[Method]:
    """Every method's declaration."""
    return [method_named(name) for name in method_names()]


def register(method: Method) -> None:
    """Add a method, which every command and `workbench.run` then offer in this process.

    Parameters
    ----------
    method
        Its declaration. One that was added under the same name before is replaced.
    """
    if method.name in (*_BUILT_IN, "auto"):
        raise InputError(f"the name {method.name!r} belongs to a method of the workbench")
    _added[method.name] = method


def unregister(name: str) -> None:
    """Remove a method that was added.

    Parameters
    ----------
    name
        The method's.
    """
    del _added[name]
