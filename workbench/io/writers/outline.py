"""What FSP and SRF both say of a rupture: its segments' outlines, and whose it is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory


@dataclass(frozen=True, eq=False)
class Outline:
    """A segment as both formats describe it. The hypocentre counts from the first top corner."""

    segment: Segment
    cells: NDArray[np.intp]
    length_km: float
    width_km: float
    hypocentre_along_km: float
    hypocentre_down_km: float
    top_centre: tuple[float, float, float]


def outlines_of(rupture: Rupture) -> list[Outline]:
    """One for each segment, which need not hold the hypocentre."""
    found = []
    for number, segment in enumerate(rupture.segments, 1):
        cells = np.flatnonzero(rupture.segment_numbers == number)
        first, last, lower, upper = segment.extent_km
        top_row_km = rupture.offsets_ned_km[cells[: segment.shape[1]]].mean(axis=0)
        top_centre_km = top_row_km - segment.cell_width_km / 2 * segment.plane.down_dip
        outline = Outline(
            segment=segment,
            cells=cells,
            length_km=last - first,
            width_km=lower - upper,
            hypocentre_along_km=-first,
            hypocentre_down_km=-upper,
            top_centre=rupture.origin.place(top_centre_km),
        )
        found.append(outline)
    return found


def authorship_line(rupture: Rupture) -> str:
    """Whose the model is and whether its data are synthetic, as the readers know it again."""
    source = f"{rupture.origin.data} data"
    if rupture.credit:
        source = f"a published model [{rupture.credit}]"
    return " ".join(f"source-workbench, from {source}. {rupture.note}".split())


def completed_shares(history: SlipHistory, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The share of each cell's slip that is complete at (cells, times) after its front."""
    unstretched_s = times_s / history.cell_stretches[:, None]
    completed = np.zeros(unstretched_s.shape)
    for lag_s, shares in zip(history.lags_s, history.shares.T, strict=True):
        completed += shares[:, None] * history.completed(unstretched_s - lag_s)
    return completed
