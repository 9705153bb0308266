"""``python -m benchmarks.validation [SUBJECT[.PART]]...``; by default all. It never downloads."""

import argparse
import io
import os
import runpy
import sys
import tempfile
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib import import_module

from benchmarks.validation import stored
from benchmarks.validation.reference import MissingData

SUBJECTS = (
    *("records", "rays", "modes", "mrf", "egf", "mechanism", "location", "slab", "tensors"),
    *("cmt", "subevents", "depth", "survey", "subsets", "mrf_trials", "egf_trials", "cmt_trials"),
    "references",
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
    """Print the parts in turn. Exits with 1 if a figure has moved, or a part lacked its data."""
    parser = argparse.ArgumentParser("python -m benchmarks.validation")
    parser.add_argument("names", nargs="*", metavar="SUBJECT[.PART]", help=", ".join(SUBJECTS))
    parser.add_argument("--accept", action="store_true", help="store the figures as they now are")
    options = parser.parse_args()
    names, left_out, moved = options.names or SUBJECTS, [], []
    try:
        parts = {key: part for name in names for key, part in parts_of(name).items()}
    except ValueError as error:
        parser.error(str(error))
    for name, part in parts.items():
        print(f"\n== {name}: {str(part.__doc__).splitlines()[0]}", flush=True)
        try:
            with redirect_stdout(io.StringIO()) as printed:
                part()
        except MissingData as error:
            print(f"Left out: {error}")
            left_out.append(name)
            continue
        print(text := printed.getvalue(), end="", flush=True)
        path = stored.FOLDER / f"{name}.txt"
        if options.accept:
            path.write_text(text, "utf-8")
        then = path.read_text("utf-8") if path.exists() else ""
        if changes := list(stored.moves(then, text, stored.tolerance(name))):
            print("Moved beyond the stored tolerance:", *changes, sep="\n")
            moved.append(name)
    if options.accept:
        runpy.run_path(str(stored.FOLDER.parents[2] / "docs" / "generate.py"), run_name="__main__")
    faults = {"Moved": moved, "Left out for lack of reference data": left_out}
    if said := [f"{words}: {', '.join(parts)}" for words, parts in faults.items() if parts]:
        sys.exit("\n".join(said))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Sample spacing read from SAC file")
    with tempfile.TemporaryDirectory() as home:
        os.environ["WORKBENCH_HOME"] = home  # so that no saved picks apply
        main()
