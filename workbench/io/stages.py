"""Responses of several stages, kept as text and evaluated by ObsPy's evalresp."""

import inspect
import json
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from obspy.core.inventory import response as obspy_response
from obspy.core.util.misc import SuppressOutput

from workbench.errors import InputError
from workbench.io.responses import PolesZeros, named_units

_PARTS = {
    kind.__name__: kind
    for kind in (
        obspy_response.Response,
        obspy_response.InstrumentSensitivity,
        obspy_response.ResponseStage,
        obspy_response.PolesZerosResponseStage,
        obspy_response.CoefficientsTypeResponseStage,
        obspy_response.FIRResponseStage,
        obspy_response.PolynomialResponseStage,
        obspy_response.ResponseListResponseStage,
        obspy_response.ResponseListElement,
    )
}
_UNUSED = ("resource_id", "resource_id2", "name", "instrument_polynomial")
_EVALRESP = threading.Lock()  # evalresp keeps its state in C globals
_FEWEST_INTERPOLATED, _KNOTS = 4000, 200
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Stages:
    """A response with all its stages, digital filters included.

    ``text`` is JSON. ``units`` is the response of a flat sensor with a gain of one in the first
    stage's input units. Thousands of rising frequencies are interpolated, to 1e-5 of each value.
    """

    text: str
    units: PolesZeros

    @classmethod
    def from_obspy(cls, response: Any, units: PolesZeros) -> "Stages":
        """From an ``obspy.core.inventory.Response``."""
        return cls(json.dumps(response, default=_plain), units)

    def __call__(self, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
        frequencies_hz = np.asarray(frequencies_hz, float)
        if frequencies_hz.size < _FEWEST_INTERPOLATED or not (np.diff(frequencies_hz) > 0).all():
            return self._exact(frequencies_hz) * self.units(frequencies_hz)
        return _interpolated(self._exact, frequencies_hz) * self.units(frequencies_hz)

    def fault(self) -> str:
        """The stage that keeps the response from being evaluated, and what it lacks, if any."""
        if suspected := _flawed_stage(_rebuilt(self.text).response_stages):
            try:
                with SuppressOutput():  # evalresp prints its own account
                    self._exact(np.array([0.1]))
            except InputError:
                return suspected
        return ""

    def sensitivities(self) -> tuple[float, float] | None:
        """The overall gain that the stages give, and the one that is stated, in the latter's units.

        None where none is stated. The first has the sign of the stages' gains.
        """
        response = _rebuilt(self.text)
        overall = response.instrument_sensitivity
        if not (overall and overall.value):
            return None
        gains = [1.0 if s.stage_gain is None else s.stage_gain for s in response.response_stages]
        product = float(np.prod(gains))
        rates = [
            s.decimation_input_sample_rate / (s.decimation_factor or 1)
            for s in response.response_stages
            if s.decimation_input_sample_rate
        ]
        at_hz = np.array([float(overall.frequency or 0.0)])
        if not 0 < at_hz[0] < 0.4 * min(rates, default=np.inf):  # no gain is measured there
            return product, float(overall.value)
        units = named_units(overall.input_units or "") or self.units
        return float(np.copysign(abs(self(at_hz) / units(at_hz))[0], product)), float(overall.value)

    def _exact(self, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
        try:
            with _EVALRESP, warnings.catch_warnings(action="ignore"):
                return _rebuilt(self.text).get_evalresp_response_for_frequencies(
                    np.ascontiguousarray(frequencies_hz),
                    output="DEF",
                    hide_sensitivity_mismatch_warning=True,
                )
        except Exception as error:  # ObsPy raises many types, bare Exception among them
            raise InputError(f"the response cannot be evaluated ({error})") from error


def _flawed_stage(stages: list[Any]) -> str:
    before = ""
    for count, stage in enumerate(stages, 1):
        name = f"stage {stage.stage_sequence_number}"
        takes, gives = (
            (units or "").upper().removesuffix("OLTS").removesuffix("S")
            for units in (stage.input_units, stage.output_units)
        )
        digital = isinstance(stage, obspy_response.FIRResponseStage) or "DIGITAL" in str(
            getattr(stage, "cf_transfer_function_type", "")
            or getattr(stage, "pz_transfer_function_type", "")
        )
        decimation = ("input_sample_rate", "factor", "offset", "delay", "correction")
        if not stage.stage_gain or stage.stage_gain_frequency is None:
            return f"{name} has no gain, or no frequency for it"
        if digital and any(getattr(stage, f"decimation_{key}") is None for key in decimation):
            return f"{name} is a digital filter without its decimation"
        if before and takes and takes != before:
            earlier = stages[count - 2].output_units
            return f"{name} takes units of {stage.input_units}, but the one before gives {earlier}"
        if stage.stage_sequence_number != count:
            return f"{name} stands where stage {count} should"
        before = gives
    return ""


def _interpolated(
    exact: Callable[[NDArray[np.float64]], NDArray[np.complex128]],
    frequencies_hz: NDArray[np.float64],
) -> NDArray[np.complex128]:
    """A spline through a few of the values; the exact ones wherever half of those miss the rest."""
    from scipy.interpolate import CubicSpline  # slow to import

    size = frequencies_hz.size
    spread = np.append(np.geomspace(1, size, _KNOTS), np.linspace(1, size, _KNOTS))
    knots = np.unique(np.rint(spread).astype(int)) - 1
    middles = (knots[:-1] + knots[1:]) // 2
    known = np.union1d(knots, middles)
    values = np.empty(size, complex)
    values[known] = exact(frequencies_hz[known])
    if not np.isfinite(values[known]).all():
        return exact(frequencies_hz)
    guessed = CubicSpline(frequencies_hz[knots], values[knots])(frequencies_hz[middles])
    missed = np.abs(guessed - values[middles]) > _TOLERANCE * np.abs(values[middles])
    values = CubicSpline(frequencies_hz[known], values[known])(frequencies_hz)
    doubtful = np.flatnonzero(np.repeat(np.convolve(missed, [1, 1, 1], "same"), np.diff(knots)))
    if doubtful.size:
        values[doubtful] = exact(frequencies_hz[doubtful])
    return values


@cache
def _arguments(kind: str) -> list[str]:
    names = inspect.signature(_PARTS[kind]).parameters
    return [name for name in names if name not in _UNUSED and not name.endswith("description")]


def _plain(part: Any) -> Any:
    if isinstance(part, complex):
        return {"part": "complex", "real": float(part.real), "imag": float(part.imag)}
    if isinstance(part, np.ndarray | np.generic):
        return part.tolist()
    kind = type(part).__name__
    return {"part": kind} | {name: getattr(part, name) for name in _arguments(kind)}


@lru_cache(maxsize=16)
def _rebuilt(text: str) -> Any:
    makers = _PARTS | {"complex": complex}
    return json.loads(text, object_hook=lambda fields: makers[fields.pop("part")](**fields))
