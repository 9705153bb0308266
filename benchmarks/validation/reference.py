"""The reference data, or what to do where they are missing."""

import os
from pathlib import Path

from workbench import load_case
from workbench.cases.case import Case


class MissingData(Exception):
    """A figure cannot be measured on this machine."""


def data_set(name: str) -> Path:
    """The folder of a data set in the mirror."""
    mirror = os.environ.get("WORKBENCH_MIRROR")
    if not mirror or not (Path(mirror) / name).is_dir():
        raise MissingData(f"needs the data set {name} in the folder that WORKBENCH_MIRROR names")
    return Path(mirror, name).resolve()


def recorded(name: str) -> Case:
    """A shipped case whose records are here."""
    if not (case := load_case(name)).has_records:
        raise MissingData(f"needs `workbench fetch {name}`, or its records in WORKBENCH_MIRROR")
    return case
