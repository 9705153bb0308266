"""Each paper's lesson ends on a recorded earthquake, which the offline lessons skip."""

import ast
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


@pytest.mark.parametrize(
    ("lesson", "case", "dataset"),
    [
        (1, "bolivia-1994", "bolivia1994-ida"),
        (2, "sanjacinto-2013", "sanjacinto2013-egf"),
        (3, "kaikoura-2016", "kaikoura2016"),
        (4, "okhotsk-2008", "okhotsk2008"),
        (5, "sumatra-2004", "sumatra2004"),
    ],
)
def test_a_lessons_last_cell_inverts_records(reference, lesson, case, dataset):
    reference(dataset)
    (path,) = NOTEBOOKS.glob(f"0{lesson}_*.ipynb")
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    lines = [line for cell in cells for line in ast.parse(cell).body]
    imports = [ast.unparse(line) for line in lines if isinstance(line, ast.ImportFrom)]
    shown = []
    names = {"display": lambda *things: shown.extend(things)}
    assert f'load_case("{case}")' in cells[-1]
    exec("\n".join([*imports, cells[-1]]), names)
    pictures = [each._repr_png_() for each in shown if hasattr(each, "savefig")]
    tables = [each._repr_html_() for each in shown if hasattr(each, "rows")]
    assert pictures and tables and "synthetic" not in "".join(tables)
