"""From relative source time functions, or typed durations, to a rupture's direction and slip."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench._legacy import WIDEST_GAP_DEG, Judged, Range
from workbench.cases.saved_picks import lag_picks_path, read_picks
from workbench.display import Brief
from workbench.earth.geodesy import WIDE_GAP_DEG, azimuth_gap_deg
from workbench.earth.ray import Medium
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped
from workbench.methods.egf.directivity import Directivity, Reading, regress
from workbench.methods.egf.functions import RelativeFunction, RelativeFunctions
from workbench.methods.egf.picking import Marks
from workbench.methods.egf.ranges import line_ranges
from workbench.methods.egf.settings import Settings
from workbench.methods.egf.slip import SlipProfile, rigidity_pa
from workbench.processing.pulses.extraction import WINDOW_DURATIONS
from workbench.processing.pulses.measurement import SAMPLES_PER_CYCLE
from workbench.processing.pulses.rates import MomentRate, MomentRates
from workbench.processing.windows import chosen_against, pick_notices, too_few
from workbench.solve.filters import gaussian_width_s
from workbench.solve.parallel import one_blas_thread
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

QUANTITIES = {
    "duration_s": "duration (s)",
    "width_s": "central width (s)",
    "peak_time_s": "peak time (s)",
    "inverse_amplitude_s": "1 / amplitude (s)",
}
_CLEAREST = 0.7  # the share of a function's variance that one pulse must explain
_ODD_RATIO = 10.0  # between the measured moment ratio and that of the magnitudes
_QUARTILE_SPAN = 1.349  # of a Gaussian, in standard deviations
_SIDEWAYS = 4  # functions averaged for the slip profile


@dataclass(frozen=True, eq=False)
class Measured(Brief):
    """A function with its marks, and why it is not used if it is not."""

    function: RelativeFunction
    marks: Marks
    dropped: Dropped | None = None

    @property
    def reason(self) -> str:
        """Empty if it is used."""
        return self.dropped.reason if self.dropped else ""


@dataclass(frozen=True, eq=False)
class Result(Judged):
    """The regressions by quantity, and what follows from the best of them.

    ``functions`` is None, and ``measured`` empty, for a typed table of durations.

    Attributes
    ----------
    name
        The case's or the table's name.
    settings
        The settings that were used.
    event
        The earthquake: hypocentre, and mechanism if it has one.
    planes
        The nodal planes, if the event has a mechanism.
    synthetic
        Whether the data are synthetic.
    fits
        The regression of each measure of the pulses, by its name.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    functions
        The data.
    measured
        Each function's onset, peak and end.
    picks
        The picks that were applied.
    notices
        Remarks on how the data were read and treated.
    """

    name: str
    settings: Settings
    event: Event | None
    planes: tuple[NodalPlane, ...]
    synthetic: bool
    fits: dict[str, Directivity]
    dropped: tuple[Dropped, ...]
    functions: RelativeFunctions | None = None
    measured: tuple[Measured, ...] = ()
    picks: Picks = field(default_factory=Picks)
    notices: tuple[str, ...] = ()

    @property
    def best(self) -> Directivity:
        """The fit that ``settings.measure`` names; by default the better fit of duration and width.

        Both measure the whole pulse. The peak time and the amplitude follow its largest part only.
        """
        if self.settings.measure == "duration" or "width_s" not in self.fits:
            return self.fits["duration_s"]
        if self.settings.measure == "width":
            return self.fits["width_s"]
        return min(self.fits["duration_s"], self.fits["width_s"], key=lambda fit: fit.unexplained)

    @property
    def used(self) -> list[Measured]:
        """The functions that entered the regressions."""
        return [each for each in self.measured if not each.reason]

    @property
    def moment_ratio(self) -> float | None:
        """The median area of the pulses, if they are relative to a small event."""
        relative = self.functions is not None and self.functions.small is not None
        return float(np.median([each.marks.area for each in self.used])) if relative else None

    @property
    def _ratio_over_expected(self) -> float:
        small = self.functions.small if self.functions else None
        if small and small.moment_nm and self.event and self.event.moment_nm and self.moment_ratio:
            return self.moment_ratio * small.moment_nm / self.event.moment_nm
        return 1.0

    @property
    def plane(self) -> NodalPlane | None:
        """The one nodal plane that holds the rupture direction, if the data single one out."""
        holding = self.best.planes_holding(self.planes)
        return holding[0] if len(holding) == 1 and self.reliable else None

    @property
    def plane_verdict(self) -> str:
        """That plane, or why the data cannot say."""
        if self.plane is not None:
            return f"only {self.plane} holds the rupture direction"
        if not self.planes:
            return "the data cannot say: there is no mechanism"
        if not self.best.directed:
            return "the data cannot say: they show no one direction of rupture"
        if not self.reliable:
            return "the data cannot say: the result is not reliable"
        which = (
            "both planes hold" if self.best.planes_holding(self.planes) else "neither plane holds"
        )
        return f"the data cannot say: {which} a direction that they allow"

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """The 90% ranges of ``length_km`` and ``rupture_velocity_km_s``."""
        return line_ranges(self.fits, self.best, self.settings)

    @property
    def _gap_deg(self) -> float:
        return azimuth_gap_deg([each.ray.azimuth_deg for each in self.best.readings])

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Why the direction and the length should not be used, the gravest first."""
        best, found = self.best, [*(self.functions.doubts if self.functions else ())]
        if best.point_source_fits:
            rival = "A point source" + ", or a bilateral rupture," * best.bilateral_fits
            found.append(f"{rival} fits as well: direction, length and slip are not measured.")
        elif not best.directed:
            found.append(
                "A bilateral rupture fits better: direction, length and slip are not measured."
            )
        if self._gap_deg > WIDEST_GAP_DEG:
            found.append(f"the stations leave an azimuth gap of {self._gap_deg:.0f}°.")
        if best.rupture_velocity_km_s > best.medium.vp_km_s:
            found.append(f"the rupture is faster than P waves, {best.medium.vp_km_s:.2f} km/s.")
        return tuple(found)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Plain statements of what this result does not show."""
        best, found = self.best, []
        if best.directed and best.bilateral_fits:
            found.append("A bilateral rupture fits as well: the sense and the length are in doubt.")
        if best.fit.level:
            found.append(
                "These rays give no dip: the length and the speed are the rupture's horizontal "
                "parts, and the slip is too large unless it ran level."
            )
        if WIDE_GAP_DEG < self._gap_deg <= WIDEST_GAP_DEG:
            found.append(f"The stations leave an azimuth gap of {self._gap_deg:.0f}°.")
        if best.medium.vs_km_s < best.rupture_velocity_km_s <= best.medium.vp_km_s:
            found.append(f"The rupture is faster than shear waves, {best.medium.vs_km_s:.2f} km/s.")
        if not 1 / _ODD_RATIO < (times := self._ratio_over_expected) < _ODD_RATIO:
            found.append(
                f"The moment ratio is {times:.2g} times what the magnitudes give: check them, and "
                "that both events' records are in the same units."
            )
        for check in self.functions.pair_checks if self.functions else ():
            if not check.passed:
                found.append(f"The pair's {check.name}: {check.detail}.")
        return tuple(found)

    @cached_property
    def slip(self) -> SlipProfile | None:
        """Slip from the functions seen most nearly from the side; None without a moment or length.

        Each is stretched to T0. The profile holds, between 0 and L, the same moment that the mean
        slip is made from, so its peak cannot lie below that mean.
        """
        best, functions = self.best, self.functions
        if self.event is None or self.event.moment_nm is None or not best.length_km:
            return None
        times_s, rate, ids, moment_nm = np.empty(0), np.empty(0), [], self.event.moment_nm
        if functions is not None:
            stretches = 1 - best.fit.x @ best.fit.vector / best.fit.intercept
            nearest = np.abs(stretches - 1).argsort(kind="stable")[:_SIDEWAYS]
            times_s = np.linspace(-0.1, 1.1, 121) * best.duration_s
            seen = [(self.used[index], stretches[index]) for index in nearest]
            rate = np.mean(
                [
                    by
                    * np.interp(
                        each.marks.onset_s + by * times_s, functions.lags_s, each.marks.restored
                    )
                    for each, by in seen
                ],
                axis=0,
            )
            if self.settings.slip_moment == "small":
                if not (functions.small and functions.small.moment_nm):
                    raise InputError("setting slip_moment=small: the small event has no moment")
                area = float(np.mean([each.marks.area for each, _ in seen]))
                moment_nm = functions.small.moment_nm * area
            within = (times_s >= 0) & (times_s <= best.duration_s)
            rate = rate * moment_nm / (rate[within].mean() * best.duration_s)
            ids = [each.function.id for each, _ in seen]
        return SlipProfile(
            length_km=best.length_km,
            width_km=self.settings.width_km or best.length_km / 2,
            rupture_velocity_km_s=best.rupture_velocity_km_s,
            rigidity_pa=rigidity_pa(self.settings.vp_km_s or best.medium.vp_km_s),
            moment_nm=moment_nm,
            times_s=times_s,
            moment_rate_nm_s=rate,
            ids=tuple(ids),
        )

    def moment_rates(self) -> MomentRates:
        """The pulses, aligned on their onsets and of unit area, for ``mrf.analyse``."""
        if (functions := self.functions) is None:
            raise InputError(f"{self.name}: a table of durations holds no pulses to invert")
        duration_s = float(np.median([each.marks.duration_s for each in self.used]))
        longest_s = max(each.marks.duration_s for each in self.used)
        step_s = 1 / (SAMPLES_PER_CYCLE * functions.lowpass_hz)
        count = round(max(WINDOW_DURATIONS * duration_s, longest_s) / step_s)
        times_s = np.arange(-4, count + 4, dtype=np.float64) * step_s
        traces = []
        for each in self.used:
            of, marks = each.function, each.marks
            values = np.interp(times_s + marks.onset_s, functions.lags_s, marks.restored, 0, 0)
            values /= values.sum() * step_s
            place = of.id, of.station, of.phase, of.distance_deg, of.ray
            span_s = marks.onset_s, marks.duration_s
            fixed = self.picks.of(of.id).onset_s is not None
            traces.append(MomentRate(*place, values, marks.area, *span_s, onset_fixed=fixed))
        return MomentRates(
            event=functions.case.event,
            medium=functions.medium,
            times_s=times_s,
            lowpass_hz=functions.lowpass_hz,
            duration_s=float(f"{duration_s:.3g}"),
            traces=tuple(traces),
            source=functions.case.name,
            synthetic=self.synthetic,
            area_units="ratio to the EGF" if functions.small else "as given",
            dropped=self.dropped,
            restored=True,
        )


def picks_file(functions: RelativeFunctions) -> Path:
    """Where picks on these functions are kept."""
    return lag_picks_path(functions.case, functions.synthetic)


def analyse(
    functions: RelativeFunctions, settings: Settings | None = None, picks: Picks | None = None
) -> Result:
    """Find a rupture's direction, length and duration from its relative source time functions.

    Each function's onset, peak and end are picked, and regressed on the rays' directions.

    Parameters
    ----------
    functions
        From `deconvolve`.
    settings
        By default those of the deconvolution. Those on windows and the low-pass have had their
        effect already.
    picks
        By default those saved with the case.

    Returns
    -------
    Result
        Its ``best`` fit has the direction in degrees, the length in km and the duration in s.

    Examples
    --------
    ::

        result = egf.analyse(egf.deconvolve(load_case("neftegorsk-1995")))
        print(result.best.length_km, result.warnings)
    """
    settings = Settings.for_data(settings, functions.settings, {"lowpass_hz": functions.lowpass_hz})
    if settings != functions.settings:
        functions = functions.solved(settings)
    if picks is None:
        picks = read_picks(picks_file(functions), None) if settings.picks else Picks()
    with one_blas_thread():
        measured = tuple(measured_with(functions, trace, picks) for trace in functions.traces)
    readings = [_reading(functions, each) for each in measured if not each.reason]
    dropped = (*functions.dropped, *(each.dropped for each in measured if each.dropped))
    event = functions.case.event
    try:
        fits = regress_all(readings, functions.medium, settings)
    except InputError as error:
        raise InputError(too_few(f"{functions.case.name}: {error}", dropped)) from None
    applied = {name for trace in functions.traces for name in picks.names(trace.id)}
    return Result(
        name=event.name or functions.case.name,
        settings=settings,
        event=event,
        planes=event.planes or (),
        synthetic=functions.synthetic,
        fits=fits,
        dropped=dropped,
        functions=functions,
        measured=measured,
        picks=picks,
        notices=(*functions.notices, *pick_notices(picks, applied)),
    )


def regress_all(
    readings: Sequence[Reading], medium: Medium, settings: Settings
) -> dict[str, Directivity]:
    """The durations' regression, and that of each other quantity that has a positive intercept."""
    options = medium, settings.resamples, settings.seed
    fits = {"duration_s": regress(readings, "duration_s", *options)}
    for quantity in list(QUANTITIES)[1:]:
        if all(getattr(reading, quantity) is not None for reading in readings):
            with suppress(InputError):
                fits[quantity] = regress(readings, quantity, *options, fits["duration_s"])
    return fits


