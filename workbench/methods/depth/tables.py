"""The tables that this method adds to those of every result."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from workbench.methods.depth.inversion import Inversion
from workbench.methods.depth.sources import tensor_of
from workbench.results.frames import frame_of_columns
from workbench.results.summary import NED_ELEMENTS

if TYPE_CHECKING:
    import pandas


def depths_table(inversion: Inversion) -> pandas.DataFrame:
    """The misfit, Student's t and the tensor at each trial depth."""
    scan = inversion.scan
    tensors_nm = np.array([tensor_of(elements).ned_nm for elements in scan.elements_nm])
    columns = {"depth_km": inversion.depths_km, "misfit": scan.misfit, "t": scan.t}
    for name, column in zip(NED_ELEMENTS, tensors_nm.T, strict=True):
        columns[f"{name}_nm"] = column
    return frame_of_columns(columns)


def spectra_table(inversion: Inversion) -> pandas.DataFrame:
    """Each train's source spectrum at each period, and its fit."""
    periods_s = inversion.spectra.periods_s
    steps = inversion.steps
    trains = [train for step in steps for train in step.spectra.trains]
    rows = [train for train in trains for _ in periods_s]
    observed = np.vstack([step.spectra.values for step in steps]).ravel()
    fitted = np.vstack([inversion.fitted(index) for index in range(len(steps))]).ravel()
    return frame_of_columns(
        {
            "id": [train.id for train in rows],
            "azimuth_deg": [train.azimuth_deg for train in rows],
            "path_deg": [train.path_deg for train in rows],
            "start_s": [train.window_s[0] for train in rows],
            "end_s": [train.window_s[1] for train in rows],
            "period_s": np.tile(periods_s, len(trains)),
            "real": observed.real,
            "imaginary": observed.imag,
            "fit_real": fitted.real,
            "fit_imaginary": fitted.imag,
        }
    )
