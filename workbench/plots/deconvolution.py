"""A record, its Green's function, their spectra, and the moment rate function that they give."""

import math

import numpy as np
from matplotlib.artist import Artist

from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.reuse import fix_labels, plain_log_ticks
from workbench.plots.style import NORMAL, SMALL
from workbench.processing.pulses.steps import Steps
from workbench.results.wording import power_of_ten

_GREEN, _LEVEL, _FILTER = "#009e73", "#0072b2", "#d55e00"


class DeconvolutionView:
    """The axes suit one window. ``show`` changes only the artists in ``moving``."""

    def __init__(self, title: str, synthetic: bool, first: Steps) -> None:
        self.figure = figure = Picture(figsize=(10.4, 4.1))
        figure.text(0.01, 0.955, plain(title), fontsize=10.5, weight="bold")
        if synthetic:
            mark_synthetic(figure)
        record, green = (figure.add_axes((0.065, low, 0.265, 0.29)) for low in (0.57, 0.11))
        spectra, rate = (figure.add_axes((left, 0.11, 0.255, 0.75)) for left in (0.405, 0.735))
        times_s = first.times_s
        self._unit_nm_s = 10 ** math.floor(math.log10(np.abs(first.rate_nm_s).max()))
        time = "time after the model's arrival (s)"
        for ax, heading, labels in (
            (record, "1. the record, as ground motion", (time, "displacement (µm)")),
            (green, "2. the Green's function, times M₀", (time, "displacement (µm)")),
            (
                spectra,
                "3. divide their spectra, and filter",
                ("frequency (Hz)", "amplitude ÷ peak"),
            ),
            (
                rate,
                "4. the moment rate function",
                (time, f"moment rate ({power_of_ten(self._unit_nm_s)} N m/s)"),
            ),
        ):
            fix_labels(ax, *labels, 34)
            ax.set_title(heading, fontsize=NORMAL, y=1)
        record.plot(times_s, 1e6 * first.record_m, "k", lw=1.1, label="record")
        green.plot(times_s, 1e6 * first.green_m, c=_GREEN, lw=1.1, label="Green's function")
        for ax in (record, green, rate):
            ax.set_xlim(times_s[0], times_s[-1])
            ax.axhline(0, color="0.8", lw=0.7, zorder=0)
        hertz = first.frequencies_hz
        spectra.plot(hertz, first.record_spectrum, "k", lw=0.9, label="record")
        spectra.plot(hertz, first.green_spectrum, c=_GREEN, lw=1.2, label="Green's function")
        (self._level,) = spectra.plot([], [], c=_LEVEL, lw=1.4, ls="--", label="water level")
        (self._gain,) = spectra.plot([], [], c=_FILTER, lw=1.2, label="low-pass")
        spectra.set(xlim=(hertz[3], hertz[-1] / 2), ylim=(5e-6, 1.5))
        plain_log_ticks(spectra, "xy")
        spectra.legend(fontsize=SMALL, loc="lower left", frameon=False)
        (self._rate,) = rate.plot([], [], "k", lw=1.4, label="moment rate")
        peak = np.abs(first.rate_nm_s).max() / self._unit_nm_s
        rate.set_ylim(-0.7 * peak, 2 * peak)
        self.moving: list[Artist] = [self._level, self._gain, self._rate]

    def show(self, steps: Steps, water_level: float) -> None:
        """The same window under another water level or low-pass."""
        hertz = steps.frequencies_hz
        self._level.set_data(hertz[::8], np.full_like(hertz[::8], water_level))
        self._gain.set_data(hertz, steps.lowpass_gain.clip(1e-9))
        self._rate.set_data(steps.times_s, steps.rate_nm_s / self._unit_nm_s)
