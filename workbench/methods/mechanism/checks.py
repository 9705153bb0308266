"""What a claim must survive, and what speaks against a model as a whole."""

import math
from collections.abc import Mapping

import numpy as np

from workbench.earth.crust import MARGIN, PLAIN
from workbench.methods.mechanism.model import SCALE_LIMITS, Model
from workbench.methods.mechanism.rectangle import centroid_offset_km, usual_size_km
from workbench.methods.mechanism.shallow import REACH
from workbench.methods.mechanism.waveforms import Waveforms
from workbench.solve.directions import bearing_deg
from workbench.solve.statistics import Check
from workbench.source.tensor import kagan_angle_deg

STILL_WORSE = 1.05
"""The least ratio of misfits by which a rival must still lose, in another crust or band."""
_LOWER_BAND = 0.6
_CENTROID_KM, _CENTROID_SHARE = 30.0, 0.25  # a catalogue's error, and ours of the offset
_OFF_PLANE_KM, _MISFIT_ERROR = 15.0, 0.1
_WIDEST_TURN_DEG = 40.0
_LATE_SHARE = 0.15
_SLOWNESS_S_KM = 0.1  # of a teleseismic wave, along the surface


def alternatives(waveforms: Waveforms) -> dict[str, Waveforms]:
    """The same windows in a lower band and, if shallow, in a crust of another kind."""
    lowpass_hz = float(f"{_LOWER_BAND * waveforms.lowpass_hz:.2g}")
    found = {f"below {lowpass_hz:g} Hz": waveforms.below(lowpass_hz)}
    if others := waveforms.structures[1:]:
        other = next((each for each in others if each.source in (PLAIN, MARGIN)), others[0])
        found[f"in {other.name}"] = waveforms.within(other)
    return found


def survival(name: str, rival: str, ratios: Mapping[str, float]) -> Check:
    """Whether a rival loses under each alternative, given its misfit over the winner's."""
    detail = " and ".join(
        f"{ratio:.2f} times the misfit {where}" for where, ratio in ratios.items()
    )
    passed = min(ratios.values()) >= STILL_WORSE
    return Check(name, passed, f"{rival} leaves {detail} (needs {STILL_WORSE})")


def _centroid_miss_km(model: Model) -> tuple[float, float] | None:
    """How far the slip's centre lies from the catalogue's on the map, and how far it may."""
    if (offset := centroid_offset_km(model.waveforms.event)) is None:
        return None
    allowed_km = _CENTROID_KM + _CENTROID_SHARE * float(np.hypot(*offset[:2]))
    return float(np.hypot(*(model.centroid_ned_km - offset)[:2])), allowed_km


def centroid_check(model: Model) -> Check | None:
    """Whether the slip is centred where the long-period centroid is, if the event has one."""
    if (miss := _centroid_miss_km(model)) is None:
        return None
    detail = "the slip's centre is {:.0f} km from the long-period centroid (needs {:.0f} or less)"
    return Check("centroid", miss[0] <= miss[1], detail.format(*miss))


def implausibility(model: Model) -> float:
    """What ranks the planes: the misfit, and for a shallow source the centroid's distance.

    Errors of the crust change a ratio of misfits by a tenth, and a catalogue's centroid lies some
    15 km off the fault. It says nothing of a fault that is smaller than its error.
    """
    event, score = model.waveforms.event, math.log(model.misfit + 1e-12) / _MISFIT_ERROR
    if model.cells is None or (offset := centroid_offset_km(event)) is None:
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
    miss, offset = _centroid_miss_km(model), centroid_offset_km(event)
    if miss and offset is not None and miss[0] > 1.5 * miss[1] and model.length_km > _CENTROID_KM:
        found.append(
            f"the slip's centre is {miss[0]:.0f} km from the long-period centroid, which lies "
            f"{np.hypot(*offset[:2]):.0f} km toward {bearing_deg(offset):.0f}°."
        )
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
