"""Sphinx settings. ``make docs`` builds the site into ``build/docs``."""

import re
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent))
from executed import write_lessons
from public import write_reference

project = "Source workbench"
html_title, html_theme = project, "furo"
html_show_copyright = html_copy_source = False
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
nb_execution_mode = "force"  # the tutorial; the lessons come executed
nb_execution_excludepatterns = ["*.ipynb"]
nb_execution_timeout = 600
nb_execution_raise_on_error = nb_execution_in_temp = True
nb_output_stderr = "remove"  # progress bars

default_role = "py:obj"
add_module_names = toc_object_entries = False
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
napoleon_google_docstring = False
python_use_unqualified_type_names = True


def _plain_symbols(app: Any, what: str, name: str, thing: Any, _: Any, lines: list[str]) -> None:
    """Docstrings write |x| and t* as a terminal shows them, which is markup to reStructuredText."""
    in_examples = False
    for number, line in enumerate(lines):
        in_examples = in_examples or line.startswith((">>>", "Examples"))
        if not (in_examples or line.startswith("*")):
            lines[number] = re.sub(r"(``.*?``|`.*?`)|([|*])", lambda m: m[1] or f"\\{m[2]}", line)


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _plain_symbols, priority=400)
    write_lessons(Path(app.srcdir, "lessons"))
    write_reference(Path(app.srcdir, "reference"))
