"""The results that lessons 1 and 2 quote are those of the validation's stored figures."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[1]
NUMBER = r"(\d+(?:\.\d+)?)"
JAPAN, NEFTEGORSK = r"Japan Sea.*?", r"Neftegorsk.*?"
# The lesson's words and the stored ones, with # for each number
QUOTED = {
    "01_deep_mrf_inversion": [
        ("true area is # km², and", "mrf.replicas", JAPAN + r"input: \S+ \S+ km/s, # km²"),
        ("its true speed # km/s", "mrf.replicas", JAPAN + r"input: \S+ # km/s"),
        ("joint fit finds about # km²", "mrf.replicas", JAPAN + r"rupture area \(km²\) #"),
        (
            r"speed is near # km/s.*?centroid is # km off",
            "mrf.paper_tests",
            "test 3a: .*?, # km/s.*?off by # km",
        ),
        ("become # km/s and # km", "mrf.paper_tests", "test 3b: .*?, # km/s.*?off by # km"),
        ("centroid is only # km off", "mrf.paper_tests", "test 1b: .*?off by # km"),
    ],
    "02_tikhonov_egf": [
        (
            r"error is # with eq. 4's.*?level, and # with the best",
            "egf_trials.alpha",
            "automatic α #, best α #",
        ),
        ("# with a 1% water level", "egf_trials.alpha", "1% water level #"),
        (
            "The result, # ± # km",
            "egf.replicas",
            NEFTEGORSK + r"central width \S+ (?:\S+ \(.*?\) ){2}# #",
        ),
    ],
}


def numbers(pattern, text):
    found = re.search(pattern.replace("#", NUMBER), " ".join(text.split()))
    assert found, pattern
    return found.groups()


@pytest.mark.parametrize(
    ("lesson", "words", "part", "stored"),
    [(lesson, *row) for lesson, rows in QUOTED.items() for row in rows],
)
def test_a_quoted_figure_is_the_stored_one(lesson, words, part, stored):
    cells = nbformat.read(ROOT / "notebooks" / f"{lesson}.ipynb", 4).cells
    quoted = numbers(words, " ".join(cell.source for cell in cells))
    text = (ROOT / "benchmarks" / "validation" / "stored" / f"{part}.txt").read_text("utf-8")
    for ours, theirs in zip(quoted, numbers(stored, text), strict=True):
        half_step = 0.5001 * 10.0 ** -len(ours.partition(".")[2])
        assert float(ours) == pytest.approx(float(theirs), rel=0.01, abs=half_step)
