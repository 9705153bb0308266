"""Centroid depth and mechanism from long-period surface waves (Zhang & Kanamori 1988).

>>> from workbench import load_case
>>> result = analyse(measure_spectra(load_case("new-ireland-1983"), replica=True))
>>> 70 <= result.depth_km <= 80
True
"""

from workbench.methods.depth.analysis import analyse
from workbench.methods.depth.measurement import measure_spectra
from workbench.methods.depth.result import Result
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.spectra import Spectra

__all__ = ["Result", "Settings", "Spectra", "analyse", "measure_spectra"]
