"""Tikhonov deconvolution by an empirical Green's function, and directivity (Kraeva 2004).

>>> from workbench import load_case
>>> result = analyse(deconvolve(load_case("kamchatka-1999"), replica=True))
>>> print(result.plane)
49/62/84
"""

from workbench.methods.egf.analysis import analyse
from workbench.methods.egf.functions import RelativeFunctions
from workbench.methods.egf.preparation import deconvolve
from workbench.methods.egf.result import Result
from workbench.methods.egf.settings import Settings
from workbench.methods.egf.typed import from_durations

__all__ = ["RelativeFunctions", "Result", "Settings", "analyse", "deconvolve", "from_durations"]
