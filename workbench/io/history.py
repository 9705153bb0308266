"""What ObsPy has done to a trace, read from ``stats.processing``.

ObsPy writes a line for each call of a Trace's method, with all its arguments. ``decimate`` and
``resample`` write their anti-alias filter as a line of its own, ahead of theirs. ``merge`` and
``rotate`` write nothing, and nor does arithmetic on the samples.
"""

import ast
import math
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import obspy

from workbench.errors import InputError
from workbench.io.filtering import (
    UNFILTERED,
    Filter,
    Filtering,
    Recursive,
    Tabulated,
    table_frequencies_hz,
)
from workbench.io.records import Response

_LINE = re.compile(r"ObsPy [^:]*: (\w+)\((.*)\)", re.DOTALL)
_OUTPUTS = ("DISP", "VEL", "ACC")
_CORRECTIONS = ("remove_response", "remove_sensitivity", "simulate")
_REGRIDDING = ("resample", "interpolate")
_PLAIN_TRENDS = ("simple", "linear", "constant", "demean")
_FILTER_ARGUMENTS = {
    "bandpass": ("freqmin", "freqmax"),
    "bandstop": ("freqmin", "freqmax"),
    "lowpass": ("freq",),
    "highpass": ("freq",),
    "lowpass_cheby_2": ("freq",),
}
_ALIASING_GAIN = 0.05
_USUAL_TAPER = 0.05
_MOST_LINES = 100  # ObsPy writes no more
_FAST_RATE_HZ = 100.0  # stands for a lost sampling rate, on which a recursive filter hardly depends
_INTERPOLATED_BAND = 0.2  # of the old sampling rate: five samples in a period
_UNDER_ANY_WINDOW = 0.07  # of the new sampling rate, where a Hann window has taken under 5%


@dataclass(frozen=True)
class Step:
    """One line of a history. An argument that is no plain value is left as its text."""

    name: str
    arguments: dict[str, Any]


@dataclass
class History:
    """What a trace's steps add up to.

    ``correction`` is the step that took it out of counts, if any. ``order`` is 0 for displacement,
    1 for velocity and 2 for acceleration, or None if the history does not say. ``derivatives`` is
    how often it was differentiated, less how often integrated. ``filtered_by`` names the steps
    behind ``filtering``, and ``ruin`` says why the trace is of no use.
    """

    correction: str = ""
    order: int | None = None
    derivatives: int = 0
    filtering: Filtering = UNFILTERED
    filtered_by: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    ruin: str = ""


def steps_of(trace: obspy.Trace) -> list[Step]:
    """A trace's steps in their order. A line that is not ObsPy's becomes a step's name."""
    lines = trace.stats.get("processing") or ()
    steps = []
    for line in [lines] if isinstance(lines, str) else lines:
        if match := _LINE.fullmatch(str(line)):
            pairs = (each.partition("=") for each in match[2].split("::"))
            steps.append(Step(match[1], {key: _value(text) for key, _, text in pairs}))
        else:
            steps.append(Step(repr(str(line)[:60]), {}))
    return steps


def _value(text: str) -> Any:
    plain = re.sub(r"\b(?:np\.\w+|array)\(", "(", re.sub(r",\s*dtype=\w+", "", text))
    try:
        return ast.literal_eval(plain.replace("np.True_", "True").replace("np.False_", "False"))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return text


def history_of(
    trace: obspy.Trace, start: History, response: Response | None, recorded_hz: float | None
) -> History:
    """Follow a trace's steps from the state ``start``, which is changed and returned.

    ``response`` and ``recorded_hz`` are the channel's response and sampling rate in the metadata.
    Raises InputError if the instrument was removed twice.
    """
    steps = steps_of(trace)
    reader = _Reader(start, response, _first_rate_hz(trace, steps, recorded_hz))
    for step in steps:
        try:
            reader.read(step)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, ZeroDivisionError):
            start.notices.append(
                f"the step {step.name} in the traces' history is not understood, and is taken to "
                "have changed nothing; if it filtered the records, give their passband"
            )
    if len(steps) >= _MOST_LINES:
        start.notices.append("the traces' history is full, so ObsPy may have left out later steps")
    start.filtering = start.filtering.followed_by(reader.filters, trace.stats.delta)
    if start.filtering.low_hz >= start.filtering.high_hz:
        start.ruin = f"nothing is left of it after {' and '.join(start.filtered_by)}"
    return start


