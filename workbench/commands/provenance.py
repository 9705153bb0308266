"""What a result was made from: the hashes of its input files, and the software's versions."""

import platform
from importlib.metadata import version

from workbench.cases.hashes import data_hashes

__all__ = ["data_hashes", "versions"]


def versions() -> dict[str, str]:
    """Those of Python and of the packages that the numbers depend on."""
    packages = ("source-workbench", "numpy", "scipy", "obspy")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}
