"""Finite-fault inversion of moment rate functions (Antolik, Dreger & Romanowicz 1999).

>>> from workbench import load_case
>>> rates = moment_rate_functions(load_case("japan-sea-1994"), replica=True)
>>> fixed = Settings(plane=1, rupture_velocity_km_s=4.6, rise_time_s=1.0, smoothing=0.05)
>>> invert(rates, fixed).variance_reduction > 0.9
True
"""

from workbench.methods.mrf.analysis import analyse, invert, moment_rate_functions
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.recovery import Resolution, resolution
from workbench.methods.mrf.result import Result
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.rates import MomentRates

__all__ = [
    "MomentRates",
    "Resolution",
    "Result",
    "Settings",
    "SlipModel",
    "analyse",
    "invert",
    "moment_rate_functions",
    "resolution",
]
