"""Differences taken in one call lead where SciPy's own do."""

import numpy as np
import pytest
from scipy import optimize

from workbench.solve.descent import fit_within, minimise

TIMES = np.linspace(0, 4, 30)


def residuals(rows):
    size, decay, shift = rows.T[..., None]
    return size * np.exp(-decay * TIMES) + shift - (3 * np.exp(-2 * TIMES) - 1.5)


def test_bfgs_stops_where_scipys_does():
    start = np.array([-1.2, 1.0, 0.5])
    expected = optimize.minimize(optimize.rosen, start, method="BFGS", options={"gtol": 0.1}).x
    assert np.abs(expected - 1).max() > 1e-5
    assert minimise(lambda rows: optimize.rosen(rows.T), start, 0.1) == pytest.approx(
        expected, 1e-7
    )


@pytest.mark.parametrize("most_decay", [5, 1])
def test_a_fit_takes_scipys_steps_and_never_leaves_its_limits(most_decay):
    start, limits = np.array([2, most_decay, -3.0]), np.array([[0, 0, -4], [9, most_decay, 4.0]])

    def inside(rows):
        assert ((limits[0] <= rows) & (rows <= limits[1])).all()
        return residuals(rows)

    expected = optimize.least_squares(residuals, start, bounds=limits, max_nfev=4).x
    assert fit_within(inside, start, limits, max_nfev=4) == pytest.approx(expected, rel=1e-12)
