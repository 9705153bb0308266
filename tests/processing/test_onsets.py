"""Onsets of pulses with known shifts and stretches."""

import numpy as np
import pytest

from workbench.processing.onsets import Pulse, time_pulses

TIMES_S = np.arange(-30, 45, 0.1)
SHIFTS_S = np.array([-6.0, -3.3, -1.0, 0.0, 0.4, 2.2, 4.7, 6.5])
STRETCHES = np.array([1.0, 0.7, 1.3, 0.85, 1.15, 1.0, 1.4, 0.75])


def pulse(shift_s, stretch=1.0, noise=0.0, seed=0, size=1.0, tolerance_s=8.0):
    shape = np.interp((TIMES_S - shift_s) / stretch, [0, 2, 4, 7, 10], [0, 1, 0.4, 0.8, 0])
    shape += noise * np.random.default_rng(seed).normal(size=shape.size)
    return Pulse(TIMES_S[0], 0.1, size * shape, tolerance_s)


@pytest.mark.parametrize(("noise", "error_s"), [(0.0, 0.15), (0.03, 0.3)])
def test_onsets_are_found_whatever_the_directivity_polarity_and_size(noise, error_s):
    pulses = [
        pulse(shift_s, stretch, noise, seed, size=(-1e5) ** (seed % 3))
        for seed, (shift_s, stretch) in enumerate(zip(SHIFTS_S, STRETCHES, strict=True))
    ]
    timings = time_pulses(pulses, 10.0)
    assert [timing.onset_s for timing in timings] == pytest.approx(SHIFTS_S, abs=error_s)
    stretches = np.array([timing.stretch for timing in timings])
    assert stretches / np.median(stretches) == pytest.approx(STRETCHES, rel=0.15)


def test_no_tolerance_means_no_shift():
    assert time_pulses([pulse(2.0, tolerance_s=0.0), pulse(2.0)], 10.0)[0].onset_s == 0


def test_noise_alone_is_not_moved_past_its_tolerance():
    noises = [pulse(100.0, noise=1.0, seed=seed, tolerance_s=1.0) for seed in range(10)]
    timings = time_pulses([*map(pulse, SHIFTS_S), *noises], 10.0)
    assert all(abs(timing.onset_s) <= 1.5 for timing in timings[SHIFTS_S.size :])


def test_nothing_to_time():
    assert time_pulses([], 10.0) == []
    assert time_pulses([pulse(0.0, size=0.0)], 10.0)[0].onset_s == 0
