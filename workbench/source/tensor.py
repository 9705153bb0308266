"""Moment tensors and nodal planes.

Conventions, for the whole package:

- Axes are north, east, down (NED). A tensor's six elements are ordered nn, ee, dd, ne, nd, ed,
  in N m.
- Strike, dip and rake follow Aki & Richards, in degrees: the fault dips to the right of the strike,
  and the rake is the hanging wall's motion, anticlockwise from the strike.
- The scalar moment is half the difference of the extreme eigenvalues, as in Global CMT.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.errors import InputError
from workbench.source.scaling import moment_magnitude

_ROWS, _COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class NodalPlane:
    """A plane and the direction of slip on it, in degrees.

    Parameters
    ----------
    strike
        Clockwise from north, in degrees. The plane dips to the right of it.
    dip
        Down from the horizontal, from 0 to 90 degrees.
    rake
        The hanging wall's motion, in degrees anticlockwise from the strike: 90 for a thrust.

    Examples
    --------
    >>> print(NodalPlane(164, 90, -32).auxiliary())
    254/58/180
    """

    strike: float
    dip: float
    rake: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.strike + self.rake) and 0 <= self.dip <= 90):
            raise InputError(
                f"plane {self.strike}/{self.dip}/{self.rake}: angles must be finite, "
                "and the dip from 0 to 90"
            )

    def __str__(self) -> str:
        return f"{round(self.strike) % 360}/{round(self.dip)}/{round(self.rake)}"

    @property
    def along_strike(self) -> NDArray[np.float64]:
        """Unit vector along the strike."""
        strike = math.radians(self.strike)
        return np.array([math.cos(strike), math.sin(strike), 0.0])

    @property
    def down_dip(self) -> NDArray[np.float64]:
        """Unit vector down the dip."""
        strike, dip = math.radians(self.strike), math.radians(self.dip)
        level = math.cos(dip)
        return np.array([-math.sin(strike) * level, math.cos(strike) * level, math.sin(dip)])

    @property
    def normal(self) -> NDArray[np.float64]:
        """Unit normal, pointing into the hanging wall."""
        return np.cross(self.down_dip, self.along_strike)

    @property
    def slip(self) -> NDArray[np.float64]:
        """Unit vector of the hanging wall's motion."""
        rake = math.radians(self.rake)
        return math.cos(rake) * self.along_strike - math.sin(rake) * self.down_dip

    @classmethod
    def from_vectors(cls, normal: ArrayLike, slip: ArrayLike) -> NodalPlane:
        """The plane with this unit normal and slip.

        A horizontal plane has no strike of its own; it gets the one that makes its rake 90.

        Parameters
        ----------
        normal
            A unit vector: north, east, down.
        slip
            A unit vector in the plane: the motion of the side that the normal points into.

        Returns
        -------
        NodalPlane
            Its angles.
        """
        normal, slip = np.asarray(normal, float), np.asarray(slip, float)
        if normal[2] > _ROUNDING:
            normal, slip = -normal, -slip
        level = math.hypot(normal[0], normal[1])
        if level < _ROUNDING:
            strike = math.degrees(math.atan2(slip[1], slip[0])) + 90
        else:
            strike = math.degrees(math.atan2(-normal[0], normal[1]))
        dip = min(math.degrees(math.atan2(level, -normal[2])), 90.0)
        bare = cls(round(strike, 9) % 360, round(dip, 9), 0.0)
        rake = round(math.degrees(math.atan2(-slip @ bare.down_dip, slip @ bare.along_strike)), 9)
        return cls(bare.strike, bare.dip, 180.0 if rake == -180 else rake + 0.0)

    def auxiliary(self) -> NodalPlane:
        """The other nodal plane of the same double couple."""
        return NodalPlane.from_vectors(self.slip, self.normal)


