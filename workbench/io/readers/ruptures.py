"""A slip model from a file, whose format is told by its content."""

import re
from pathlib import Path

from workbench.errors import InputError
from workbench.io.readers.fsp import fsp_rupture
from workbench.io.readers.srf import srf_rupture
from workbench.io.text import read_text
from workbench.results.rupture import Rupture

_SRF_VERSION = re.compile(r"\s*+(#.*\s*+)*+\d(\.\d*)?[ \t]*(#.*)?$", re.MULTILINE)


def read_rupture(path: str | Path) -> Rupture:
    """Read a slip model in SRCMOD's FSP format, or in the Standard Rupture Format (1.0 or 2.0).

    Parameters
    ----------
    path
        The file. Its name does not matter.

    Returns
    -------
    Rupture
        Its cells go through each segment row by row from the top, along strike. ``credit`` names
        the authors or the file, ``note`` says what had to be assumed, and ``history`` is None if
        the file does not say when the cells slip.

    Raises
    ------
    InputError
        If the file cannot be read. The message names the line and the cause.
    """
    if not isinstance(path, str | Path):
        raise InputError(f"read_rupture needs the path of a file, not a {type(path).__name__}")
    path = Path(path).expanduser()
    text = read_text(path)
    if text.lstrip().startswith("%"):
        return fsp_rupture(text, path)
    if _SRF_VERSION.match(text):
        return srf_rupture(text, path)
    raise InputError(
        f"{path}, line 1: is neither an FSP file, which begins with %, nor an SRF file, which "
        "begins with its version, 1.0 or 2.0"
    )
