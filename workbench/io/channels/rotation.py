"""Whether ObsPy has rotated a sensor's traces, so that its metadata no longer describe them.

``Stream.rotate`` writes no line of its own in the history, so this goes by what it leaves. "->ZNE"
trims the three traces, puts them in the order Z, N, E, and makes fractions of counts. "NE->RT"
sets ``stats.back_azimuth``, and takes N and E to point north and east.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import obspy

from workbench.io.clipping import are_counts
from workbench.io.history import steps_of
from workbench.io.readers.metadata import Epoch
from workbench.io.responses import agree

_NOMINAL = {"Z": (0.0, -90.0), "N": (0.0, 0.0), "E": (90.0, 0.0)}
_SAME_DEG = 0.5


@dataclass(frozen=True)
class Rotation:
    """Whether a sensor was turned to Z, N and E, and a notice of how that is known."""

    to_zne: bool
    notice: str = ""


def rotation_of(traces: Sequence[obspy.Trace], epochs: Sequence[Epoch]) -> Rotation:
    """From one sensor's traces in the Stream's order, and its channels' epochs at their time."""
    if said := [trace.stats.rotated for trace in traces if "rotated" in trace.stats]:
        return Rotation(bool(said[0]))
    letters = "".join(dict.fromkeys(trace.stats.channel[-1:].upper() for trace in traces))
    described = {epoch.channel[-1:] for epoch in epochs}
    if set(letters) & set("123") or all(map(_is_nominal, epochs)):
        return Rotation(False)
    if all(are_counts(trace.data) for trace in traces):
        return Rotation(False)
    if set(letters) & set("NERT") and not described & set("NERT"):
        return Rotation(True, "the traces' names show that they were rotated to Z, N and E")
    if not all(map(_has_trim_of_rotation, traces)):
        return Rotation(False)
    if letters in ("ZNE", "ZRT"):
        return Rotation(
            True,
            "the traces' order and history are those that rotate('->ZNE') leaves, so the "
            "Inventory's orientations are not applied again; if they were only trimmed, set "
            "stats.rotated = False on each",
        )
    return Rotation(
        False,
        "the Inventory's orientations are applied, but the history cannot tell trim from "
        "rotate('->ZNE'); if the traces were rotated, set stats.rotated = True on each",
    )


def _is_nominal(epoch: Epoch) -> bool:
    letter = epoch.channel[-1:]
    if letter not in _NOMINAL:
        return letter in "RT"
    azimuth_deg, dip_deg = _NOMINAL[letter]
    tilted = epoch.dip_deg is not None and abs(epoch.dip_deg - dip_deg) > _SAME_DEG
    return not tilted and (letter == "Z" or abs(_turn_deg(epoch, azimuth_deg)) <= _SAME_DEG)


def _turn_deg(epoch: Epoch, nominal_deg: float) -> float:
    if epoch.azimuth_deg is None:
        return 0.0
    return (epoch.azimuth_deg - nominal_deg + 180) % 360 - 180


def _has_trim_of_rotation(trace: obspy.Trace) -> bool:
    trims = [step.arguments for step in steps_of(trace) if step.name == "trim"]
    return any(
        each.get("starttime") and each.get("endtime") and not each.get("pad") for each in trims
    )


def as_zne(epochs: Sequence[Epoch]) -> list[Epoch]:
    """The epochs of Z, N and E, from those of the channels that they were made of.

    A sum of channels has a response only if those channels have the same one.
    """
    upright = [each for each in epochs if abs(each.dip_deg or 0) > 90 - _SAME_DEG]
    level = [each for each in epochs if each not in upright]
    turned = []
    for letter, (azimuth_deg, dip_deg) in _NOMINAL.items():
        parts = (upright if letter == "Z" else level) or epochs
        if not parts:
            continue
        code = parts[0].channel[:-1] + letter
        epoch = replace(parts[0], channel=code, azimuth_deg=azimuth_deg, dip_deg=dip_deg)
        responses = [found for each in parts if (found := each.response or each.gain)]
        if not all(agree(responses[0], other) for other in responses[1:]):
            problem = (
                f"rotate has mixed the counts of {' and '.join(each.channel for each in parts)}, "
                "whose responses differ; give the traces as they were before it"
            )
            epoch = replace(epoch, response=None, gain=None, problem=problem)
        turned.append(epoch)
    return turned


def azimuth_after_rotation_deg(trace: obspy.Trace, epochs: Sequence[Epoch]) -> float | None:
    """Where R or T points after "NE->RT", given its N and E; None for any other trace."""
    letter, back_azimuth_deg = trace.stats.channel[-1:], trace.stats.get("back_azimuth")
    if letter not in ("R", "T") or back_azimuth_deg is None:
        return None
    north = [each for each in epochs if each.channel[-1:] == "N"]
    turn_deg = _turn_deg(north[0], 0.0) if north else 0.0
    return float(back_azimuth_deg + (180 if letter == "R" else 270) + turn_deg) % 360
