"""Apparent durations: typed, or picked from a case's records."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.earth.greens import radiation_coefficient
from workbench.io.readers.durations import Duration, read_durations
from workbench.io.records import Dropped, Station
from workbench.methods.location.frames import rows_and_dropped
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.settings import PulseSettings
from workbench.results.convertible import Makers, Tabular
from workbench.source.tensor import MomentTensor, NodalPlane

if TYPE_CHECKING:
    import pandas

_NEAR_NODAL = 0.3
_LOBE = 0.25  # of the peak: the last lobe this high is the last of the source


@dataclass(frozen=True, eq=False)
class Durations(Tabular):
    """Durations with their origin, the stations that came with them, and what was left out."""

    rows: tuple[Duration, ...]
    source: str = "durations"
    synthetic: bool = False
    stations: tuple[Station, ...] = ()
    dropped: tuple[Dropped, ...] = ()

    def _frames(self) -> "Makers[pandas.DataFrame]":
        return rows_and_dropped([asdict(row) for row in self.rows], self.dropped, self.synthetic)


DurationsLike = Durations | Sequence[Duration] | str | Path


def as_durations(given: DurationsLike) -> Durations:
    """Durations from a table's path or from rows."""
    if isinstance(given, str | Path):
        return Durations(read_durations(given), str(given))
    return given if isinstance(given, Durations) else Durations(tuple(given))


def pick_durations(
    case: Case,
    settings: PulseSettings | None = None,
    *,
    last_mechanism: NodalPlane | None = None,
    replica: bool = False,
) -> Durations:
    """The length of each direct P and SH pulse that ``mrf`` would use, from onset to end.

    Near a node, a pulse that fades cannot be told from a rupture that stops, so rays with a
    radiation coefficient under 0.3 are left out: in the event's mechanism, and in
    ``last_mechanism`` if the rupture is known to end in another.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    settings
        Those that make the pulses. By default the manifest's for ``mrf``.
    last_mechanism
        The mechanism in which the rupture ends, if that is not the event's.
    replica
        Take the case's synthetic replica even if its records are on this machine. A case whose
        records are still to be fetched gives its replica in any event.

    Returns
    -------
    Durations
        A duration in s for each pulse, for `end_of_rupture` and `relocate`.
    """
    pulses = PulseSet.of(case, settings or PulseSettings.of_mrf(case), None, replica)
    times_s, reviewed = pulses.assess(saved_picks(case, pulses.source.data, True))
    tensors = {"": reviewed.data.event.tensor}
    if last_mechanism:
        tensors[" of the last mechanism"] = MomentTensor.from_plane(last_mechanism, 1.0)
    rows, stations = [], []
    direct = [each for each in reviewed.assessed if each.trace.phase in ("P", "SH")]
    dropped = [each.dropped for each in direct if each.dropped]
    for trace in (each.trace for each in direct if not each.reason):
        nodal = [
            f"radiation {size:.2f}{which}"
            for which, tensor in tensors.items()
            if tensor is not None and trace.ray.excitation is not None
            if (size := abs(radiation_coefficient(trace.ray, tensor))) < _NEAR_NODAL
        ]
        if nodal:
            dropped.append(Dropped.of(trace.id, "nodal", nodal[0]))
        elif (end_s := pulse_end_s(times_s, trace.values)) is None:
            dropped.append(Dropped.of(trace.id, "no end", "the pulse outlasts its window"))
        else:
            rows.append(Duration(trace.station.network, trace.station.code, trace.phase[0], end_s))
            stations.append(trace.station)
    synthetic = reviewed.data.synthetic
    return Durations(tuple(rows), case.name, synthetic, tuple(stations), tuple(dropped))


def pulse_end_s(times_s: NDArray[np.float64], pulse: NDArray[np.float64]) -> float | None:
    """Where the last lobe's falling flank, drawn through 70% and 30% of its height, reaches zero.

    The lobe may have either sign, and its size does not move the pick.

    >>> times = np.arange(0, 12, 0.1)
    >>> round(pulse_end_s(times, np.interp(times, [0, 2, 5, 7, 9], [0, 1, 0, -0.4, 0])), 2)
    9.0
    """
    size = np.abs(pulse)
    top = int(np.flatnonzero(size >= _LOBE * size.max())[-1])
    lobe = pulse * np.sign(pulse[top])
    while top > 0 and lobe[top - 1] > lobe[top]:
        top -= 1
    crossings = []
    for level in (0.7 * lobe[top], 0.3 * lobe[top]):
        if (below := np.flatnonzero(lobe[top:] < level)).size == 0:
            return None
        pair = [top + below[0], top + below[0] - 1]
        crossings.append(float(np.interp(level, lobe[pair], times_s[pair])))
    return crossings[1] + 0.75 * (crossings[1] - crossings[0])
