"""A slip model as a file of the user's own."""

from pathlib import Path

from workbench.errors import InputError
from workbench.io.writers.fsp import fsp_text
from workbench.io.writers.srf import Layout, srf_text
from workbench.results.rupture import Rupture


def write_rupture(rupture: Rupture, path: str | Path, layout: str = "standard") -> None:
    """Write a slip model as FSP, or as SRF 2.0. A file of that name is replaced.

    Parameters
    ----------
    rupture
        From `read_rupture`, or a result's ``rupture``. SRF needs its slip history.
    path
        A name that ends in ``.fsp`` or ``.srf``.
    layout
        For SRF: "standard", or "seissol" or "sw4" for the readers of those programs.
    """
    path = Path(path).expanduser()
    if not isinstance(rupture, Rupture):
        raise InputError(f"write_rupture needs a Rupture, not a {type(rupture).__name__}")
    if layout not in list(Layout):
        raise InputError(f"layout is {layout!r}; choose from {', '.join(Layout)}")
    if path.suffix.lower() == ".fsp":
        text = fsp_text(rupture)
    elif path.suffix.lower() == ".srf":
        text = srf_text(rupture, Layout(layout))
    else:
        raise InputError(f"{path}: the name must end in .fsp or .srf, which chooses the format")
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
