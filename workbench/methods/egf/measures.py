"""What is measured on each relative source time function, and whether it can be used."""

from dataclasses import dataclass

import numpy as np

from workbench.display import Brief
from workbench.io.picks import Picks
from workbench.io.records import Dropped
from workbench.methods.egf.directivity import Reading
from workbench.methods.egf.functions import RelativeFunction, RelativeFunctions
from workbench.methods.egf.picking import Marks
from workbench.processing.windows import chosen_against
from workbench.solve.filters import gaussian_width_s

MEASURE_NAMES = {
    "duration_s": "duration",
    "width_s": "central width",
    "peak_time_s": "peak time",
    "inverse_amplitude_s": "1 / amplitude",
}
"""The measures of a pulse that are regressed on direction, by their names in a `Reading`."""

QUANTITIES = {key: f"{name} (s)" for key, name in MEASURE_NAMES.items()}
"""The same with their unit, for an axis."""

_CLEAREST = 0.7  # the share of a function's variance that one pulse must explain
_QUARTILE_SPAN = 1.349  # of a Gaussian, in standard deviations


@dataclass(frozen=True, eq=False)
class Measured(Brief):
    """A function with its onset, peak and end, and why it is not used if it is not."""

    function: RelativeFunction
    marks: Marks
    dropped: Dropped | None = None

    @property
    def reason(self) -> str:
        """Empty if it is used."""
        return self.dropped.reason if self.dropped else ""


def measured_with(functions: RelativeFunctions, trace: RelativeFunction, picks: Picks) -> Measured:
    """A function's onset, peak and end under picks in seconds of lag."""
    pick = picks.of(trace.id)
    marks = functions.marks(trace, pick)
    dropped = chosen_against(trace.id, (), pick.use)
    if not dropped and (marks.area <= 0 or marks.amplitude <= 0):
        dropped = Dropped.of(trace.id, "no pulse", "nothing positive lies between onset and end")
    if not dropped and marks.fit < _CLEAREST and not pick.use:
        explained = f"one pulse explains {max(marks.fit, 0):.0%} of it"
        dropped = Dropped.of(trace.id, "unclear", explained)
    return Measured(trace, marks, dropped)


def reading_of(functions: RelativeFunctions, measured: Measured) -> Reading:
    """All four measures of one pulse."""
    function = measured.function
    marks = measured.marks
    passed = np.cumsum(marks.restored.clip(0))
    first_s, last_s = np.interp([0.25, 0.75], passed / passed[-1], functions.lags_s)
    # Widths add nearly in quadrature, so the low-pass would hide part of the directivity.
    seen_s = last_s - first_s
    blur_s = _QUARTILE_SPAN * gaussian_width_s(functions.lowpass_hz)
    return Reading(
        id=function.id,
        station=function.station.id,
        phase=function.phase,
        ray=function.ray,
        duration_s=marks.duration_s,
        width_s=float(np.sqrt(max(seen_s**2 - blur_s**2, seen_s**2 / 16))),
        peak_time_s=marks.peak_s - marks.onset_s,
        inverse_amplitude_s=1 / marks.amplitude,
    )
