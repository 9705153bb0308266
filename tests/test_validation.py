"""A figure of the validation cannot move unseen."""

import ast
import runpy
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "benchmarks" / "validation"
moves = runpy.run_path(str(FOLDER / "stored.py"))["moves"]
STORED = "plane 32/84, resolved; area 1,540 km²; ε -0.14; 30 km (16-41); within 2e-16"


@pytest.mark.parametrize(
    ("old", "new", "moved"),
    [
        ("1,540", "1,560", False),
        ("1,540", "1,600", True),
        ("-0.14", "-0.15", False),
        ("-0.14", "+0.14", True),
        ("16-41", "16-44", True),
        ("2e-16", "9e-15", False),
        (", resolved", ", not resolved", True),
        ("; area", ";   area", False),
        ("2e-16", "2e-16\nWarning: another", True),
    ],
)
def test_words_must_stay_and_numbers_keep_within_their_tolerance(old, new, moved):
    assert bool(list(moves(STORED, STORED.replace(old, new), 0.02))) == moved


def test_the_stored_figures_are_those_of_the_parts():
    parts = {
        f"{path.stem}.{name.id}"
        for path in FOLDER.glob("*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "PARTS"
        for name in node.value.elts
    }
    stored = {path.stem for path in (FOLDER / "stored").glob("*.txt")}
    assert stored == parts
