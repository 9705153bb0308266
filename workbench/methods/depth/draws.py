"""Tensors that the spectra allow, from which the 90% intervals of the source follow.

A bootstrap over stations alone gives intervals that are far too narrow, since it misses the errors
that all paths share. So each of its draws is also taken at another depth, and given the errors
below. docs/depth.md says how often the intervals then hold a known source.
"""

import numpy as np
from scipy import special

from workbench.methods.depth.checks import UNMODELLED
from workbench.methods.depth.inversion import Inversion
from workbench.methods.depth.spectra import Real

_DEPTH_ERROR_KM = 3.0  # from the Earth model and Q, which the t test holds fixed
_AMPLITUDE_ERROR = 0.05  # in the logarithm, from Q and the structure at the source


def drawn_elements_nm(inversion: Inversion) -> Real:
    """The paper's five elements for each bootstrap draw of the stations, as (draws, 5)."""
    scans_nm = inversion.resamples.elements_nm
    count = len(scans_nm)
    random = np.random.default_rng(inversion.settings.seed)
    depths_km = _spread_depths_km(inversion, count) + random.normal(0, _DEPTH_ERROR_KM, count)
    nearest = np.abs(inversion.depths_km - depths_km[:, None]).argmin(axis=1)
    elements_nm = scans_nm[np.arange(count), nearest]
    elements_nm = elements_nm + _theory_errors_nm(inversion) * random.standard_normal((count, 5))
    return elements_nm * random.lognormal(0, _AMPLITUDE_ERROR, (count, 1))


def _spread_depths_km(inversion: Inversion, count: int) -> Real:
    """Depths whose central 90% is the t test's range, with a Gaussian on each side of the best."""
    best_km = inversion.depth_km
    low_km, high_km = inversion.depth_interval_km
    shares = special.ndtri((np.arange(count) + 0.5) / count) / special.ndtri(0.95)
    return best_km + shares * np.where(shares < 0, best_km - low_km, high_km - best_km)


def _theory_errors_nm(inversion: Inversion) -> Real:
    """What unmodelled waves do to each element: most to Mrt and Mrp, if those excite little."""
    settings = inversion.settings
    errors_nm = np.full(5, UNMODELLED * inversion.tensor.moment_nm)
    if settings.source == "constrained-tensor":
        errors_nm[3:] = 0
    elif settings.dip_deg is None:
        errors_nm[3:] /= max(inversion.dip_slip_excitation, UNMODELLED)
    return errors_nm
