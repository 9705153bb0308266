"""Sums of double couples, and the many pairs that have one sum."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from workbench.arguments import number, random_generator, whole_number
from workbench.errors import InputError
from workbench.source.decomposition import decompose
from workbench.source.tensor import MomentTensor, NodalPlane

Pair = tuple[MomentTensor, MomentTensor]
_ROUNDING = 1e-9
_MOST_TRIALS = 20_000


def summed(tensors: Iterable[MomentTensor]) -> MomentTensor:
    """The tensor that subevents have together, at periods longer than their delays.

    Parameters
    ----------
    tensors
        The subevents' tensors. If they cancel, `InputError` is raised.

    Returns
    -------
    MomentTensor
        Their sum, in N m.
    """
    elements = np.array([tensor.ned_nm for tensor in tensors]).reshape(-1, 6)
    total = elements.sum(axis=0)
    if np.abs(total).max() <= _ROUNDING * np.abs(elements).max(initial=0):
        raise InputError("the subevents cancel: their sum is no moment tensor")
    return MomentTensor(tuple(total))


def rotated(tensor: MomentTensor, axis: str | ArrayLike, angle_deg: float) -> MomentTensor:
    """A tensor turned about an axis, by the right-hand rule.

    Parameters
    ----------
    tensor
        The moment tensor, in N m.
    axis
        Its own "T", "N" or "P" axis, or a vector: north, east, down.
    angle_deg
        The turn, in degrees.

    Returns
    -------
    MomentTensor
        With the same eigenvalues.

    Examples
    --------
    >>> first = MomentTensor.from_plane(NodalPlane(30, 60, 45))
    >>> round(summed([first, rotated(first, "P", 90)]).epsilon, 3)
    -0.5
    """
    if isinstance(axis, str):
        if axis not in ("T", "N", "P"):
            raise InputError(f"axis {axis!r}: choose from T, N, P, or give a vector")
        axis = decompose(tensor).axes["TNP".index(axis)]
    angle_deg = number("angle_deg", angle_deg)
    vector = np.asarray(axis, float)
    if vector.shape != (3,) or not 0 < np.linalg.norm(vector) < np.inf:
        raise InputError("an axis of rotation needs three finite elements, not all zero")
    turn = Rotation.from_rotvec(vector / np.linalg.norm(vector) * np.radians(angle_deg)).as_matrix()
    return MomentTensor.from_matrix(turn @ tensor.matrix @ turn.T)


def pairs_with_plane(tensor: MomentTensor, plane: NodalPlane) -> tuple[Pair, ...]:
    """The pairs of double couples that sum to the deviatoric part, the first with this mechanism.

    With D the unit double couple, det(M - s D) = 0 is a quadratic in its moment s, so there are
    none, one or two. They come in order of s.

    Parameters
    ----------
    tensor
        The moment tensor, in N m.
    plane
        The first double couple's mechanism.

    Returns
    -------
    tuple
        Pairs of `MomentTensor`, in N m.
    """
    unit, size = MomentTensor.from_plane(plane).matrix, tensor.moment_nm
    if size <= _ROUNDING * np.abs(tensor.ned_nm).max():
        raise InputError("an isotropic tensor is no sum of double couples")
    rest = (tensor.matrix - np.trace(tensor.matrix) / 3 * np.eye(3)) / size
    below, at, above = np.linalg.det([rest + unit, rest, rest - unit])
    terms = np.array([(below + above) / 2 - at, (above - below) / 2, at])
    roots = np.roots(np.where(np.abs(terms) > 1e-13, terms, 0))
    shares = np.unique(roots[np.abs(roots.imag) < 1e-7].real)
    return tuple(
        (
            MomentTensor.from_plane(plane, size * share),
            MomentTensor.from_matrix(size * (rest - share * unit)),
        )
        for share in shares
        if share > _ROUNDING and np.abs(rest - share * unit).max() > _ROUNDING
    )


def double_couple_pairs(
    tensor: MomentTensor, count: int = 4, seed: int = 0, excess: float = 1.5
) -> tuple[Pair, ...]:
    """Random members of the three-parameter family of pairs that sum to the deviatoric part.

    Parameters
    ----------
    tensor
        The moment tensor, in N m.
    count
        How many pairs.
    seed
        The seed of the random numbers.
    excess
        A pair's moments add up to at most this times the tensor's, which leaves out those that
        mostly cancel. Each is at least a third of the tensor's.

    Returns
    -------
    tuple
        Pairs of `MomentTensor`, in N m.
    """
    count = whole_number("count", count, 0, _MOST_TRIALS)
    excess = number("excess", excess, 0)
    random = random_generator(seed)
    size = tensor.moment_nm
    pairs: list[Pair] = []
    for _ in range(_MOST_TRIALS):
        strike, level, rake = random.uniform((0, 0, -180), (360, 1, 180))
        for pair in pairs_with_plane(
            tensor, NodalPlane(strike, np.degrees(np.arccos(level)), rake)
        ):
            moments = [each.moment_nm / size for each in pair]
            if sum(moments) <= excess and min(moments) >= 1 / 3:
                pairs.append(pair)
        if len(pairs) >= count:
            return tuple(pairs[:count])
    raise InputError(f"excess of {excess:g}: only {len(pairs)} of {count} pairs found; raise it")
