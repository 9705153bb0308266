"""The tables that this method adds to those of every result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.methods.egf.directivity import Reading
from workbench.methods.egf.functions import RelativeFunctions
from workbench.methods.egf.measures import Measured
from workbench.methods.egf.slip import SlipProfile
from workbench.results.frames import frame_of_columns

if TYPE_CHECKING:
    import pandas


def durations_table(readings: Sequence[Reading]) -> pandas.DataFrame:
    """Each ray and its measures. It can be edited and given back as a typed table."""
    return frame_of_columns(
        {
            "station": [each.station for each in readings],
            "phase": [each.phase for each in readings],
            "azimuth_deg": [each.ray.azimuth_deg for each in readings],
            "takeoff_deg": [each.ray.takeoff_deg for each in readings],
            "duration_s": [each.duration_s for each in readings],
            "width_s": np.array([each.width_s for each in readings], float),
            "peak_time_s": np.array([each.peak_time_s for each in readings], float),
            "inverse_amplitude_s": np.array([each.inverse_amplitude_s for each in readings], float),
            "error_s": np.array([each.error_s for each in readings], float),
        }
    )


def pulses_table(measured: Sequence[Measured]) -> pandas.DataFrame:
    """Each pulse's times and area, how it was damped, and the reason for leaving it out."""
    rows = [_pulse_row(each) for each in measured]
    return frame_of_columns({name: [row[name] for row in rows] for name in rows[0]})


def _pulse_row(measured: Measured) -> dict[str, Any]:
    marks = measured.marks
    made = measured.function.deconvolution
    root = made.damping.root if made else None
    return {
        "id": measured.function.id,
        "onset_s": marks.onset_s,
        "peak_s": marks.peak_s,
        "end_s": marks.end_s,
        "area": marks.area,
        "alpha": made.damping.alpha if made else math.nan,
        "delta": root.delta if root else math.nan,
        "h": root.h if root else math.nan,
        "rule": made.damping.rule if made else math.nan,
        "fit": made.fit if made else math.nan,
        "resolution_hz": made.resolution_hz if made else math.nan,
        "dropped": measured.reason,
    }


def functions_table(functions: RelativeFunctions, measured: Sequence[Measured]) -> pandas.DataFrame:
    """The samples of every function, used or not, as deconvolved and as restored."""
    ids = np.array([each.function.id for each in measured], object)
    return frame_of_columns(
        {
            "id": np.repeat(ids, functions.lags_s.size),
            "lag_s": np.tile(functions.lags_s, len(measured)),
            "deconvolved": np.concatenate([each.function.values for each in measured]),
            "restored": np.concatenate([each.marks.restored for each in measured]),
        }
    )


def slip_profile_table(slip: SlipProfile) -> pandas.DataFrame:
    """Slip against distance along the line source."""
    return frame_of_columns({"distance_km": slip.distances_km, "slip_m": slip.slip_m})
