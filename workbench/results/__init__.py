"""The vocabulary in which every method states its answer.

A `Result` is made of `Quantity` objects, `Statement` objects and `Check` objects, and where the
method has them a `Rupture`, `Fits` and `PointSource` objects. Tables, reports, files and drawings
read these alone, so that they cannot tell different stories.
"""

from workbench.results.check import Check, Rule, Severity, Verdict
from workbench.results.fits import Fits, FittedWindow
from workbench.results.inputs import Inputs
from workbench.results.point_source import PointSource
from workbench.results.quantity import Level, Quantities, Quantity, Statement, Status
from workbench.results.result import Result
from workbench.results.rupture import Rupture

__all__ = [
    "Check",
    "Fits",
    "FittedWindow",
    "Inputs",
    "Level",
    "PointSource",
    "Quantities",
    "Quantity",
    "Result",
    "Rule",
    "Rupture",
    "Severity",
    "Statement",
    "Status",
    "Verdict",
]