@dataclass(frozen=True)
class MomentTensor:
    """A symmetric moment tensor.

    Parameters
    ----------
    ned_nm
        The elements nn, ee, dd, ne, nd, ed, in N m, for axes north, east and down.

    Examples
    --------
    >>> np.round(MomentTensor.from_plane(NodalPlane(30, 60, 45)).ned_nm, 4).tolist()
    [-0.6834, 0.0711, 0.6124, 0.5714, -0.1294, -0.483]
    """

    ned_nm: tuple[float, ...]

    def __post_init__(self) -> None:
        elements = tuple(float(value) for value in self.ned_nm)
        if len(elements) != 6 or not all(map(math.isfinite, elements)) or not any(elements):
            raise InputError("a moment tensor needs six finite elements, not all zero")
        object.__setattr__(self, "ned_nm", elements)

    @classmethod
    def from_matrix(cls, matrix_nm: ArrayLike) -> MomentTensor:
        """From a symmetric 3 × 3 matrix in NED axes."""
        return cls(tuple(np.asarray(matrix_nm, float)[_ROWS, _COLUMNS]))

    @classmethod
    def from_plane(cls, plane: NodalPlane, moment_nm: float = 1.0) -> MomentTensor:
        """The double couple of slip on a plane.

        Parameters
        ----------
        plane
            Strike, dip and rake.
        moment_nm
            The scalar moment, in N m.

        Returns
        -------
        MomentTensor
            A pure double couple.
        """
        couple = np.outer(plane.normal, plane.slip)
        return cls.from_matrix(moment_nm * (couple + couple.T))

    @classmethod
    def from_use(cls, elements_nm: Sequence[float]) -> MomentTensor:
        """From Global CMT's up, south, east order: Mrr, Mtt, Mpp, Mrt, Mrp, Mtp, in N m."""
        rr, tt, pp, rt, rp, tp = elements_nm
        return cls((tt, pp, rr, -tp, rt, -rp))

    @property
    def matrix(self) -> NDArray[np.float64]:
        """The 3 × 3 matrix in NED axes."""
        matrix = np.empty((3, 3))
        matrix[_ROWS, _COLUMNS] = matrix[_COLUMNS, _ROWS] = self.ned_nm
        return matrix

    @property
    def moment_nm(self) -> float:
        """The scalar moment."""
        values = np.linalg.eigvalsh(self.matrix)
        return float(values[2] - values[0]) / 2

    @property
    def magnitude(self) -> float:
        """The moment magnitude."""
        return moment_magnitude(self.moment_nm)

    @property
    def epsilon(self) -> float:
        """-λ2 / max |λ| of the deviatoric part: 0 for a double couple, ±0.5 for a pure CLVD."""
        values = np.linalg.eigvalsh(self.matrix)
        values -= values.mean()
        return float(-values[1] / (np.abs(values).max() or 1))

    @property
    def planes(self) -> tuple[NodalPlane, NodalPlane]:
        """The nodal planes of the best double couple, the shallower first."""
        _, axes = np.linalg.eigh(self.matrix)
        pressure, tension = axes[:, 0], axes[:, 2]
        one = NodalPlane.from_vectors((tension + pressure) / 2**0.5, (tension - pressure) / 2**0.5)
        first, second = sorted((one, one.auxiliary()), key=lambda p: (round(p.dip, 6), p.strike))
        return first, second

    @property
    def double_couples(self) -> tuple[MomentTensor, MomentTensor | None]:
        """The major and minor double couples, which sum to the deviatoric part.

        Their moments are the largest and the smallest absolute eigenvalue (Kanamori & Given 1981).
        A pure double couple has no minor one.
        """
        values, axes = np.linalg.eigh(self.matrix)
        values -= values.mean()
        least, middle, most = np.argsort(np.abs(values))
        dipoles = [np.outer(axis, axis) for axis in axes.T]
        major, minor = (values[k] * (dipoles[k] - dipoles[middle]) for k in (most, least))
        pure = abs(values[least]) <= _ROUNDING * abs(values[most])
        return self.from_matrix(major), None if pure else self.from_matrix(minor)


def radiation_weights(ray: ArrayLike, polarisation: ArrayLike) -> NDArray[np.float64]:
    """The six weights w for which w · ned_nm = polarisation · M · ray.

    For a P wave the polarisation is the ray's own direction. Both are unit NED vectors.
    """
    outer = np.outer(np.asarray(polarisation, float), np.asarray(ray, float))
    return (outer + outer.T)[_ROWS, _COLUMNS] * np.array([0.5, 0.5, 0.5, 1, 1, 1])


def kagan_angle_deg(first: MomentTensor, second: MomentTensor) -> float:
    """The smallest rotation that takes one tensor's principal axes to another's (Kagan 1991).

    Parameters
    ----------
    first
        One tensor. Its size does not matter.
    second
        The other.

    Returns
    -------
    float
        From 0 to 120 degrees.

    Examples
    --------
    >>> one, two = (MomentTensor.from_plane(NodalPlane(strike, 90, 0)) for strike in (0, 30))
    >>> round(kagan_angle_deg(one, two))
    30
    """
    frames = [np.linalg.eigh(tensor.matrix)[1] for tensor in (first, second)]
    one, two = (frame * np.linalg.det(frame) for frame in frames)
    half_turns = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    trace = (half_turns @ np.diag(one.T @ two)).max()
    return math.degrees(math.acos(min((trace - 1) / 2, 1.0)))
