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

from workbench.errors import InputError
from workbench.io.responses import PolesZeros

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