def measured_with(functions: RelativeFunctions, trace: RelativeFunction, picks: Picks) -> Measured:
    """A function's marks under picks in seconds of lag, and whether they can be used."""
    pick = picks.of(trace.id)
    marks, dropped = functions.marks(trace, pick), chosen_against(trace.id, (), pick.use)
    if not dropped and (marks.area <= 0 or marks.amplitude <= 0):
        dropped = Dropped.of(trace.id, "no pulse", "nothing positive lies between the marks")
    if not dropped and marks.fit < _CLEAREST and not pick.use:
        dropped = Dropped.of(
            trace.id, "unclear", f"one pulse explains {max(marks.fit, 0):.0%} of it"
        )
    return Measured(trace, marks, dropped)


def _reading(functions: RelativeFunctions, measured: Measured) -> Reading:
    of, marks = measured.function, measured.marks
    passed = np.cumsum(marks.restored.clip(0))
    first_s, last_s = np.interp([0.25, 0.75], passed / passed[-1], functions.lags_s)
    # Widths add nearly in quadrature, so the low-pass would hide part of the directivity.
    seen_s, blur_s = last_s - first_s, _QUARTILE_SPAN * gaussian_width_s(functions.lowpass_hz)
    return Reading(
        id=of.id,
        station=of.station.id,
        phase=of.phase,
        ray=of.ray,
        duration_s=marks.duration_s,
        width_s=float(np.sqrt(max(seen_s**2 - blur_s**2, seen_s**2 / 16))),
        peak_time_s=marks.peak_s - marks.onset_s,
        inverse_amplitude_s=1 / marks.amplitude,
    )
