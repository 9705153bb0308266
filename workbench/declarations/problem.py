"""What a search asks of a method: its parameters, the misfit at a point, and that point's fits."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeVar

from numpy.typing import ArrayLike

from workbench.cases.case import Case
from workbench.cases.settings import MethodSettings
from workbench.declarations.axes import Axis, rounded
from workbench.errors import InputError, suggestion
from workbench.faulting.slip import Slip
from workbench.faulting.verdict import coverage_checks
from workbench.results import glossary
from workbench.results.check import UNRELIABLE, warnings_of
from workbench.results.result import Result
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

Point = Mapping[str, float]
Value = TypeVar("Value")

ERRORS_PER_RECORD = 3
"""What a model leaves in a record is mostly its own error of timing, attenuation and site."""

_MOST_KEPT = 24


@dataclass(frozen=True)
class Parameter:
    """A label with units, and the range that a search begins with.

    ``cost`` is 0 if a new value reuses the last one's matrices, 1 if it needs its own, and 2 if it
    takes a good part of a second. One that ``alters_data`` makes misfits that cannot be compared.
    One that ``weights_prior`` scales a penalty that is part of the misfit, so that its values are
    compared by the trials' ``data_misfit``. ``limits`` bound a parameter that is no setting.
    """

    label: str
    low: float
    high: float
    log: bool = False
    cost: int = 1
    alters_data: bool = False
    limits: tuple[float, float] | None = None
    count: int | None = None
    weights_prior: bool = False


def around(label: str, value: float, factor: float) -> Parameter:
    """A setting with which the data are prepared, from so many times less to as many more."""
    low = float(f"{value / factor:.2g}")
    high = float(f"{value * factor:.2g}")
    return Parameter(label, low, high, log=True, cost=2, alters_data=True)


def depths(middle_km: float, reach_km: float, top_km: float, **more: Any) -> Parameter:
    """Depths on either side of one."""
    low, high = max(round(middle_km - reach_km), top_km), min(round(middle_km + reach_km), 750)
    return Parameter("depth (km)", low, high, limits=(top_km, 750), **more)


def angles(cost: int, rake: bool = True) -> dict[str, Parameter]:
    """All orientations."""
    found = {
        "strike": Parameter("strike (°)", 0, 345, cost=cost, limits=(0, 360), count=24),
        "dip": Parameter("dip (°)", 0, 90, cost=cost, limits=(0, 90), count=10),
        "rake": Parameter("rake (°)", -180, 165, cost=cost, limits=(-180, 180), count=24),
    }
    return {name: each for name, each in found.items() if rake or name != "rake"}


def turned(plane: NodalPlane, point: Point) -> NodalPlane | None:
    """A plane with the angles that a point gives; None if it gives none."""
    given = {name: point[name] for name in ("strike", "dip", "rake") if name in point}
    return replace(plane, **given) if given else None


@dataclass(frozen=True, eq=False)
class Trial:
    """The misfit at one point, its degrees of freedom, and measures of the model by name.

    Where the method refuses the point, the misfit is NaN and ``refusal`` says why. A misfit is
    taken to be the share of the data that is left unexplained, unless ``variance_reduction`` is
    given. Where it includes a prior's penalty, ``data_misfit`` is the misfit without that.
    """

    misfit: float
    freedom: float = 1.0
    measures: Mapping[str, float] = field(default_factory=dict)
    model: Any = None
    refusal: str = ""
    variance_reduction: float | None = None
    data_misfit: float | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Only the numbers travel to and from an executor."""
        return vars(self) | {"model": None}


@dataclass(frozen=True, eq=False)
class Curve:
    """One trace and what a model predicts for it. ``station`` is its id, if it has one."""

    id: str
    station: str
    x: ArrayLike
    observed: ArrayLike
    predicted: ArrayLike


@dataclass(frozen=True, eq=False)
class Preview:
    """A model for drawing: slip on a fault, or a tensor, or a direction (azimuth, from down)."""

    fits: Sequence[Curve]
    slip: Slip | None = None
    tensor: MomentTensor | None = None
    direction_deg: tuple[float, float] | None = None


