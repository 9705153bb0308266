"""The kinds of source in eq. 5, each fitted to a stack of normal equations N m = r.

m is the paper's (Mxy, Myy - Mxx, Myy + Mxx, Myz, Mxz), with x north, y west and z up.
"""

import numpy as np

from workbench.methods.depth.first_step import solve
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.spectra import Real
from workbench.source.tensor import MomentTensor

_STEP_DEG, _ZOOMS = 6.0, 9
_RIDGE = 1e-12


def tensor_of(elements: Real) -> MomentTensor:
    """The deviatoric tensor that has the paper's five elements."""
    xy, difference, total, yz, xz = elements
    return MomentTensor(((total - difference) / 2, (total + difference) / 2, -total, -xy, -xz, yz))


def fit_source(normal: Real, right: Real, settings: Settings) -> Real:
    """The best m of the settings' kind. ``normal`` is (..., 5, 5), and ``right`` (..., 5)."""
    scale = np.trace(normal, axis1=-2, axis2=-1)[..., None]
    normal, right = normal / scale[..., None] + _RIDGE * np.eye(5), right / scale
    if settings.source == "double-couple" or settings.dip_deg is not None:
        return _double_couple(normal, right, settings.dip_deg)
    free = 3 if settings.source == "constrained-tensor" else 5
    elements = np.zeros(right.shape)
    elements[..., :free] = solve(normal[..., :free, :free], right[..., :free])
    return elements


def _slips(strike_deg: Real, dip_deg: Real) -> tuple[Real, Real]:
    """m of unit moment for rakes of 0 and of 90°: section 2.2."""
    strike, dip = np.broadcast_arrays(np.radians(strike_deg), np.radians(dip_deg))
    sin, cos, sin2, cos2 = np.sin(strike), np.cos(strike), np.sin(2 * strike), np.cos(2 * strike)
    steep, level, both, flat = np.sin(dip), np.cos(dip), np.sin(2 * dip), np.cos(2 * dip)
    along = [-steep * cos2, 2 * steep * sin2, 0 * dip, -level * sin, level * cos]
    up = [-both * sin2 / 2, -both * cos2, -both, flat * cos, flat * sin]
    return np.stack(along, axis=-1), np.stack(up, axis=-1)


def _amounts(aa: Real, au: Real, uu: Real, a: Real, u: Real) -> tuple[Real, Real, Real]:
    """The two slips' best moments from their 2 × 2 system, and by how much the misfit falls."""
    determinant = aa * uu - au**2
    along, up = (uu * a - au * u) / determinant, (aa * u - au * a) / determinant
    return along, up, along * a + up * u


def _double_couple(normal: Real, right: Real, dip_deg: float | None) -> Real:
    """On a given plane m is linear in the slip, so only strike and dip are searched."""
    shape, normal, right = right.shape, normal.reshape(-1, 5, 5), right.reshape(-1, 5)
    # One of the two nodal planes always dips 45° or more.
    dips = np.arange(42, 91, _STEP_DEG) if dip_deg is None else np.array([dip_deg])
    strikes, dips = (grid.ravel() for grid in np.meshgrid(np.arange(0, 360, _STEP_DEG), dips))
    a, u = _slips(strikes, dips)
    aa, au, uu = (
        normal.reshape(-1, 25) @ (one[:, :, None] * two[:, None, :]).reshape(-1, 25).T
        for one, two in ((a, a), (a, u), (u, u))
    )
    best = _amounts(aa, au, uu, right @ a.T, right @ u.T)[2].argmax(axis=1)
    strike, dip, rows = strikes[best], dips[best], np.arange(len(right))
    turns, tilts = (g.ravel() for g in np.meshgrid([-1, 0, 1], [0] if dip_deg else [-1, 0, 1]))
    for step in _STEP_DEG * 0.6 ** np.arange(1, _ZOOMS + 1):
        strikes, dips = strike[:, None] + step * turns, dip[:, None] + step * tilts
        a, u = _slips(strikes, dips)
        na, nu, r = a @ normal, u @ normal, right[:, None]
        products = ((na, a), (na, u), (nu, u), (r, a), (r, u))
        along, up, gain = _amounts(*(np.einsum("...i,...i", *pair) for pair in products))
        chosen = rows, gain.argmax(axis=1)
        strike, dip = strikes[chosen], dips[chosen]
    return (along[chosen][:, None] * a[chosen] + up[chosen][:, None] * u[chosen]).reshape(shape)
