"""From moment rate functions to a slip model: at given settings, or with the whole search."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.faulting.cross_validation import MIN_STATIONS, PILOT_SMOOTHING
from workbench.methods.mrf import joint, joint_errors
from workbench.methods.mrf.bootstrap import bootstrap
from workbench.methods.mrf.checks import MOST_JOINT_CELLS, WIDTH
from workbench.methods.mrf.cross_validation import SmoothingScan, scan_smoothing
from workbench.methods.mrf.inversion import fault_grid
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.result import Result
from workbench.methods.mrf.search import SearchSpace, speed_range_km_s, sweep
from workbench.methods.mrf.settings import Settings
from workbench.methods.mrf.verdict import common_pulse_misfits, judge
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.rates import MomentRates
from workbench.progress import say, step
from workbench.solve.statistics import paired_confidence

STAGES = (
    "choosing the smoothing and the station terms",
    "searching planes, speeds and rise times",
    "resampling the stations",
    "judging the plane",
)
_WORSE = 1.1  # times the misfit: a narrow fault loses less than this to the size of its cells alone
_OPEN_SHARE = 1 / 3  # more draws, for a plane or a speed that the verdict leaves open


def moment_rate_functions(
    case: Case, settings: Settings | None = None, *, egf: Case | None = None, replica: bool = False
) -> MomentRates:
    """Deconvolve a case's body waves to moment rate functions, under its saved picks.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    settings
        By default the manifest's, or else the method's own defaults.
    egf
        A small event to deconvolve by. By default the case's own, and if it has none, ray theory.
    replica
        Take the case's synthetic replica even if its records are on this machine. A case whose
        records are still to be fetched gives its replica in any event.

    Returns
    -------
    MomentRates
        A function of unit area for each usable window, and what was left out. Give them to
        `analyse`.

    Examples
    --------
    ::

        rates = mrf.moment_rate_functions(load_case("tonga-1996"), mrf.Settings(phases="P,SH"))
    """
    settings = settings or Settings.of(case)
    pulses = PulseSet.of(case, settings, egf, replica)
    return pulses.rates(saved_picks(case, pulses.source.data, settings.picks))


def reconciled(rates: MomentRates, given: Settings | None) -> tuple[MomentRates, Settings]:
    """The functions that some settings keep, and the settings that hold for those functions."""
    derived = {"duration_s": rates.duration_s, "lowpass_hz": rates.lowpass_hz}
    settings = Settings.for_data(given, rates.settings, derived)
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


def is_joint(rates: MomentRates, settings: Settings, space: SearchSpace) -> bool:
    """Whether the settings ask for the joint fit, on a grid that is small enough for it."""
    grid = fault_grid(rates, settings, space.planes[0], space.speeds_km_s[-1])
    return settings.joint and grid.distances_km.size <= MOST_JOINT_CELLS


def invert(rates: MomentRates, settings: Settings | None = None) -> SlipModel:
    """The best slip model, without errors or verdict.

    What the settings leave open is searched for, as in `analyse`. With ``rupture_velocity_km_s``,
    ``rise_time_s`` and ``smoothing`` all given, this is the paper's plain eq. 4 on the functions as
    they are: one solve a plane, of some hundredths of a second.

    Parameters
    ----------
    rates
        From `moment_rate_functions`.
    settings
        By default those that the functions were made with.

    Returns
    -------
    SlipModel
        Slip in m on each cell, and the fit.

    Examples
    --------
    ::

        rates = mrf.moment_rate_functions(load_case("tonga-1996"))
        held = mrf.Settings(plane=1, rupture_velocity_km_s=3.8, rise_time_s=1, smoothing=0.05)
        print(mrf.invert(rates, held).variance_reduction)
    """
    rates, settings = reconciled(rates, settings)
    space = SearchSpace.of(rates, settings)
    held = settings.rupture_velocity_km_s, settings.rise_time_s, settings.smoothing
    if None in held and is_joint(rates, settings, space):
        fits = joint.settle(rates, settings, space).values()
        return joint.best_of([fit.searched(space) for fit in fits]).final()
    smoothing = _smoothing(settings, lambda: choose_smoothing(rates, settings))
    return deque(sweep(rates, settings, space, smoothing), 1)[0].best


@step("inverting for slip")
def analyse(
    rates: MomentRates,
    settings: Settings | None = None,
    progress: Callable[[str], object] = say,
) -> Result:
    """Find slip, speed and plane, with their ranges and a verdict on the plane.

    Parameters
    ----------
    rates
        The moment rate functions.
    settings
        By default those that the functions were made with, and so the manifest's. With
        ``joint=False`` the inversion is the paper's, without station terms.
    progress
        Is told the name of each of `STAGES` as it begins.

    Returns
    -------
    Result
        The best ``model``, its 90% ``ranges``, the ``verdict`` on the plane, and ``warnings``.

    Examples
    --------
    ::

        result = mrf.analyse(mrf.moment_rate_functions(load_case("tonga-1996")))
        print(result.model.rupture_velocity_km_s, result.verdict.resolved, result.reliable)
    """
    rates, settings = reconciled(rates, settings)
    space = SearchSpace.of(rates, settings)
    progress(STAGES[0])
    method = _jointly if is_joint(rates, settings, space) else _plainly
    result = method(rates, settings, space, progress)
    settings = result.settings.replace(
        duration_s=rates.duration_s,
        lowpass_hz=rates.lowpass_hz,
        speed_range_km_s=speed_range_km_s(rates, settings),
        rise_times_s=space.rise_times_s,
    )
    return replace(result, settings=settings)


def _plainly(
    rates: MomentRates, settings: Settings, space: SearchSpace, progress: Callable[[str], object]
) -> Result:
    scan = choose_smoothing(rates, settings)
    smoothing = _smoothing(settings, lambda: scan)
    progress(STAGES[1])
    search = deque(sweep(rates, settings, space, smoothing), maxlen=1)[0]
    resampled = None
    if settings.resamples and len(rates.stations) >= MIN_STATIONS:
        progress(STAGES[2])
        resampled = bootstrap(search, settings)
    progress(STAGES[3])
    verdict = judge(
        search,
        resampled,
        lambda model, smoothings: np.asarray(scan_smoothing(model, settings, smoothings).held_out),
        lambda: common_pulse_misfits(rates),
    )
    draws = resampled.winners if resampled else ()
    settings = settings.replace(smoothing=smoothing)
    return Result(
        settings=settings,
        search=search,
        scanned=partial(replace, scan),
        bootstrap=resampled,
        checks=verdict,
        draws=draws,
    )


def _jointly(
    rates: MomentRates, settings: Settings, space: SearchSpace, progress: Callable[[str], object]
) -> Result:
    fits = joint.settle(rates, settings, space)
    progress(STAGES[1])
    fits = {plane: fit.searched(space) for plane, fit in fits.items()}
    search, enough = joint.search_of(fits.values()), len(rates.stations) >= MIN_STATIONS
    plane = search.best.plane_number
    progress(STAGES[2])
    drawn = joint_errors.draw(fits, settings, settings.resamples)
    resampled, draws = drawn if enough and drawn.winners else None, drawn.winners
    progress(STAGES[3])
    errors = cache(lambda plane: joint_errors.held_out(fits[plane]))
    verdict = judge(
        search,
        resampled,
        lambda model, _: errors(model.plane_number)[None],
        lambda: joint_errors.held_out(joint.point_source(fits[plane])),
    )
    more = _OPEN_SHARE * len(draws)
    if not (verdict.passed("coverage") and verdict.passed("directivity")):
        draws += joint_errors.draw(fits, settings, round(more), 1, blind=True).winners
    elif draws and not verdict.resolved and (rival := 3 - plane) in fits:
        lacking = round(max(more - len(draws) * drawn.share(rival), 0))
        draws += joint_errors.draw({rival: fits[rival]}, settings, lacking, 1).winners
    thin = joint_errors.narrowed(fits[plane])
    buried = not search.best.grid.cut_at_surface  # else echoes from above blur the depth of slip
    confidence = 0.0
    if enough and buried:
        confidence = paired_confidence(joint_errors.held_out(thin), _WORSE * errors(plane))
    width = WIDTH.check(confidence)
    narrow = None if width.passed else thin.model(thin.best)
    if narrow and not buried:  # the crust's ruptures can be very long and narrow
        draws += (narrow,) * round(more / 2)
    return Result(
        settings=settings,
        search=search,
        scanned=partial(joint_errors.scan_smoothing, fits[plane]),
        bootstrap=resampled,
        checks=verdict,
        draws=draws,
        narrow=narrow,
        width_check=width,
        joint_fits=tuple(fits.values()),
    )
