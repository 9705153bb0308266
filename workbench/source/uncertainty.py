"""From a tensor's covariance to the errors of ε and of its axes (Kuge & Kawakatsu 1992).

A covariance is 6 × 6, for nn, ee, dd, ne, nd, ed, in (N m)². It may be singular, as that of a
deviatoric inversion is.
"""

import numpy as np
from numpy.typing import ArrayLike

from workbench.arguments import MOST_DRAWS, random_generator, whole_number
from workbench.errors import InputError
from workbench.source.decomposition import Array, decompose
from workbench.source.tensor import MomentTensor, radiation_weights

_THIRD_OF_TRACE = np.array([1, 1, 1, 0, 0, 0]) / 3


def epsilon_error(tensor: MomentTensor, covariance: ArrayLike) -> float:
    """The error of ε by eq. 6 of Kuge & Kawakatsu (1992): (δλ2 + abs(ε) δλi) / abs(λi).

    λi is the dominant deviatoric eigenvalue. The two standard deviations are added as the paper
    adds them, whatever their correlation, so this is an upper bound on the first-order error. It
    fails near a pure CLVD.

    Parameters
    ----------
    tensor
        The moment tensor, in N m.
    covariance
        Of the elements nn, ee, dd, ne, nd, ed: 6 × 6, in (N m)². It may be singular.

    Returns
    -------
    float
        One standard deviation.
    """
    found = decompose(tensor)
    values = np.abs(found.deviatoric_nm)
    if not values.any():
        raise InputError("an isotropic tensor has no ε")
    weights = np.array([radiation_weights(axis, axis) for axis in found.axes]) - _THIRD_OF_TRACE
    errors = np.linalg.norm(weights @ _root(covariance), axis=1)
    return float((errors[1] + abs(found.epsilon) * errors[values.argmax()]) / values.max())


def tensor_samples(
    tensor: MomentTensor, covariance: ArrayLike, count: int = 2000, seed: int = 0
) -> Array:
    """Tensors (count, 6) drawn from the normal distribution about this one."""
    count = whole_number("count", count, 1, MOST_DRAWS)
    normal = random_generator(seed).standard_normal((count, 6))
    return np.array(tensor.ned_nm) + normal @ _root(covariance).T


def epsilon_samples(
    tensor: MomentTensor, covariance: ArrayLike, count: int = 2000, seed: int = 0
) -> Array:
    """The distribution of ε for normal errors of a tensor, with nothing linearised.

    Parameters
    ----------
    tensor
        The moment tensor, in N m.
    covariance
        Of the elements nn, ee, dd, ne, nd, ed: 6 × 6, in (N m)². It may be singular.
    count
        How many tensors are drawn, up to a million.
    seed
        The seed of the random numbers.

    Returns
    -------
    numpy.ndarray
        The ε of each.
    """
    return decompose(tensor_samples(tensor, covariance, count, seed)).epsilon


def direction_covariances(tensor: MomentTensor, covariance: ArrayLike) -> Array:
    """First-order covariances (4, 3, 3) of the unit vectors T, N, P and λ, in NED axes.

    λ is the mechanism vector of eq. 5 (Riedesel & Jordan 1989). Its covariance comes from the
    eigenvalues alone: a turn of the axes moves the double couple's vector along with it, and so
    says nothing about the type of source.
    """
    found, root = decompose(tensor), _root(covariance)
    values, axes = found.eigenvalues_nm, found.axes
    size = np.linalg.norm(values)
    coupling = np.array([[radiation_weights(one, two) @ root for two in axes] for one in axes])
    gaps = values[:, None] - values
    gaps = np.where(np.abs(gaps) > 1e-9 * size, gaps, 1e-9 * size)
    np.fill_diagonal(gaps, np.inf)
    changes = list(axes.T @ (coupling / gaps[..., None]))
    mechanism = values @ axes / size
    across = np.eye(3) - np.outer(mechanism, mechanism)
    changes.append(across @ axes.T @ coupling[range(3), range(3)] / size)
    return np.array([change @ change.T for change in changes])


def _root(covariance: ArrayLike) -> Array:
    """The symmetric matrix R with R Rᵀ equal to the covariance.

    Unlike the eigenvectors, whose signs depend on rounding, it is the same on every processor.
    """
    matrix = np.asarray(covariance, float)
    if matrix.shape != (6, 6) or not np.isfinite(matrix).all():
        raise InputError("a tensor's covariance must be 6 × 6 and finite")
    variances, directions = np.linalg.eigh(matrix)
    slack = 1e-6 * np.abs(matrix).max()
    if variances[0] < -slack or np.abs(matrix - matrix.T).max() > slack:
        raise InputError("a tensor's covariance must be symmetric, with no negative variance")
    return (directions * np.sqrt(variances.clip(0))) @ directions.T
