"""The manual's generated tables are current, and say what their sources say."""

import runpy
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"
generate = runpy.run_path(str(DOCS / "generate.py"))
PRINTED = """
Izu (recorded data)
              this result  90% range  published
speed (km/s)  4.55         4.4–4.9    <5
area (km²)    1,230
input: 4.6 km/s
"""


@pytest.mark.parametrize("page", sorted(DOCS.glob("*.md")), ids=lambda page: page.name)
def test_generated_tables_are_current(page):
    assert generate["regenerated"](page) == page.read_text("utf-8"), "run python docs/generate.py"


def test_a_printed_result_becomes_a_row():
    assert generate["results"](PRINTED, ["speed", "area", "input"]).splitlines()[::2] == [
        "| case | speed (km/s) | area (km²) | input |",
        r"| Izu (recorded data) | 4.55 (4.4–4.9)<br>published: \<5 | 1,230 | 4.6 km/s |",
    ]
    with pytest.raises(ValueError, match="'depth'"):
        generate["results"](PRINTED, ["depth"])


def test_printed_lines_become_rows():
    printed = "{'waves': 'Love', 'q_scale': 2} \n  27 km\nolivine: |ε| 0.21\n97% of trials"
    assert generate["whole"](printed).splitlines()[2:] == [
        "| waves=Love, q_scale=2 | 27 km |",
        r"| olivine | \|ε\| 0.21 |",
        "",
        "- 97% of trials",
    ]
