"""Ray theory against Mineos's mode sum for a source at 560 km in PREM, at 50 to 250 s."""

import pytest
from support.mineos_rays import phase_scales


@pytest.fixture(scope="module")
def fit(reference):
    return phase_scales(reference("mineos-synthetics"))


@pytest.mark.parametrize("phase", ["P", "pP", "sP", "PP", "S", "sS", "ScS", "SS"])
def test_each_phase_has_the_sign_and_size_of_the_mode_sum(fit, phase):
    assert fit[0][phase] == pytest.approx(1, abs=0.2)


def test_the_waveforms_match(fit):
    assert fit[1] > 0.9
