"""Tensors that the spectra allow, from which the 90% intervals of the source follow."""

import numpy as np

from workbench.methods.depth.inversion import Inversion
from workbench.methods.depth.spectra import Real


def drawn_elements_nm(inversion: Inversion) -> Real:
    """The paper's five elements for each bootstrap draw of the stations."""
    resamples = inversion.resamples
    return resamples.elements_nm[np.arange(resamples.best.size), resamples.best]
