"""The whole analysis: the search on each plane, misfit against speed, the verdict and the draws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from workbench.errors import InputError
from workbench.faulting.verdict import Contender, judge_plane
from workbench.methods.mechanism.checks import PLANE_ELSEWHERE, reliability_checks
from workbench.methods.mechanism.model import Curves, Model
from workbench.methods.mechanism.plane_choice import implausibility
from workbench.methods.mechanism.ranges import resampled
from workbench.methods.mechanism.result import Result
from workbench.methods.mechanism.search import SEARCH_STAGES, Search, freedom, speeds_km_s
from workbench.methods.mechanism.settings import SHALLOW_ONLY, Settings
from workbench.methods.mechanism.shallow_search import ShallowSearch, in_best_crust
from workbench.methods.mechanism.systems import cross_validated, solve_all, solve_model
from workbench.methods.mechanism.waveforms import Band, Vector, Waveforms
from workbench.processing.centroid import centroid_check
from workbench.progress import say, step
from workbench.results.check import Verdict
from workbench.results.rules import withheld
from workbench.solve.parallel import one_blas_thread
from workbench.source.tensor import NodalPlane

STAGES = (
    "trying the crust and both planes",
    *(f"plane {number}: {stage}" for number in (1, 2) for stage in SEARCH_STAGES),
    "tracing misfit against speed",
    "judging the plane",
    "resampling the stations",
)


def band_of(waveforms: Waveforms, settings: Settings) -> Band | None:
    """The band of the settings; what they leave open comes from the manifest's slab."""
    typed, slab = (settings.band_strike, settings.band_dip, settings.band_km), waveforms.slab
    known = (slab.plane.strike, slab.plane.dip, slab.width_km) if slab else (None, None, None)
    strike, dip, width_km = (b if a is None else a for a, b in zip(typed, known, strict=True))
    if strike is not None and dip is not None and width_km is not None:
        return Band(NodalPlane(strike, dip, 0), width_km)
    if settings.confined or typed != (None, None, None):
        raise InputError(
            f"{waveforms.source}: a band needs band_km, band_strike and band_dip, or a [slab] in "
            "the manifest"
        )
    return None


def misfit_curves(
    model: Model, settings: Settings, planes: Mapping[int, NodalPlane], band: Band | None
) -> Curves:
    """Figure 8: a model's mechanisms on each plane, at each speed, free and confined."""
    speeds = speeds_km_s(model.waveforms, settings)
    return {
        (number, limit is not None): solve_all(
            model.waveforms,
            settings,
            [
                replace(model.fault, plane=plane, rupture_velocity_km_s=v, band=limit)
                for v in speeds
            ],
            model,
        )
        for number, plane in planes.items()
        for limit in dict.fromkeys((None, band))
    }


@step("fitting waveforms")
def analyse(
    waveforms: Waveforms,
    settings: Settings | None = None,
    progress: Callable[[str], object] = say,
) -> Result:
    """Invert waveforms for slip, speed and plane, with a mechanism that may change along the fault.

    All that the settings leave open is searched, starting from the event's mechanism alone.

    Parameters
    ----------
    waveforms
        From `cut_waveforms`.
    settings
        By default those that the windows were cut with, and so the manifest's.
    progress
        Is told the name of each stage as it begins.

    Returns
    -------
    Result
        The best ``model``, the ``verdict`` on its plane, and ``warnings``.

    Examples
    --------
    ::

        result = mechanism.analyse(mechanism.cut_waveforms(load_case("tonga-1994")))
        print(result.model.first_mechanism, result.model.last_mechanism, result.reliable)
    """
    derived = {
        "duration_s": waveforms.duration_s,
        "lowpass_hz": waveforms.lowpass_hz,
        "highpass_hz": waveforms.highpass_hz,
    }
    settings = Settings.for_data(settings, waveforms.settings, derived)
    waveforms = waveforms.without(settings.exclude)
    band = band_of(waveforms, settings)
    for name in SHALLOW_ONLY:
        if waveforms.crust is None and getattr(settings, name) is not None:
            raise InputError(f"setting {name}: it needs a shallow source, with a crust of layers")
    with one_blas_thread():
        progress(STAGES[0])
        searches = _searches(in_best_crust(waveforms, settings), settings, band, progress)
        number = min(searches, key=lambda n: implausibility(searches[n].model))
        search = searches[number]
        if isinstance(search, ShallowSearch):
            search.choose_smoothing()
        progress(STAGES[-3])
        curves: dict[tuple[int, bool], Sequence[Model]] = {}
        for n, each in searches.items():
            each.smooth(search.model.fault.smoothing)
            curves |= misfit_curves(each.model, settings, {n: each.model.fault.plane}, band)
        progress(STAGES[-2])
        model = search.model
        confined = model if settings.confined else None
        if band and not confined:
            confined = search.rival(min(curves[number, True], key=lambda each: each.misfit))
        other = searches[3 - number].model if len(searches) > 1 else None
        verdict = _judge(search, other, settings)
        progress(STAGES[-1])
        possible = [number]
        if other and not verdict.resolved:
            possible.append(3 - number)
        tried = [[searches[n].model, *curves[n, settings.confined]] for n in possible]
        draws = resampled(tried, settings)
    return Result(
        settings=settings.replace(**derived),
        model=model,
        plane_number=number,
        constant=search.constant,
        cuts=tuple(search.cuts),
        band=band,
        confined=confined,
        curves=curves,
        verdict=verdict,
        draws=draws,
    )


def _searches(
    waveforms: Waveforms, settings: Settings, band: Band | None, progress: Callable[[str], object]
) -> dict[int, Search]:
    """Each plane's own search, from the start."""
    kind = ShallowSearch if waveforms.crust else Search
    limit = band if settings.confined else None
    found = {}
    for number in [settings.plane] if settings.plane else [1, 2]:
        found[number] = kind(waveforms, settings.replace(plane=number), limit)
        found[number].run(lambda stage, n=number: progress(f"plane {n}: {stage}"))  # type: ignore[misc]
    return found


def _judge(search: Search, other: Model | None, settings: Settings) -> Verdict:
    """The point source has the best model's nodes and times, but its own onsets and mechanisms.

    A plane that passes the usual checks must still win in another band and crust.
    """
    best, data = search.model, search.model.waveforms

    def contender(model: Model) -> Contender:
        errors = partial(cross_validated, model, settings)
        return Contender(model.misfit, freedom(data), model.fault.smoothing, errors)

    def point_errors() -> Vector:
        point = solve_model(data, settings, replace(best.fault, point=True, curved=False))
        return contender(search.rival(point)).held_out()

    rival = contender(other) if other else None
    verdict = judge_plane(data, best.variance_reduction, contender(best), rival, point_errors)
    checks = [*verdict.checks, *filter(None, [centroid_check(data.event, best.centroid_ned_km)])]
    if other and all(check.passed for check in checks):
        checks.append(search.survives(PLANE_ELSEWHERE, other))
    return withheld(Verdict(tuple(checks)), reliability_checks(best, verdict))
