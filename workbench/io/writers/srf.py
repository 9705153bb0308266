"""A slip model in the Standard Rupture Format, version 2.0."""

import math
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import PLAIN
from workbench.io.writers.outline import Outline, authorship_line, completed_shares, outlines_of
from workbench.results.rupture import Rupture
from workbench.results.slip_history import SlipHistory

_FIRST_WINDOW_SAMPLES, _LATER_WINDOW_SAMPLES, _MOST_SAMPLES = 21, 12, 257


class Layout(StrEnum):
    """Programs differ in which of the format's optional parts they can read."""

    STANDARD = "standard"
    """A comment, the block PLANE, and a block POINTS for each segment."""
    SEISSOL = "seissol"
    """No block PLANE: ``rconv`` miscounts its lines, and then reads no source."""
    SW4 = "sw4"
    """PLANE on the second line, one block POINTS, and the comment after the last point."""


def srf_text(rupture: Rupture, layout: Layout = Layout.STANDARD) -> str:
    """The points are at the cells' centres. Slip is in cm, and areas are in cm²."""
    event, outlines, points = rupture.origin.event, outlines_of(rupture), _points(rupture)
    comment = (
        f"# {rupture.origin.name}: hypocentre {event.time} {event.latitude:.5f} "
        f"{event.longitude:.5f} {event.depth_km:.4f} km; {authorship_line(rupture)}"
    )
    planes = [f"PLANE {len(outlines)}", *map(_plane, outlines)]
    if layout == Layout.SEISSOL:
        lines = [comment, f"POINTS {len(points)}", *points]
    elif layout == Layout.SW4:
        lines = [*planes, f"POINTS {len(points)}", *points, comment]
    else:
        lines = [comment, *planes]
        for outline in outlines:
            lines += [f"POINTS {outline.cells.size}", *(points[k] for k in outline.cells)]
    return "\n".join(["2.0", *lines]) + "\n"


def _plane(outline: Outline) -> str:
    latitude, longitude, top_km = outline.top_centre
    plane, (rows, columns) = outline.segment.plane, outline.segment.shape
    from_middle_km = outline.hypocentre_along_km - outline.length_km / 2
    return (
        f"{longitude:.6f} {latitude:.6f} {columns} {rows} "
        f"{outline.length_km:.5f} {outline.width_km:.5f}\n"
        f"{plane.strike:.2f} {plane.dip:.2f} {top_km:.5f} "
        f"{from_middle_km:.5f} {outline.hypocentre_down_km:.5f}"
    )


def _points(rupture: Rupture) -> list[str]:
    """The lines of each cell."""
    intervals_s, shapes = _sampled_rates(rupture.known_history)
    crust, points = rupture.crust or PLAIN, []
    for k, (strike, dip, rake) in enumerate(rupture.mechanisms_deg):
        latitude, longitude, depth_km = rupture.origin.place(rupture.offsets_ned_km[k])
        slip_cm = 100 * rupture.slip_m[k]
        rates = [f"{rate:.5e}" for rate in slip_cm * shapes[k]] if slip_cm > 0 else []
        density_kg_m3 = crust.medium(depth_km).density_kg_m3
        shear_m_s = math.sqrt(rupture.rigidities_pa[k] / density_kg_m3)  # a cell may span layers
        lines = [
            f"{longitude:.6f} {latitude:.6f} {depth_km:.5f} {strike:.2f} {dip:.2f} "
            f"{rupture.areas_km2[k] * 1e10:.6e} {rupture.rupture_times_s[k]:.5f} "
            f"{intervals_s[k]:.6e} {shear_m_s * 100:.6e} {density_kg_m3 / 1e3:.6f}",
            f"{rake:.2f} {slip_cm:.6e} {len(rates)} 0.0 0 0.0 0",
            *(" ".join(rates[first : first + 6]) for first in range(0, len(rates), 6)),
        ]
        points.append("\n".join(lines))
    return points


def _sampled_rates(history: SlipHistory) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each cell's sampling interval, and its slip rate as samples that add up to a slip of one.

    A sample is the mean over its own step. The first and the last are zero.
    """
    count = _FIRST_WINDOW_SAMPLES + _LATER_WINDOW_SAMPLES * (history.lags_s.size - 1)
    if not history.ramp:  # a boxcar's sharp ends need finer steps
        count = 4 * (count - 1) + 1
    count = min(count, _MOST_SAMPLES)
    intervals_s = (history.lags_s[-1] + history.window_s) * history.cell_stretches / (count - 1)
    edges = np.concatenate([[0], np.arange(1.5, count - 2), [count - 1]])
    shares = np.diff(completed_shares(history, intervals_s[:, None] * edges), axis=1)
    return intervals_s, np.pad(shares, ((0, 0), (1, 1))) / intervals_s[:, None]