def _first_rate_hz(
    trace: obspy.Trace, steps: list[Step], recorded_hz: float | None
) -> float | None:
    """The history gives the factor of a decimation, but not the rate before a resampling."""
    if any(step.name in _REGRIDDING for step in steps):
        return recorded_hz
    factors = [step.arguments.get("factor") for step in steps if step.name == "decimate"]
    numbers = [each for each in factors if isinstance(each, int | float)]
    return float(trace.stats.sampling_rate * math.prod(numbers))


@dataclass
class _Reader:
    """Reads steps in turn. ``rate_hz`` is the sampling rate so far, if it is known."""

    history: History
    response: Response | None
    rate_hz: float | None
    filters: list[Filter] = field(default_factory=list)

    def read(self, step: Step) -> None:
        """Raises KeyError, TypeError or ValueError for a step that is not understood."""
        name, given, history = step.name, step.arguments, self.history
        if name in _CORRECTIONS:
            self._correct(step)
        elif name == "filter":
            self._add(name, _recursive(given, self.rate_hz or _FAST_RATE_HZ))
        elif name in ("differentiate", "integrate"):
            self._apply_calculus(step)
        elif name == "decimate":
            self._change_rate(name, self.rate_hz and self.rate_hz / given["factor"])
        elif name == "interpolate":
            self._limit(name, _INTERPOLATED_BAND * (self.rate_hz or given["sampling_rate"]))
            self._change_rate(name, float(given["sampling_rate"]))
            if given["method"] in ("nearest", "zero", 0):
                history.notices.append("interpolate repeated samples, which shifts and distorts")
        elif name == "resample":
            self._resample(given)
        elif name in ("normalize", "trigger"):
            history.ruin = f"it has been through {name}, so its amplitudes are not the ground's"
        elif name == "taper":
            if (given["max_percentage"] or 0.5) > _USUAL_TAPER:
                history.notices.append(
                    "taper may have weakened more than 5% of the records at an end; a wave that "
                    "arrives there comes out too small"
                )
        elif name == "detrend":
            if str(given["type"]).lower() not in _PLAIN_TRENDS:
                raise ValueError("a curve takes long periods with it")
        elif name not in ("trim", "split"):
            raise KeyError(name)

    def _add(self, name: str, added: Filter) -> None:
        self.filters.append(added)
        self._name(name)

    def _limit(self, name: str, high_hz: float) -> None:
        self.history.filtering = self.history.filtering.within(0.0, high_hz)
        self._name(name)

    def _name(self, name: str) -> None:
        if name not in self.history.filtered_by:
            self.history.filtered_by.append(name)

    def _correct(self, step: Step) -> None:
        history, given = self.history, step.arguments
        if history.correction and step.name != "simulate":
            raise InputError(
                f"has been through {history.correction} and then {step.name}, so its instrument "
                "was removed twice; start again from the raw records"
            )
        history.correction, history.order = step.name, None
        if step.name == "simulate":
            raise ValueError("its poles and zeros are not followed")
        if step.name == "remove_sensitivity":
            return
        if (output := str(given["output"]).upper()) in _OUTPUTS:
            history.order = _OUTPUTS.index(output) + history.derivatives
        if given["pre_filt"]:
            self._add("the pre_filt of remove_response", _cosine_taper(*given["pre_filt"]))
        if given["water_level"] is not None:
            self._water_level(float(given["water_level"]), _OUTPUTS.index(output))

    def _water_level(self, decibels: float, order: int) -> None:
        """ObsPy keeps the response's phase, and raises its amplitude to this far below its peak."""
        if self.response is None or self.rate_hz is None:
            self.history.notices.append(
                "the water level of remove_response may have taken long periods away, and without "
                "the response it is not known which; give the Inventory, or the passband"
            )
            return
        hertz = table_frequencies_hz(self.rate_hz)
        amplitude = np.abs(self.response(hertz)) / hertz**order
        gains = np.minimum(amplitude / amplitude.max() * 10 ** (decibels / 20), 1)
        self._add("the water level of remove_response", Tabulated.of(hertz, gains))

    def _apply_calculus(self, step: Step) -> None:
        """Central differences and the trapezoidal rule both weaken short periods."""
        history, change = self.history, 1 if step.name == "differentiate" else -1
        history.derivatives += change
        if history.order is not None:
            history.order += change
        if self.rate_hz and step.arguments["method"] in ("gradient", "cumtrapz"):
            hertz = table_frequencies_hz(self.rate_hz)
            cycles = hertz / self.rate_hz
            trapezoids = np.cos(np.pi * cycles) / np.sinc(cycles)
            gains = np.sinc(2 * cycles) if change > 0 else trapezoids
            self._add(step.name, Tabulated.of(hertz, gains))

    def _resample(self, given: dict[str, Any]) -> None:
        old_hz, new_hz = self.rate_hz, float(given["sampling_rate"])
        self.rate_hz = new_hz
        self.history.notices.append(
            "resample interpolates the spectrum, which distorts short periods unless the record "
            "lasts a whole number of the new samples; decimate does not"
        )
        if old_hz and given["window"] in ("hann", "hanning"):
            hertz = table_frequencies_hz(old_hz)
            self._add("resample", Tabulated.of(hertz, np.cos(np.pi * hertz / old_hz) ** 2))
        elif given["window"] is not None:
            self._limit("resample", _UNDER_ANY_WINDOW * (old_hz or new_hz))
        if old_hz and old_hz < new_hz:
            self._limit("resample", old_hz / 2)

    def _change_rate(self, name: str, new_hz: float | None) -> None:
        """Fewer samples fold whatever was left above their Nyquist frequency into the band."""
        if new_hz and (self.rate_hz is None or new_hz < self.rate_hz):
            left = Filtering(tuple(self.filters))
            if abs(left.gain([0.75 * new_hz])[0]) > _ALIASING_GAIN:
                self.history.notices.append(
                    f"{name} had no low-pass before it, so short periods may be aliased"
                )
        self._name(name)
        self.rate_hz = new_hz


