"""Instrument responses: frequencies in Hz to recorded units per metre of displacement.

Each is a small picklable object that does no work until it is called.
"""

import math
import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError, suggestion
from workbench.io.records import Response

DERIVATIVES = {"displacement": 0, "velocity": 1, "acceleration": 2}
COUNTS = "counts"
_PER_METRE = {"M": 1.0, "CM": 1e2, "MM": 1e3, "UM": 1e6, "NM": 1e9}
_TIME_POWERS = {"": 0, "S": 1, "S**2": 2, "S^2": 2, "S2": 2, "S/S": 2}


@dataclass(frozen=True)
class PolesZeros:
    """constant × Π(s - zeros) / Π(s - poles), with s = 2πif in rad/s."""

    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]
    constant: float

    def __call__(self, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
        laplace = 2j * np.pi * np.asarray(frequencies_hz, float)
        values = np.full(laplace.shape, self.constant, complex)
        for zero in self.zeros:
            values *= laplace - zero
        for pole in self.poles:
            values /= laplace - pole
        return values


@dataclass(frozen=True)
class NominalSensor:
    """A velocity sensor known only by its free period and its damping, a fraction of critical.

    It restores the long periods of records that were divided by the gain and nothing else.
    """

    period_s: float
    damping: float = 0.707

    def __post_init__(self) -> None:
        if not (1e-3 <= self.period_s <= 1e4 and 1e-2 <= self.damping <= 100):
            raise InputError(
                f"sensor: the period ({self.period_s} s) and the damping ({self.damping}) "
                "must be above zero: from 0.001 to 10,000 s, and from 0.01 to 100"
            )

    def response(self, gain: float = 1.0) -> PolesZeros:
        """The response, for a gain in recorded units per m/s on the flat part.

        >>> at_corner = NominalSensor(120, 0.707).response()(np.array([1 / 120]))
        >>> round(float(abs(at_corner[0])) / (2 * math.pi / 120), 3)
        0.707
        """
        corner = 2 * math.pi / self.period_s
        root = complex(self.damping**2 - 1) ** 0.5
        poles = (corner * (root - self.damping), corner * (-root - self.damping))
        return PolesZeros((0j, 0j, 0j), poles, gain)


def units_name(typed: str) -> str:
    """The one spelling of what a user says the samples are; InputError if it is unknown.

    >>> [units_name(typed) for typed in ("Velocity", "µm", "cm/s²", "gal")]
    ['velocity', 'um', 'cm/s2', 'cm/s2']
    """
    name = "".join(unicodedata.normalize("NFKC", str(typed)).lower().split()).replace("μ", "u")
    name = {"gal": "cm/s2"}.get(name, re.sub("^microns?", "um", name))
    if name in (*DERIVATIVES, COUNTS):
        return name
    if (units := named_units(name)) is None:
        raise InputError(
            f"units: {typed!r} is unknown; {suggestion(name, DERIVATIVES)} "
            "(or give a unit such as nm, um/s or cm/s2)"
        )
    length = next(key for key, size in _PER_METRE.items() if size == units.constant).lower()
    order = len(units.zeros)
    return list(DERIVATIVES)[order] if length == "m" else length + ("", "/s", "/s2")[order]


def response_of_units(units: str) -> PolesZeros:
    """The response of records that are already ground motion: in SI, or in a unit like nm/s."""
    name = units_name(units)
    return named_units(name) or PolesZeros((0j,) * DERIVATIVES[name], (), 1.0)


def named_units(name: str) -> PolesZeros | None:
    """The response of a record in SEED's units, or None where they are not ground motion.

    >>> named_units("nm/s")
    PolesZeros(zeros=(0j,), poles=(), constant=1000000000.0)
    """
    plain = "".join(letter for letter in name.upper() if letter not in "() ")
    length, _, time = plain.replace("SEC", "S").partition("/")
    if length not in _PER_METRE or time not in _TIME_POWERS:
        return None
    return PolesZeros((0j,) * _TIME_POWERS[time], (), _PER_METRE[length])


def agree(one: Response, other: Response) -> bool:
    """Whether two responses are within 5% from 10 to 100 s, where digital filters play no part."""
    frequencies_hz = np.array([0.01, 0.03, 0.1])
    return bool(np.allclose(one(frequencies_hz), other(frequencies_hz), rtol=0.05, atol=0))
