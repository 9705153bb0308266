"""The slab's temperature beside closed forms, and on a finer grid."""

from unittest.mock import patch

import numpy as np
from scipy.special import erf

from workbench.earth.slab_conduction import slide_and_conduct
from workbench.earth.slab_temperature import Slab, slab_temperature

HOT_SLABS = [Slab(mantle="hot", dip_deg=90), Slab(5, 60, 60, False, "hot")]
KAPPA = 3.138 / 3330 / 1171 * 3.15576e7  # km²/Ma


def mckenzie_error(speed):
    """A plate with a linear geotherm, both of whose faces are held at the mantle's temperature."""
    thickness, s, n = 100.0, np.arange(0, 900, 10.0), np.arange(0, 101, 2.0)
    start = np.ones((s.size, n.size))
    start[0, 1:] = n[1:] / thickness
    held = np.zeros(n.size, bool)
    found = slide_and_conduct(start, slice(1, -1), held, (10, 2), speed, KAPPA, 2 * s.size)
    k, reynolds = np.arange(1, 400)[:, None, None], speed * thickness / (2 * KAPPA)
    decay = np.exp((reynolds - np.hypot(reynolds, k * np.pi)) * s[:, None] / thickness)
    up = 1 - n / thickness
    exact = 1 + 2 * ((-1.0) ** k / (k * np.pi) * decay * np.sin(k * np.pi * up)).sum(axis=0)
    return np.abs(found / exact - 1)[10:].max()


def half_space_error_c(slab):
    """Two error functions: the plate goes on ageing, and heat enters from a hot face.

    The face warms as it passes the upper plate, which Duhamel's integral takes in.
    """
    field, dip = slab_temperature(slab), np.radians(slab.dip_deg)
    n, s = np.arange(2.0, 120), 600.0
    x, z = s * np.cos(dip) - n * np.sin(dip), s * np.sin(dip) + n * np.cos(dip)
    speed = 10 * slab.rate_cm_yr
    times = np.linspace(0, s / speed, 2001)
    face = erf(speed * times * np.sin(dip) / np.sqrt(4 * KAPPA * slab.age_ma))
    since = times[-1] - (times[1:] + times[:-1]) / 2
    heated = (1 - erf(n[:, None] / np.sqrt(4 * KAPPA * since))) @ np.diff(face)
    potential = 1350 * (erf(n / np.sqrt(4 * KAPPA * (slab.age_ma + times[-1]))) + heated)
    exact_k = (potential + 273.15) * np.exp(3.1e-5 * 9.81 * z * 1e3 / 1171)
    return np.abs(field.at(x, z) + 273.15 - exact_k).max()


def coarse_and_fine(model):
    """The profile, and the same with the cells halved."""
    coarse = slab_temperature(model).profile()
    with patch("workbench.earth.slab_temperature._CELL_KM", (5.0, 1.0)):
        return coarse, slab_temperature(model).profile()
