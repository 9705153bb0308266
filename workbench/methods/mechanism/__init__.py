"""Finite-fault inversion of P and SH waveforms (McGuire, Wiens, Shore & Bevis 1997).

>>> from workbench import load_case
>>> waveforms = cut_waveforms(load_case("tonga-1994"), replica=True)
>>> waveforms.synthetic, sorted({trace.phase for trace in waveforms.traces})
(True, ['P', 'SH'])

``analyse(waveforms)`` then takes some seconds.
"""

from workbench.methods.mechanism.analysis import analyse
from workbench.methods.mechanism.cutting import cut_waveforms
from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.result import Result
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Waveforms

__all__ = ["Model", "Result", "Settings", "Waveforms", "analyse", "cut_waveforms"]
