"""The moment tensor of plain shear slip in an anisotropic medium (Kuge & Kawakatsu, section 7.2).

A stiffness is a 6 × 6 matrix in GPa in Voigt's order (11, 22, 33, 23, 13, 12), with axes 1, 2 and 3
pointing north, east and down.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from workbench.arguments import MOST_DRAWS, number, random_generator, whole_number
from workbench.errors import InputError
from workbench.source.decomposition import Array
from workbench.source.tensor import MomentTensor, NodalPlane

_VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_PAIRS = _VOIGT[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)]


def orthorhombic(diagonal_gpa: ArrayLike, c12: float, c13: float, c23: float) -> Array:
    """The stiffness with C11 to C66 on its diagonal, and three more constants.

    Parameters
    ----------
    diagonal_gpa
        C11, C22, C33, C44, C55 and C66, in GPa.
    c12
        In GPa.
    c13
        In GPa.
    c23
        In GPa.

    Returns
    -------
    numpy.ndarray
        6 × 6, in GPa and in Voigt's order.
    """
    stiffness = np.diag(np.asarray(diagonal_gpa, float))
    stiffness[(0, 0, 1), (1, 2, 2)] = stiffness[(1, 2, 2), (0, 0, 1)] = c12, c13, c23
    return stiffness


OLIVINE_GPA = orthorhombic((320.5, 196.5, 233.5, 64.0, 77.0, 78.7), 68.1, 71.6, 76.8)
"""A single crystal at room conditions, with its a axis north and its c axis down.

The constants are those of Abramson et al. (1997), not the older ones that the paper used.
"""


def partly_aligned(stiffness_gpa: ArrayLike, share: float) -> Array:
    """A rock in which this share of the crystals is aligned, and the rest random (Voigt's mean).

    Parameters
    ----------
    stiffness_gpa
        6 × 6, in GPa and in Voigt's order, such as `OLIVINE_GPA`.
    share
        From 0, an isotropic rock, to 1, a single crystal.

    Returns
    -------
    numpy.ndarray
        The rock's stiffness: 6 × 6, in GPa.
    """
    share = number("aligned share", share, 0, 1)
    stiffness = _checked(stiffness_gpa)
    bulk = stiffness[:3, :3].sum() / 9
    shear = (np.trace(stiffness[:3, :3]) - 3 * bulk + 2 * np.trace(stiffness[3:, 3:])) / 10
    lame = bulk - 2 * shear / 3
    isotropic = orthorhombic([lame + 2 * shear] * 3 + [shear] * 3, lame, lame, lame)
    return share * stiffness + (1 - share) * isotropic


def apparent_tensor(
    plane: NodalPlane, stiffness_gpa: ArrayLike, potency_m3: float = 1.0
) -> MomentTensor:
    """The tensor of shear slip in an anisotropic rock: M = potency × C : (slip ⊗ normal).

    Parameters
    ----------
    plane
        The fault and its direction of slip.
    stiffness_gpa
        6 × 6, in GPa and in Voigt's order, such as `OLIVINE_GPA`.
    potency_m3
        Slip times area, in m³.

    Returns
    -------
    MomentTensor
        In N m. In general it has an ε and an isotropic part.

    Examples
    --------
    >>> round(apparent_tensor(NodalPlane(45, 90, 0), OLIVINE_GPA).epsilon, 1)
    -0.2
    """
    return MomentTensor(tuple(potency_m3 * _elements(plane.normal, plane.slip, stiffness_gpa)))


def apparent_tensors(stiffness_gpa: ArrayLike, count: int = 2000, seed: int = 0) -> Array:
    """The tensors of randomly oriented faults in an anisotropic rock, for a potency of 1 m³.

    Parameters
    ----------
    stiffness_gpa
        6 × 6, in GPa and in Voigt's order, such as `OLIVINE_GPA`.
    count
        How many faults, up to a million.
    seed
        The seed of the random numbers.

    Returns
    -------
    numpy.ndarray
        A row of nn, ee, dd, ne, nd, ed for each, in N m.
    """
    count = whole_number("count", count, 1, MOST_DRAWS)
    frames = Rotation.from_quat(random_generator(seed).normal(size=(count, 4))).as_matrix()
    return _elements(frames[:, 0], frames[:, 1], stiffness_gpa)


def _elements(normal: Array, slip: Array, stiffness_gpa: ArrayLike) -> Array:
    stiffness_pa = 1e9 * _checked(stiffness_gpa)[_PAIRS][:, _VOIGT]
    return np.einsum("mkl,...k,...l->...m", stiffness_pa, slip, normal)


def _checked(stiffness_gpa: ArrayLike) -> Array:
    matrix = np.asarray(stiffness_gpa, float)
    valid = matrix.shape == (6, 6) and np.isfinite(matrix).all() and np.allclose(matrix, matrix.T)
    if not (valid and np.linalg.eigvalsh(matrix)[0] > 0):
        raise InputError("a stiffness must be 6 × 6, symmetric and positive definite")
    return matrix
