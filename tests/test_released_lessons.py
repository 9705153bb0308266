"""Each release's lessons are programs written against it, and still run."""

import nbformat
import pytest
from nbclient import NotebookClient
from support.releases import ROOT, from_git

LESSONS = sorted(path.name for path in (ROOT / "notebooks").glob("0[0-7]_*.ipynb"))


@pytest.mark.parametrize("name", LESSONS)
def test_a_released_lesson_runs(release, name, tmp_path, monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    notebook = nbformat.reads(from_git(release, f"notebooks/{name}"), 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [
        kind for c in notebook.cells for o in c.get("outputs", ()) for kind in o.get("data", ())
    ]
    assert "image/png" in kinds
