"""What a claim must survive, and what speaks against a model as a whole."""

import math

import numpy as np

from workbench._legacy import centroid_doubts
from workbench.methods.mechanism.model import SCALE_LIMITS, Model
from workbench.methods.mechanism.rectangle import usual_size_km
from workbench.methods.mechanism.shallow import REACH
from workbench.methods.mechanism.waveforms import Waveforms
from workbench.processing.alternatives import other_lowpass_hz, other_structure
from workbench.processing.centroid import centroid_offset_km
from workbench.source.tensor import kagan_angle_deg

_OFF_PLANE_KM, _DIP_SCATTER_DEG, _MISFIT_ERROR = 15.0, 25.0, 0.1
_WIDEST_TURN_DEG = 40.0
_LATE_SHARE = 0.15
_SLOWNESS_S_KM = 0.1  # of a teleseismic wave, along the surface


def alternatives(waveforms: Waveforms) -> dict[str, Waveforms]:
    """The same windows in a lower band and, if shallow, in a crust of another kind."""
    lowpass_hz = other_lowpass_hz(waveforms.lowpass_hz)
    found = {f"below {lowpass_hz:g} Hz": waveforms.below(lowpass_hz)}
    if other := other_structure(waveforms.structures):
        found[f"in {other.name}"] = waveforms.within(other)
    return found


def implausibility(model: Model) -> float:
    """What ranks the planes: the misfit, and for a shallow source the dip and the centroid.

    Errors of the crust change a ratio of misfits by a tenth. Thrusts dip at about 30° and normal
    faults at 55°. A catalogue's centroid lies some 15 km off the fault, and says nothing of a
    fault that is smaller than that.
    """
    event, score = model.waveforms.event, math.log(model.misfit + 1e-12) / _MISFIT_ERROR
    if model.cells is None or event.tensor is None:
        return score
    thrust = float(np.clip(2 * event.tensor.ned_nm[2] / event.tensor.moment_nm, -1, 1))
    odd = (model.fault.plane.dip - (30 if thrust > 0 else 55)) / _DIP_SCATTER_DEG
    score += thrust**2 * odd**2 / 2
    if (offset := centroid_offset_km(event)) is None:
        return score
    off_km = min(abs(float(offset @ model.fault.plane.normal)), usual_size_km(event)[0])
    return score + (off_km / _OFF_PLANE_KM) ** 2 / 2


def model_doubts(model: Model, directivity: bool) -> list[str]:
    """Where a model is at odds with the event, or with its own band and windows."""
    data, event, found = model.waveforms, model.waveforms.event, []
    if not SCALE_LIMITS[0] <= (size := model.weights.sum()) <= SCALE_LIMITS[1]:
        found.append(
            f"the records give {size:.2g} times the event's moment, to which slip is scaled. "
            "Check the magnitude, and the records' units."
        )
    if event.tensor and (turn := kagan_angle_deg(model.tensor, event.tensor)) > _WIDEST_TURN_DEG:
        found.append(
            f"the summed mechanism is {turn:.0f}° from the event's, on whose planes the fault was "
            "laid. Check the event's mechanism."
        )
    found += centroid_doubts(event, model.centroid_ned_km, model.length_km)
    starts_s, shares = model.pulses
    late = shares[starts_s > (REACH - 0.2) * data.duration_s].sum()
    if model.cells and late > _LATE_SHARE:
        found.append(
            f"{late:.0%} of the moment comes at the very end of the time allowed: the source may "
            f"last longer than {data.duration_s:g} s. Raise duration_s."
        )
    if not directivity and model.length_km * _SLOWNESS_S_KM * data.lowpass_hz < 0.5:
        found.append(
            f"the rupture is too small for waves below {data.lowpass_hz:g} Hz: a point source "
            "predicts the stations as well, so speed, area and stress drop are not measured."
        )
    return found
