"""The lessons with their outputs, for the site.

The lessons' test keeps what it has executed in ``build/lessons``. A lesson is executed again only
if it, the package or a manifest has changed since.
"""

import hashlib
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
KEPT = ROOT / "build" / "lessons"
_WIDGET = "application/vnd.jupyter.widget-view+json"


def fingerprint(lesson: Path) -> str:
    """A hash of all that a lesson's outputs follow from."""
    files = [lesson, *ROOT.glob("workbench/**/*.py"), *ROOT.glob("data_manifests/*.toml")]
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(files)))).hexdigest()


def keep(lesson: Path, notebook: nbformat.NotebookNode) -> None:
    """Store an executed lesson, with each panel as its still picture."""
    notebook.metadata.pop("widgets", None)
    notebook.metadata["fingerprint"] = fingerprint(lesson)
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop(_WIDGET, None)
    KEPT.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, KEPT / lesson.name)


def is_current(lesson: Path) -> bool:
    """Whether the stored copy is that of the lesson and the code as they are now."""
    try:
        return nbformat.read(KEPT / lesson.name, 4).metadata["fingerprint"] == fingerprint(lesson)
    except (OSError, ValueError, KeyError):
        return False


def write_lessons(folder: Path) -> None:
    """Put every lesson into a folder, with its outputs."""
    folder.mkdir(exist_ok=True)
    for lesson in sorted(ROOT.glob("notebooks/*.ipynb")):
        if not is_current(lesson):
            print(f"executing {lesson.name}", flush=True)
            client = NotebookClient(
                nbformat.read(lesson, 4), timeout=600, resources={"metadata": {"path": folder}}
            )
            keep(lesson, client.execute())
        (folder / lesson.name).write_bytes((KEPT / lesson.name).read_bytes())
