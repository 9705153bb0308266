import ast
import re
import runpy
from pathlib import Path

import lxml.html
import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

from workbench.commands.lab import open_lab

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
keep_for_the_site = runpy.run_path(str(Path(__file__).parents[1] / "docs/executed.py"))["keep"]

NO_NETWORK = """
import sys
def _refuse(event, arguments):
    if event == "socket.getaddrinfo" and arguments[0] not in ("127.0.0.1", "localhost"):
        raise RuntimeError(f"the lesson tried to reach {arguments[0]}")
sys.addaudithook(_refuse)
"""
PANELS_HAVE_DRAWN = """
import gc
from workbench.apps.panel import Panel
panels = [each for each in gc.get_objects() if issubclass(type(each), Panel)]
for panel in panels:
    panel.wait()
    assert panel.error is None, panel.error
    assert bytes(panel.image.value).startswith(b"\\x89PNG")
"""


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_holds_no_outputs_and_no_definitions(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell.source))]
    assert not any(isinstance(node, ast.FunctionDef | ast.ClassDef) for node in nodes)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_runs_with_no_network_and_no_data_and_exports_its_figures(
    path, tmp_path, monkeypatch
):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path))
    notebook = nbformat.read(path, 4)
    new_cell, own_cells = nbformat.v4.new_code_cell, slice(1, 1 + len(notebook.cells))
    notebook.cells = [new_cell(NO_NETWORK), *notebook.cells, new_cell(PANELS_HAVE_DRAWN)]
    if "workbench.apps" in path.read_text("utf-8"):
        notebook.cells.append(new_cell("assert panels"))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    page, _ = HTMLExporter().from_notebook_node(notebook)
    pictures = lxml.html.fromstring(page).xpath("//img[starts-with(@src, 'data:image/png')]")
    assert len(pictures) == kinds.count("image/png") > 0
    stills = [each for each in pictures if "workbench-still" in each.get("class", "")]
    texts = [output.get("data", {}).get("text/plain", "") for output in outputs]
    assert len(stills) == sum(text.endswith("for its live controls.") for text in texts)
    notebook.cells = notebook.cells[own_cells]
    keep_for_the_site(path, notebook)


def prose(path):
    cells = nbformat.read(path, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_a_lesson_has_the_parts_that_a_course_needs(path):
    text = prose(path)
    for part in ("Goals.", "Prerequisites.", "Length.", "Predict first."):
        assert f"**{part}**" in text
    assert re.search(r"(?im)^## .*where the \w+ fails?$", text)
    exercises = text.partition(". Exercises\n")[2]
    answers = re.findall(r"(?s)<details><summary>Answer</summary>\n\n.+?\n\n</details>", exercises)
    assert len(answers) == len(re.findall(r"(?m)^\*\*\d\.\*\* ", exercises)) >= 4


def test_the_opening_page_leads_to_every_lesson_and_no_link_is_dead():
    links = [set(re.findall(r"\]\((\w+\.ipynb)\)", prose(path))) for path in NOTEBOOKS]
    assert links[0] == {path.name for path in NOTEBOOKS[1:]}
    assert set().union(*links) <= {path.name for path in NOTEBOOKS}


def test_lab_opens_the_opening_page_and_leaves_the_token_and_address_alone(tmp_path, monkeypatch):
    options = []
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", options.extend)
    for name in ("WORKBENCH_MIRROR", "WORKBENCH_CACHE", "WORKBENCH_HOME"):
        monkeypatch.delenv(name, raising=False)
    open_lab(tmp_path, [])
    assert f"--LabApp.default_url=/lab/tree/{NOTEBOOKS[0].name}" in options
    assert (tmp_path / NOTEBOOKS[0].name).exists()
    names = {option.partition("=")[0] for option in options}
    assert names <= {"--ServerApp.root_dir", "--LabApp.default_url", "--allow-root"}
