"""Principal axes, source type and nodal planes, of one tensor or of a whole catalogue at once.

Axes and eigenvalues come in the order T, N, P: from the largest eigenvalue to the smallest.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.display import Brief
from workbench.errors import InputError
from workbench.source.scaling import moment_magnitude
from workbench.source.tensor import MomentTensor

Array = NDArray[np.float64]
_AS_MATRIX = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Decomposition(Brief):
    """Eigenvalues (..., 3) and unit axes (..., 3, 3); ``axes[..., 0, :]`` is T, pointing down.

    Every property has the leading shape of the tensors that were decomposed.
    """

    eigenvalues_nm: Array
    axes: Array

    @property
    def isotropic_nm(self) -> Array:
        """A third of the trace."""
        return self.eigenvalues_nm.mean(axis=-1)

    @property
    def deviatoric_nm(self) -> Array:
        """The eigenvalues without the isotropic part."""
        values = self.eigenvalues_nm - self.isotropic_nm[..., None]
        size = np.abs(self.eigenvalues_nm).max(axis=-1, keepdims=True)
        return np.where(np.abs(values) > 1e-14 * size, values, 0.0)

    @property
    def moment_nm(self) -> Array:
        """Half the difference of the extreme eigenvalues."""
        return (self.eigenvalues_nm[..., 0] - self.eigenvalues_nm[..., 2]) / 2

    @property
    def magnitude(self) -> Array:
        """The moment magnitude; minus infinity for an isotropic tensor."""
        with np.errstate(divide="ignore"):
            return moment_magnitude(1.0) + 2 / 3 * np.log10(self.moment_nm)

    @property
    def epsilon(self) -> Array:
        """Kuge & Kawakatsu's eq. 1: positive where tension dominates, ±0.5 for a pure CLVD."""
        values = self.deviatoric_nm
        largest = np.abs(values).max(axis=-1)
        return -values[..., 1] / np.where(largest > 0, largest, 1) + 0.0

    @property
    def shares(self) -> Array:
        """The isotropic, double-couple and CLVD shares (..., 3), which sum to one.

        The isotropic part is weighed against the largest deviatoric eigenvalue, and the rest is
        split 1 - 2|ε| to 2|ε|.
        """
        volume = np.abs(self.isotropic_nm)
        isotropic = volume / (volume + np.abs(self.deviatoric_nm).max(axis=-1))
        clvd = 2 * np.abs(self.epsilon) * (1 - isotropic)
        return np.stack([isotropic, 1 - isotropic - clvd, clvd], axis=-1)

    @property
    def azimuths_deg(self) -> Array:
        """Of T, N and P, clockwise from north."""
        return np.degrees(np.arctan2(self.axes[..., 1], self.axes[..., 0])) % 360

    @property
    def plunges_deg(self) -> Array:
        """Of T, N and P, down from the horizontal."""
        return np.degrees(np.arcsin(np.clip(self.axes[..., 2], 0, 1)))

    @property
    def planes_deg(self) -> Array:
        """Strike, dip and rake (..., 2, 3) of the best double couple, the shallower plane first."""
        tension, pressure = self.axes[..., 0, :], self.axes[..., 2, :]
        # With both axes pointing down, T + P is the steeper normal and so the shallower plane.
        normal = np.stack([tension + pressure, tension - pressure], axis=-2) / math.sqrt(2)
        upward = np.where(normal[..., 2:] > 0, -1, 1)
        normal, slip = normal * upward, normal[..., ::-1, :] * upward
        level = np.hypot(normal[..., 0], normal[..., 1])
        strike = np.where(
            level < _ROUNDING,
            np.arctan2(slip[..., 1], slip[..., 0]) + np.pi / 2,
            np.arctan2(-normal[..., 0], normal[..., 1]),
        )
        along = np.stack([np.cos(strike), np.sin(strike), np.zeros_like(strike)], axis=-1)
        rake = np.arctan2((slip * np.cross(normal, along)).sum(-1), (slip * along).sum(-1))
        dip = np.arctan2(level, -normal[..., 2])
        return np.degrees(np.stack([strike % (2 * np.pi), dip, rake], axis=-1))

    @property
    def lune_deg(self) -> Array:
        """Longitude and latitude (..., 2) on the lune of Tape & Tape (2012).

        A double couple is at 0, 0, an explosion at latitude 90, and ε = +0.5 at longitude -30.
        """
        first, middle, last = np.moveaxis(self.deviatoric_nm, -1, 0)
        longitude = np.arctan2(math.sqrt(3) * middle, first - last)
        deviatoric = np.linalg.norm(self.deviatoric_nm, axis=-1)
        latitude = np.arctan2(math.sqrt(3) * self.isotropic_nm, deviatoric)
        return np.degrees(np.stack([longitude, latitude], axis=-1))

    @property
    def hudson(self) -> Array:
        """u and v (..., 2) on the skewed diamond of Hudson et al. (1989).

        An explosion is at 0, 1, and ε = +0.5 at -1, 0.
        """
        size = np.abs(self.eigenvalues_nm).max(axis=-1)
        return np.stack([2 * self.deviatoric_nm[..., 1] / size, self.isotropic_nm / size], axis=-1)