class Problem:
    """One method on one case's data, ready to be solved at any values of its ``parameters``.

    A point need not give them all: the others stay as in ``defaults``, or are solved for.
    ``searchable`` names all that any case can have, so that a wrong name is refused at once.
    ``warnings`` hold for any map, and those that say "Not reliable" come first.
    ``inversion`` says which one is mapped, for a method that has more than one.
    A subclass implements ``_prepare``, ``_solve`` and ``preview``.
    """

    Settings: ClassVar[type[MethodSettings]]
    searchable: ClassVar[tuple[str, ...]]
    first_axes: ClassVar[tuple[str, str]]
    measures: ClassVar[dict[str, str]]
    misfit_label: ClassVar[str] = "misfit"
    fit_labels: ClassVar[tuple[str, str]] = ("time (s)", "weighted displacement")
    band: ClassVar[str] = "body"
    dots: ClassVar[bool] = False
    threads: ClassVar[bool] = False
    keeps_models: ClassVar[bool] = False

    parameters: dict[str, Parameter]
    defaults: dict[str, float]
    event: Event
    synthetic: bool
    inversion: str = ""

    def __init__(
        self,
        case: Case,
        settings: MethodSettings | None,
        replica: bool,
        small: Case | None,
        start: Any,
    ) -> None:
        self.method = self.Settings.method
        if settings is not None and not isinstance(settings, self.Settings):
            raise InputError(f"settings: those of {settings.method} do not suit {self.method}")
        self.case, self.replica, self.small, self.name = case, replica, small, case.name
        own = getattr(getattr(start, "waves", start), "settings", None)
        self.settings: Any = settings or (own if isinstance(own, self.Settings) else None)
        self.settings = self.settings or self.Settings.of(case)
        self.warnings: tuple[str, ...] = ()
        self.planes: tuple[NodalPlane, ...] = ()
        self._kept: dict[Hashable, Any] = {}
        self._prepare(start)
        self.defaults = {name: rounded(value) for name, value in self.defaults.items()}

    def _prepare(self, start: Any) -> None:
        raise NotImplementedError

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        """``near`` is a neighbour's model. ``scratch`` lasts for a run of points in one thread."""
        raise NotImplementedError

    def preview(self, model: Any) -> Preview:
        """What to draw of a trial's model."""
        raise NotImplementedError

    def solve(
        self, point: Point, near: Trial | None = None, scratch: dict[Hashable, Any] | None = None
    ) -> Trial:
        """The trial at a point. One ``near`` to it saves time, and does not change the answer."""
        try:
            scratch = {} if scratch is None else scratch
            return self._solve({**self.defaults, **point}, near and near.model, scratch)
        except InputError as error:
            return Trial(float("nan"), refusal=str(error))

    def parameter(self, name: str) -> Parameter:
        """One of ``parameters``; InputError lists them for any other name."""
        if name not in self.parameters:
            hint = suggestion(str(name), self.parameters)
            raise InputError(f"{name}: is no parameter of a search by {self.method}; {hint}")
        return self.parameters[name]

    def axis(self, name: str, count: int | None = None) -> Axis:
        """The range that a search along a parameter begins with."""
        each = self.parameter(name)
        count = count or each.count or (7 if each.cost == 2 else 20)
        return Axis(name, each.low, each.high, count, each.log)

    def check(self, name: str, value: float) -> None:
        """Raise InputError if a parameter cannot take a value."""
        if (limits := self.parameter(name).limits) is None:
            self.Settings(**{name: value})
        elif not limits[0] <= value <= limits[1]:
            raise InputError(f"{name}={value:g}: must be from {limits[0]:g} to {limits[1]:g}")

    def packed(self, names: Collection[str]) -> Self:
        """This problem for an executor: without its case, unless these parameters need that."""
        if any(self.parameters[name].cost == 2 for name in names):
            return self
        light = copy(self)
        del light.case, light.small
        return light

    def _judged(self, start: Any) -> None:
        """Take over what makes the result that a search starts from unreliable."""
        if isinstance(start, Result):
            self.warnings += tuple(each for each in start.warnings if each.startswith(UNRELIABLE))

    def _checked(self, data: Any) -> None:
        """Take over what the windows of a finite fault say against any result from them."""
        self.event = data.event
        self.synthetic = data.synthetic
        self.planes = data.event.planes
        self.warnings = self.warnings or warnings_of([*coverage_checks(data), *data.checks])

    @cached_property
    def first(self) -> Trial:
        """The trial at the defaults."""
        return self.solve({})

    def _settings_at(self, point: Point, *names: str) -> Any:
        """The settings with a point's values for some names."""
        changes = {name: point[name] for name in names if name in point}
        return self.settings.replace(**changes) if changes else self.settings

    def _once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Data that were prepared for a point, kept for its neighbours."""
        if (found := self._kept.get(key)) is None:
            self._kept[key] = found = make()
            for old in list(self._kept)[:-_MOST_KEPT]:
                self._kept.pop(old, None)
        return found


SLIP_MEASURES = {each.key: each.heading for each in (glossary.AREA, glossary.STRESS_DROP)}
TENSOR_MEASURES = {each.key: each.heading for each in (glossary.MAGNITUDE, glossary.EPSILON)}


def measured(model: Any, names: Collection[str]) -> dict[str, float]:
    """A model's attributes by name."""
    return {name: float(getattr(model, name)) for name in names}
