"""From moment rate functions to a slip model: at given settings, or with the whole search."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.faulting.cross_validation import MIN_STATIONS, PILOT_SMOOTHING
from workbench.faulting.verdict import plane_warnings
from workbench.methods.mrf.bootstrap import Bootstrap, bootstrap
from workbench.methods.mrf.cross_validation import SmoothingScan, scan_smoothing, system_of
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.search import Search, SearchSpace, speed_range_km_s, sweep
from workbench.methods.mrf.settings import Settings
from workbench.methods.mrf.verdict import judge
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.rates import MomentRates
from workbench.processing.pulses.settings import PulseSettings
from workbench.solve.verdict import Verdict

STAGES = (
    "choosing the smoothing",
    "searching planes, speeds and rise times",
    "resampling the stations",
    "judging the plane",
)


@dataclass(frozen=True, eq=False)
class Result:
    """A whole analysis. ``settings`` repeat it: what was derived is filled in."""

    settings: Settings
    search: Search
    scan: SmoothingScan
    bootstrap: Bootstrap | None
    verdict: Verdict

    @property
    def model(self) -> SlipModel:
        """The model of least variance."""
        return self.search.best

    @property
    def rates(self) -> MomentRates:
        """The data that were inverted."""
        return self.model.rates

    def smoothing_range(self, quantity: str) -> tuple[float, float]:
        """The span of a ``SlipModel`` attribute over the smoothings that the data allow.

        Area and stress drop depend on the smoothing more than on the choice of stations.
        """
        values = [getattr(model, quantity) for model in (self.model, *self._otherwise_smoothed)]
        return min(values), max(values)

    @cached_property
    def _otherwise_smoothed(self) -> list[SlipModel]:
        system = system_of(self.model, self.settings)
        return [system.solve(model.smoothing, self.model) for model in self.scan.plausible]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Plain statements of what this result does not show."""
        model, rates = self.model, self.rates
        found = plane_warnings(self.verdict, rates, model.variance_reduction)
        speeds = [other.rupture_velocity_km_s for other in self.search.profile(model.plane_number)]
        if len(speeds) > 1 and model.rupture_velocity_km_s in (speeds[0], speeds[-1]):
            side = "an upper" if model.rupture_velocity_km_s == speeds[0] else "a lower"
            found.append(f"The best speed is at the end of the search: read it as {side} bound.")
        if self.scan.chosen is None:
            found.append("Too few stations to choose the smoothing by cross-validation.")
        elif model.smoothing == self.scan.chosen == self.scan.models[-1].smoothing:
            found.append(
                "Cross-validation chose the strongest smoothing that it tried: the data resolve no "
                "detail of the slip, and the true area may be far smaller."
            )
        return (*rates.doubts, *found, *model.warnings)


def moment_rate_functions(
    case: Case, settings: Settings | None = None, *, egf: Case | None = None, replica: bool = False
) -> MomentRates:
    """A case's moment rate functions under its saved picks, with what was dropped and why.

    Records are deconvolved by ray-theory Green's functions, or by those of ``egf`` (by default the
    manifest's own ``[egf]``). A case whose records are not on this machine gives its replica's, and
    ``replica=True`` asks for those in any event. Without ``settings`` the manifest's apply.
    """
    settings = settings or Settings.of(case)
    pulses = PulseSet.of(case, settings, egf, replica)
    return pulses.rates(saved_picks(case, pulses.source.data, settings.picks))


def _settled(rates: MomentRates, given: Settings | None) -> tuple[MomentRates, Settings]:
    settings = Settings.for_data(
        given, rates.settings, PulseSettings.model_fields.keys() - {"exclude"}
    )
    return rates.without(settings.exclude), settings


def choose_smoothing(rates: MomentRates, settings: Settings) -> SmoothingScan:
    """Cross-validate the smoothing at the best point of a coarse search."""
    space = SearchSpace.of(rates, settings)
    coarse = replace(
        space,
        speeds_km_s=space.speeds_km_s[::-3][::-1],
        rise_times_s=(space.rise_times_s[(len(space.rise_times_s) - 1) // 2],),
    )
    pilot = deque(sweep(rates, settings, coarse, PILOT_SMOOTHING), maxlen=1)[0]
    return scan_smoothing(pilot.best, settings)


def _smoothing(settings: Settings, scan: Callable[[], SmoothingScan]) -> float:
    if settings.smoothing is not None:
        return settings.smoothing
    return scan().chosen or PILOT_SMOOTHING


def invert(rates: MomentRates, settings: Settings | None = None) -> SlipModel:
    """The best slip model, without errors or verdict.

    What the settings leave open is searched for. With ``plane``, ``rupture_velocity_km_s``,
    ``rise_time_s`` and ``smoothing`` all given, this is one solve of some hundredths of a second.
    """
    rates, settings = _settled(rates, settings)
    smoothing = _smoothing(settings, lambda: choose_smoothing(rates, settings))
    return deque(sweep(rates, settings, SearchSpace.of(rates, settings), smoothing), 1)[0].best


def analyse(
    rates: MomentRates,
    settings: Settings | None = None,
    progress: Callable[[str], object] = lambda stage: None,
) -> Result:
    """Choose the smoothing, search, resample the stations and judge the plane.

    ``settings`` default to those that the functions were made with, and so to the manifest's.
    ``progress`` is told the name of each stage as it begins.
    """
    rates, settings = _settled(rates, settings)
    space = SearchSpace.of(rates, settings)
    progress(STAGES[0])
    scan = choose_smoothing(rates, settings)
    smoothing = _smoothing(settings, lambda: scan)
    progress(STAGES[1])
    search = deque(sweep(rates, settings, space, smoothing), maxlen=1)[0]
    resampled = None
    if settings.resamples and len(rates.stations) >= MIN_STATIONS:
        progress(STAGES[2])
        resampled = bootstrap(search, settings)
    progress(STAGES[3])
    verdict = judge(search, resampled, settings)
    settings = settings.replace(
        duration_s=rates.duration_s,
        lowpass_hz=rates.lowpass_hz,
        smoothing=smoothing,
        speed_range_km_s=speed_range_km_s(rates, settings),
        rise_times_s=space.rise_times_s,
    )
    return Result(settings, search, scan, resampled, verdict)
