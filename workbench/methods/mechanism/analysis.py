"""The whole analysis: the search, Figure 8's curves, and what the records do not resolve."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from workbench._legacy import Judged, Range, plane_cautions, plane_doubts
from workbench.errors import InputError
from workbench.faulting.verdict import Contender, judge_plane
from workbench.methods.mechanism.checks import implausibility, model_doubts
from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.ranges import ranges
from workbench.methods.mechanism.rectangle import SIDES, piled_sides
from workbench.methods.mechanism.search import (
    SEARCH_STAGES,
    Search,
    freedom,
    most_regions,
    speeds_km_s,
)
from workbench.methods.mechanism.settings import SHALLOW_ONLY, Settings
from workbench.methods.mechanism.shallow_search import ShallowSearch, in_best_crust
from workbench.methods.mechanism.systems import cross_validated, solve_all, solve_model
from workbench.methods.mechanism.waveforms import Band, Vector, Waveforms
from workbench.processing.centroid import centroid_check
from workbench.progress import say, step
from workbench.results.check import Check, Verdict
from workbench.results.rules import CONFIDENCE, withheld
from workbench.solve.directions import bearing_deg
from workbench.solve.parallel import one_blas_thread
from workbench.solve.statistics import variance_ratio_confidence
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

STAGES = (
    "trying the crust and both planes",
    *(f"plane {number}: {stage}" for number in (1, 2) for stage in SEARCH_STAGES),
    "tracing misfit against speed",
    "judging the plane",
    "resampling the stations",
)

Curves = Mapping[tuple[int, bool], Sequence[Model]]
"""Models in order of speed, by the plane's number and by whether slip is confined to the band."""


@dataclass(frozen=True, eq=False)
class Result(Judged):
    """A whole analysis.

    ``constant`` is the best model with one mechanism, and ``cuts`` the tests of each further
    region. ``confined`` is the best model on the same plane with slip only in ``band``. Each
    plane's ``curves`` keep the onsets, gains and mechanisms of its own best model, and so favour
    that model's speed a little. ``ranges`` are 90% ranges, by the quantity's name.

    Attributes
    ----------
    settings
        The settings that were used.
    model
        The best slip model.
    plane_number
        Which nodal plane it is, 1 or 2.
    constant
        The best model with one mechanism.
    cuts
        The test of each further region.
    band
        The seismic zone, if one was given.
    confined
        The best model with slip only in that zone.
    curves
        Misfit against rupture velocity.
    verdict
        Whether the plane is resolved, and the checks behind that.
    ranges
        The 90% range of each quantity, by its name.
    """

    settings: Settings
    model: Model
    plane_number: int
    constant: Model
    cuts: tuple[Check, ...]
    band: Band | None
    confined: Model | None
    curves: Curves
    verdict: Verdict
    ranges: Mapping[str, Range]

    @property
    def waveforms(self) -> Waveforms:
        """The windows, with the onsets and gains that the search gave them."""
        return self.model.waveforms

    @property
    def mechanism_changes(self) -> bool:
        """Whether more than one mechanism is needed, and the result bears that claim."""
        centred = centroid_check(self.waveforms.event, self.model.centroid_ned_km)
        trusted = self.reliable and (centred is None or centred.passed)
        return bool(self.model.fault.regions.cuts) and trusted

    @property
    def turn_deg(self) -> float:
        """The Kagan angle between the first mechanism and the last."""
        ends = self.model.first_mechanism, self.model.last_mechanism
        return kagan_angle_deg(*map(MomentTensor.from_plane, ends))

    @property
    def _as_good(self) -> list[Model]:
        """The models whose speeds an F test at 95% cannot tell from the best."""
        best, count = self.model, freedom(self.waveforms)
        return [
            each
            for each in (best, *self.curves[self.plane_number, best.fault.band is not None])
            if variance_ratio_confidence(each.misfit, count, best.misfit, count) < CONFIDENCE
        ]

    @property
    def speed_range_km_s(self) -> tuple[float, float]:
        """The span of the speeds that an F test at 95% cannot tell from the best."""
        speeds = [each.rupture_velocity_km_s for each in self._as_good]
        return min(speeds), max(speeds)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Poor coverage or fit, or a model at odds with the event or with its band."""
        return _doubts(self.model, self.verdict)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Plain statements of what this result does not show."""
        model, waveforms = self.model, self.waveforms
        found = plane_cautions(self.verdict, model.variance_reduction)
        count, gap = len(waveforms.stations), waveforms.azimuth_gap_deg
        seen = f"{count} station{'s' * (count > 1)} and an azimuth gap of {gap:.0f}°"
        if not most_regions(waveforms, self.settings):
            found.append(
                f"No change of mechanism was sought, and the event's own was kept: {seen} do not "
                "surround the source. Set max_regions to search all the same."
            )
        speeds, (low, high) = speeds_km_s(waveforms, self.settings), self.speed_range_km_s
        fronts = [each.fault.rupture_velocity_km_s for each in self._as_good]
        if len(speeds) > 1 and (min(fronts) <= speeds[0] or max(fronts) >= speeds[-1]):
            found.append(
                f"The speed is not bracketed: any from {low:.3g} to {high:.3g} km/s fits, up to an "
                "end of the search. Distances and the area scale with it."
            )
        rivals = self.curves.get((3 - self.plane_number, model.fault.band is not None), ())
        if model.cells and rivals and not self.verdict.resolved:
            rival = min(rivals, key=lambda each: each.misfit)
            centre = rival.centroid_ned_km
            found.append(
                f"The other plane, {rival.fault.plane}, is not ruled out. It leaves a misfit of "
                f"{rival.misfit:.3f}, with its centroid {math.hypot(*centre[:2]):.0f} km toward "
                f"{bearing_deg(centre):.0f}°."
            )
        if model.cells is None:
            return (*found, *model.warnings)
        if sides := [name for name, piled in zip(SIDES, piled_sides(model), strict=True) if piled]:
            found.append(f"Slip reaches the fault's edge: see what {' and '.join(sides)} change.")
        return tuple(found)


def _doubts(model: Model, verdict: Verdict) -> tuple[str, ...]:
    data = model.waveforms
    return (
        *plane_doubts(verdict, data, model.variance_reduction),
        *data.doubts,
        *model_doubts(model, verdict.passed("directivity")),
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
        open_ = [number] if verdict.resolved else sorted(searches, key=lambda n: n != number)
        tried = [[searches[n].model, *curves[n, settings.confined]] for n in open_]
        spans = ranges(model, tried, settings)
    settings = settings.replace(**derived)
    rivals = search.constant, tuple(search.cuts), band, confined
    return Result(settings, model, number, *rivals, curves, verdict, spans)


def _searches(
    waveforms: Waveforms, settings: Settings, band: Band | None, progress: Callable[[str], object]
) -> dict[int, Search]:
    """Each plane's own search, from the start."""
    kind, found = ShallowSearch if waveforms.crust else Search, {}
    for number in [settings.plane] if settings.plane else [1, 2]:
        limit = band if settings.confined else None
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
        checks.append(search.survives("elsewhere", "the other plane", other))
    return withheld(Verdict(tuple(checks)), _doubts(best, verdict))