def decompose(tensors: MomentTensor | ArrayLike) -> Decomposition:
    """Principal axes, source type and nodal planes, of one tensor or of many at once.

    Parameters
    ----------
    tensors
        A tensor, or an array (..., 6) of nn, ee, dd, ne, nd, ed in N m.

    Returns
    -------
    Decomposition
        Each of its properties has the leading shape of ``tensors``.

    Examples
    --------
    >>> found = decompose([[3, -1, -2, 0, 0, 0], [1, -1, 0, 0, 0, 0]])
    >>> found.epsilon.round(3).tolist(), found.moment_nm.tolist()
    ([0.333, 0.0], [2.5, 1.0])
    """
    elements = np.asarray(tensors.ned_nm if isinstance(tensors, MomentTensor) else tensors, float)
    if elements.shape[-1:] != (6,) or not (np.isfinite(elements).all() and elements.any(-1).all()):
        raise InputError("each moment tensor needs six finite elements, not all zero")
    values, columns = np.linalg.eigh(elements[..., _AS_MATRIX])
    axes = np.swapaxes(columns, -1, -2)[..., ::-1, :]
    return Decomposition(values[..., ::-1], np.where(axes[..., 2:] < 0, -axes, axes))


def parts(tensor: MomentTensor) -> dict[str, MomentTensor]:
    """The "isotropic", "double couple" and "CLVD" tensors that sum to this one.

    The CLVD lies along the dominant axis (Knopoff & Randall 1970). A part that is zero is left out.

    Parameters
    ----------
    tensor
        The moment tensor, in N m.

    Returns
    -------
    dict
        Each part as a `MomentTensor`, by its name.

    Examples
    --------
    >>> parts(MomentTensor((3, -1, -2, 0, 0, 0)))["CLVD"].ned_nm[:3]
    (2.0, -1.0, -1.0)
    """
    found = decompose(tensor)
    values = found.deviatoric_nm
    clvd = values[1] * np.array([-2, 1, 1] if values[1] < 0 else [1, 1, -2])
    isotropic = np.full(3, found.isotropic_nm)
    diagonals = {"isotropic": isotropic, "double couple": values - clvd, "CLVD": clvd}
    return {
        name: MomentTensor.from_matrix(found.axes.T * diagonal @ found.axes)
        for name, diagonal in diagonals.items()
        if np.abs(diagonal).max() > _ROUNDING * np.abs(found.eigenvalues_nm).max()
    }


def axis_rotations_deg(first: MomentTensor, second: MomentTensor) -> tuple[float, float, float]:
    """The angles between two tensors' T axes, N axes and P axes (Kuge & Kawakatsu's Table 7).

    Parameters
    ----------
    first
        One tensor.
    second
        The other.

    Returns
    -------
    tuple of float
        For T, N and P, from 0 to 90 degrees.
    """
    one, two = decompose([first.ned_nm, second.ned_nm]).axes
    sines, cosines = np.linalg.norm(np.cross(one, two), axis=1), np.abs((one * two).sum(axis=1))
    tension, null, pressure = np.degrees(np.arctan2(sines, cosines)).tolist()
    return tension, null, pressure
