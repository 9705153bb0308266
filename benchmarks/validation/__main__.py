"""``python -m benchmarks.validation [SUBJECT[.PART]]...``; by default all. It never downloads."""

import argparse
import os
import sys
import tempfile
import warnings
from collections.abc import Callable
from importlib import import_module

from benchmarks.validation.reference import MissingData

SUBJECTS = (
    *("records", "rays", "modes", "mrf", "egf", "mechanism", "location", "slab", "tensors"),
    *("cmt", "subevents", "depth", "mrf_trials", "egf_trials", "cmt_trials"),
)


def parts_of(name: str) -> dict[str, Callable[[], None]]:
    """The parts that ``SUBJECT`` or ``SUBJECT.PART`` names, by their full names."""
    subject = name.partition(".")[0]
    if subject not in SUBJECTS:
        raise ValueError(f"{name}: no such subject; give one of {', '.join(SUBJECTS)}")
    module = import_module(f"benchmarks.validation.{subject}")
    parts = {f"{subject}.{part.__name__}": part for part in module.PARTS}
    if name != subject and name not in parts:
        raise ValueError(f"{name}: no such part; give one of {', '.join(parts)}")
    return parts if name == subject else {name: parts[name]}


def main() -> None:
    """Print the parts in turn. Exits with 1 if one was left out for lack of its data."""
    parser = argparse.ArgumentParser("python -m benchmarks.validation")
    parser.add_argument("names", nargs="*", metavar="SUBJECT[.PART]", help=", ".join(SUBJECTS))
    names, left_out = parser.parse_args().names or SUBJECTS, []
    try:
        parts = {key: part for name in names for key, part in parts_of(name).items()}
    except ValueError as error:
        parser.error(str(error))
    for name, part in parts.items():
        print(f"\n== {name}: {str(part.__doc__).splitlines()[0]}", flush=True)
        try:
            part()
        except MissingData as error:
            print(f"Left out: {error}")
            left_out.append(name)
    if left_out:
        sys.exit(f"Left out for lack of reference data: {', '.join(left_out)}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Sample spacing read from SAC file")
    with tempfile.TemporaryDirectory() as home:
        os.environ["WORKBENCH_HOME"] = home  # so that no saved picks apply
        main()
