"""What old versions of the dependencies broke; `.ci/lowest` runs it on the lowest allowed."""

import pkgutil
from importlib import import_module

import workbench
from workbench.remote.fdsn.addresses import RECORD_SERVICES, address


def test_the_default_data_centres_are_known_by_name():
    assert all(address(name, "test").startswith("http") for name in RECORD_SERVICES)


def test_every_module_imports():
    names = [each.name for each in pkgutil.walk_packages(workbench.__path__, "workbench.")]
    assert len([import_module(name) for name in names if not name.endswith("__main__")]) > 100