def _cosine_taper(stop_hz: float, low_hz: float, high_hz: float, top_hz: float) -> Tabulated:
    shares = np.linspace(0, 1, 101)
    rising = np.sin(np.pi / 2 * shares) ** 2
    hertz = np.r_[stop_hz + shares * (low_hz - stop_hz), high_hz + shares * (top_hz - high_hz)]
    return Tabulated.of(hertz, np.r_[rising, rising[::-1]])


def _recursive(given: dict[str, Any], rate_hz: float) -> Recursive:
    """The filter that ``Trace.filter`` designs from these arguments."""
    from scipy.signal import iirfilter  # slow to import

    kind = str(given["type"]).lower()
    names = _FILTER_ARGUMENTS[kind]
    options = dict(zip(names, given.get("args", ()), strict=False)) | dict(given["options"])
    corners = [min(2 * float(options[name]) / rate_hz, 1 - 1e-9) for name in names]
    if kind == "lowpass_cheby_2":
        return _anti_alias(corners[0], options.get("maxorder", 12), rate_hz)
    if kind == "bandpass" and corners[1] > 1 - 1e-6:
        kind, corners = "highpass", corners[:1]
    sections = iirfilter(
        options.get("corners", 4),
        corners if len(corners) > 1 else corners[0],
        rp=options.get("rp"),
        rs=options.get("rs"),
        btype=kind,
        ftype=options.get("ftype", "butter"),
        output="sos",
    )
    return Recursive.of(sections, rate_hz, zero_phase=bool(options.get("zerophase")))


@lru_cache(maxsize=32)
def _anti_alias(stop: float, most_poles: int, rate_hz: float) -> Recursive:
    """ObsPy's Chebyshev filter: 96 dB down at ``stop``, a share of the Nyquist frequency."""
    from scipy.signal import cheb2ord, cheby2  # slow to import

    passed, poles, corner = stop, math.inf, stop
    while poles > max(most_poles, 1):
        passed *= 0.99
        poles, corner = cheb2ord(passed, stop, 1, 96)
    return Recursive.of(cheby2(poles, 96, corner, output="sos"), rate_hz, zero_phase=False)
