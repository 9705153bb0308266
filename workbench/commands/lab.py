"""``workbench lab``: the lessons in JupyterLab."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from workbench.storage import shipped, write_atomically

_DEFAULT_FOLDER = "workbench-notebooks"
_START = "00_start_here.ipynb"


def lesson_folder(folder: Path | None) -> Path:
    """A clone's own notebooks, or else a folder into which the missing ones are copied.

    Parameters
    ----------
    folder
        Where the lessons go; a file that is there already is kept. None takes a clone's own folder,
        or else ``workbench-notebooks``.

    Returns
    -------
    Path
        The folder that holds the lessons.
    """
    lessons = shipped("notebooks")
    if folder is None and (lessons.parent / "pyproject.toml").exists():
        return lessons
    folder = folder or Path(_DEFAULT_FOLDER)
    for lesson in lessons.glob("*.ipynb"):
        if not os.path.lexists(folder / lesson.name):
            write_atomically(folder / lesson.name, lesson.read_bytes())
    return folder


def open_lab(folder: Path | None, jupyter_options: Sequence[str]) -> None:
    """Start JupyterLab on the course's opening page, with Jupyter's token and loopback address."""
    from jupyterlab.labapp import LabApp

    root = lesson_folder(folder).resolve()
    options = [f"--ServerApp.root_dir={root}", f"--LabApp.default_url=/lab/tree/{_START}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        print("Running as root, as in a container.", file=sys.stderr)
        options.append("--allow-root")
    # Kernels start in the notebooks' folder, where a relative path would mean something else.
    for name in ("WORKBENCH_MIRROR", "WORKBENCH_CACHE", "WORKBENCH_HOME"):
        if os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).expanduser().resolve())
    # With glibc each thread keeps a heap of its own, which costs a kernel up to 200 MB.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    LabApp.launch_instance([*options, *jupyter_options])
