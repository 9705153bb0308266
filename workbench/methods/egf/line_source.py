"""The line source that the regressions give: its slip, and its pulses for a finite fault."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.earth.geodesy import azimuth_gap_deg
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped
from workbench.methods.egf.directivity import Array, Directivity
from workbench.methods.egf.functions import RelativeFunctions
from workbench.methods.egf.measures import Measured
from workbench.methods.egf.settings import Settings
from workbench.methods.egf.slip import SlipProfile, rigidity_pa
from workbench.processing.pulses.extraction import WINDOW_DURATIONS
from workbench.processing.pulses.measurement import SAMPLES_PER_CYCLE
from workbench.processing.pulses.rates import MomentRate, MomentRates
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

_SIDEWAYS = 4  # functions averaged for the slip profile


@dataclass(frozen=True, eq=False, repr=False)
class LineSource:
    """The numbers of a `Result`, before they are checked. That class describes the fields."""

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
    def azimuth_gap_deg(self) -> float:
        """The widest sector without a station."""
        return azimuth_gap_deg([each.ray.azimuth_deg for each in self.best.readings])

    @property
    def moment_ratio(self) -> float | None:
        """The median area of the pulses, if they are relative to a small event."""
        if self.functions is None or self.functions.small is None:
            return None
        return float(np.median([each.marks.area for each in self.used]))

    @cached_property
    def slip(self) -> SlipProfile | None:
        """Slip from the functions seen most nearly from the side; None without a moment or length.

        Each is stretched to T0. The profile holds, between 0 and L, the same moment that the mean
        slip is made from, so its peak cannot lie below that mean.
        """
        best = self.best
        if self.event is None or self.event.moment_nm is None or not best.length_km:
            return None
        moment_nm = self.event.moment_nm
        times_s = rate_nm_s = np.empty(0)
        sideways = []
        if self.functions is not None:
            sideways = self._sideways()
            if self.settings.slip_moment == "small":
                moment_nm = _moment_by_small_event(self.functions, [each for each, _ in sideways])
            times_s = np.linspace(-0.1, 1.1, 121) * best.duration_s
            shape = _stacked(self.functions, sideways, times_s)
            within = (times_s >= 0) & (times_s <= best.duration_s)
            rate_nm_s = shape * moment_nm / (shape[within].mean() * best.duration_s)
        return SlipProfile(
            length_km=best.length_km,
            width_km=self.settings.width_km or best.length_km / 2,
            rupture_velocity_km_s=best.rupture_velocity_km_s,
            rigidity_pa=rigidity_pa(self.settings.vp_km_s or best.medium.vp_km_s),
            moment_nm=moment_nm,
            times_s=times_s,
            moment_rate_nm_s=rate_nm_s,
            ids=tuple(each.function.id for each, _ in sideways),
        )

    def _sideways(self) -> list[tuple[Measured, float]]:
        """The pulses that directivity stretches least, each with its predicted length over T0."""
        fit = self.best.fit
        stretches = 1 - fit.x @ fit.vector / fit.intercept
        nearest = np.abs(stretches - 1).argsort(kind="stable")[:_SIDEWAYS]
        return [(self.used[index], stretches[index]) for index in nearest]

    def moment_rates(self) -> MomentRates:
        """The pulses, aligned on their onsets and of unit area, for ``mrf.analyse``."""
        if (functions := self.functions) is None:
            raise InputError(f"{self.name}: a table of durations holds no pulses to invert")
        durations_s = [each.marks.duration_s for each in self.used]
        duration_s = float(np.median(durations_s))
        step_s = 1 / (SAMPLES_PER_CYCLE * functions.lowpass_hz)
        count = round(max(WINDOW_DURATIONS * duration_s, *durations_s) / step_s)
        times_s = np.arange(-4, count + 4, dtype=np.float64) * step_s
        traces = []
        for each in self.used:
            function = each.function
            marks = each.marks
            values = np.interp(
                times_s + marks.onset_s, functions.lags_s, marks.restored, left=0, right=0
            )
            trace = MomentRate(
                id=function.id,
                station=function.station,
                phase=function.phase,
                distance_deg=function.distance_deg,
                ray=function.ray,
                values=values / (values.sum() * step_s),
                area=marks.area,
                onset_s=marks.onset_s,
                length_s=marks.duration_s,
                onset_fixed=self.picks.of(function.id).onset_s is not None,
            )
            traces.append(trace)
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


def _stacked(
    functions: RelativeFunctions, pulses: list[tuple[Measured, float]], times_s: Array
) -> Array:
    """The mean of some pulses, each with its stretch undone and its area kept."""
    shapes = []
    for each, stretch in pulses:
        lags_s = each.marks.onset_s + stretch * times_s
        shapes.append(stretch * np.interp(lags_s, functions.lags_s, each.marks.restored))
    return np.mean(shapes, axis=0)


def _moment_by_small_event(functions: RelativeFunctions, pulses: list[Measured]) -> float:
    if not (functions.small and functions.small.moment_nm):
        raise InputError("setting slip_moment=small: the small event has no moment")
    return functions.small.moment_nm * float(np.mean([each.marks.area for each in pulses]))
