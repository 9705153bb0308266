"""The versions of the software that a result was made with."""

import platform
from importlib.metadata import version


def versions() -> dict[str, str]:
    """Those of Python and of the packages that the numbers depend on."""
    packages = ("source-workbench", "numpy", "scipy", "obspy")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}
