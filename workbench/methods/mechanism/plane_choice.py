"""Which nodal plane is shown where the records do not decide, and why."""

import math

import numpy as np

from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.rectangle import usual_size_km
from workbench.processing.centroid import centroid_offset_km

_MISFIT_ERROR = 0.1  # errors of the crust change a ratio of misfits by a tenth
_THRUST_DIP_DEG, _NORMAL_DIP_DEG, _DIP_SCATTER_DEG = 30.0, 55.0, 25.0
_OFF_PLANE_KM = 15.0  # how far a catalogue's centroid usually lies off the fault
_WORTH_SAYING = 0.05  # of `implausibility`


def _thrust(model: Model) -> float:
    """1 for a pure thrust, -1 for a pure normal fault, and 0 for strike slip or a deep source."""
    tensor = model.waveforms.event.tensor
    if model.cells is None or tensor is None:
        return 0.0
    return float(np.clip(2 * tensor.ned_nm[2] / tensor.moment_nm, -1, 1))


def _odd_dip(model: Model) -> float:
    thrust = _thrust(model)
    usual_deg = _THRUST_DIP_DEG if thrust > 0 else _NORMAL_DIP_DEG
    return (thrust * (model.fault.plane.dip - usual_deg) / _DIP_SCATTER_DEG) ** 2 / 2


def _centroid_off_plane(model: Model) -> float:
    """The catalogue's centroid says nothing of a fault that is smaller than its error."""
    event = model.waveforms.event
    offset_km = centroid_offset_km(event)
    if model.cells is None or offset_km is None:
        return 0.0
    length_km, _ = usual_size_km(event)
    off_km = min(abs(float(offset_km @ model.fault.plane.normal)), length_km)
    return (off_km / _OFF_PLANE_KM) ** 2 / 2


def implausibility(model: Model) -> float:
    """What ranks the planes: the misfit, and for a shallow source the dip and the centroid."""
    of_misfit = math.log(model.misfit + 1e-12) / _MISFIT_ERROR
    return of_misfit + _odd_dip(model) + _centroid_off_plane(model)


def choice_words(model: Model, rival: Model) -> str:
    """How a model's plane fits beside the other's, and why it is shown if it fits worse."""
    shown = f"The model is shown on {model.fault.plane} (strike/dip/rake), which fits"
    misfits = f"{rival.fault.plane} (a misfit of {model.misfit:.3f} against {rival.misfit:.3f})"
    if f"{model.misfit:.3f}" == f"{rival.misfit:.3f}":
        return f"{shown} as well as {misfits}."
    if model.misfit < rival.misfit:
        return f"{shown} better than {misfits}."
    reasons = []
    if _odd_dip(rival) - _odd_dip(model) > _WORTH_SAYING:
        kind = "thrust" if _thrust(model) > 0 else "normal fault"
        reasons.append(f"its dip is more usual for a {kind}")
    if _centroid_off_plane(rival) - _centroid_off_plane(model) > _WORTH_SAYING:
        reasons.append("the catalogue's centroid lies nearer to it")
    if not reasons:
        reasons.append("it ranked first before the smoothing and the velocity were last varied")
    return f"{shown} worse than {misfits}. It was chosen because {' and '.join(reasons)}."
