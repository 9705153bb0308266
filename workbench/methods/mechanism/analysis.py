"""The whole analysis: the search, Figure 8's curves, and what the records do not resolve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from workbench.errors import InputError
from workbench.faulting.verdict import Contender, judge_plane, plane_warnings
from workbench.methods.mechanism.model import SCALE_LIMITS, Model
from workbench.methods.mechanism.search import (
    SEARCH_STAGES,
    Search,
    cross_validated,
    freedom,
    most_regions,
    solve_all,
    speeds_km_s,
)
from workbench.methods.mechanism.settings import CUTTING, Settings
from workbench.methods.mechanism.waveforms import Band, Vector, Waveforms
from workbench.solve.parallel import one_blas_thread
from workbench.solve.statistics import Check, variance_ratio_confidence
from workbench.solve.verdict import CONFIDENCE, Verdict
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

STAGES = ("trying both planes", *SEARCH_STAGES, "tracing misfit against speed", "judging the plane")

Curves = Mapping[tuple[int, bool], Sequence[Model]]
"""Models in order of speed, by the plane's number and by whether slip is confined to the band."""


@dataclass(frozen=True, eq=False)
class Result:
    """A whole analysis.

    ``constant`` is the best model with one mechanism, and ``cuts`` the tests of each further
    region. ``confined`` is the best model on the same plane with slip only in ``band``. The
    ``curves`` keep the best model's onsets, gains and mechanisms, and so favour it a little; the
    ``verdict`` on the plane and ``confined`` give each rival its own.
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

    @property
    def waveforms(self) -> Waveforms:
        """The windows, with the onsets and gains that the search gave them."""
        return self.model.waveforms

    @property
    def mechanism_changes(self) -> bool:
        """Whether more than one mechanism was needed."""
        return bool(self.model.fault.regions.cuts)

    @property
    def turn_deg(self) -> float:
        """The Kagan angle between the first mechanism and the last."""
        ends = self.model.first_mechanism, self.model.last_mechanism
        return kagan_angle_deg(*map(MomentTensor.from_plane, ends))

    @property
    def speed_range_km_s(self) -> tuple[float, float]:
        """The span of the speeds that an F test at 95% cannot tell from the best."""
        best, count = self.model, freedom(self.waveforms)
        speeds = [
            each.fault.rupture_velocity_km_s
            for each in (best, *self.curves[self.plane_number, best.fault.band is not None])
            if variance_ratio_confidence(each.misfit, count, best.misfit, count) < CONFIDENCE
        ]
        return min(speeds), max(speeds)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Plain statements of what this result does not show."""
        model, waveforms = self.model, self.waveforms
        found = [
            *waveforms.doubts,
            *plane_warnings(self.verdict, waveforms, model.variance_reduction),
        ]
        count, gap = len(waveforms.stations), waveforms.azimuth_gap_deg
        seen = f"{count} station{'s' * (count > 1)} and an azimuth gap of {gap:.0f}°"
        if not most_regions(waveforms, self.settings):
            found.append(
                f"No change of mechanism was sought, and the event's own was kept: {seen} do not "
                "surround the source. Set max_regions to search all the same."
            )
        speeds, (low, high) = speeds_km_s(waveforms, self.settings), self.speed_range_km_s
        if len(speeds) > 1 and (low <= speeds[0] or high >= speeds[-1]):
            found.append(
                f"The speed is not bracketed: any from {low:g} to {high:g} km/s fits, up to an end "
                "of the search. Distances and the area scale with it."
            )
        found += model.warnings
        if not SCALE_LIMITS[0] <= (size := model.weights.sum()) <= SCALE_LIMITS[1]:
            found.append(
                f"The records give {size:.2g} times the event's moment, to which slip is scaled."
            )
        return tuple(found)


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


def analyse(
    waveforms: Waveforms,
    settings: Settings | None = None,
    progress: Callable[[str], object] = lambda stage: None,
) -> Result:
    """Search all that the settings leave open, starting from the event's mechanism alone.

    ``settings`` default to those that the windows were cut with, and so to the manifest's.
    ``progress`` is told the name of each stage as it begins.
    """
    settings = Settings.for_data(settings, waveforms.settings, CUTTING)
    waveforms = waveforms.without(settings.exclude)
    band = band_of(waveforms, settings)
    with one_blas_thread():
        progress(STAGES[0])
        search = Search(waveforms, settings, band if settings.confined else None)
        search.run(progress)
        model = search.model
        progress(STAGES[-2])
        number, planes = search.planes_now()
        curves = misfit_curves(model, settings, planes, band)
        progress(STAGES[-1])
        least = {key: min(models, key=lambda each: each.misfit) for key, models in curves.items()}
        confined = model if settings.confined else None
        if band and not confined:
            confined = search.rival(least[number, True])
        other = least.get((3 - number, settings.confined))
        verdict = _judge(search, other and search.rival(other), settings)
    settings = settings.replace(
        duration_s=waveforms.duration_s,
        lowpass_hz=waveforms.lowpass_hz,
        highpass_hz=waveforms.highpass_hz,
    )
    tests = tuple(search.cuts)
    return Result(settings, model, number, search.constant, tests, band, confined, curves, verdict)


def _judge(search: Search, other: Model | None, settings: Settings) -> Verdict:
    """The point source has the best model's nodes and times, but its own onsets and mechanisms."""
    best, data = search.model, search.model.waveforms

    def contender(model: Model) -> Contender:
        errors = partial(cross_validated, model, settings)
        return Contender(model.misfit, freedom(data), model.fault.smoothing, errors)

    def point_errors() -> Vector:
        (point,) = solve_all(data, settings, [replace(best.fault, point=True, curved=False)])
        return contender(search.rival(point)).held_out()

    rival = contender(other) if other else None
    return judge_plane(data, best.variance_reduction, contender(best), rival, point_errors)
